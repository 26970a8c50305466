/* Drives each route against the caller's own arrays. It shares no code with the search. */
#include "base/arena.h"
#include "base/error.h"
#include "cvrp/problem.h"

struct ledger {
    layover_cvrp_problem problem;
    bool *served;
    int32_t *used; /* by vehicle */
    int64_t cost;
    layover_error *error;
};

static int32_t cost_between(const layover_cvrp_problem *problem, int32_t from, int32_t to)
{
    return problem->cost[from * problem->place_count + to];
}

static bool enter_route(struct ledger *ledger, const layover_cvrp_route *route, int32_t number)
{
    const layover_cvrp_problem *problem = &ledger->problem;
    if (route->vehicle < 0 || route->vehicle >= problem->vehicle_count)
        return refuse(ledger->error, "route %d has vehicle %d, which does not exist", number, route->vehicle);
    if (route->customer_count < 0 || !route->customers)
        return refuse(ledger->error, "route %d has no list of customers", number);
    const layover_cvrp_vehicle *vehicle = &problem->vehicles[route->vehicle];
    int32_t place = vehicle->start;
    int64_t load = 0;
    for (int32_t i = 0; i < route->customer_count; i++) {
        int32_t customer = route->customers[i];
        if (customer < 0 || customer >= problem->customer_count)
            return refuse(ledger->error, "route %d visits %d, which is not a customer", number, customer);
        if (ledger->served[customer])
            return refuse(ledger->error, "customer %d is served twice", customer);
        ledger->served[customer] = true;
        ledger->cost += cost_between(problem, place, problem->customers[customer].place);
        place = problem->customers[customer].place;
        load += problem->customers[customer].demand;
    }
    ledger->cost += vehicle->fixed_cost + cost_between(problem, place, vehicle->finish);
    ledger->used[route->vehicle]++;
    return load <= vehicle->capacity || refuse(ledger->error, "route %d carries %lld, over the capacity of %d", number,
                                               (long long)load, vehicle->capacity);
}

static bool enter_idle_vehicles(struct ledger *ledger)
{
    const layover_cvrp_problem *problem = &ledger->problem;
    for (int32_t i = 0; i < problem->vehicle_count; i++) {
        const layover_cvrp_vehicle *vehicle = &problem->vehicles[i];
        if (vehicle->count == LAYOVER_CVRP_ANY_NUMBER)
            continue;
        int64_t idle = (vehicle->count ? vehicle->count : 1) - ledger->used[i];
        if (idle < 0)
            return refuse(ledger->error, "vehicle %d has %d routes, more than its count", i, ledger->used[i]);
        if (idle && problem->idle == LAYOVER_CVRP_IDLE_FORBIDDEN)
            return refuse(ledger->error, "vehicle %d serves nobody, which is forbidden", i);
        if (problem->idle == LAYOVER_CVRP_IDLE_DRIVES && vehicle->start != vehicle->finish)
            ledger->cost += idle * cost_between(problem, vehicle->start, vehicle->finish);
    }
    return true;
}

layover_status layover_cvrp_check(const layover_cvrp_problem *problem, const layover_cvrp_route *routes,
                                  int32_t route_count, int64_t *cost, layover_error *error)
{
    struct ledger ledger = {.error = error};
    layover_status status = cvrp_read_problem(&ledger.problem, problem, error);
    if (status != LAYOVER_OK)
        return status;
    if (route_count < 0 || (route_count && !routes))
        return fail_input(error, "there is no list of routes");
    SCOPED_ARENA(scratch);
    ledger.served = ARENA_NEW(&scratch, bool, ledger.problem.customer_count);
    ledger.used = ARENA_NEW(&scratch, int32_t, ledger.problem.vehicle_count);
    if (scratch.failed)
        return fail_memory(error);
    for (int32_t r = 0; r < route_count; r++)
        if (routes[r].customer_count && !enter_route(&ledger, &routes[r], r))
            return LAYOVER_ERROR_INPUT;
    for (int32_t customer = 0; customer < ledger.problem.customer_count; customer++)
        if (!ledger.served[customer])
            return fail_input(error, "customer %d is not served", customer);
    if (!enter_idle_vehicles(&ledger))
        return LAYOVER_ERROR_INPUT;
    if (cost)
        *cost = ledger.cost;
    return LAYOVER_OK;
}
