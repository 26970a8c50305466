#include "cvrp/bound.h"

#include <string.h>

#include "base/numbers.h"
#include "lp/lp.h"

enum {
    MOST_ROUNDS = 300,
    ITERATIONS_PER_SOLVE = 5000,
    ADDITIONS_PER_STEP = 6000,
};

/* The set partitioning LP. Its rows are the customers, the types, and the number of routes. */
struct generator {
    const struct instance *instance;
    struct bound *bound;
    struct lp *lp;
    double unit; /* of the LP's costs */
};

static void fill_reserves(struct bound *bound)
{
    const struct instance *instance = bound->completions.instance;
    struct reserve reserve = {.least_loss = INFINITY};
    for (int32_t type = instance->type_count - 1; type >= 0; type--) {
        double best_route = INFINITY;
        for (int32_t first = 0; first < instance->customer_count; first++)
            best_route = fmin(best_route, completions_best_route(&bound->completions, type, first));
        struct reserve *by_used = &bound->reserves[type * (EXACT_CUSTOMERS + 1)];
        by_used[instance->types[type].count] = reserve;
        for (int32_t used = instance->types[type].count - 1; used >= 0; used--) {
            reserve.capacity += instance->types[type].capacity;
            reserve.largest = max32(reserve.largest, instance->types[type].capacity);
            reserve.gain += fmin(0, best_route);
            reserve.least_loss = fmin(reserve.least_loss, fmax(0, best_route));
            by_used[used] = reserve;
        }
    }
}

static void apply_prices(struct bound *bound, const struct fleet *fleet, struct stint *stint)
{
    stint_spend(stint, 1 + completions_fill(&bound->completions) / ADDITIONS_PER_STEP);
    fill_reserves(bound);
    bound->whole = bound->reserves[0].gain + fleet->fewest_vehicles * bound->reserves[0].least_loss;
    for (int32_t customer = 0; customer < fleet->instance.customer_count; customer++)
        bound->whole += bound->completions.price[customer];
}

/* Dear artificial columns keep the LP feasible until it has routes. */
static void start_lp(struct generator *generator, const struct fleet *fleet, double artificial_cost)
{
    const struct instance *instance = generator->instance;
    for (int32_t customer = 0; customer < instance->customer_count; customer++)
        lp_add_row(generator->lp, 1, 1, LP_NO_ENTRIES);
    for (int32_t type = 0; type < instance->type_count; type++)
        lp_add_row(generator->lp, -INFINITY, instance->types[type].count, LP_NO_ENTRIES);
    lp_add_row(generator->lp, fleet->fewest_vehicles, INFINITY, LP_NO_ENTRIES);
    for (int32_t row = 0; row <= instance->site_count; row++)
        if (row < instance->customer_count || row == instance->site_count)
            lp_add_column(generator->lp, artificial_cost, 0, INFINITY, (struct lp_entries){1, &row, NULL});
}

static void add_route(struct generator *generator, int32_t type, int32_t first)
{
    double visits[EXACT_CUSTOMERS] = {0}, values[EXACT_CUSTOMERS + 2] = {1, 1};
    int32_t rows[EXACT_CUSTOMERS + 2] = {depot_site(generator->instance, type), generator->instance->site_count};
    int32_t count = 2;
    int64_t cost = completions_trace(&generator->bound->completions, type, first, visits);
    for (int32_t customer = 0; customer < generator->instance->customer_count; customer++)
        if (visits[customer]) {
            rows[count] = customer;
            values[count++] = visits[customer];
        }
    lp_add_column(generator->lp, (double)cost / generator->unit, 0, INFINITY, (struct lp_entries){count, rows, values});
}

/* Adds the most promising route that starts with each customer. Returns whether there was any. */
static bool add_routes(struct generator *generator, const double *duals)
{
    const struct instance *instance = generator->instance;
    int32_t best_type[EXACT_CUSTOMERS];
    for (int32_t first = 0; first < instance->customer_count; first++) {
        double lowest = -1e-6;
        best_type[first] = NOBODY;
        for (int32_t type = 0; type < instance->type_count; type++) {
            double reduced_cost =
                completions_best_route(&generator->bound->completions, type, first) / generator->unit -
                duals[depot_site(instance, type)] - duals[instance->site_count];
            if (reduced_cost < lowest) {
                lowest = reduced_cost;
                best_type[first] = type;
            }
        }
    }
    int32_t before = lp_column_count(generator->lp);
    for (int32_t first = 0; first < instance->customer_count; first++)
        if (best_type[first] != NOBODY)
            add_route(generator, best_type[first], first);
    return lp_column_count(generator->lp) > before;
}

/* Leaves the best prices in place. Any prices give a true bound, so a failure of the LP only ends the search for them.
 */
static void find_prices(struct generator *generator, const struct fleet *fleet, int64_t cost_to_beat,
                        struct stint *stint)
{
    struct bound *bound = generator->bound;
    double *price = bound->completions.price, best_price[EXACT_CUSTOMERS] = {0}, best = -INFINITY;
    for (int32_t round = 0; round < MOST_ROUNDS && best <= bound_cutoff(cost_to_beat); round++) {
        if (lp_solve(generator->lp, LP_PRIMAL, ITERATIONS_PER_SOLVE) != LP_OPTIMAL ||
            !stint_spend(stint, 100 + 10 * lp_iterations(generator->lp)))
            break;
        const double *duals = lp_duals(generator->lp);
        for (int32_t customer = 0; customer < fleet->instance.customer_count; customer++)
            price[customer] = duals[customer] * generator->unit;
        apply_prices(bound, fleet, stint);
        if (bound->whole > best) {
            best = bound->whole;
            memcpy(best_price, price, sizeof best_price);
        }
        if (!add_routes(generator, duals))
            break;
    }
    memcpy(price, best_price, sizeof best_price);
    apply_prices(bound, fleet, stint);
}

bool bound_init(struct bound *bound, const struct fleet *fleet, int64_t effort, int64_t cost_to_beat,
                struct stint *stint, struct arena *arena)
{
    const struct instance *instance = &fleet->instance;
    bound->reserves = ARENA_NEW(arena, struct reserve, instance->type_count * (EXACT_CUSTOMERS + 1));
    if (!completions_init(&bound->completions, instance, effort, arena))
        return false;
    double dearest = (double)instance_cost_ceiling(instance);
    for (int32_t type = 0; type < instance->type_count; type++)
        dearest += fabs((double)instance->types[type].opening_cost);
    struct generator generator = {instance, bound, lp_new(), dearest / 1000};
    if (!generator.lp)
        return false;
    start_lp(&generator, fleet, dearest / generator.unit);
    find_prices(&generator, fleet, cost_to_beat, stint);
    lp_free(generator.lp);
    return true;
}
