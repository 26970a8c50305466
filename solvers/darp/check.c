/* The checkers. They work on clock times, straight from the rules. */
#include <math.h>

#include "base/arena.h"
#include "base/error.h"
#include "darp/input.h"

/* `scale` is the size of the times in the route, which sets how far rounding may go. */
static bool exceeds(double value, double limit, double scale)
{
    return !(value <= limit + 1e-8 + 1e-13 * scale);
}

static const char *broken_at_event(const layover_darp_event *event, const layover_darp_times *times, bool is_first,
                                   double scale)
{
    double wait = times->departure - times->arrival - event->service;
    if (exceeds(event->earliest, times->event, scale) || exceeds(times->event, event->latest, scale))
        return "its window is missed";
    if (exceeds(times->arrival, times->event, scale) || exceeds(times->event + event->service, times->departure, scale))
        return "the vehicle is not there for all of it";
    if (is_first)
        return exceeds(times->departure, times->event + event->service, scale) ? "the vehicle waits after it" : NULL;
    if (exceeds(fabs(times[-1].departure + event->travel - times->arrival), 0, scale))
        return "the arrival does not follow from the travel time";
    return event->limits_wait && exceeds(wait, event->max_wait, scale) ? "the wait is too long" : NULL;
}

/* Gives the first event that is left with too many on board, or -1. */
static int32_t first_overfull(const layover_darp_route *route, int64_t *on_board)
{
    for (int32_t n = 0; n < route->ride_count; n++) {
        on_board[route->rides[n].pickup] += route->rides[n].load;
        on_board[route->rides[n].delivery] -= route->rides[n].load;
    }
    for (int32_t n = 0; route->seats && n < route->event_count; n++) {
        on_board[n] += n ? on_board[n - 1] : 0;
        if (on_board[n] > route->seats)
            return n;
    }
    return -1;
}

static layover_status check_times(const layover_darp_route *route, const layover_darp_times *times,
                                  layover_error *error)
{
    int32_t last = route->event_count - 1;
    if (!times || !isfinite(times[0].event) || !isfinite(times[last].event))
        return fail_input(error, "the times are missing");
    double scale = fmin(fabs(times[0].event) + fabs(times[last].event), 3 * LAYOVER_DARP_MAX_TIME);
    for (int32_t n = 0; n <= last; n++) {
        const char *broken = broken_at_event(&route->events[n], &times[n], n == 0, scale);
        if (broken)
            return fail_input(error, "event %d: %s", n, broken);
    }
    for (int32_t n = 0; n < route->ride_count; n++) {
        const layover_darp_ride *ride = &route->rides[n];
        double boarded = times[ride->pickup].event + route->events[ride->pickup].service;
        if (exceeds(times[ride->delivery].event - boarded, ride->max_ride, scale))
            return fail_input(error, "the ride from event %d to event %d is too long", ride->pickup, ride->delivery);
    }
    if (route->max_duration > 0 && exceeds(times[last].event - times[0].departure, route->max_duration, scale))
        return fail_input(error, "the route lasts too long");
    SCOPED_ARENA(scratch);
    int64_t *on_board = ARENA_NEW(&scratch, int64_t, route->event_count);
    if (!on_board)
        return fail_memory(error);
    int32_t overfull = first_overfull(route, on_board);
    return overfull < 0 ? LAYOVER_OK : fail_input(error, "event %d: there are too few seats", overfull);
}

layover_status layover_darp_check_schedule(const layover_darp_route *route, const layover_darp_times *schedule,
                                           layover_error *error)
{
    layover_darp_route own;
    layover_status status = darp_route_read(&own, route, error);
    return status == LAYOVER_OK && own.event_count ? check_times(&own, schedule, error) : status;
}

/* A constraint as "the time at `to` is at most `most` after the time at `from`". Moment 2i is the start of event i, and
 * 2i + 1 the departure from it; for a window, one of the two is the clock's zero. */
struct bound {
    int32_t from, to;
    long double most;
};

enum {
    CLOCK_ZERO = -1
};

/* The first departure is tied to the first event, so they are one moment here. */
static struct bound bound_of(const layover_darp_route *route, layover_darp_constraint constraint)
{
    const layover_darp_event *events = route->events;
    int32_t n = constraint.index;
    if (constraint.rule == LAYOVER_DARP_EARLIEST)
        return (struct bound){2 * n, CLOCK_ZERO, -events[n].earliest};
    if (constraint.rule == LAYOVER_DARP_LATEST)
        return (struct bound){CLOCK_ZERO, 2 * n, events[n].latest};
    if (constraint.rule == LAYOVER_DARP_MAX_WAIT) {
        long double most = (long double)events[n].travel + events[n].service + events[n].max_wait;
        return n > 1 ? (struct bound){2 * n - 1, 2 * n + 1, most} : (struct bound){0, 3, most + events[0].service};
    }
    if (constraint.rule == LAYOVER_DARP_DURATION)
        return (struct bound){0, 2 * route->event_count - 2, (long double)route->max_duration + events[0].service};
    const layover_darp_ride *ride = &route->rides[n];
    return (struct bound){2 * ride->pickup, 2 * ride->delivery,
                          (long double)ride->max_ride + events[ride->pickup].service};
}

static bool route_has(const layover_darp_route *route, layover_darp_constraint constraint)
{
    int32_t n = constraint.index;
    if (n < 0 || n >= (constraint.rule == LAYOVER_DARP_MAX_RIDE ? route->ride_count : route->event_count))
        return false;
    if (constraint.rule == LAYOVER_DARP_MAX_WAIT)
        return n > 0 && route->events[n].limits_wait;
    if (constraint.rule == LAYOVER_DARP_DURATION)
        return route->max_duration > 0 && route->event_count > 1;
    return constraint.rule == LAYOVER_DARP_SEATS ? route->seats > 0 : (unsigned)constraint.rule < LAYOVER_DARP_SEATS;
}

