/* Most positions fail a constant-time test of windows, seats or time on board. The full test is for those that pass and
 * would be the cheapest so far. */
#include "darp/insertion.h"

enum {
    BLINK_ONE_IN = 64
};

struct scan {
    struct planner *planner;
    const struct plan *plan;
    struct random *blink;
    int64_t most_on_board; /* beside the request */
    struct insertion trial, best;
    int64_t work;
};

/* The way from the new pickup up to the stop that the delivery would follow. */
struct progress {
    int32_t stop;
    double departure; /* at the earliest */
    double ride;      /* at the least */
    double pickup_cost, pickup_delay;
};

static void try_delivery(struct scan *scan, const struct progress *at, int32_t after, double skipped_cost)
{
    const struct model *model = scan->planner->model;
    const struct visit *visits = scan->plan->visits;
    int32_t request = scan->trial.request, delivery = model->request_count + request, next = visits[after].next;
    double cost =
        at->pickup_cost + cost_between(model, at->stop, delivery) + cost_between(model, delivery, next) - skipped_cost;
    if (cost >= scan->best.added_cost)
        return;
    const struct stop *stop = &model->stops[delivery];
    double in = travel_between(model, at->stop, delivery), out = stop->service + travel_between(model, delivery, next);
    double start = greater(stop->earliest, at->departure + in);
    if (at->ride + in > model->max_ride[request] + model->rounding ||
        start > lesser(stop->latest, visits[next].latest - out) + model->rounding)
        return;
    double delay = in + out - travel_between(model, at->stop, next);
    if (at->stop == request
            ? at->pickup_delay + delay > visits[after].spare_ride + model->rounding
            : at->pickup_delay + lesser(delay, 0) > visits[scan->trial.pickup_after].spare_ride + model->rounding ||
                  delay + lesser(at->pickup_delay, 0) > visits[after].spare_ride + model->rounding)
        return;
    if (scan->blink && random_below(scan->blink, BLINK_ONE_IN) == 0)
        return;
    scan->trial.delivery_after = after;
    scan->trial.added_cost = cost;
    if (planner_test(scan->planner, scan->plan, scan->trial.vehicle, &scan->trial) == PASSED)
        scan->best = scan->trial;
}

static void try_pickup(struct scan *scan, int32_t after, double skipped_cost)
{
    const struct model *model = scan->planner->model;
    const struct visit *visits = scan->plan->visits;
    int32_t request = scan->trial.request, next = visits[after].next, end = end_of(model, scan->trial.vehicle);
    const struct stop *pickup = &model->stops[request];
    double in = travel_between(model, after, request);
    double start = greater(pickup->earliest, visits[after].earliest + model->stops[after].service + in);
    if (start > pickup->latest + model->rounding)
        return;
    struct progress at = {
        .stop = request,
        .departure = start + pickup->service,
        .pickup_cost = cost_between(model, after, request) + cost_between(model, request, next) - skipped_cost,
        .pickup_delay =
            in + pickup->service + travel_between(model, request, next) - travel_between(model, after, next),
    };
    /* A delivery cannot make the route cheaper if there are no shortcuts. The search assumes so in any case. */
    bool has_no_shortcuts = model->problem.direct_is_fastest && model->problem.cost == model->problem.travel;
    if ((scan->blink || has_no_shortcuts) && at.pickup_cost >= scan->best.added_cost)
        return;
    scan->trial.pickup_after = after;
    double latest_delivery = model->stops[model->request_count + request].latest + model->rounding;
    for (;; after = next, next = visits[next].next, scan->work++) {
        try_delivery(scan, &at, after, cost_between(model, at.stop, next));
        double travel = travel_between(model, at.stop, next);
        start = greater(model->stops[next].earliest, at.departure + travel);
        at.stop = next;
        at.departure = start + model->stops[next].service;
        at.ride += travel + model->stops[next].service;
        if (next == end || visits[next].on_board > scan->most_on_board || at.departure > latest_delivery ||
            start > model->stops[next].latest + model->rounding ||
            at.ride > model->max_ride[request] + model->rounding || scan->planner->out_of_budget)
            return;
    }
}

static void try_vehicle(struct scan *scan, int32_t vehicle)
{
    const struct model *model = scan->planner->model;
    const struct visit *visits = scan->plan->visits;
    const struct stop *pickup = &model->stops[scan->trial.request];
    int32_t seats = model->problem.vehicles[vehicle].seats, end = end_of(model, vehicle);
    bool is_empty = route_is_empty(scan->plan, model, vehicle);
    scan->most_on_board = seats ? seats - pickup->boarding : INT64_MAX;
    scan->trial.vehicle = vehicle;
    for (int32_t after = start_of(model, vehicle), next; after != end; after = next, scan->work++) {
        next = visits[after].next;
        if (visits[after].earliest > pickup->latest + model->rounding)
            break;
        /* A stop's latest start comes from the drive after it, which only a detour that saves time could shorten. */
        double latest = model->problem.direct_is_fastest ? visits[next].latest : model->stops[next].latest;
        if (latest + model->rounding < pickup->earliest + pickup->service ||
            visits[after].on_board > scan->most_on_board)
            continue;
        try_pickup(scan, after, is_empty ? 0 : cost_between(model, after, next));
        scan->work += 2;
    }
}

struct insertion cheapest_insertion(struct planner *planner, const struct plan *plan, int32_t request, double bound,
                                    struct random *blink)
{
    struct scan scan = {.planner = planner,
                        .plan = plan,
                        .blink = blink,
                        .trial.request = request,
                        .best = {.request = request, .vehicle = NO_VEHICLE, .added_cost = bound}};
    for (int32_t vehicle = 0; vehicle < planner->model->vehicle_count && !planner->out_of_budget; vehicle++)
        try_vehicle(&scan, vehicle);
    planner_spend(planner, scan.work);
    return scan.best;
}
