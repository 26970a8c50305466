/* The phases of a VRPTW solve, and its result. */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/numbers.h"
#include "vrptw/bounds.h"
#include "vrptw/dual/heuristic.h"
#include "vrptw/problem.h"
#include "vrptw/search/search.h"

enum {
    DEFAULT_STEPS_PER_CUSTOMER = 5000,
    MOST_DEFAULT_STEPS = 2000000,
    DEFAULT_DUAL_STEPS = 20000000, /* it ends by itself well before, unless the problem is large */
};
/* Each of what is left by then. */
static const double DUAL_SHARE = 0.04, ELIMINATION_SHARE = 0.35;

struct solver {
    layover_vrptw_problem problem;
    struct stint stint;
    struct instance instance;
    struct bounds bounds;
    struct tours tours;
};

/* The search numbers the customers from 0, and the depot last. */
static int32_t stop_of(const struct instance *instance, int32_t site)
{
    return site < instance->customer_count ? site + 1 : 0;
}

static bool translate(struct solver *solver, struct arena *arena)
{
    const layover_vrptw_problem *problem = &solver->problem;
    struct instance *instance = &solver->instance;
    if (!instance_init(instance, problem->stop_count - 1, 1, arena))
        return false;
    struct leg *leg = instance->outgoing;
    for (int32_t from = 0; from < instance->site_count; from++) {
        const layover_vrptw_stop *stop = &problem->stops[stop_of(instance, from)];
        instance->sites[from] = (struct site){stop->demand, stop->earliest, stop->latest, stop->service};
        for (int32_t to = 0; to < instance->site_count; to++) {
            size_t given = (size_t)stop_of(instance, from) * problem->stop_count + stop_of(instance, to);
            *leg++ = from == to ? (struct leg){0} : (struct leg){problem->distance[given], problem->travel_time[given]};
        }
    }
    instance->types[0] = (struct vehicle_type){
        .capacity = problem->capacity,
        .count = min32(problem->vehicle_limit ? problem->vehicle_limit : INT32_MAX, instance->customer_count),
        .opening_cost = problem->objective == LAYOVER_VRPTW_VEHICLES ? instance_cost_ceiling(instance) : 0,
    };
    return instance_finish(instance, arena);
}

static int64_t distance_of(const struct tours *tours)
{
    return tours->cost - tours->route_count * tours->instance->types[0].opening_cost;
}

static void report_better(void *context, const char *phase, const struct tours *tours)
{
    meter_report(&((struct solver *)context)->stint.meter, phase, (double)distance_of(tours), NAN);
}

static bool run_search(struct solver *solver, struct search *search)
{
    struct stint *stint = &solver->stint;
    if (!search_complete(search, stint))
        return false;
    if (solver->tours.absent_count)
        return true;
    if (search->vehicles_first) {
        struct stint share = stint_share(stint, ELIMINATION_SHARE, 0);
        if (!search_eliminate(search, solver->bounds.fewest_vehicles, &share))
            return false;
        stint_spend(stint, share.meter.work_done);
    }
    return search_improve(search, stint);
}

static bool find_routes(struct solver *solver, layover_vrptw_method method, size_t memory_bytes)
{
    struct search search = {
        .tours = &solver->tours,
        .random = {solver->stint.meter.budget.seed},
        .memory_bytes = memory_bytes,
        .vehicles_first = solver->problem.objective == LAYOVER_VRPTW_VEHICLES,
        .on_better = report_better,
        .context = solver,
    };
    struct stint share = stint_share(&solver->stint, method == LAYOVER_VRPTW_DUAL ? 1 : DUAL_SHARE, 0);
    bool enough_memory = dual_heuristic(&solver->tours, &solver->bounds, &share, memory_bytes);
    stint_spend(&solver->stint, share.meter.work_done);
    if (method == LAYOVER_VRPTW_SEARCH)
        return run_search(solver, &search);
    /* Only if the budget or the fleet ran out is anyone left to insert. */
    return enough_memory && (!solver->tours.absent_count || search_complete(&search, &solver->stint));
}

