/* One day's scenarios: for each, how much longer than the timetable every trip takes. */
#pragma once

#include "dispatch/history.h"
#include "dispatch/policy.h"

struct scenarios {
    int32_t count; /* at least 1: without history, the timetable itself */
    int32_t trip_count;
    int32_t *weights; /* positive */
    int32_t *dates;   /* the day that each came from, or NO_DATE */
    int32_t *extra_s; /* [scenario * trip_count + trip]; may be negative */
};

/* All zero, with weights of 1 and no dates. */
struct scenarios *scenarios_new(int32_t count, int32_t trip_count);
/* Picks the days that the policy allows on `date`, and adds the operator's own scenarios. */
struct scenarios *scenarios_build(const struct network *network, const struct history *history, int32_t date,
                                  const struct policy *policy);
struct scenarios *scenarios_mean(const struct scenarios *each, bool to_minutes);
struct scenarios *scenarios_copy(const struct scenarios *scenarios);
void scenarios_free(struct scenarios *scenarios);

/* What `day` says of each trip, matched by id; 0 where it has no record, or if it is NULL. The caller frees it. */
int32_t *recorded_extras(const struct network *network, const struct past_day *day);
