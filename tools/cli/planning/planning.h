/* What the files of `layover plan` share. */
#pragma once

#include <layover/mdvsp.h>

#include "dispatch/network.h"

struct fleet_plan {
    layover_mdvsp_result *result; /* NULL if there is none */
    layover_mdvsp_figures figures;
};

struct planning {
    struct network *network;
    struct solver_view view; /* with the buffer added */
    layover_costs costs;
    layover_mdvsp_problem problem;
    struct fleet_plan solved, operators;
    char **vehicle_ids; /* of the solved plan */
    double solve_seconds;
};

/* The operator's blocks unchanged, on as few buses as can run them, at the same costs and with no limit on any depot.
 * There is no result if the network has no blocks, or has one that no depot may run. */
struct fleet_plan plan_operators_blocks(const struct network *network, const layover_costs *costs,
                                        const layover_budget *budget);

void print_plan_json(const struct planning *planning);
void print_plan_tables(const struct planning *planning, bool each_vehicle);
