/* layover plan NETWORK */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "cli/planning/budget.h"
#include "cli/planning/planning.h"
#include "dispatch/memory.h"
#include "formats/files/csv_writer.h"
#include "formats/files/exports.h"

enum {
    MAX_BUFFER_MINUTES = 24 * 60,
    MAX_FLEET = 1000000,
    BLOCKS_WORK = 300000, /* the comparison must not take longer than the plan */
};

static void show_sixtieths(void *context, const char *phase, double cost, double lower_bound)
{
    show_search_progress(context, phase, cost / 60, lower_bound / 60);
}

static bool set_up(struct planning *planning, const struct inputs *inputs, const struct arguments *arguments,
                   layover_error *error)
{
    const struct policy *policy = &inputs->settings->policy;
    double buffer_minutes = policy->buffer_s / 60.0;
    planning->costs = policy_costs(policy);
    planning->problem = LAYOVER_INIT(layover_mdvsp_problem, .timetable = &planning->view.timetable,
                                     .costs = &planning->costs, .fleet_limit = policy->fleet);
    if (!option_number(arguments, "buffer", 0, MAX_BUFFER_MINUTES, &buffer_minutes, error) ||
        !option_whole(arguments, "fleet", 1, MAX_FLEET, &planning->problem.fleet_limit, error))
        return false;
    planning->network = inputs_network(inputs, arguments, error);
    if (!planning->network)
        return false;
    planning->view = network_solver_view(planning->network);
    for (int32_t trip = 0; trip < planning->network->trip_count; trip++)
        planning->view.trips[trip].turn_s += (int32_t)lround(60 * buffer_minutes);
    return true;
}

/* As the dispatcher names them: the depot, and a number within it. */
static void name_vehicles(struct planning *planning)
{
    const layover_mdvsp_result *result = planning->solved.result;
    planning->vehicle_ids = NEW(char *, result->vehicle_count);
    for (int32_t v = 0, serial = 0; v < result->vehicle_count; v++) {
        int32_t depot = result->vehicles[v].depot;
        serial = v && depot == result->vehicles[v - 1].depot ? serial + 1 : 1;
        planning->vehicle_ids[v] = must_format("%s-%d", planning->network->depots[depot].id, serial);
    }
}

static bool solve(struct planning *planning, layover_budget budget, double started_s, layover_error *error)
{
    layover_budget for_blocks = LAYOVER_INIT(layover_budget, .work = BLOCKS_WORK, .threads = budget.threads);
    planning->operators = plan_operators_blocks(planning->network, &planning->costs, &for_blocks);

    struct fleet_plan *plan = &planning->solved;
    begin_search(&budget, started_s);
    budget.on_progress = show_sixtieths;
    double solve_started_s = monotonic_seconds();
    if (layover_mdvsp_solve(&planning->problem, &budget, &plan->result, error) != LAYOVER_OK)
        return false;
    planning->solve_seconds = monotonic_seconds() - solve_started_s;
    if (plan->result->outcome != LAYOVER_OPTIMAL && plan->result->outcome != LAYOVER_FEASIBLE)
        return refuse(error, "there is no plan: %s", plan->result->reason);
    name_vehicles(planning);
    plan->figures = LAYOVER_INIT(layover_mdvsp_figures);
    return layover_mdvsp_check(&planning->problem, plan->result->vehicles, plan->result->vehicle_count, &plan->figures,
                               error) == LAYOVER_OK;
}

static bool write_csv(const struct planning *planning, struct csv_writer *writer, layover_error *error)
{
    const layover_mdvsp_result *result = planning->solved.result;
    csv_put(writer, "vehicle_id");
    csv_put(writer, "depot_id");
    csv_put(writer, "trip_id");
    csv_end_row(writer);
    for (int32_t v = 0; v < result->vehicle_count; v++) {
        for (int32_t k = 0; k < result->vehicles[v].trip_count; k++) {
            csv_put(writer, planning->vehicle_ids[v]);
            csv_put(writer, planning->network->depots[result->vehicles[v].depot].id);
            csv_put(writer, planning->network->trips[result->vehicles[v].trips[k]].id);
            csv_end_row(writer);
        }
    }
    return csv_commit(writer, error);
}

