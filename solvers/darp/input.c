#include "darp/input.h"

#include <math.h>

#include "base/arena.h"
#include "base/error.h"

/* These are false for NaN. */
static bool is_span(double time)
{
    return time >= 0 && time <= LAYOVER_DARP_MAX_TIME;
}

static bool is_window(double earliest, double latest)
{
    return fabs(earliest) <= LAYOVER_DARP_MAX_TIME && latest >= -LAYOVER_DARP_MAX_TIME;
}

static bool is_load(int32_t load)
{
    return load >= 0 && load <= LAYOVER_DARP_MAX_LOAD;
}

static layover_status check_events(const layover_darp_route *route, layover_error *error)
{
    double busy = 0;
    for (int32_t n = 0; n < route->event_count; n++) {
        const layover_darp_event *event = &route->events[n];
        double travel = n ? event->travel : 0;
        if (!is_window(event->earliest, event->latest) || !(travel >= 0 && event->service >= 0) ||
            (event->limits_wait && !(event->max_wait >= 0)))
            return fail_input(error, "event %d has a time that is out of range, or a negative duration", n);
        busy += travel + event->service;
    }
    if (busy > LAYOVER_DARP_MAX_TIME)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "driving and service add up to over %g", LAYOVER_DARP_MAX_TIME);
    return LAYOVER_OK;
}

layover_status darp_route_read(layover_darp_route *route, const layover_darp_route *given, layover_error *error)
{
    layover_status status = read_sized(route, sizeof *route, given, "the route", error);
    if (status != LAYOVER_OK)
        return status;
    if (route->event_count < 0 || route->ride_count < 0 || (route->event_count && !route->events) ||
        (route->ride_count && !route->rides))
        return fail_input(error, "the route's events or rides are missing");
    if (route->event_count > LAYOVER_DARP_MAX_EVENTS || route->ride_count > LAYOVER_DARP_MAX_EVENTS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a route may have %d events and rides", LAYOVER_DARP_MAX_EVENTS);
    if (route->seats < 0 || !(route->max_duration >= 0))
        return fail_input(error, "the route has negative seats or a negative duration");
    for (int32_t n = 0; n < route->ride_count; n++) {
        const layover_darp_ride *ride = &route->rides[n];
        if (ride->pickup < 0 || ride->pickup >= ride->delivery || ride->delivery >= route->event_count)
            return fail_input(error, "ride %d needs a pickup and a later delivery among the events", n);
        if (isnan(ride->max_ride) || !is_load(ride->load))
            return fail_input(error, "ride %d has a limit or a load that is out of range", n);
    }
    return check_events(route, error);
}

const layover_darp_stop *darp_stop_of(const layover_darp_problem *problem, int32_t stop)
{
    int32_t count = problem->request_count;
    if (stop < 2 * count)
        return stop < count ? &problem->requests[stop].pickup : &problem->requests[stop - count].delivery;
    const layover_darp_vehicle *vehicle = &problem->vehicles[stop / 2 - count];
    return stop % 2 ? &vehicle->end : &vehicle->start;
}

static bool is_stop(const layover_darp_problem *problem, const layover_darp_stop *stop)
{
    return stop->place >= 0 && stop->place < problem->place_count && is_window(stop->earliest, stop->latest) &&
           is_span(stop->service) && (!stop->limits_wait || stop->max_wait >= 0);
}

static layover_status check_fleet(const layover_darp_problem *problem, layover_error *error)
{
    for (int32_t n = 0; n < problem->request_count; n++) {
        const layover_darp_request *request = &problem->requests[n];
        if (!is_stop(problem, &request->pickup) || !is_stop(problem, &request->delivery) || !is_load(request->load) ||
            !(request->max_ride >= 0))
            return fail_input(error, "request %d has a place, a time or a load that is out of range", n + 1);
    }
    for (int32_t n = 0; n < problem->vehicle_count; n++) {
        const layover_darp_vehicle *vehicle = &problem->vehicles[n];
        if (!is_stop(problem, &vehicle->start) || !is_stop(problem, &vehicle->end) || vehicle->seats < 0 ||
            !(vehicle->max_duration >= 0))
            return fail_input(error, "vehicle %d has a place, a time or seats that are out of range", n + 1);
    }
    for (int32_t cell = 0; cell < problem->place_count * problem->place_count; cell++)
        if (!is_span(problem->travel[cell]) || (problem->cost && !is_span(problem->cost[cell])))
            return fail_input(error, "the way from place %d to place %d is negative or too long",
                              cell / problem->place_count, cell % problem->place_count);
    return LAYOVER_OK;
}

layover_status darp_problem_read(layover_darp_problem *problem, const layover_darp_problem *given, layover_error *error)
{
    layover_status status = read_sized(problem, sizeof *problem, given, "the problem", error);
    if (status != LAYOVER_OK)
        return status;
    if (problem->place_count < 1 || !problem->travel || problem->vehicle_count < 1 || !problem->vehicles ||
        problem->request_count < 0 || (problem->request_count && !problem->requests))
        return fail_input(error, "the problem lacks places, vehicles or requests");
    if (problem->place_count > LAYOVER_DARP_MAX_PLACES || problem->vehicle_count > LAYOVER_DARP_MAX_VEHICLES ||
        problem->request_count > LAYOVER_DARP_MAX_REQUESTS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a problem may have %d places, %d vehicles and %d requests",
                         LAYOVER_DARP_MAX_PLACES, LAYOVER_DARP_MAX_VEHICLES, LAYOVER_DARP_MAX_REQUESTS);
    if (!problem->cost)
        problem->cost = problem->travel;
    return check_fleet(problem, error);
}

static layover_status read_run(const layover_darp_problem *problem, const layover_darp_run *run, int32_t vehicle,
                               int32_t *vehicle_of, bool *seen, layover_error *error)
{
    int32_t count = problem->request_count;
    if (run->stop_count < 0 || (run->stop_count && !run->stops))
        return fail_input(error, "the stops of vehicle %d are missing", vehicle + 1);
    for (int32_t n = 0; n < run->stop_count; n++) {
        int32_t stop = run->stops[n];
        if (stop < 0 || stop >= 2 * count)
            return fail_input(error, "vehicle %d has a stop that does not exist", vehicle + 1);
        if (seen[stop])
            return fail_input(error, "stop %d is visited twice", stop + 1);
        seen[stop] = true;
        if (stop < count)
            vehicle_of[stop] = vehicle;
        else if (vehicle_of[stop - count] != vehicle)
            return fail_input(error, "vehicle %d delivers request %d before picking it up", vehicle + 1,
                              stop - count + 1);
    }
    for (int32_t n = 0; n < run->stop_count; n++)
        if (run->stops[n] < count && !seen[count + run->stops[n]])
            return fail_input(error, "vehicle %d does not deliver request %d", vehicle + 1, run->stops[n] + 1);
    return LAYOVER_OK;
}

layover_status darp_runs_read(const layover_darp_problem *problem, const layover_darp_run *runs, int32_t *vehicle_of,
                              layover_error *error)
{
    SCOPED_ARENA(scratch);
    bool *seen = ARENA_NEW(&scratch, bool, 2 * problem->request_count);
    if (!seen)
        return fail_memory(error);
    for (int32_t request = 0; request < problem->request_count; request++)
        vehicle_of[request] = -1;
    layover_status status = runs ? LAYOVER_OK : fail_input(error, "the runs are NULL");
    for (int32_t vehicle = 0; vehicle < problem->vehicle_count && status == LAYOVER_OK; vehicle++)
        status = read_run(problem, &runs[vehicle], vehicle, vehicle_of, seen, error);
    return status;
}
