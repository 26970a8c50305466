#include "darp/plan.h"

#include <math.h>
#include <string.h>

#include "darp/input.h"

enum {
    WORK_BETWEEN_CLOCK_READS = 10000
};

static void narrow_windows(struct model *model, int32_t request)
{
    const layover_darp_request *given = &model->problem.requests[request];
    struct stop *pickup = &model->stops[request], *delivery = pickup + model->request_count;
    model->max_ride[request] = given->max_ride > 0 ? given->max_ride : INFINITY;
    double longest = pickup->service + model->max_ride[request];
    pickup->earliest = greater(pickup->earliest, delivery->earliest - longest);
    delivery->latest = lesser(delivery->latest, pickup->latest + longest);
    double direct =
        model->problem.direct_is_fastest ? travel_between(model, request, model->request_count + request) : 0;
    pickup->latest = lesser(pickup->latest, delivery->latest - direct - pickup->service);
    pickup->boarding = given->load;
    delivery->boarding = -given->load;
}

void model_build(struct model *model, const layover_darp_problem *problem, struct arena *arena)
{
    int32_t stop_count = 2 * (problem->request_count + problem->vehicle_count);
    *model = (struct model){
        .problem = *problem,
        .request_count = problem->request_count,
        .vehicle_count = problem->vehicle_count,
        .stop_count = stop_count,
        .removals_are_safe = problem->direct_is_fastest,
        .stops = ARENA_NEW(arena, struct stop, stop_count),
        .events = ARENA_NEW(arena, layover_darp_event, stop_count),
        .max_ride = ARENA_NEW(arena, double, problem->request_count),
    };
    if (arena->failed)
        return;
    double magnitude = 0;
    for (int32_t n = 0; n < stop_count; n++) {
        const layover_darp_stop *stop = darp_stop_of(problem, n);
        model->stops[n] = (struct stop){stop->earliest, stop->latest, stop->service, .place = stop->place};
        model->events[n] = (layover_darp_event){.earliest = stop->earliest,
                                                .latest = stop->latest,
                                                .service = stop->service,
                                                .max_wait = stop->max_wait,
                                                .limits_wait = stop->limits_wait};
        model->removals_are_safe &= !stop->limits_wait;
        magnitude = greater(magnitude, fabs(stop->earliest));
    }
    /* Generous, since the quick tests must never rule out what the full test would pass. */
    model->rounding = 1000 * rounding_at(magnitude);
    for (int32_t request = 0; request < model->request_count; request++)
        narrow_windows(model, request);
}

void planner_start(struct planner *planner, const struct model *model, const struct meter *meter, struct arena *arena)
{
    int32_t max_events = 2 * model->request_count + 2;
    *planner = (struct planner){
        .model = model,
        .meter = *meter,
        .tester = tester_allocate(arena, max_events, model->request_count),
        .events = ARENA_NEW(arena, layover_darp_event, max_events),
        .rides = ARENA_NEW(arena, layover_darp_ride, model->request_count),
        .stop_at = ARENA_NEW(arena, int32_t, max_events),
        .pickup_event = ARENA_NEW(arena, int32_t, model->request_count),
    };
}

bool planner_spend(struct planner *planner, int64_t work)
{
    planner->unmetered_work += work;
    if (planner->unmetered_work >= WORK_BETWEEN_CLOCK_READS) {
        planner->out_of_budget = !meter_spend(&planner->meter, planner->unmetered_work);
        planner->unmetered_work = 0;
    }
    return !planner->out_of_budget;
}

static inline void lay_out_stop(struct planner *planner, int32_t stop)
{
    const struct model *model = planner->model;
    int32_t at = planner->route.event_count++, request = request_of(model, stop);
    planner->stop_at[at] = stop;
    planner->events[at] = model->events[stop];
    planner->events[at].travel = at ? travel_between(model, planner->stop_at[at - 1], stop) : 0;
    if (stop < model->request_count)
        planner->pickup_event[request] = at;
    else if (request < model->request_count)
        planner->rides[planner->route.ride_count++] = (layover_darp_ride){
            planner->pickup_event[request], at, model->max_ride[request], .load = model->stops[request].boarding};
}

enum test_stage planner_test(struct planner *planner, const struct plan *plan, int32_t vehicle,
                             const struct insertion *insertion)
{
    const struct model *model = planner->model;
    planner->route = (layover_darp_route){.events = planner->events,
                                          .rides = planner->rides,
                                          .max_duration = model->problem.vehicles[vehicle].max_duration,
                                          .seats = model->problem.vehicles[vehicle].seats};
    for (int32_t stop = start_of(model, vehicle); stop != NO_STOP; stop = plan->visits[stop].next) {
        lay_out_stop(planner, stop);
        if (insertion && stop == insertion->pickup_after)
            lay_out_stop(planner, insertion->request);
        if (insertion && stop == insertion->delivery_after)
            lay_out_stop(planner, model->request_count + insertion->request);
    }
    planner_spend(planner, 2 * planner->route.event_count);
    return tester_decide(planner->tester, &planner->route);
}