/* Fills in a route, taking its two lists from `numbers`. */
static void describe_route(const struct tours *tours, int32_t route, layover_vrptw_route *out, int32_t *numbers)
{
    const struct visit *head = &tours->visits[head_of(tours, route)];
    int32_t count = route_length(tours, route), *starts = numbers + count, at = head->next;
    *out = (layover_vrptw_route){.customer_count = count,
                                 .customers = numbers,
                                 .starts = starts,
                                 .distance = head->leg_cost,
                                 .load = head->load};
    for (int32_t i = 0; i < count; i++, at = tours->visits[at].next) {
        numbers[i] = stop_of(tours->instance, at);
        starts[i] = tours->visits[at].departure - tours->instance->sites[at].service;
        out->distance += tours->visits[at].leg_cost;
    }
}

static bool is_infeasible(const struct solver *solver)
{
    return solver->bounds.unservable != NOBODY || solver->bounds.fewest_vehicles > solver->instance.types[0].count;
}

/* One block holds the result, its routes and their lists. */
static layover_vrptw_result *make_result(const struct solver *solver)
{
    const struct tours *tours = &solver->tours;
    int32_t customer_count = solver->instance.customer_count,
            route_count = tours->absent_count ? 0 : tours->route_count;
    layover_vrptw_result *result = malloc(sizeof *result + route_count * sizeof(layover_vrptw_route) +
                                          2 * (size_t)customer_count * sizeof(int32_t));
    if (!result)
        return NULL;
    layover_vrptw_route *routes = (layover_vrptw_route *)(result + 1);
    *result = (layover_vrptw_result){
        .outcome = customer_count <= 1 ? LAYOVER_OPTIMAL : LAYOVER_FEASIBLE,
        .route_count = route_count,
        .routes = routes,
        .distance = route_count ? distance_of(tours) : 0,
        .vehicle_lower_bound = solver->bounds.fewest_vehicles,
        .unservable = solver->bounds.unservable + 1,
        .work_done = solver->stint.meter.work_done,
        .cut_short = solver->stint.meter.cut,
    };
    if (tours->absent_count)
        result->outcome = is_infeasible(solver) ? LAYOVER_INFEASIBLE : LAYOVER_UNKNOWN;
    int32_t *numbers = (int32_t *)(routes + route_count);
    for (int32_t route = 0; route < route_count; route++) {
        describe_route(tours, route, &routes[route], numbers);
        numbers += 2 * routes[route].customer_count;
    }
    return result;
}

static layover_vrptw_result *solve(struct solver *solver, layover_vrptw_method method)
{
    SCOPED_ARENA(arena);
    arena.limit_bytes = stint_memory_bytes(&solver->stint);
    if (!translate(solver, &arena) || !find_bounds(&solver->bounds, &solver->instance, &arena) ||
        !tours_init(&solver->tours, &solver->instance, &arena))
        return NULL;
    if (solver->instance.customer_count && !is_infeasible(solver) &&
        !find_routes(solver, method, 1 + arena.limit_bytes - arena.used_bytes))
        return NULL;
    return make_result(solver);
}

layover_status layover_vrptw_solve(const layover_vrptw_problem *problem, layover_vrptw_method method,
                                   const layover_budget *budget, layover_vrptw_result **result, layover_error *error)
{
    if (!result)
        return fail_input(error, "the place for the result is NULL");
    *result = NULL;
    if (method != LAYOVER_VRPTW_SEARCH && method != LAYOVER_VRPTW_DUAL)
        return fail_input(error, "the method %d is not known", (int)method);
    struct solver solver = {0};
    layover_status status = vrptw_read_problem(&solver.problem, problem, error);
    if (status != LAYOVER_OK)
        return status;
    int64_t steps = min64((int64_t)DEFAULT_STEPS_PER_CUSTOMER * (solver.problem.stop_count - 1), MOST_DEFAULT_STEPS);
    status = stint_start(&solver.stint, budget, method == LAYOVER_VRPTW_DUAL ? DEFAULT_DUAL_STEPS : steps, error);
    if (status != LAYOVER_OK)
        return status;
    *result = solve(&solver, method);
    return *result ? LAYOVER_OK : stint_fail_memory(&solver.stint, solver.problem.stop_count - 1, error);
}

void layover_vrptw_result_free(layover_vrptw_result *result)
{
    free(result);
}
