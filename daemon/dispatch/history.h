/* What trips really took on past days, and in the operator's own scenarios. A zeroed struct is an empty history. */
#pragma once

#include "dispatch/network.h"

struct past_trip {
    const char *trip_id;
    int32_t actual_departure_s, actual_arrival_s;
    /* The trip as it was timetabled then, to match it with like trips after its id has changed. NULL and NO_TIME
     * where the source does not say. */
    const char *route_id, *from_stop, *to_stop;
    int32_t departure_s, arrival_s;
};

struct past_day {
    int32_t date;     /* NO_DATE for an operator's scenario, which applies to every day */
    const char *name; /* an operator's scenario only */
    double weight;    /* an operator's scenario only; a past day weighs 1 */
    struct past_trip *trips;
    int32_t trip_count, trip_capacity;
};

struct history {
    struct past_day *days; /* in no order */
    int32_t day_count, day_capacity;
    struct names texts;
};

/* Each finds or adds. The pointer holds until another day is added. */
struct past_day *history_day(struct history *history, int32_t date);
struct past_day *history_scenario(struct history *history, const char *name, double weight);
/* Copies the strings. Of two records of one trip on one day, the later counts. */
void history_add(struct history *history, struct past_day *day, const struct past_trip *record);
const struct past_day *history_find(const struct history *history, int32_t date); /* or NULL */
void history_free(struct history *history);

/* Seconds on the road beyond the timetable's, for a trip that was timetabled from departure_s to arrival_s. */
int32_t past_trip_extra_s(const struct past_trip *record, int32_t departure_s, int32_t arrival_s);
