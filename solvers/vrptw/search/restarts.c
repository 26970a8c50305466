/* Many short annealing runs, most from scratch and some by reheating the best solution. The routes that they pass
 * through are recombined now and then. */
#include "base/numbers.h"
#include "base/parallel.h"
#include "vrptw/search/anneal.h"
#include "vrptw/search/recombine.h"

enum {
    STEPS_PER_CUSTOMER = 600, /* in one run */
    RUNS_PER_RECOMBINATION = 4,
    RUNS_PER_REHEATING = 3,
    LARGEST_POOL = 1 << 15,
    POOL_BYTES_PER_ROUTE = 128,
};
static const double HOT = 4, WARM = 1, COLD = 0.05;

struct lane {
    struct annealer annealer;
    struct pool pool;
    struct stint stint;
    double hot;
};

struct restarts {
    struct search *search;
    struct lane *lanes;
    int32_t lane_count;
    int64_t run_count;
    struct pool pool, spare;
};

static bool restarts_init(struct restarts *restarts, struct arena *arena)
{
    const struct instance *instance = restarts->search->tours->instance;
    size_t affordable = arena->limit_bytes / (2 * (size_t)POOL_BYTES_PER_ROUTE * (restarts->lane_count + 2));
    int32_t pool_size = LARGEST_POOL;
    while (pool_size > 16 && ((size_t)pool_size > affordable || pool_size > 512 * instance->customer_count))
        pool_size /= 2;
    restarts->lanes = ARENA_NEW(arena, struct lane, restarts->lane_count);
    for (int32_t i = 0; i < restarts->lane_count && !arena->failed; i++) {
        struct lane *lane = &restarts->lanes[i];
        annealer_init(&lane->annealer, instance, arena);
        pool_init(&lane->pool, pool_size / 4, arena);
        lane->annealer.pool = &lane->pool;
    }
    return pool_init(&restarts->pool, pool_size, arena) && pool_init(&restarts->spare, pool_size, arena);
}

static void run_lane(void *context, int32_t index)
{
    struct lane *lane = &((struct restarts *)context)->lanes[index];
    pool_clear(&lane->pool);
    anneal(&lane->annealer, lane->hot, COLD, &lane->stint);
}

static void run_lanes(struct restarts *restarts, struct stint *stint)
{
    struct search *search = restarts->search;
    int64_t steps = (int64_t)STEPS_PER_CUSTOMER * search->tours->instance->customer_count;
    for (int32_t i = 0; i < restarts->lane_count; i++) {
        struct lane *lane = &restarts->lanes[i];
        bool afresh = ++restarts->run_count % RUNS_PER_REHEATING != 1;
        annealer_start(&lane->annealer, search->tours, typical_leg_cost(search->tours), random_next(&search->random));
        if (search->vehicles_first)
            lane->annealer.current.route_limit = search->tours->route_count;
        if (afresh)
            annealer_start_afresh(&lane->annealer);
        lane->stint = stint_share(stint, stint->repeatable ? 1.0 / restarts->lane_count : 1, steps);
        lane->hot = afresh ? HOT : WARM;
    }
    parallel_for(stint->meter.budget.threads, restarts->lane_count, run_lane, restarts);
    for (struct lane *lane = restarts->lanes; lane < restarts->lanes + restarts->lane_count; lane++) {
        stint_spend(stint, lane->stint.meter.work_done);
        search_offer(search, "improvement", &lane->annealer.best);
        pool_add_tours(&restarts->pool, search->tours);
        pool_add_tours(&restarts->pool, &lane->annealer.best);
        for (int32_t route = 0; route < lane->pool.route_count; route++)
            pool_add(&restarts->pool, &lane->pool.routes[route]);
    }
}

bool search_by_restarts(struct search *search, struct stint *stint)
{
    SCOPED_ARENA(scratch);
    scratch.limit_bytes = search->memory_bytes;
    struct restarts restarts = {.search = search, .lane_count = search_lane_count(stint, 2)};
    if (!restarts_init(&restarts, &scratch))
        return false;
    /* A handful of customers should not use up a long time limit. */
    int64_t customers = search->tours->instance->customer_count, patience = 2 + customers * customers / 16;
    int64_t last_better = 0;
    for (bool more = true; more && restarts.run_count - last_better < patience;) {
        int64_t cost = search->tours->cost, due = restarts.run_count + RUNS_PER_RECOMBINATION;
        struct stint annealing = stint_share(stint, stint->repeatable ? 1 : 0.9, 0);
        while (stint_spend(&annealing, 0) && restarts.run_count < due)
            run_lanes(&restarts, &annealing);
        if (!recombine(search, &restarts.pool, &restarts.spare, stint))
            return false;
        more = stint_spend(stint, annealing.meter.work_done);
        if (search->tours->cost < cost)
            last_better = restarts.run_count;
    }
    return true;
}
