/* Taking a plan partly apart, for the search to rebuild. */
#pragma once

#include "base/random.h"
#include "darp/plan.h"

struct ruin {
    int32_t *requests, request_count; /* that were taken out */
    int32_t *vehicles, vehicle_count; /* whose routes changed */
    bool *is_touched;                 /* by vehicle */
};

void ruin_touch(struct ruin *ruin, int32_t vehicle);
/* Adds to `ruin`. False if a route that is left is infeasible; the plan is then good only for restoring. */
bool ruin_plan(struct planner *planner, struct plan *plan, struct random *random, struct ruin *ruin);
