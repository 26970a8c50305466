/* Adds the settings' depots to a source, and works out which may run each trip. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"

struct fleet {
    int32_t vehicle_type;
    bool *routes;      /* NULL = any; owned */
    const char *where; /* in the settings, or NULL */
};

/* Stands at the terminal nearest to the middle of all departures and arrivals, since the middle may be a lake. */
static bool assume_central_depot(struct source *source, layover_error *error)
{
    struct network *all = source->all;
    int32_t *uses = NEW(int32_t, all->stop_count), nearest = NONE;
    for (int32_t t = 0; t < all->trip_count; t++) {
        if (source_schedules(source, t)) {
            uses[all->trips[t].from_stop]++;
            uses[all->trips[t].to_stop]++;
        }
    }
    double latitudes = 0, east = 0, north = 0, total = 0;
    for (int32_t s = 0; s < all->stop_count; s++) {
        if (isnan(all->stops[s].latitude)) {
            uses[s] = 0;
            continue;
        }
        latitudes += uses[s] * all->stops[s].latitude;
        east += uses[s] * cos(all->stops[s].longitude * M_PI / 180);
        north += uses[s] * sin(all->stops[s].longitude * M_PI / 180);
        total += uses[s];
    }
    struct stop middle = {.latitude = latitudes / fmax(total, 1), .longitude = atan2(north, east) * 180 / M_PI};
    for (int32_t s = 0; s < all->stop_count; s++)
        if (uses[s] &&
            (nearest == NONE || distance_m(&all->stops[s], &middle) < distance_m(&all->stops[nearest], &middle)))
            nearest = s;
    free(uses);
    if (nearest == NONE)
        return refuse(error, "%s: there are no depots, and no coordinates by which to place one", source->path);
    const char *id = names_find(&all->stop_ids, "central") == NONE ? "central" : "central-depot";
    int32_t depot = source_add_depot(source, id, LAYOVER_NO_LIMIT, error);
    if (depot == NONE)
        return false;
    source->twin_of_depot[depot] = nearest;
    notes_say(
        &source->notes,
        "no depots are given, so one central depot is assumed, at %s; list yours under \"depots\" in the settings",
        all->stops[nearest].name);
    return true;
}

static bool place_depot(struct source *source, int32_t depot, const struct depot_setting *setting, layover_error *error)
{
    struct network *all = source->all;
    struct stop *own = &all->stops[all->depots[depot].stop];
    if (setting->stop) {
        source->twin_of_depot[depot] = names_find(&all->stop_ids, setting->stop);
        return source->twin_of_depot[depot] != NONE ||
               refuse(error, "depot %s is at stop %s, which the network does not have", setting->id, setting->stop);
    }
    if (!isnan(setting->latitude)) {
        own->latitude = setting->latitude;
        own->longitude = setting->longitude;
    }
    if (source->is_gtfs && isnan(own->latitude) && !source->settings->deadheads.file &&
        !archive_has(source->archive, "deadheads.csv"))
        return refuse(error, "depot %s needs latitude and longitude, or a stop", setting->id);
    return true;
}

/* A depot that depots.csv has too takes on what the settings say of it. */
static bool add_depot(struct source *source, const struct depot_setting *setting, struct fleet *fleets,
                      layover_error *error)
{
    struct network *all = source->all;
    int32_t depot = names_find(&all->depot_ids, setting->id);
    bool elsewhere = setting->stop ? strcmp(setting->stop, setting->id) != 0 : !isnan(setting->latitude);
    if (source->is_gtfs && depot == NONE && elsewhere && names_find(&all->stop_ids, setting->id) != NONE)
        return refuse(error, "depot %s has the id of a stop; give it another", setting->id);
    if (depot == NONE)
        depot = source_add_depot(source, setting->id, LAYOVER_NO_LIMIT, error);
    if (depot == NONE)
        return false;
    if (setting->vehicles != LAYOVER_NO_LIMIT)
        all->depots[depot].vehicle_limit = setting->vehicles;
    fleets[depot] = (struct fleet){
        setting->vehicle_type, setting->routes.count ? routes_named(source, &setting->routes, setting->where) : NULL,
        setting->where};
    return place_depot(source, depot, setting, error);
}

static bool lists_type(const struct source *source, const struct fleet *fleet, int32_t vehicle_type)
{
    for (int32_t route = 0; route < source->all->route_count; route++)
        if (source->type_of_route[route] == vehicle_type && (!fleet->routes || fleet->routes[route]))
            return true;
    return false;
}

