/* The pricing rounds of Firat, Dellaert and Nuijten's section 4: the primal-dual method on the master LP's dual.
 *
 * Raising lambda only loosens (18), so kappa = 0 and lambda = gamma - M lose nothing, and the dual becomes
 *
 *     minimise the sum of gamma >= 0, with  sum of gamma over r >= M |r| - c_r  for each route r.
 *
 * A round replaces gamma by gamma - step * share. The shares come from the restricted dual (36) to (43): they have the
 * largest sum such that nobody pays more than 1, an empty budget pays nothing, a route in balance loses nothing, and
 * any other loses at most 1. The step is the largest that keeps gamma feasible.
 */
#include <layover/vrptw.h>
#include <stdlib.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/meter.h"
#include "lp/lp.h"

enum {
    DEFAULT_ROUNDS = 100000,
    MOST_ROUTES = 1000000,
};
/* Budgets are counted in rewards here. */
static const double FIRST_BUDGET = 1.5, TOLERANCE = 1e-9, SHARE_TOLERANCE = 1e-7;

struct auction {
    layover_vrptw_master master;
    double *budgets;
    struct lp *lp; /* a column for each customer's share, and a row for each route */
};

static double sum_over(const layover_vrptw_route *route, const double *by_customer)
{
    double sum = 0;
    for (int32_t i = 0; i < route->customer_count; i++)
        sum += by_customer[route->customers[i] - 1];
    return sum;
}

/* How far a route is from price balance. */
static double surplus(const struct auction *auction, const layover_vrptw_route *route)
{
    return sum_over(route, auction->budgets) - route->customer_count + (double)route->distance / auction->master.reward;
}

/* `customers` and `last_route` are scratch. */
static bool add_route(struct auction *auction, int32_t index, int32_t *customers, int32_t *last_route,
                      layover_error *error)
{
    const layover_vrptw_route *route = &auction->master.routes[index];
    if (route->customer_count < 1 || !route->customers || route->distance < 0)
        return refuse(error, "route %d needs customers, and a distance that is not negative", index);
    for (int32_t i = 0; i < route->customer_count; i++) {
        int32_t customer = route->customers[i];
        if (customer < 1 || customer > auction->master.customer_count || last_route[customer - 1] == index + 1)
            return refuse(error, "route %d visits %d, which is not a customer or comes twice", index, customer);
        last_route[customer - 1] = index + 1;
        customers[i] = customer - 1;
    }
    lp_add_row(auction->lp, -INFINITY, 1, (struct lp_entries){route->customer_count, customers, NULL});
    return true;
}

static layover_status set_up(struct auction *auction, layover_error *error)
{
    SCOPED_ARENA(scratch);
    int32_t count = auction->master.customer_count;
    int32_t *customers = ARENA_NEW(&scratch, int32_t, count), *last_route = ARENA_NEW(&scratch, int32_t, count);
    if (scratch.failed || !auction->lp)
        return fail_memory(error);
    for (int32_t customer = 0; customer < count; customer++) {
        auction->budgets[customer] = FIRST_BUDGET;
        lp_add_column(auction->lp, -1, -INFINITY, 1, LP_NO_ENTRIES);
    }
    for (int32_t route = 0; route < auction->master.route_count; route++)
        if (!add_route(auction, route, customers, last_route, error))
            return LAYOVER_ERROR_INPUT;
    return LAYOVER_OK;
}

static bool find_shares(struct auction *auction)
{
    for (int32_t customer = 0; customer < auction->master.customer_count; customer++)
        lp_set_column_bounds(auction->lp, customer, -INFINITY, auction->budgets[customer] > TOLERANCE);
    for (int32_t route = 0; route < auction->master.route_count; route++)
        lp_set_row_bounds(auction->lp, route, -INFINITY, surplus(auction, &auction->master.routes[route]) > TOLERANCE);
    return lp_solve(auction->lp, LP_DUAL, 0) == LP_OPTIMAL;
}

/* (47) and (48). */
static void pay(struct auction *auction, const double *shares)
{
    double step = INFINITY;
    for (int32_t customer = 0; customer < auction->master.customer_count; customer++)
        if (shares[customer] > SHARE_TOLERANCE && auction->budgets[customer] > TOLERANCE)
            step = fmin(step, auction->budgets[customer] / shares[customer]);
    for (int32_t index = 0; index < auction->master.route_count; index++) {
        const layover_vrptw_route *route = &auction->master.routes[index];
        double loss = sum_over(route, shares), spare = surplus(auction, route);
        if (loss > SHARE_TOLERANCE && spare > TOLERANCE)
            step = fmin(step, spare / loss);
    }
    for (int32_t customer = 0; customer < auction->master.customer_count; customer++)
        auction->budgets[customer] = fmax(0, auction->budgets[customer] - step * shares[customer]);
}

static layover_status hold_rounds(struct auction *auction, struct meter *meter, layover_vrptw_prices *prices,
                                  layover_error *error)
{
    do {
        if (!find_shares(auction))
            return fail_with(error, LAYOVER_ERROR_INTERNAL, "the LP of round %d failed", prices->round_count + 1);
        if (-lp_objective(auction->lp) < 10 * SHARE_TOLERANCE) {
            prices->outcome = LAYOVER_OPTIMAL;
            break;
        }
        pay(auction, lp_values(auction->lp));
        prices->round_count++;
    } while (meter_spend(meter, 1));
    for (int32_t customer = 0; customer < auction->master.customer_count; customer++) {
        auction->budgets[customer] *= auction->master.reward;
        prices->total += auction->budgets[customer];
    }
    return LAYOVER_OK;
}

static layover_status read_master(layover_vrptw_master *own, const layover_vrptw_master *given, layover_error *error)
{
    layover_status status = read_sized(own, sizeof *own, given, "the master", error);
    if (status != LAYOVER_OK)
        return status;
    if (own->customer_count > LAYOVER_VRPTW_MAX_CUSTOMERS || own->route_count > MOST_ROUTES)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a master may have %d customers and %d routes",
                         LAYOVER_VRPTW_MAX_CUSTOMERS, MOST_ROUTES);
    if (own->customer_count < 1 || own->route_count < 1 || !own->routes || !isfinite(own->reward) || own->reward <= 0)
        return fail_input(error, "the master needs customers, routes and a positive reward");
    return LAYOVER_OK;
}

layover_status layover_vrptw_price(const layover_vrptw_master *master, const layover_budget *budget,
                                   layover_vrptw_prices **prices, layover_error *error)
{
    if (!prices)
        return fail_input(error, "the place for the result is NULL");
    *prices = NULL;
    struct auction auction = {0};
    struct meter meter;
    layover_status status = read_master(&auction.master, master, error);
    if (status == LAYOVER_OK)
        status = meter_start(&meter, budget, DEFAULT_ROUNDS, error);
    if (status != LAYOVER_OK)
        return status;
    layover_vrptw_prices *result = malloc(sizeof *result + auction.master.customer_count * sizeof(double));
    if (!result)
        return fail_memory(error);
    auction.budgets = (double *)(result + 1);
    auction.lp = lp_new();
    *result = (layover_vrptw_prices){.outcome = LAYOVER_FEASIBLE, .budgets = auction.budgets};
    status = set_up(&auction, error);
    if (status == LAYOVER_OK)
        status = hold_rounds(&auction, &meter, result, error);
    lp_free(auction.lp);
    if (status == LAYOVER_OK)
        *prices = result;
    else
        free(result);
    return status;
}

void layover_vrptw_prices_free(layover_vrptw_prices *prices)
{
    free(prices);
}
