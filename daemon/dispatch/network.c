#include "dispatch/network.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "dispatch/memory.h"

struct network *network_new(void)
{
    struct network *network = NEW(struct network, 1);
    network->date = NO_DATE;
    return network;
}

int32_t network_add_stop(struct network *network, const char *id, const char *name)
{
    int32_t index = names_add(&network->stop_ids, id);
    if (index == network->stop_count)
        *APPEND(network->stops, network->stop_count, network->stop_capacity) =
            (struct stop){.id = network->stop_ids.text[index],
                          .name = names_keep(&network->texts, name && *name ? name : id),
                          .place = NONE,
                          .latitude = NAN,
                          .longitude = NAN};
    return index;
}

int32_t network_add_route(struct network *network, const char *id, const char *name)
{
    int32_t index = names_add(&network->route_ids, id);
    if (index == network->route_count)
        *APPEND(network->routes, network->route_count, network->route_capacity) =
            (struct route){network->route_ids.text[index], names_keep(&network->texts, name && *name ? name : id)};
    return index;
}

int32_t network_add_depot(struct network *network, const char *id, int32_t stop, int32_t vehicle_limit)
{
    int32_t index = names_add(&network->depot_ids, id);
    if (index == network->depot_count)
        *APPEND(network->depots, network->depot_count, network->depot_capacity) =
            (struct depot){network->depot_ids.text[index], stop, vehicle_limit};
    return index;
}

int32_t network_add_trip(struct network *network, const char *id)
{
    int32_t index = names_add(&network->trip_ids, id);
    if (index == network->trip_count)
        *APPEND(network->trips, network->trip_count, network->trip_capacity) =
            (struct trip){.id = network->trip_ids.text[index], .route = NONE, .block = NONE, .linked_to = NONE};
    return index;
}

void network_allow_depots(struct network *network, int32_t trip, const int32_t *depots, int32_t count)
{
    network->trips[trip].first_depot = network->allowed_count;
    network->trips[trip].depot_count = count;
    for (int32_t d = 0; d < count; d++)
        *APPEND(network->allowed_depots, network->allowed_count, network->allowed_capacity) = depots[d];
}

bool network_allows(const struct network *network, int32_t trip, int32_t depot)
{
    const struct trip *own = &network->trips[trip];
    for (int32_t d = 0; d < own->depot_count; d++)
        if (network->allowed_depots[own->first_depot + d] == depot)
            return true;
    return own->depot_count == 0;
}

static int by_departure(const void *left, const void *right)
{
    const struct trip *a = left, *b = right;
    if (a->departure_s != b->departure_s)
        return compare64(a->departure_s, b->departure_s);
    return a->arrival_s != b->arrival_s ? compare64(a->arrival_s, b->arrival_s) : strcmp(a->id, b->id);
}

void network_sort_trips(struct network *network)
{
    if (!network->trip_count)
        return;
    struct names unsorted = network->trip_ids;
    qsort(network->trips, (size_t)network->trip_count, sizeof *network->trips, by_departure);
    network->trip_ids = (struct names){0};
    for (int32_t t = 0; t < network->trip_count; t++)
        network->trips[t].id = names_keep(&network->trip_ids, network->trips[t].id);
    for (struct trip *trip = network->trips; trip < network->trips + network->trip_count; trip++)
        if (trip->linked_to != NONE)
            trip->linked_to = names_find(&network->trip_ids, unsorted.text[trip->linked_to]);
    names_free(&unsorted);
}

static void point_at_own_strings(struct network *network)
{
    network->timezone = names_keep(&network->texts, network->timezone);
    for (int32_t t = 0; t < network->trip_count; t++) {
        struct trip *trip = &network->trips[t];
        trip->id = network->trip_ids.text[t];
        trip->headsign = names_keep(&network->texts, trip->headsign);
        trip->feed_id = names_keep(&network->texts, trip->feed_id);
    }
    for (int32_t s = 0; s < network->stop_count; s++) {
        network->stops[s].id = network->stop_ids.text[s];
        network->stops[s].name = names_keep(&network->texts, network->stops[s].name);
    }
    for (int32_t r = 0; r < network->route_count; r++)
        network->routes[r] =
            (struct route){network->route_ids.text[r], names_keep(&network->texts, network->routes[r].name)};
    for (int32_t d = 0; d < network->depot_count; d++)
        network->depots[d].id = network->depot_ids.text[d];
}

struct network *network_copy(const struct network *network)
{
    struct network *copy = COPY(network, 1);
    copy->trips = COPY(network->trips, copy->trip_capacity = network->trip_count);
    copy->stops = COPY(network->stops, copy->stop_capacity = network->stop_count);
    copy->routes = COPY(network->routes, copy->route_capacity = network->route_count);
    copy->depots = COPY(network->depots, copy->depot_capacity = network->depot_count);
    copy->allowed_depots = COPY(network->allowed_depots, copy->allowed_capacity = network->allowed_count);
    copy->drive_s = COPY(network->drive_s, network->place_count * network->place_count);
    copy->trip_ids = names_copy(&network->trip_ids);
    copy->stop_ids = names_copy(&network->stop_ids);
    copy->route_ids = names_copy(&network->route_ids);
    copy->depot_ids = names_copy(&network->depot_ids);
    copy->block_ids = names_copy(&network->block_ids);
    copy->texts = (struct names){0};
    point_at_own_strings(copy);
    return copy;
}

void network_free(struct network *network)
{
    if (!network)
        return;
    struct names *tables[] = {&network->trip_ids,  &network->stop_ids,  &network->route_ids,
                              &network->depot_ids, &network->block_ids, &network->texts};
    for (size_t n = 0; n < COUNT_OF(tables); n++)
        names_free(tables[n]);
    free(network->trips);
    free(network->stops);
    free(network->routes);
    free(network->depots);
    free(network->allowed_depots);
    free(network->drive_s);
    free(network);
}

layover_trip solver_trip(const struct network *network, int32_t trip)
{
    const struct trip *own = &network->trips[trip];
    return (layover_trip){.from = trip_origin(network, trip),
                          .to = trip_destination(network, trip),
                          .departure_s = own->departure_s,
                          .arrival_s = own->arrival_s,
                          .turn_s = own->turn_s,
                          .group = own->group};
}

struct solver_view network_solver_view(const struct network *network)
{
    struct solver_view view = {.trips = NEW(layover_trip, network->trip_count),
                               .depots = NEW(layover_depot, network->depot_count)};
    for (int32_t t = 0; t < network->trip_count; t++) {
        const struct trip *trip = &network->trips[t];
        view.trips[t] = solver_trip(network, t);
        view.trips[t].linked_to = trip->linked_to + 1;
        view.trips[t].depot_count = trip->depot_count;
        view.trips[t].depots = trip->depot_count ? network->allowed_depots + trip->first_depot : NULL;
        view.trips[t].name = trip->id;
    }
    for (int32_t d = 0; d < network->depot_count; d++)
        view.depots[d] = (layover_depot){.place = depot_place(network, d),
                                         .vehicle_limit = network->depots[d].vehicle_limit,
                                         .name = network->depots[d].id};
    view.timetable =
        LAYOVER_INIT(layover_timetable, .place_count = network->place_count, .trip_count = network->trip_count,
                     .depot_count = network->depot_count, .longest_empty_run_s = network->longest_empty_run_s,
                     .drive_s = network->drive_s, .trips = view.trips, .depots = view.depots);
    return view;
}

void solver_view_free(struct solver_view *view)
{
    free(view->trips);
    free(view->depots);
    *view = (struct solver_view){0};
}
