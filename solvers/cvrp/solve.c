/* The phases of a CVRP solve, and its result. Annealing gives a solution to beat, and ever wider sweeps of the dynamic
 * program then improve it or prove it. */
#include <stdlib.h>

#include "base/error.h"
#include "base/numbers.h"
#include "cvrp/giant_tour.h"
#include "cvrp/problem.h"
#include "vrptw/search/search.h"

enum {
    DEFAULT_EXACT_STEPS = 10000000,
    DEFAULT_LARGE_STEPS = 2000000,
    FIRST_STEPS_PER_PAIR = 100, /* of customers */
    WIDENING = 8,
    NARROWEST = 16,
};

/* A cheap bound proves most small problems, so the dear one waits until it is needed. */
static const struct stage {
    int64_t effort;
    int32_t first_width, last_width;
} stages[] = {{2000000, 1 << 11, 1 << 17}, {40000000, 1 << 17, INT32_MAX}};

struct solver {
    layover_cvrp_problem problem;
    struct stint stint;
    struct fleet fleet;
    struct tours tours;
    size_t memory_bytes; /* that a phase may take */
    int64_t lower_bound; /* like the tours' cost, without the fleet's idle cost */
    int64_t label_count;
    bool restricted;
};

static int64_t cost_to_beat(const struct solver *solver)
{
    return min64(solver->fleet.cost_ceiling, solver->tours.absent_count ? INT64_MAX : solver->tours.cost);
}

static bool has_solution(const struct solver *solver)
{
    return cost_to_beat(solver) < solver->fleet.cost_ceiling;
}

static bool is_proven(const struct solver *solver)
{
    return solver->lower_bound >= cost_to_beat(solver);
}

static void report(const struct solver *solver, const char *phase)
{
    int64_t idle_cost = solver->fleet.idle_cost, lower_bound = solver->lower_bound + idle_cost;
    meter_report(&solver->stint.meter, phase, has_solution(solver) ? (double)(solver->tours.cost + idle_cost) : NAN,
                 lower_bound > 0 ? (double)lower_bound : NAN);
}

static void report_better(void *context, const char *phase, const struct tours *tours)
{
    (void)tours;
    report(context, phase);
}

static void raise_bound(struct solver *solver, double bound)
{
    int64_t cost = cost_to_beat(solver);
    solver->lower_bound =
        max64(solver->lower_bound, bound > bound_cutoff(cost) ? cost : bound_rounded(fmax(bound, -0x1p62)));
    report(solver, "dynamic programming");
}

static bool anneal_for(struct solver *solver, struct search *search, double share, int64_t most_steps)
{
    struct stint stint = stint_share(&solver->stint, share, most_steps);
    bool enough_memory =
        search_complete(search, &stint) && (solver->tours.absent_count || search_improve(search, &stint));
    stint_spend(&solver->stint, stint.meter.work_done);
    return enough_memory;
}

static bool sweep_once(struct solver *solver, const struct bound *bound, int32_t width)
{
    struct sweep sweep = {
        .bound = bound, .width = width, .cost_to_beat = cost_to_beat(solver), .tours = &solver->tours};
    bool finished = giant_tour_sweep(&sweep, &solver->stint) && sweep.finished;
    solver->label_count += sweep.label_count;
    if (finished)
        raise_bound(solver, sweep.dropped_from);
    return finished;
}

static void run_stage(struct solver *solver, struct stage stage)
{
    SCOPED_ARENA(arena);
    arena.limit_bytes = solver->memory_bytes;
    const struct instance *instance = &solver->fleet.instance;
    int64_t affordable = (int64_t)(solver->memory_bytes / 4 / sizeof(double)) * instance->customer_count;
    struct bound bound;
    struct stint stint = stint_share(&solver->stint, 0.5, 0);
    if (!bound_init(&bound, &solver->fleet, min64(stage.effort, affordable), cost_to_beat(solver), &stint, &arena))
        return;
    raise_bound(solver, bound.whole);
    int64_t widest = min32(stage.last_width, giant_tour_width(instance, solver->memory_bytes - arena.used_bytes));
    bool more = stint_spend(&solver->stint, stint.meter.work_done) && widest >= NARROWEST;
    for (int64_t width = stage.first_width; more && !is_proven(solver); width *= WIDENING)
        more = sweep_once(solver, &bound, (int32_t)min64(width, widest)) && width < widest;
}

static bool find_routes(struct solver *solver)
{
    struct search search = {
        .tours = &solver->tours,
        .random = {solver->stint.meter.budget.seed},
        .memory_bytes = solver->memory_bytes,
        .on_better = report_better,
        .context = solver,
    };
    int64_t count = solver->problem.customer_count;
    if (count > EXACT_CUSTOMERS)
        return anneal_for(solver, &search, 1, 0);
    if (!anneal_for(solver, &search, 0.3, FIRST_STEPS_PER_PAIR * count * count))
        return false;
    for (size_t i = 0; i < COUNT_OF(stages) && !is_proven(solver) && stint_spend(&solver->stint, 0); i++)
        run_stage(solver, stages[i]);
    solver->restricted = !is_proven(solver);
    if (solver->restricted && stint_spend(&solver->stint, 0))
        return anneal_for(solver, &search, 1, 10 * (FIRST_STEPS_PER_PAIR * count * count));
    return true;
}

