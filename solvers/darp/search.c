#include "darp/search.h"

#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "darp/insertion.h"

/* Temperatures, as shares of the mean cost of a request. */
#define HOTTEST 0.25
#define COLDEST 0.01

enum {
    MOST_RETRIED = 6, /* unserved requests in one step */
    STEPS_BETWEEN_COOLING = 64,
};

enum order {
    AT_RANDOM,
    EARLIEST_FIRST,
    LATEST_FIRST,
    LONGEST_FIRST,
    ORDER_COUNT,
};

struct keyed_request {
    double key;
    int32_t request;
};

void search_start(struct search *search, const struct model *model, const struct meter *meter, uint64_t seed,
                  struct arena *arena)
{
    *search = (struct search){
        .random = {seed},
        .ruin = {.requests = ARENA_NEW(arena, int32_t, model->request_count),
                 .vehicles = ARENA_NEW(arena, int32_t, model->vehicle_count),
                 .is_touched = ARENA_NEW(arena, bool, model->vehicle_count)},
        .order = ARENA_NEW(arena, struct keyed_request, model->request_count),
    };
    planner_start(&search->planner, model, meter, arena);
    plan_start_empty(&search->trial, model, arena);
    plan_start_empty(&search->current, model, arena);
    plan_start_empty(&search->best, model, arena);
}

bool plan_is_better(const struct plan *plan, const struct plan *than)
{
    if (plan->unserved_count != than->unserved_count)
        return plan->unserved_count < than->unserved_count;
    return plan->cost < than->cost * (1 - 1e-10);
}

static void sort_requests(struct search *search, enum order order)
{
    const struct model *model = search->planner.model;
    for (int32_t n = 0; n < search->ruin.request_count; n++) {
        int32_t request = search->ruin.requests[n], at = n;
        double key = order == AT_RANDOM       ? random_unit(&search->random)
                     : order == LONGEST_FIRST ? -travel_between(model, request, model->request_count + request)
                     : order == LATEST_FIRST  ? -model->stops[request].earliest
                                              : model->stops[request].earliest;
        for (; at > 0 && search->order[at - 1].key > key; at--)
            search->order[at] = search->order[at - 1];
        search->order[at] = (struct keyed_request){key, request};
    }
}

/* Inserts the ruin's requests one by one, and says whether the trial is to be kept. It gives up as soon as the trial
 * cannot serve more than the current plan, nor as many for less than `most_cost`. */
static bool rebuild(struct search *search, enum order order, double most_cost, struct random *blink)
{
    struct plan *trial = &search->trial;
    int32_t count = search->ruin.request_count;
    int32_t spare_failures = search->current.unserved_count - (trial->unserved_count - count);
    sort_requests(search, order);
    for (int32_t n = 0; n < count && !search->planner.out_of_budget; n++) {
        double bound = spare_failures ? INFINITY : most_cost - trial->cost;
        struct insertion insertion =
            cheapest_insertion(&search->planner, trial, search->order[n].request, bound, blink);
        if (insertion.vehicle != NO_VEHICLE) {
            ruin_touch(&search->ruin, insertion.vehicle);
            plan_insert(trial, search->planner.model, &insertion);
        } else if (--spare_failures < 0) {
            return false;
        }
    }
    return trial->unserved_count < search->current.unserved_count ||
           (trial->unserved_count == search->current.unserved_count && trial->cost < most_cost);
}

/* Makes one plan like the other where the ruin has touched them, and forgets the ruin. */
static void copy_touched(struct search *search, struct plan *to, const struct plan *from)
{
    const struct model *model = search->planner.model;
    struct ruin *ruin = &search->ruin;
    for (int32_t n = 0; n < ruin->request_count; n++) {
        to->visits[ruin->requests[n]].vehicle = NO_VEHICLE;
        to->visits[model->request_count + ruin->requests[n]].vehicle = NO_VEHICLE;
    }
    for (int32_t n = 0; n < ruin->vehicle_count; n++) {
        int32_t vehicle = ruin->vehicles[n];
        for (int32_t stop = start_of(model, vehicle); stop != NO_STOP; stop = from->visits[stop].next)
            to->visits[stop] = from->visits[stop];
        to->route_cost[vehicle] = from->route_cost[vehicle];
        ruin->is_touched[vehicle] = false;
    }
    to->cost = from->cost;
    to->unserved_count = from->unserved_count;
    ruin->request_count = ruin->vehicle_count = 0;
}

static void pick_unserved(struct search *search, int32_t most)
{
    int32_t count = search->planner.model->request_count;
    int32_t wanted = min32(search->current.unserved_count - search->hopeless_count, most);
    for (int32_t request = wanted ? random_below(&search->random, count) : 0; search->ruin.request_count < wanted;
         request = (request + 1) % count)
        if (search->current.visits[request].vehicle == NO_VEHICLE && !search->is_hopeless[request])
            search->ruin.requests[search->ruin.request_count++] = request;
}

static void finish_step(struct search *search, bool keep)
{
    if (!keep) {
        copy_touched(search, &search->trial, &search->current);
        return;
    }
    copy_touched(search, &search->current, &search->trial);
    if (plan_is_better(&search->current, &search->best))
        plan_copy(&search->best, &search->current, search->planner.model);
}

static void step(struct search *search, double temperature)
{
    struct random *random = &search->random;
    double most_cost = search->current.cost - temperature * log(1 - random_unit(random));
    enum order order = random_below(random, 2) ? AT_RANDOM : (enum order)random_below(random, ORDER_COUNT);
    pick_unserved(search, MOST_RETRIED);
    finish_step(search, ruin_plan(&search->planner, &search->trial, random, &search->ruin) &&
                            rebuild(search, order, most_cost, random));
}

/* The first plan is exempt from the limit on work, though not from the clock. */
static void construct(struct search *search)
{
    layover_budget *budget = &search->planner.meter.budget;
    int64_t work = budget->work;
    budget->work = 0;
    pick_unserved(search, INT32_MAX);
    finish_step(search, rebuild(search, EARLIEST_FIRST, INFINITY, NULL));
    budget->work = work;
}

void search_run(struct search *search)
{
    struct planner *planner = &search->planner;
    int32_t request_count = planner->model->request_count;
    construct(search);
    while (request_count - search->hopeless_count > 1 && planner_spend(planner, STEPS_BETWEEN_COOLING)) {
        const struct plan *best = &search->best;
        double request_cost = best->cost / max32(request_count - best->unserved_count, 1);
        double temperature = request_cost * HOTTEST * pow(COLDEST / HOTTEST, meter_fraction(&planner->meter));
        for (int32_t n = 0; n < STEPS_BETWEEN_COOLING && !planner->out_of_budget; n++)
            step(search, temperature);
        if (search->reports_progress)
            meter_report(&planner->meter, best->unserved_count ? "fitting requests in" : "improving",
                         best->unserved_count ? NAN : best->cost, NAN);
    }
}
