/* Makes one day's network from a source. Everything is numbered in the order of the day's trips, so that the same day
 * gives the same network whatever files it came from. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"

static int32_t use_stop(struct day *day, int32_t source_stop)
{
    if (day->stop_of[source_stop] == NONE) {
        const struct stop *given = &day->source->all->stops[source_stop];
        int32_t stop = day->stop_of[source_stop] = network_add_stop(day->network, given->id, given->name);
        day->network->stops[stop].latitude = given->latitude;
        day->network->stops[stop].longitude = given->longitude;
        day->network->stops[stop].place = stop;
    }
    return day->stop_of[source_stop];
}

static void use_trip(struct day *day, const struct trip *given)
{
    const struct network *all = day->source->all;
    struct network *network = day->network;
    int32_t index = network_add_trip(network, given->id);
    struct trip trip = *given;
    trip.id = network->trips[index].id;
    trip.headsign = names_keep(&network->texts, given->headsign);
    trip.feed_id = names_keep(&network->texts, given->feed_id);
    trip.from_stop = use_stop(day, given->from_stop);
    trip.to_stop = use_stop(day, given->to_stop);
    if (given->route != NONE)
        trip.route = network_add_route(network, all->routes[given->route].id, all->routes[given->route].name);
    if (given->block != NONE)
        trip.block = names_add(&network->block_ids, all->block_ids.text[given->block]);
    network->trips[index] = trip;
    if (given->depot_count)
        network_allow_depots(network, index, all->allowed_depots + given->first_depot, given->depot_count);
}

static int by_departure(const void *left, const void *right)
{
    const struct trip *a = *(const struct trip *const *)left, *b = *(const struct trip *const *)right;
    if (a->departure_s != b->departure_s)
        return compare64(a->departure_s, b->departure_s);
    return a->arrival_s != b->arrival_s ? compare64(a->arrival_s, b->arrival_s) : strcmp(a->id, b->id);
}

static void use_trips(struct day *day)
{
    struct source *source = day->source;
    const struct network *all = source->all;
    bool *runs = NEW(bool, source->services.count);
    services_on(&source->services, source->is_gtfs ? day->network->date : 0, runs);
    const struct trip **chosen = NEW(const struct trip *, all->trip_count);
    int32_t count = 0, other_modes = 0;
    for (int32_t t = 0; t < all->trip_count; t++) {
        int32_t service = source->service_of_trip[t], route = all->trips[t].route;
        if (service == NEVER || (service != NONE && !runs[service]))
            continue;
        if (route != NONE && source->type_of_route[route] == NOT_A_BUS)
            other_modes++;
        else
            chosen[count++] = &all->trips[t];
    }
    if (other_modes)
        notes_say(&source->notes, "left out %d %s not by bus (ferry, tram, rail or the like)", other_modes,
                  other_modes == 1 ? "trip that is" : "trips that are");
    qsort(chosen, (size_t)count, sizeof *chosen, by_departure);
    for (int32_t n = 0; n < count; n++)
        use_trip(day, chosen[n]);
    free(chosen);
    free(runs);
}

static void use_depots(struct day *day)
{
    const struct source *source = day->source;
    for (int32_t d = 0; d < source->all->depot_count; d++) {
        const struct depot *depot = &source->all->depots[d];
        network_add_depot(day->network, depot->id, use_stop(day, depot->stop), depot->vehicle_limit);
    }
    for (int32_t d = 0; d < source->all->depot_count; d++)
        if (source->twin_of_depot[d] != NONE)
            use_stop(day, source->twin_of_depot[d]);
}

/* A trip that is added during the day may use any stop of a CSV network's matrix. */
static void use_spare_stops(struct day *day)
{
    const struct source *source = day->source;
    if (source->is_gtfs || source->all->stop_count > MOST_DAY_STOPS)
        return;
    for (int32_t n = 0; n < source->drive_count; n++)
        use_stop(day, source->drives[n].from_stop);
}

static void link_trips(struct day *day)
{
    const struct source *source = day->source;
    struct network *network = day->network;
    bool *followed = NEW(bool, network->trip_count);
    for (int32_t n = 0; n < source->link_count; n++) {
        int32_t from = names_find(&network->trip_ids, source->all->trips[source->links[n].from_trip].id);
        int32_t to = names_find(&network->trip_ids, source->all->trips[source->links[n].to_trip].id);
        if (from == NONE || to == NONE || network->trips[from].linked_to == to)
            continue;
        if (to <= from || network->trips[from].linked_to != NONE || followed[to]) {
            notes_say(&source->notes, "trip %s is linked to trip %s, but one bus cannot do that; the link is dropped",
                      network->trips[from].id, network->trips[to].id);
            continue;
        }
        network->trips[from].linked_to = to;
        followed[to] = true;
    }
    free(followed);
}

static bool build(struct day *day, layover_error *error)
{
    use_trips(day);
    use_depots(day);
    use_spare_stops(day);
    if (day->network->stop_count > MOST_DAY_STOPS || day->network->trip_count > LAYOVER_MAX_TRIPS) {
        error_set(error, LAYOVER_ERROR_LIMIT, "%s: the day has %d trips between %d stops; the limits are %d and %d",
                  day->source->path, day->network->trip_count, day->network->stop_count, LAYOVER_MAX_TRIPS,
                  MOST_DAY_STOPS);
        return false;
    }
    link_trips(day);
    find_terminals(day);
    if (!fill_deadheads(day, error))
        return false;
    settle_blocks(day);
    note_missing_deadheads(day);
    merge_places(day->network);
    return true;
}

struct network *source_network(struct source *source, int32_t date, layover_error *error)
{
    const struct network *all = source->all;
    struct day day = {.source = source, .network = network_new(), .stop_of = NEW(int32_t, all->stop_count)};
    if (date == NO_DATE && source->is_gtfs) {
        date = services_typical_day(&source->services, source->first_date, source->last_date);
        notes_say(&source->notes, "no date is given, so this is %s, a typical day; the feed runs from %s to %s",
                  date_text(date).text, date_text(source->first_date).text, date_text(source->last_date).text);
    }
    for (int32_t s = 0; s < all->stop_count; s++)
        day.stop_of[s] = NONE;
    day.network->date = date;
    day.network->timezone = names_keep(&day.network->texts, all->timezone);
    day.network->longest_empty_run_s = all->longest_empty_run_s;
    bool built = build(&day, error);
    free(day.stop_of);
    free(day.terminal);
    if (!built)
        network_free(day.network);
    return built ? day.network : NULL;
}
