/* The darp and darp-insert kinds. */
#include <math.h>

#include "base/error.h"
#include "formats/problems/darp/fleet.h"

static bool solve(void *state, const struct solve_options *options, layover_error *error)
{
    struct fleet *fleet = state;
    layover_darp_problem *problem = &fleet->problem;
    if (options->vehicles > LAYOVER_DARP_MAX_VEHICLES)
        return refuse(error, "a fleet may have %d vehicles", LAYOVER_DARP_MAX_VEHICLES);
    for (int32_t n = problem->vehicle_count; n < options->vehicles; n++)
        fleet->vehicles[n] = fleet->vehicles[n - 1];
    if (options->vehicles)
        problem->vehicle_count = options->vehicles;
    problem->size = sizeof *problem;
    problem->vehicles = fleet->vehicles;
    layover_status status = fleet->given_runs ? layover_darp_insert(problem, fleet->given_runs, fleet->booking,
                                                                    &options->budget, &fleet->result, error)
                                              : layover_darp_solve(problem, &options->budget, &fleet->result, error);
    return status == LAYOVER_OK;
}

/* Whether a run is the given one, apart from the booking. */
static bool keeps_order(const struct fleet *fleet, int32_t vehicle)
{
    const layover_darp_run *before = &fleet->given_runs[vehicle], *after = &fleet->result->runs[vehicle];
    int32_t kept = 0;
    for (int32_t n = 0; n < after->stop_count; n++)
        if (after->stops[n] % fleet->problem.request_count != fleet->booking &&
            (kept == before->stop_count || before->stops[kept++] != after->stops[n]))
            return false;
    return kept == before->stop_count;
}

static bool check(const void *state, layover_error *error)
{
    const struct fleet *fleet = state;
    const layover_darp_result *result = fleet->result;
    double cost;
    int32_t served;
    if (layover_darp_check(&fleet->problem, result->runs, &cost, &served, error) != LAYOVER_OK)
        return false;
    if (fabs(cost - result->cost) > 1e-9 * cost || served + result->unserved_count != fleet->problem.request_count)
        return refuse(error, "the routes serve %d requests for %.15g", served, cost);
    for (int32_t vehicle = 0; fleet->given_runs && vehicle < fleet->problem.vehicle_count; vehicle++)
        if (!keeps_order(fleet, vehicle))
            return refuse(error, "the other stops of vehicle %d have changed", vehicle + 1);
    return true;
}

static void release(void *state)
{
    layover_darp_result_free(((struct fleet *)state)->result);
}

#define SHARED_STEPS                                                                                                   \
    .state_size = sizeof(struct fleet), .solve = solve, .check = check, .to_json = fleet_to_json,                      \
    .summarise = fleet_summarise, .write_solution = fleet_write_solution, .draw = fleet_draw, .release = release

const struct problem_kind darp_kind = {
    .name = "darp",
    .takes_vehicles = true,
    .read_json = fleet_read_json,
    .read_text = fleet_read_cordeau,
    SHARED_STEPS,
};

const struct problem_kind darp_insert_kind = {
    .name = "darp-insert",
    .read_json = fleet_read_booking,
    SHARED_STEPS,
};
