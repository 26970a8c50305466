/* Why a request does not fit. */
#pragma once

#include "darp/plan.h"

/* The position that passes most of the test, then misses by least, then rides past the fewest stops. */
struct near_miss {
    struct insertion insertion; /* the vehicle is NO_VEHICLE until one is found */
    enum test_stage stage;
    int32_t stops_between;
    double excess;
};

/* Updates `nearest` with the positions in one vehicle. If the budget ends, it has tried at least one. */
void find_near_miss(struct planner *planner, const struct plan *plan, int32_t request, int32_t vehicle,
                    struct near_miss *nearest);
/* NULL if the arena fails. */
const layover_darp_refusal *refusal_of(struct planner *planner, const struct plan *plan,
                                       const struct insertion *insertion, struct arena *arena);
/* Whether no plan at all can serve the request. `empty` is a plan without requests. */
bool request_is_hopeless(struct planner *planner, const struct plan *empty, int32_t request);
