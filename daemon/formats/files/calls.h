/* A source's trips as a realtime feed names them, with their times at every stop. Scheduling needs only each trip's
 * two ends, so this is read on demand. */
#pragma once

#include "formats/files/source.h"

struct call {
    int32_t trip, stop; /* the source's own numbers */
    int32_t sequence;   /* NONE if the files do not number the calls */
    int32_t arrival_s, departure_s;
};

struct calls;

/* Borrows the source. NULL on failure. */
struct calls *calls_read(struct source *source, layover_error *error);
void calls_free(struct calls *calls);

/* NULL if there is none. For a frequency template, the trip that leaves nearest to start_s, within half an hour. */
const struct trip *calls_find_trip(const struct calls *calls, const char *feed_trip_id, int32_t start_s);
bool calls_is_bus_trip(const struct calls *calls, const struct trip *trip);
bool calls_runs_on(const struct calls *calls, const struct trip *trip, int32_t date);
int32_t calls_find_stop(const struct calls *calls, const char *stop_id); /* or NONE */
bool calls_same_station(const struct calls *calls, int32_t stop, int32_t other);

struct trip_calls {
    const struct call *items; /* at least two, in order, with blank times filled in evenly */
    int32_t count;
    int32_t shift_s; /* to add to their times: a frequency trip has its template's */
};

struct trip_calls calls_of(const struct calls *calls, const struct trip *trip);
