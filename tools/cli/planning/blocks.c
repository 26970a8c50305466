#include <stdlib.h>

#include "cli/planning/planning.h"
#include "dispatch/first_plan.h"

static bool keeps_the_rules(const struct network *network, const layover_trip *before, const layover_trip *after)
{
    int32_t drive_s = network_drive_s(network, before->to, after->from);
    return drive_s != LAYOVER_NO_DRIVE && before->arrival_s + before->turn_s + drive_s <= after->departure_s &&
           before->group == after->group && (!network->longest_empty_run_s || drive_s <= network->longest_empty_run_s);
}

struct fleet_plan plan_operators_blocks(const struct network *network, const layover_costs *costs,
                                        const layover_budget *budget)
{
    struct fleet_plan plan = {.figures = LAYOVER_INIT(layover_mdvsp_figures)};
    if (!network->block_ids.count)
        return plan;
    struct solver_view view = network_solver_view(network);
    layover_mdvsp_problem problem = LAYOVER_INIT(layover_mdvsp_problem, .timetable = &view.timetable, .costs = costs);
    int32_t *before = operators_predecessors(network);
    for (int32_t depot = 0; depot < network->depot_count; depot++)
        view.depots[depot].vehicle_limit = LAYOVER_NO_LIMIT;
    for (int32_t trip = 0; trip < network->trip_count; trip++)
        if (before[trip] != NONE)
            view.trips[before[trip]].linked_to = 1 + trip;
    bool solved = layover_mdvsp_solve(&problem, budget, &plan.result, NULL) == LAYOVER_OK;

    /* A link keeps the bus out, so for a fair cost it stays only where nothing else allows the connection. */
    for (int32_t trip = 0; trip < network->trip_count; trip++)
        if (before[trip] != NONE && network->trips[before[trip]].linked_to == NONE &&
            keeps_the_rules(network, &view.trips[before[trip]], &view.trips[trip]))
            view.trips[before[trip]].linked_to = 0;
    if (!solved || layover_mdvsp_check(&problem, plan.result->vehicles, plan.result->vehicle_count, &plan.figures,
                                       NULL) != LAYOVER_OK) {
        layover_mdvsp_result_free(plan.result);
        plan.result = NULL;
    }
    free(before);
    solver_view_free(&view);
    return plan;
}