void plan_start_empty(struct plan *plan, const struct model *model, struct arena *arena)
{
    *plan = (struct plan){.visits = ARENA_NEW(arena, struct visit, model->stop_count),
                          .route_cost = ARENA_NEW(arena, double, model->vehicle_count),
                          .unserved_count = model->request_count};
    if (arena->failed)
        return;
    for (int32_t stop = 0; stop < 2 * model->request_count; stop++)
        plan->visits[stop].vehicle = NO_VEHICLE;
    for (int32_t vehicle = 0; vehicle < model->vehicle_count; vehicle++) {
        int32_t start = start_of(model, vehicle), end = end_of(model, vehicle);
        plan->visits[start] = (struct visit){.previous = NO_STOP, .next = end, .vehicle = vehicle};
        plan->visits[end] = (struct visit){.previous = start, .next = NO_STOP, .vehicle = vehicle};
        plan_refresh(plan, model, vehicle);
    }
}

void plan_link(struct plan *plan, int32_t stop, int32_t after)
{
    struct visit *visit = &plan->visits[stop], *before = &plan->visits[after];
    visit->previous = after;
    visit->next = before->next;
    visit->vehicle = before->vehicle;
    plan->visits[before->next].previous = stop;
    before->next = stop;
}

void plan_unlink(struct plan *plan, int32_t stop)
{
    struct visit *visit = &plan->visits[stop];
    plan->visits[visit->previous].next = visit->next;
    plan->visits[visit->next].previous = visit->previous;
    visit->vehicle = NO_VEHICLE;
}

void plan_remove(struct plan *plan, const struct model *model, int32_t request)
{
    plan_unlink(plan, request);
    plan_unlink(plan, model->request_count + request);
    plan->unserved_count++;
}

static void limit_spare_ride(struct visit *visits, const struct model *model, int32_t request)
{
    int32_t delivery = model->request_count + request;
    double spare =
        model->max_ride[request] - (visits[delivery].busy - visits[request].busy - model->stops[request].service);
    for (int32_t stop = request; stop != delivery; stop = visits[stop].next)
        visits[stop].spare_ride = lesser(visits[stop].spare_ride, spare);
}

int32_t plan_refresh(struct plan *plan, const struct model *model, int32_t vehicle)
{
    struct visit *visits = plan->visits;
    int32_t start = start_of(model, vehicle), end = end_of(model, vehicle), count = 0;
    double cost = 0;
    visits[start].earliest = model->stops[start].earliest;
    visits[start].spare_ride = INFINITY;
    for (int32_t from = start, to; from != end; from = to, count++) {
        to = visits[from].next;
        double step = model->stops[from].service + travel_between(model, from, to);
        visits[to].earliest = greater(model->stops[to].earliest, visits[from].earliest + step);
        visits[to].busy = visits[from].busy + step;
        visits[to].on_board = visits[from].on_board + model->stops[to].boarding;
        visits[to].spare_ride = INFINITY;
        cost += cost_between(model, from, to);
    }
    visits[end].latest = model->stops[end].latest;
    for (int32_t to = end, from; to != start; to = from) {
        from = visits[to].previous;
        visits[from].latest =
            lesser(model->stops[from].latest, visits[to].latest - (visits[to].busy - visits[from].busy));
        if (from < model->request_count && model->max_ride[from] < INFINITY)
            limit_spare_ride(visits, model, from);
    }
    cost = count > 1 ? cost : 0;
    plan->cost += cost - plan->route_cost[vehicle];
    plan->route_cost[vehicle] = cost;
    return count - 1;
}

void plan_insert(struct plan *plan, const struct model *model, const struct insertion *insertion)
{
    plan_link(plan, model->request_count + insertion->request, insertion->delivery_after);
    plan_link(plan, insertion->request, insertion->pickup_after);
    plan->unserved_count--;
    plan_refresh(plan, model, insertion->vehicle);
}

void plan_copy(struct plan *to, const struct plan *from, const struct model *model)
{
    memcpy(to->visits, from->visits, (size_t)model->stop_count * sizeof *to->visits);
    memcpy(to->route_cost, from->route_cost, (size_t)model->vehicle_count * sizeof *to->route_cost);
    to->cost = from->cost;
    to->unserved_count = from->unserved_count;
}
