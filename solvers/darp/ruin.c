/* Strings of stops come out of a few routes that pass near one another at about the same time, as in Christiaens and
 * Vanden Berghe's search. Now and then two of those routes first exchange the rest of their day. */
#include "darp/ruin.h"

#include <math.h>

#include "base/numbers.h"

enum {
    MOST_ROUTES = 4,
    LONGEST_STRING = 5, /* stops; their requests' other stops go too */
    SWAP_TAILS_ONE_IN = 4,
    MOST_SAMPLES = 200,
};

void ruin_touch(struct ruin *ruin, int32_t vehicle)
{
    if (!ruin->is_touched[vehicle])
        ruin->vehicles[ruin->vehicle_count++] = vehicle;
    ruin->is_touched[vehicle] = true;
}

static void take_out(const struct model *model, struct plan *plan, int32_t stop, struct ruin *ruin)
{
    int32_t request = request_of(model, stop);
    ruin->requests[ruin->request_count++] = request;
    plan_remove(plan, model, request);
}

static double time_of(const struct model *model, const struct plan *plan, int32_t stop)
{
    return plan->visits[stop].vehicle == NO_VEHICLE ? model->stops[stop].earliest : plan->visits[stop].earliest;
}

/* Of some random stops on untouched routes, the closest in place and time; or NO_STOP. */
static int32_t stop_near(struct planner *planner, const struct plan *plan, int32_t seed, struct random *random,
                         const struct ruin *ruin)
{
    const struct model *model = planner->model;
    int32_t samples = 1 + random_below(random, min32(model->request_count, MOST_SAMPLES)), nearest = NO_STOP;
    double least = INFINITY, seed_time = time_of(model, plan, seed);
    for (int32_t n = 0; n < samples; n++) {
        int32_t stop = random_below(random, 2 * model->request_count), vehicle = plan->visits[stop].vehicle;
        if (vehicle == NO_VEHICLE || ruin->is_touched[vehicle])
            continue;
        double distance = travel_between(model, seed, stop) + fabs(plan->visits[stop].earliest - seed_time);
        nearest = distance < least ? stop : nearest;
        least = lesser(least, distance);
    }
    planner_spend(planner, samples);
    return nearest;
}

/* Takes out up to `length` stops on either side of the gap after `anchor`. */
static void remove_string(const struct model *model, struct plan *plan, int32_t anchor, int32_t length,
                          struct random *random, struct ruin *ruin)
{
    int32_t string[LONGEST_STRING], count = 0, first_depot = start_of(model, 0), stop = anchor;
    for (int32_t back = random_below(random, length + 1); back > 0 && stop < first_depot; back--)
        stop = plan->visits[stop].previous;
    for (stop = plan->visits[stop].next; count < length && stop < first_depot; stop = plan->visits[stop].next)
        string[count++] = stop;
    for (int32_t n = 0; n < count; n++)
        if (plan->visits[string[n]].vehicle != NO_VEHICLE)
            take_out(model, plan, string[n], ruin);
}

/* Finds where a route stands at a time, and takes out whoever is on board there. Gives the last stop before the cut. */
static int32_t cut_route(const struct model *model, struct plan *plan, int32_t vehicle, double time, struct ruin *ruin)
{
    struct visit *visits = plan->visits;
    int32_t last = start_of(model, vehicle), end = end_of(model, vehicle);
    for (int32_t stop = visits[last].next; stop != end && visits[stop].earliest <= time; stop = visits[last].next) {
        if (stop < model->request_count && visits[model->request_count + stop].earliest > time)
            take_out(model, plan, stop, ruin);
        else
            last = stop;
    }
    return last;
}

/* Moves the stops from `first` up to, not including, `limit`. */
static void move_stops(struct plan *plan, int32_t first, int32_t limit, int32_t after)
{
    for (int32_t stop = first, next; stop != limit; after = stop, stop = next) {
        next = plan->visits[stop].next;
        plan_unlink(plan, stop);
        plan_link(plan, stop, after);
    }
}

static void swap_tails(const struct model *model, struct plan *plan, int32_t seed, int32_t other_vehicle,
                       struct random *random, struct ruin *ruin)
{
    int32_t vehicle = plan->visits[seed].vehicle, end = end_of(model, vehicle);
    double time = plan->visits[seed].earliest;
    ruin_touch(ruin, vehicle);
    ruin_touch(ruin, other_vehicle);
    int32_t cut = cut_route(model, plan, vehicle, time, ruin);
    int32_t other_cut = cut_route(model, plan, other_vehicle, time, ruin);
    int32_t tail = plan->visits[cut].next;
    move_stops(plan, plan->visits[other_cut].next, end_of(model, other_vehicle), cut);
    move_stops(plan, tail, end, other_cut);
    remove_string(model, plan, cut, random_below(random, LONGEST_STRING / 2 + 1), random, ruin);
    remove_string(model, plan, other_cut, random_below(random, LONGEST_STRING / 2 + 1), random, ruin);
}

bool ruin_plan(struct planner *planner, struct plan *plan, struct random *random, struct ruin *ruin)
{
    const struct model *model = planner->model;
    int32_t seed = random_below(random, 2 * model->request_count);
    /* An unserved request is where room is needed. */
    if (ruin->request_count && random_below(random, 2))
        seed = ruin->requests[0] + model->request_count * random_below(random, 2);
    int32_t vehicle = plan->visits[seed].vehicle, route_count = 1 + random_below(random, MOST_ROUTES);
    if (vehicle != NO_VEHICLE && model->vehicle_count > 1 && random_below(random, SWAP_TAILS_ONE_IN) == 0) {
        int32_t other = (vehicle + 1 + random_below(random, model->vehicle_count - 1)) % model->vehicle_count;
        swap_tails(model, plan, seed, other, random, ruin);
    }
    int32_t swapped_count = ruin->vehicle_count;
    for (int32_t n = swapped_count; n < route_count; n++) {
        vehicle = plan->visits[seed].vehicle;
        int32_t stop =
            vehicle == NO_VEHICLE || ruin->is_touched[vehicle] ? stop_near(planner, plan, seed, random, ruin) : seed;
        if (stop == NO_STOP)
            continue;
        ruin_touch(ruin, plan->visits[stop].vehicle);
        remove_string(model, plan, stop, 1 + random_below(random, LONGEST_STRING), random, ruin);
    }
    for (int32_t n = 0; n < ruin->vehicle_count; n++) {
        bool may_be_broken = n < swapped_count || !model->removals_are_safe;
        if (plan_refresh(plan, model, ruin->vehicles[n]) && may_be_broken &&
            planner_test(planner, plan, ruin->vehicles[n], NULL) != PASSED)
            return false;
    }
    return true;
}
