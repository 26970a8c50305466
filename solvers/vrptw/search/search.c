#include "vrptw/search/search.h"

#include "base/numbers.h"
#include "base/parallel.h"
#include "vrptw/search/anneal.h"
#include "vrptw/search/recreate.h"

enum {
    MOST_LANES = 16,
    LARGEST_FOR_RESTARTS = 250, /* customers */
    STEPS_BETWEEN_LOOKS = 2048, /* at whether any thread has got rid of its route */
    PATIENCE_PER_PAIR = 200,    /* fruitless steps for each pair of customers, before a route is taken to be needed */
};

bool search_offer(struct search *search, const char *phase, const struct tours *found)
{
    if (!tours_better(found, search->tours))
        return false;
    int32_t route_limit = search->tours->route_limit;
    tours_copy(search->tours, found);
    search->tours->route_limit = route_limit;
    if (search->on_better && !found->absent_count)
        search->on_better(search->context, phase, found);
    return true;
}

int32_t search_lane_count(const struct stint *stint, int32_t if_repeatable)
{
    return stint->repeatable ? if_repeatable : min32(stint->meter.budget.threads, MOST_LANES);
}

bool search_complete(struct search *search, struct stint *stint)
{
    SCOPED_ARENA(scratch);
    scratch.limit_bytes = search->memory_bytes;
    struct annealer annealer;
    if (!annealer_init(&annealer, search->tours->instance, &scratch))
        return false;
    recreate(search->tours, NULL, INT64_MAX, &search->random);
    annealer_start(&annealer, search->tours, typical_leg_cost(search->tours), random_next(&search->random));
    seat_everyone(&annealer, stint);
    search_offer(search, "construction", &annealer.best);
    return true;
}

/* One thread's attempt to do without a route. */
struct attempt {
    struct annealer annealer;
    struct stint stint;
};

static void begin_attempt(struct attempt *attempt, struct search *search)
{
    struct annealer *annealer = &attempt->annealer;
    struct tours *tours = &annealer->current;
    annealer_start(annealer, search->tours, typical_leg_cost(search->tours), random_next(&search->random));
    int32_t dropped = random_below(&search->random, tours->route_count);
    for (int32_t draw = 0; draw < tours->route_count; draw++) {
        int32_t other = random_below(&search->random, tours->route_count);
        if (route_length(tours, other) < route_length(tours, dropped))
            dropped = other;
    }
    for (int32_t head = head_of(tours, dropped); tours->visits[head].next != head;)
        tours_remove(tours, tours->visits[head].next);
    tours_close_empty(tours);
    tours->route_limit = tours->route_count;
}

static void run_attempt(void *context, int32_t lane)
{
    struct attempt *attempt = &((struct attempt *)context)[lane];
    seat_everyone(&attempt->annealer, &attempt->stint);
}

bool search_eliminate(struct search *search, int32_t fewest, struct stint *stint)
{
    SCOPED_ARENA(scratch);
    scratch.limit_bytes = search->memory_bytes;
    struct attempt attempts[MOST_LANES];
    int32_t lane_count = search_lane_count(stint, 1);
    for (int32_t lane = 0; lane < lane_count; lane++)
        if (!annealer_init(&attempts[lane].annealer, search->tours->instance, &scratch))
            return false;
    bool fresh = true;
    int64_t steps = 0, fruitless_steps = 0, customers = search->tours->instance->customer_count;
    while (search->tours->route_count > fewest && stint_spend(stint, steps) &&
           fruitless_steps < PATIENCE_PER_PAIR * customers * customers) {
        for (int32_t lane = 0; lane < lane_count; lane++) {
            if (fresh)
                begin_attempt(&attempts[lane], search);
            attempts[lane].stint = stint_share(stint, 1, STEPS_BETWEEN_LOOKS);
        }
        parallel_for(lane_count, lane_count, run_attempt, attempts);
        fresh = false;
        steps = 0;
        for (int32_t lane = 0; lane < lane_count; lane++) {
            steps += attempts[lane].stint.meter.work_done;
            fresh |= search_offer(search, "route elimination", &attempts[lane].annealer.current);
        }
        fruitless_steps = fresh ? 0 : fruitless_steps + steps;
    }
    return true;
}

bool search_improve(struct search *search, struct stint *stint)
{
    bool small = search->tours->instance->customer_count <= LARGEST_FOR_RESTARTS;
    return small ? search_by_restarts(search, stint) : search_by_parts(search, stint);
}
