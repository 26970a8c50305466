#include "vrptw/search/recombine.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "lp/lp.h"
#include "vrptw/search/anneal.h"

enum {
    COLUMNS_PER_SIFT = 200,
    MOST_SIFTS = 60,
    BRANCHING_COLUMNS = 1500,
    MOST_NODES = 100,
    ITERATIONS_PER_SOLVE = 3000,
};
static const double TOLERANCE = 1e-6;

struct ranked_route {
    double reduced_cost;
    int32_t route;
};

/* Rows are the customers and then the types of vehicle. Costs are in units of a typical leg. */
struct partition {
    struct search *search;
    struct stint *stint;
    const struct pool *pool;
    struct lp *lp;
    double unit;
    int32_t nodes_left;
    int32_t *route_of_column, *rows;
    bool *in_lp;
    struct ranked_route *ranking;
    struct tours found;
};

static void restart_lp(struct partition *partition)
{
    const struct tours *tours = partition->search->tours;
    lp_free(partition->lp);
    partition->lp = lp_new();
    if (!partition->lp)
        return;
    for (int32_t customer = 0; customer < tours->instance->customer_count; customer++)
        lp_add_row(partition->lp, 1, 1, LP_NO_ENTRIES);
    /* A fraction of a vehicle saved would outweigh all distances, and make the bound useless. */
    for (int32_t type = 0; type < tours->instance->type_count; type++)
        lp_add_row(partition->lp, partition->search->vehicles_first ? tours->used[type] : 0,
                   tours->instance->types[type].count, LP_NO_ENTRIES);
}

static void add_column(struct partition *partition, int32_t index)
{
    const struct pooled_route *route = &partition->pool->routes[index];
    for (int32_t i = 0; i < route->count; i++)
        partition->rows[i] = route->customers[i];
    partition->rows[route->count] = depot_site(partition->search->tours->instance, route->type);
    int32_t column = lp_add_column(partition->lp, (double)route->cost / partition->unit, 0, INFINITY,
                                   (struct lp_entries){route->count + 1, partition->rows, NULL});
    partition->route_of_column[column] = index;
    partition->in_lp[index] = true;
}

static int by_reduced_cost(const void *first, const void *second)
{
    const struct ranked_route *a = first, *b = second;
    return a->reduced_cost != b->reduced_cost ? (a->reduced_cost > b->reduced_cost ? 1 : -1) : a->route - b->route;
}

/* Ranks the routes whose reduced cost is below `limit`, and returns their number. */
static int32_t rank_routes(struct partition *partition, double limit)
{
    const double *duals = lp_duals(partition->lp);
    int32_t count = 0;
    for (int32_t index = 0; index < partition->pool->route_count; index++) {
        const struct pooled_route *route = &partition->pool->routes[index];
        double reduced_cost =
            (double)route->cost / partition->unit - duals[depot_site(partition->search->tours->instance, route->type)];
        for (int32_t i = 0; i < route->count; i++)
            reduced_cost -= duals[route->customers[i]];
        if (reduced_cost < limit)
            partition->ranking[count++] = (struct ranked_route){reduced_cost, index};
    }
    qsort(partition->ranking, count, sizeof *partition->ranking, by_reduced_cost);
    return count;
}

static bool is_in_use(const struct tours *tours, const struct pooled_route *route)
{
    int32_t own = tours->visits[route->customers[0]].route;
    bool same = route_length(tours, own) == route->count;
    for (int32_t i = 1; same && i < route->count; i++)
        same = tours->visits[route->customers[i]].route == own;
    return same;
}

/* Solves the relaxation over the whole pool, from the routes in use, by bringing in the most promising few at a time.
 */