static bool write_exports(const struct planning *planning, struct source *source, const struct arguments *arguments,
                          layover_error *error)
{
    const layover_mdvsp_result *result = planning->solved.result;
    const char *gtfs = option_text(arguments, "export-gtfs"), *tods = option_text(arguments, "export-tods");
    const char **vehicle_of_trip = NEW(const char *, planning->network->trip_count);
    for (int32_t v = 0; v < result->vehicle_count; v++)
        for (int32_t k = 0; k < result->vehicles[v].trip_count; k++)
            vehicle_of_trip[result->vehicles[v].trips[k]] = planning->vehicle_ids[v];
    bool written = (!gtfs || export_gtfs(source, planning->network, vehicle_of_trip, gtfs, &printed_notes, error)) &&
                   (!tods || export_tods(planning->network, vehicle_of_trip, tods, error));
    free(vehicle_of_trip);
    return written;
}

/* The file is opened before the search, so that a wrong path does not waste it. */
static bool solve_and_write(struct planning *planning, const char *path, layover_budget budget, double started_s,
                            layover_error *error)
{
    struct csv_writer writer;
    if (path && !csv_create(&writer, path, NULL, error))
        return false;
    if (solve(planning, budget, started_s, error))
        return !path || write_csv(planning, &writer, error);
    if (path)
        csv_abandon(&writer);
    return false;
}

static void planning_free(struct planning *planning)
{
    for (int32_t v = 0; planning->vehicle_ids && v < planning->solved.result->vehicle_count; v++)
        free(planning->vehicle_ids[v]);
    free(planning->vehicle_ids);
    layover_mdvsp_result_free(planning->solved.result);
    layover_mdvsp_result_free(planning->operators.result);
    solver_view_free(&planning->view);
    network_free(planning->network);
}

static bool run_plan(const struct arguments *arguments, layover_error *error)
{
    double started_s = monotonic_seconds();
    const char *path = option_text(arguments, "out");
    bool json = option_given(arguments, "json"), csv_on_output = path && strcmp(path, "-") == 0;
    if (json && csv_on_output)
        return refuse(error, "--out - and --json cannot share standard output");
    layover_budget budget;
    if (!option_budget(arguments, &budget, error))
        return false;
    struct inputs inputs;
    struct planning planning = {0};
    bool done = inputs_open(&inputs, arguments, arguments->operand_count ? arguments->operands[0] : NULL, error) &&
                set_up(&planning, &inputs, arguments, error);
    if (done && !option_given(arguments, "seed"))
        budget.seed = (uint64_t)inputs.settings->policy.seed;
    done = done && solve_and_write(&planning, path, budget, started_s, error) &&
           write_exports(&planning, inputs.source, arguments, error);
    if (done && json)
        print_plan_json(&planning);
    else if (done && !csv_on_output)
        print_plan_tables(&planning, option_given(arguments, "list"));
    planning_free(&planning);
    inputs_close(&inputs);
    return done;
}

const struct command plan_command = {
    .name = "plan",
    .group = GROUP_PLANNING,
    .operands = "[NETWORK]",
    .min_operands = 0,
    .max_operands = 1,
    .summary = "Put a day's trips on the fewest buses, and compare with the operator's blocks",
    .details = "NETWORK is GTFS, zipped or unpacked, or a CSV network; without it, the settings' network. The plan\n"
               "comes with a lower bound, which says how far from the optimum it can be. Ctrl-C ends the search and\n"
               "gives the best plan so far.",
    .example = "layover plan gtfs.zip --date 2026-03-02 --buffer 2 --out blocks.csv",
    .options =
        (const struct option_spec[]){
            {"date", "D", "The service day (default: the settings', or a typical weekday)"},
            {"buffer", "MIN", "Minutes that a bus stays idle after every trip"},
            {"fleet", "N", "The most buses, over all depots"},
            {"time-limit", "S", "Search for up to this many seconds (default: a fixed, repeatable amount of work)"},
            {"seed", "N", "Seed of the search (default: the settings')"},
            {"threads", "N", "Threads to search on (default: every processor)"},
            {"memory", "MIB", "Memory for the search (default 4096)"},
            {"list", NULL, "Also show each bus's trips"},
            {"out", "FILE", "Write vehicle_id, depot_id and trip_id as CSV, in running order"},
            {"export-gtfs", "PATH", "Write the day as GTFS with the new blocks: a .zip or a folder"},
            {"export-tods", "DIR", "Write the buses and their blocks as TODS"},
            {0},
        },
    .run = run_plan,
};
