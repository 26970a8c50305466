/* Drives each route against the caller's own arrays. It shares no code with the search. */
#include "base/arena.h"
#include "base/error.h"
#include "vrptw/problem.h"

struct audit {
    layover_vrptw_problem problem;
    bool *served;
    int64_t distance;
    layover_error *error;
};

static bool check_route(struct audit *audit, const layover_vrptw_route *route, int32_t number)
{
    const layover_vrptw_problem *problem = &audit->problem;
    int64_t time = problem->stops[0].earliest, load = 0;
    int32_t at = 0;
    for (int32_t i = 0; i <= route->customer_count; i++) {
        bool home = i == route->customer_count;
        int32_t next = home ? 0 : route->customers[i];
        if (!home && (next < 1 || next >= problem->stop_count))
            return refuse(audit->error, "route %d visits %d, which is not a customer", number, next);
        if (!home && audit->served[next])
            return refuse(audit->error, "customer %d is served twice", next);
        const layover_vrptw_stop *stop = &problem->stops[next];
        size_t leg = (size_t)at * problem->stop_count + next;
        time += problem->travel_time[leg];
        if (time > stop->latest)
            return refuse(audit->error, "route %d reaches stop %d at %lld, after its window closes at %d", number, next,
                          (long long)time, stop->latest);
        time = (time < stop->earliest ? stop->earliest : time) + stop->service;
        load += stop->demand;
        audit->distance += problem->distance[leg];
        audit->served[next] = true;
        at = next;
    }
    if (load > problem->capacity)
        return refuse(audit->error, "route %d carries %lld, over the capacity of %d", number, (long long)load,
                      problem->capacity);
    return true;
}

static bool check_routes(struct audit *audit, const layover_vrptw_route *routes, int32_t route_count)
{
    int32_t used = 0, limit = audit->problem.vehicle_limit;
    for (int32_t r = 0; r < route_count; r++) {
        if (routes[r].customer_count < 0 || (routes[r].customer_count && !routes[r].customers))
            return refuse(audit->error, "route %d has no list of customers", r);
        if (routes[r].customer_count && !check_route(audit, &routes[r], r))
            return false;
        used += routes[r].customer_count > 0;
    }
    if (limit && used > limit)
        return refuse(audit->error, "%d vehicles are used, over the limit of %d", used, limit);
    for (int32_t customer = 1; customer < audit->problem.stop_count; customer++)
        if (!audit->served[customer])
            return refuse(audit->error, "customer %d is not served", customer);
    return true;
}

layover_status layover_vrptw_check(const layover_vrptw_problem *problem, const layover_vrptw_route *routes,
                                   int32_t route_count, int64_t *distance, layover_error *error)
{
    SCOPED_ARENA(scratch);
    struct audit audit = {.error = error};
    layover_status status = vrptw_read_problem(&audit.problem, problem, error);
    if (status != LAYOVER_OK)
        return status;
    if (route_count < 0 || (route_count && !routes))
        return fail_input(error, "there is no list of routes");
    audit.served = ARENA_NEW(&scratch, bool, audit.problem.stop_count);
    if (!audit.served)
        return fail_memory(error);
    if (!check_routes(&audit, routes, route_count))
        return LAYOVER_ERROR_INPUT;
    if (distance)
        *distance = audit.distance;
    return LAYOVER_OK;
}