static bool sift(struct partition *partition)
{
    for (int32_t index = 0; index < partition->pool->route_count; index++)
        if (is_in_use(partition->search->tours, &partition->pool->routes[index]))
            add_column(partition, index);
    for (int32_t round = 0; stint_spend(partition->stint, 0); round++) {
        if (lp_solve(partition->lp, LP_PRIMAL, ITERATIONS_PER_SOLVE) != LP_OPTIMAL)
            return false;
        int32_t count = round < MOST_SIFTS ? rank_routes(partition, -TOLERANCE) : 0, added = 0;
        for (int32_t i = 0; i < count && added < COLUMNS_PER_SIFT; i++)
            if (!partition->in_lp[partition->ranking[i].route]) {
                add_column(partition, partition->ranking[i].route);
                added++;
            }
        if (!added)
            return true;
    }
    return false;
}

static void offer_choice(struct partition *partition, const double *values)
{
    struct tours *found = &partition->found;
    tours_clear(found);
    for (int32_t column = 0; column < lp_column_count(partition->lp); column++)
        if (values[column] > 0.5) {
            const struct pooled_route *route = &partition->pool->routes[partition->route_of_column[column]];
            tours_add_route(found, route->type, route->customers, route->count);
        }
    tours_list_absent(found);
    search_offer(partition->search, "recombination", found);
}

static double cost_to_beat(const struct partition *partition)
{
    return ((double)partition->search->tours->cost - 0.5) / partition->unit - TOLERANCE;
}

/* Depth first, taking the route with the largest fraction before leaving it out. */
static void branch(struct partition *partition)
{
    struct lp *lp = partition->lp;
    if (partition->nodes_left-- <= 0 || !stint_spend(partition->stint, 0))
        return;
    lp_set_cutoff(lp, cost_to_beat(partition));
    if (lp_solve(lp, LP_DUAL, ITERATIONS_PER_SOLVE) != LP_OPTIMAL || lp_objective(lp) >= cost_to_beat(partition))
        return;
    const double *values = lp_values(lp);
    int32_t chosen = NOBODY;
    for (int32_t column = 0; column < lp_column_count(lp); column++)
        if (values[column] > 1e-4 && values[column] < 1 - 1e-4 && (chosen == NOBODY || values[column] > values[chosen]))
            chosen = column;
    if (chosen == NOBODY) {
        offer_choice(partition, values);
        return;
    }
    lp_set_column_bounds(lp, chosen, 1, INFINITY);
    branch(partition);
    lp_set_column_bounds(lp, chosen, 0, 0);
    branch(partition);
    lp_set_column_bounds(lp, chosen, 0, INFINITY);
}

static void choose_routes(struct partition *partition, struct pool *kept)
{
    double gap = cost_to_beat(partition) - lp_objective(partition->lp);
    int32_t count = min32(rank_routes(partition, INFINITY), kept->route_capacity / 4);
    for (int32_t i = 0; i < count; i++)
        pool_add(kept, &partition->pool->routes[partition->ranking[i].route]);
    if (gap <= 0)
        return;
    restart_lp(partition);
    if (!partition->lp)
        return;
    for (int32_t i = 0; i < min32(count, BRANCHING_COLUMNS) && partition->ranking[i].reduced_cost < gap; i++)
        add_column(partition, partition->ranking[i].route);
    branch(partition);
}

bool recombine(struct search *search, struct pool *pool, struct pool *spare, struct stint *stint)
{
    SCOPED_ARENA(scratch);
    pool_add_tours(pool, search->tours);
    struct partition partition = {
        .search = search,
        .stint = stint,
        .pool = pool,
        .unit = typical_leg_cost(search->tours),
        .nodes_left = MOST_NODES,
        .route_of_column = ARENA_NEW(&scratch, int32_t, pool->route_count),
        .rows = ARENA_NEW(&scratch, int32_t, search->tours->instance->site_count),
        .in_lp = ARENA_NEW(&scratch, bool, pool->route_count),
        .ranking = ARENA_NEW(&scratch, struct ranked_route, pool->route_count),
    };
    if (!tours_init(&partition.found, search->tours->instance, &scratch))
        return false;
    pool_clear(spare);
    restart_lp(&partition);
    if (partition.lp && sift(&partition))
        choose_routes(&partition, spare);
    lp_free(partition.lp);
    struct pool emptied = *pool;
    *pool = *spare;
    *spare = emptied;
    return true;
}
