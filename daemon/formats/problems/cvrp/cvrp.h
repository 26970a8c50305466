/* A CVRP as it is read. */
#pragma once

#include <layover/cvrp.h>

#include "formats/problems/cvrp/routing.h"

struct cvrp {
    struct routing routing;
    layover_cvrp_problem problem; /* the readers fill in its counts and its rule for idle vehicles */
    layover_cvrp_customer *customers;
    layover_cvrp_vehicle vehicles[LAYOVER_CVRP_MAX_VEHICLES];
    double fixed_costs[LAYOVER_CVRP_MAX_VEHICLES];
    int32_t *cost; /* allocated by the readers, and filled in when solving */
    double scale;
    layover_cvrp_result *result;
};

void cvrp_read_vrplib(void *state, struct scanner *scanner);
void cvrp_read_json(void *state, struct fields *fields, const json_t *problem);