/* Bounds add up to a contradiction if each one's `from` comes no later than the next one's `to`, all the way round, and
 * what they allow is less than the driving and service between those moments. */
static bool is_contradiction(const layover_darp_route *route, const layover_darp_constraint *conflict, int32_t count,
                             long double *fastest)
{
    for (int32_t n = 0; n < route->event_count; n++) {
        fastest[2 * n] = n ? fastest[2 * n - 1] + route->events[n].travel : 0;
        fastest[2 * n + 1] = fastest[2 * n] + route->events[n].service;
    }
    long double spare = 0;
    for (int32_t n = 0; n < count; n++) {
        struct bound bound = bound_of(route, conflict[n]), next = bound_of(route, conflict[(n + 1) % count]);
        if ((bound.from == CLOCK_ZERO) != (next.to == CLOCK_ZERO) || bound.from > next.to)
            return false;
        spare += bound.most - (bound.from == CLOCK_ZERO ? 0 : fastest[next.to] - fastest[bound.from]);
    }
    return spare < 0;
}

static bool is_overfull(const layover_darp_route *route, int32_t event)
{
    int64_t on_board = 0;
    for (int32_t n = 0; n < route->ride_count; n++)
        if (route->rides[n].pickup <= event && event < route->rides[n].delivery)
            on_board += route->rides[n].load;
    return on_board > route->seats;
}

layover_status layover_darp_check_conflict(const layover_darp_route *route, const layover_darp_constraint *conflict,
                                           int32_t count, layover_error *error)
{
    layover_darp_route own;
    layover_status status = darp_route_read(&own, route, error);
    if (status != LAYOVER_OK)
        return status;
    if (count < 1 || !conflict)
        return fail_input(error, "the conflict is empty");
    for (int32_t n = 0; n < count; n++)
        if (!route_has(&own, conflict[n]) || (conflict[n].rule == LAYOVER_DARP_SEATS && count > 1))
            return fail_input(error, "constraint %d is not one of the route's, or mixes seats with times", n);
    SCOPED_ARENA(scratch);
    long double *fastest = ARENA_NEW(&scratch, long double, 2 * own.event_count);
    if (!fastest)
        return fail_memory(error);
    bool real = conflict->rule == LAYOVER_DARP_SEATS ? is_overfull(&own, conflict->index)
                                                     : is_contradiction(&own, conflict, count, fastest);
    return real ? LAYOVER_OK : fail_input(error, "the constraints, in this order, do not contradict each other");
}

static layover_status check_run(const layover_darp_problem *problem, const layover_darp_run *run, int32_t vehicle,
                                int32_t *picked_up_at, double *cost, layover_error *error)
{
    SCOPED_ARENA(scratch);
    layover_darp_event *events = ARENA_NEW(&scratch, layover_darp_event, run->stop_count + 2);
    layover_darp_ride *rides = ARENA_NEW(&scratch, layover_darp_ride, run->stop_count / 2);
    if (scratch.failed)
        return fail_memory(error);
    const layover_darp_vehicle *own = &problem->vehicles[vehicle];
    layover_darp_route route = {.event_count = run->stop_count + 2,
                                .events = events,
                                .rides = rides,
                                .max_duration = own->max_duration,
                                .seats = own->seats};
    for (int32_t n = 0, place = own->start.place; n < route.event_count; n++) {
        int32_t number = n > 0 && n <= run->stop_count ? run->stops[n - 1] : -1;
        const layover_darp_stop *stop = number >= 0 ? darp_stop_of(problem, number) : n ? &own->end : &own->start;
        int32_t way = place * problem->place_count + stop->place, request = number - problem->request_count;
        events[n] = (layover_darp_event){stop->earliest, stop->latest,   problem->travel[way],
                                         stop->service,  stop->max_wait, .limits_wait = stop->limits_wait};
        *cost += n ? problem->cost[way] : 0;
        place = stop->place;
        if (request >= 0) {
            double limit = problem->requests[request].max_ride;
            rides[route.ride_count++] = (layover_darp_ride){picked_up_at[request], n, limit > 0 ? limit : INFINITY,
                                                            .load = problem->requests[request].load};
        } else if (number >= 0) {
            picked_up_at[number] = n;
        }
    }
    layover_status status = check_times(&route, run->times, error);
    if (status == LAYOVER_ERROR_INPUT && error)
        return fail_input(error, "vehicle %d: %s", vehicle + 1, error->message);
    return status;
}

layover_status layover_darp_check(const layover_darp_problem *problem, const layover_darp_run *runs, double *cost,
                                  int32_t *served, layover_error *error)
{
    layover_darp_problem own;
    layover_status status = darp_problem_read(&own, problem, error);
    if (status != LAYOVER_OK)
        return status;
    SCOPED_ARENA(scratch);
    int32_t *vehicle_of = ARENA_NEW(&scratch, int32_t, own.request_count);
    int32_t *picked_up_at = ARENA_NEW(&scratch, int32_t, own.request_count);
    status = scratch.failed ? fail_memory(error) : darp_runs_read(&own, runs, vehicle_of, error);
    double total = 0;
    int32_t stop_count = 0;
    for (int32_t vehicle = 0; vehicle < own.vehicle_count && status == LAYOVER_OK; vehicle++) {
        if (runs[vehicle].stop_count)
            status = check_run(&own, &runs[vehicle], vehicle, picked_up_at, &total, error);
        stop_count += runs[vehicle].stop_count;
    }
    if (cost)
        *cost = total;
    if (served)
        *served = stop_count / 2;
    return status;
}