/* Hands out the caller's vehicles of a type in their order. */
static int32_t take_vehicle(const struct solver *solver, int32_t type, int32_t *taken)
{
    int32_t vehicle = 0;
    while (solver->fleet.type_of_vehicle[vehicle] != type || taken[vehicle] == vehicle_count(&solver->problem, vehicle))
        vehicle++;
    taken[vehicle]++;
    return vehicle;
}

static void describe_routes(const struct solver *solver, layover_cvrp_route *routes, int32_t *customers)
{
    const struct tours *tours = &solver->tours;
    int32_t taken[LAYOVER_CVRP_MAX_VEHICLES] = {0};
    for (int32_t route = 0; route < tours->route_count; route++) {
        const struct visit *head = &tours->visits[head_of(tours, route)];
        int32_t vehicle = take_vehicle(solver, type_of(tours, route), taken);
        routes[route] = (layover_cvrp_route){
            .vehicle = vehicle,
            .customer_count = route_length(tours, route),
            .customers = customers,
            .cost = head->leg_cost + solver->problem.vehicles[vehicle].fixed_cost,
            .load = head->load,
        };
        for (int32_t at = head->next; at != head_of(tours, route); at = tours->visits[at].next) {
            *customers++ = at;
            routes[route].cost += tours->visits[at].leg_cost;
        }
    }
}

/* One block holds the result, its routes and their lists. */
static layover_cvrp_result *make_result(const struct solver *solver)
{
    int32_t route_count = has_solution(solver) ? solver->tours.route_count : 0;
    layover_cvrp_result *result = calloc(1, sizeof *result + route_count * sizeof(layover_cvrp_route) +
                                                solver->problem.customer_count * sizeof(int32_t));
    if (!result)
        return NULL;
    layover_cvrp_route *routes = (layover_cvrp_route *)(result + 1);
    result->routes = routes;
    result->route_count = route_count;
    result->outcome = is_proven(solver) ? LAYOVER_INFEASIBLE : LAYOVER_UNKNOWN;
    if (has_solution(solver)) {
        result->outcome = is_proven(solver) ? LAYOVER_OPTIMAL : LAYOVER_FEASIBLE;
        result->cost = solver->tours.cost + solver->fleet.idle_cost;
        describe_routes(solver, routes, (int32_t *)(routes + route_count));
    }
    if (result->outcome != LAYOVER_INFEASIBLE)
        result->lower_bound = min64(solver->lower_bound, cost_to_beat(solver)) + solver->fleet.idle_cost;
    result->label_count = solver->label_count;
    result->restricted = solver->restricted && !is_proven(solver);
    result->cut_short = solver->stint.meter.cut && !is_proven(solver);
    return result;
}

static layover_cvrp_result *solve(struct solver *solver)
{
    SCOPED_ARENA(arena);
    arena.limit_bytes = stint_memory_bytes(&solver->stint);
    if (!fleet_init(&solver->fleet, &solver->problem, &arena) ||
        !tours_init(&solver->tours, &solver->fleet.instance, &arena))
        return NULL;
    solver->memory_bytes = 1 + arena.limit_bytes - arena.used_bytes;
    solver->lower_bound = -solver->fleet.idle_cost;
    if (solver->fleet.too_small_or_large)
        solver->lower_bound = solver->fleet.cost_ceiling = 0;
    else if (!solver->problem.customer_count)
        solver->lower_bound = 0;
    else if (!find_routes(solver))
        return NULL;
    return make_result(solver);
}

layover_status layover_cvrp_solve(const layover_cvrp_problem *problem, const layover_budget *budget,
                                  layover_cvrp_result **result, layover_error *error)
{
    if (!result)
        return fail_input(error, "the place for the result is NULL");
    *result = NULL;
    struct solver solver = {0};
    layover_status status = cvrp_read_problem(&solver.problem, problem, error);
    int32_t count = solver.problem.customer_count;
    if (status == LAYOVER_OK)
        status = stint_start(&solver.stint, budget, count > EXACT_CUSTOMERS ? DEFAULT_LARGE_STEPS : DEFAULT_EXACT_STEPS,
                             error);
    if (status != LAYOVER_OK)
        return status;
    *result = solve(&solver);
    return *result ? LAYOVER_OK : stint_fail_memory(&solver.stint, count, error);
}

void layover_cvrp_result_free(layover_cvrp_result *result)
{
    free(result);
}
