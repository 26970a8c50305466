/* A trip's timetable at every stop. Scheduling needs only the two ends, so this is read on demand. */
#pragma once

#include "formats/files/source.h"

struct call {
    int32_t trip, stop; /* the source's own numbers */
    int32_t sequence;
    int32_t arrival_s, departure_s;
};

struct calls;

/* Borrows the source. A CSV network's trips have two calls each. */
struct calls *calls_read(struct source *source, layover_error *error);
void calls_free(struct calls *calls);

/* In order, with blank times filled in evenly. A frequency trip has its template's times: add `shift_s`. */
struct trip_calls {
    const struct call *items;
    int32_t count, shift_s;
};

struct trip_calls calls_of(const struct calls *calls, const struct trip *trip);
const char *call_stop_id(const struct calls *calls, const struct call *call);
