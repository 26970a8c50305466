/* The scenarios in the light of the day so far. */
#pragma once

#include <layover/exchange.h>

#include "dispatch/dispatch.h"

/* What follows from the scenarios alone; a dispatch keeps it. */
struct outlook;
void outlook_free(struct outlook *outlook);

/* What is believed at one moment. A scenario may have several lanes, to give a bus on the road more outcomes. */
struct belief {
    const struct dispatch *day;
    int32_t lanes;
    int32_t weights[LAYOVER_EXCHANGE_MAX_SCENARIOS];
    int32_t *slowdown_s; /* for each kin of trips, beyond what the scenarios say */
};

/* Learns from the trips of `depot`, or with NONE of all depots. */
struct belief belief_now(struct dispatch *day, int32_t depot);
void belief_free(struct belief *belief);
/* In the fastest scenario. */
int32_t least_running_s(const struct belief *belief, int32_t trip);
/* Each fills one value for each lane. */
void believed_running_s(const struct belief *belief, int32_t trip, int32_t *running_s);
void believed_end_s(const struct belief *belief, int32_t running_trip, int32_t *end_s);
