#include "vrptw/problem.h"

#include "base/error.h"

static bool in_range(int32_t value)
{
    return value >= 0 && value <= LAYOVER_VRPTW_MAX_VALUE;
}

static layover_status check_stops(const layover_vrptw_problem *problem, layover_error *error)
{
    for (int32_t i = 0; i < problem->stop_count; i++) {
        const layover_vrptw_stop *stop = &problem->stops[i];
        if (!in_range(stop->demand) || !in_range(stop->earliest) || !in_range(stop->latest) || !in_range(stop->service))
            return fail_input(error, "stop %d: demands and times must be from 0 to %d", i, LAYOVER_VRPTW_MAX_VALUE);
        if (stop->earliest > stop->latest)
            return fail_input(error, "stop %d: the time window closes at %d, before it opens at %d", i, stop->latest,
                              stop->earliest);
    }
    if (problem->stops[0].demand || problem->stops[0].service)
        return fail_input(error, "stop 0 is the depot, so its demand and service time must be 0");
    return LAYOVER_OK;
}

static layover_status check_legs(const layover_vrptw_problem *problem, layover_error *error)
{
    size_t order = problem->stop_count;
    for (size_t leg = 0; leg < order * order; leg++)
        if (!in_range(problem->distance[leg]) || !in_range(problem->travel_time[leg]))
            return fail_input(error, "the distance and the time from stop %zu to stop %zu must be from 0 to %d",
                              leg / order, leg % order, LAYOVER_VRPTW_MAX_VALUE);
    return LAYOVER_OK;
}

layover_status vrptw_read_problem(layover_vrptw_problem *own, const layover_vrptw_problem *given, layover_error *error)
{
    layover_status status = read_sized(own, sizeof *own, given, "the problem", error);
    if (status != LAYOVER_OK)
        return status;
    if (own->stop_count < 1 || !own->stops || !own->distance)
        return fail_input(error, "the problem needs stops, the first of them the depot, and distances");
    if (own->stop_count - 1 > LAYOVER_VRPTW_MAX_CUSTOMERS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "%d customers are more than the limit of %d", own->stop_count - 1,
                         LAYOVER_VRPTW_MAX_CUSTOMERS);
    if (!in_range(own->capacity))
        return fail_input(error, "the capacity must be from 0 to %d", LAYOVER_VRPTW_MAX_VALUE);
    if (own->vehicle_limit < 0)
        return fail_input(error, "the vehicle limit is negative");
    if (own->objective != LAYOVER_VRPTW_VEHICLES && own->objective != LAYOVER_VRPTW_DISTANCE)
        return fail_input(error, "the objective %d is not known", (int)own->objective);
    if (!own->travel_time)
        own->travel_time = own->distance;
    status = check_stops(own, error);
    return status == LAYOVER_OK ? check_legs(own, error) : status;
}