static bool add_trolleybus_depot(struct source *source, int32_t beside, struct fleet *fleets, layover_error *error)
{
    struct network *all = source->all;
    struct depot own = all->depots[beside];
    if (own.vehicle_limit != LAYOVER_NO_LIMIT)
        return refuse(error, "%s: depot %s would run buses and trolleybuses; list it once for each vehicle_type",
                      fleets[beside].where, own.id);
    char *id = must_format("%s-trolleybus", own.id);
    int32_t depot = source_add_depot(source, id, LAYOVER_NO_LIMIT, error);
    free(id);
    if (depot == NONE)
        return false;
    source->twin_of_depot[depot] = source->twin_of_depot[beside] == NONE ? own.stop : source->twin_of_depot[beside];
    fleets[depot] = fleets[beside];
    fleets[depot].vehicle_type = VEHICLE_TROLLEYBUS;
    fleets[depot].routes = fleets[beside].routes ? COPY(fleets[beside].routes, all->route_count) : NULL;
    notes_say(&source->notes, "trolleybuses are a fleet apart, with the depot %s", all->depots[depot].id);
    return true;
}

/* A depot has one type of vehicle. Where the settings do not say, its routes do. */
static bool settle_vehicle_types(struct source *source, struct fleet *fleets, layover_error *error)
{
    int32_t count = source->all->depot_count;
    bool trolleybus_depot_given = false;
    for (int32_t d = 0; d < count; d++)
        trolleybus_depot_given |= fleets[d].vehicle_type == VEHICLE_TROLLEYBUS;
    for (int32_t d = 0; d < count; d++) {
        if (fleets[d].vehicle_type != VEHICLE_ANY)
            continue;
        bool buses = lists_type(source, &fleets[d], VEHICLE_BUS);
        bool trolleybuses = lists_type(source, &fleets[d], VEHICLE_TROLLEYBUS);
        fleets[d].vehicle_type = trolleybuses && !buses ? VEHICLE_TROLLEYBUS : VEHICLE_BUS;
        if (buses && trolleybuses && !trolleybus_depot_given && !add_trolleybus_depot(source, d, fleets, error))
            return false;
    }
    return true;
}

static bool fleet_runs(const struct source *source, const struct fleet *fleet, int32_t route)
{
    if (fleet->routes && (route == NONE || !fleet->routes[route]))
        return false;
    /* A CSV network has no vehicle types. */
    return !source->is_gtfs || source->type_of_route[route] == fleet->vehicle_type;
}

static bool narrow_depots(struct source *source, const struct fleet *fleets, layover_error *error)
{
    struct network *all = source->all;
    int32_t depots[LAYOVER_MAX_DEPOTS];
    for (int32_t t = 0; t < all->trip_count; t++) {
        const struct trip *trip = &all->trips[t];
        if (!source_schedules(source, t))
            continue;
        int32_t count = 0, had = trip->depot_count ? trip->depot_count : all->depot_count;
        for (int32_t n = 0; n < had; n++) {
            depots[count] = trip->depot_count ? all->allowed_depots[trip->first_depot + n] : n;
            count += fleet_runs(source, &fleets[depots[count]], trip->route);
        }
        if (!count)
            return refuse(error, "%s: no depot may run trip %s of route %s; see the depots' routes and vehicle_type",
                          source->settings->path ? source->settings->path : source->path, trip->id,
                          trip->route == NONE ? "(none)" : all->routes[trip->route].id);
        if (count < had)
            network_allow_depots(all, t, depots, count);
    }
    return true;
}

static bool add_depots(struct source *source, struct fleet *fleets, layover_error *error)
{
    for (int32_t n = 0; n < source->settings->depots.count; n++) {
        const struct depot_setting *setting = &source->settings->depots.items[n];
        if (!add_depot(source, setting, fleets, error))
            return refuse(error, "%s: %s", setting->where, error->message);
    }
    if (!source->all->depot_count && !source->is_gtfs && archive_has(source->archive, "depots.csv"))
        return refuse(error, "%s/depots.csv: there are no depots", source->path);
    return source->all->depot_count || assume_central_depot(source, error);
}

bool apply_depots(struct source *source, layover_error *error)
{
    struct network *all = source->all;
    struct fleet *fleets = NEW(struct fleet, LAYOVER_MAX_DEPOTS);
    for (int32_t d = 0; d < LAYOVER_MAX_DEPOTS; d++)
        fleets[d].vehicle_type = VEHICLE_ANY;
    bool applied = add_depots(source, fleets, error) && settle_vehicle_types(source, fleets, error) &&
                   narrow_depots(source, fleets, error);
    for (int32_t d = 0; d < all->depot_count; d++) {
        free(fleets[d].routes);
        if (source->twin_of_depot[d] != NONE) {
            all->stops[all->depots[d].stop].latitude = all->stops[source->twin_of_depot[d]].latitude;
            all->stops[all->depots[d].stop].longitude = all->stops[source->twin_of_depot[d]].longitude;
        }
    }
    free(fleets);
    return applied;
}
