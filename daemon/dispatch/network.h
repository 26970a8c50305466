/* One service day's timetable, with its names. Readers build it; everything else borrows it. */
#pragma once

#include <layover/timetable.h>

#include "dispatch/calendar.h"
#include "dispatch/names.h"

struct trip {
    const char *id;
    const char *headsign;       /* may be NULL */
    int32_t from_stop, to_stop; /* into stops */
    int32_t departure_s, arrival_s;
    int32_t route, block;             /* into routes and block_ids, or NONE */
    int32_t turn_s, group;            /* as in layover_trip */
    int32_t linked_to;                /* the trip that the same bus must run next, or NONE */
    int32_t first_depot, depot_count; /* a run of allowed_depots; a count of 0 = any */
    /* For matching GTFS-realtime. A trip made from a frequency template has the template's id in feed_id. */
    const char *feed_id; /* NULL when it is `id` */
    int32_t first_sequence, last_sequence;
};

/* Stops of one station, or a short walk apart, share a place. A depot is a stop too. */
struct stop {
    const char *id, *name; /* the name is the id where the files give none */
    int32_t place;
    double latitude, longitude; /* NaN when unknown */
};

struct route {
    const char *id, *name;
};

struct depot {
    const char *id;
    int32_t stop;
    int32_t vehicle_limit; /* or LAYOVER_NO_LIMIT */
};

struct network {
    int32_t date;         /* NO_DATE for a CSV network that was read for no day in particular */
    const char *timezone; /* NULL when the files give none */
    int32_t longest_empty_run_s;
    /* Trips are in order of departure, arrival and id; those added during the day come last. No two trips of a block
     * overlap: a reader splits such a block. */
    struct trip *trips;
    struct stop *stops;
    struct route *routes;
    struct depot *depots;
    int32_t *allowed_depots;
    int32_t trip_count, stop_count, route_count, depot_count, allowed_count;
    int32_t trip_capacity, stop_capacity, route_capacity, depot_capacity, allowed_capacity;
    int32_t place_count;
    int32_t *drive_s; /* as in layover_timetable; owned */
    /* An id's number is its index in the array above. `texts` keeps every other string. */
    struct names trip_ids, stop_ids, route_ids, depot_ids, block_ids, texts;
};

struct network *network_new(void);
struct network *network_copy(const struct network *network);
void network_free(struct network *network);

/* Each copies its strings and returns the index: the old one, unchanged, if the id is known. A new stop has no place
 * and no coordinates. A new trip has no route, block or link, and may use any depot. */
int32_t network_add_stop(struct network *network, const char *id, const char *name);
int32_t network_add_route(struct network *network, const char *id, const char *name);
int32_t network_add_depot(struct network *network, const char *id, int32_t stop, int32_t vehicle_limit);
int32_t network_add_trip(struct network *network, const char *id);
void network_allow_depots(struct network *network, int32_t trip, const int32_t *depots, int32_t count);
/* Puts the trips in order, and keeps trip_ids and the links right. */
void network_sort_trips(struct network *network);

bool network_allows(const struct network *network, int32_t trip, int32_t depot);

static inline int32_t network_drive_s(const struct network *network, int32_t from_place, int32_t to_place)
{
    return network->drive_s[(size_t)from_place * (size_t)network->place_count + (size_t)to_place];
}

static inline int32_t trip_origin(const struct network *network, int32_t trip)
{
    return network->stops[network->trips[trip].from_stop].place;
}

static inline int32_t trip_destination(const struct network *network, int32_t trip)
{
    return network->stops[network->trips[trip].to_stop].place;
}

static inline int32_t depot_place(const struct network *network, int32_t depot)
{
    return network->stops[network->depots[depot].stop].place;
}

/* The solvers' view, with the same indices. Its trips and depots may be edited; the rest is borrowed. */
struct solver_view {
    layover_timetable timetable;
    layover_trip *trips;
    layover_depot *depots;
};

/* Only its places, times and rules: no link, depots or name. */
layover_trip solver_trip(const struct network *network, int32_t trip);
struct solver_view network_solver_view(const struct network *network);
void solver_view_free(struct solver_view *view);
