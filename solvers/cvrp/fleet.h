/* A caller's problem as an instance. Vehicles that are alike become one type, and the most numerous type comes last.
 *
 * Each vehicle is first charged for standing idle, in `idle_cost`, and gets that back in its opening cost. Where idling
 * is forbidden it costs more than all routes together.
 */
#pragma once

#include <layover/cvrp.h>

#include "vrptw/search/instance.h"

struct fleet {
    struct instance instance;
    int32_t *type_of_vehicle;
    int64_t idle_cost;
    int64_t cost_ceiling;    /* of the instance: every valid solution costs less, and every other at least as much */
    int32_t fewest_vehicles; /* that can carry the demand */
    bool too_small_or_large; /* plainly, so that there is no solution */
};

bool fleet_init(struct fleet *fleet, const layover_cvrp_problem *problem, struct arena *arena);

/* For any number, as many as could ever be used. */
int32_t vehicle_count(const layover_cvrp_problem *problem, int32_t vehicle);
