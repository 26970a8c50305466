/* The primal-dual pricing rounds, against the paper's example and against the master LP solved directly. */
#include <layover/vrptw.h>
#include <string.h>

#include "base/random.h"
#include "lp/lp.h"
#include "unit.h"

enum {
    MOST_CUSTOMERS = 40,
    MOST_ROUTES = 300,
    REWARD = 1000,
};

/* Whatever it returns is feasible for the dual, and adds up to its total. */
static layover_vrptw_prices *price_checked(const layover_vrptw_master *master, const layover_budget *budget)
{
    layover_vrptw_prices *prices;
    assert_int_equal(layover_vrptw_price(master, budget, &prices, NULL), LAYOVER_OK);
    double total = 0;
    for (int32_t customer = 0; customer < master->customer_count; customer++) {
        assert_true(prices->budgets[customer] >= 0);
        total += prices->budgets[customer];
    }
    assert_true(fabs(total - prices->total) < 1e-6);
    for (const layover_vrptw_route *route = master->routes; route < master->routes + master->route_count; route++) {
        double surplus = (double)route->distance;
        for (int32_t i = 0; i < route->customer_count; i++)
            surplus += prices->budgets[route->customers[i] - 1] - master->reward;
        assert_true(surplus > -1e-4);
    }
    return prices;
}

static const layover_vrptw_route table_2[] = {
    {.customer_count = 3, .customers = (const int32_t[]){1, 2, 3}, .distance = 75},
    {.customer_count = 2, .customers = (const int32_t[]){2, 3}, .distance = 50},
    {.customer_count = 2, .customers = (const int32_t[]){2, 5}, .distance = 80},
    {.customer_count = 2, .customers = (const int32_t[]){4, 5}, .distance = 60},
};

static void table_2_ends_at_five_rewards_less_135(void **state)
{
    (void)state;
    for (int32_t reward = 200; reward <= 200000; reward *= 10) {
        layover_vrptw_prices *prices =
            price_checked(&LAYOVER_INIT(layover_vrptw_master, .customer_count = 5, .route_count = 4, .routes = table_2,
                                        .reward = reward),
                          NULL);
        assert_int_equal(prices->outcome, LAYOVER_OPTIMAL);
        assert_true(fabs(prices->total - (5 * reward - 135)) < 1e-6);
        layover_vrptw_prices_free(prices);
    }
}

static void each_round_lowers_the_total(void **state)
{
    (void)state;
    layover_vrptw_master master =
        LAYOVER_INIT(layover_vrptw_master, .customer_count = 5, .route_count = 4, .routes = table_2, .reward = REWARD);
    layover_vrptw_prices *last = price_checked(&master, NULL);
    double total = 7.5 * REWARD;
    assert_true(last->round_count > 1);
    for (int32_t rounds = 1; rounds <= last->round_count; rounds++) {
        layover_vrptw_prices *prices = price_checked(&master, &LAYOVER_INIT(layover_budget, .work = rounds));
        assert_true(prices->outcome == LAYOVER_FEASIBLE && prices->total < total);
        total = prices->total;
        layover_vrptw_prices_free(prices);
    }
    assert_true(total == last->total);
    layover_vrptw_prices_free(last);
}

/* (11) to (15) as the paper writes them, with y. */
static double primal_optimum(const layover_vrptw_master *master)
{
    struct lp *lp = lp_new();
    for (int32_t row = 0; row <= master->customer_count; row++) /* row 0 stays empty */
        lp_add_row(lp, 0, 0, LP_NO_ENTRIES);
    for (int32_t row = 1; row <= master->customer_count; row++)
        lp_add_column(lp, -master->reward, 0, 1, (struct lp_entries){1, &row, (const double[]){-1}});
    for (const layover_vrptw_route *route = master->routes; route < master->routes + master->route_count; route++)
        lp_add_column(lp, (double)route->distance, 0, INFINITY,
                      (struct lp_entries){route->customer_count, route->customers, NULL});
    assert_int_equal(lp_solve(lp, LP_PRIMAL, 0), LP_OPTIMAL);
    double optimum = -lp_objective(lp);
    lp_free(lp);
    return optimum;
}

static void the_rounds_reach_the_optimum_of_the_lp(void **state)
{
    (void)state;
    struct random random = {1};
    static int32_t customers[MOST_ROUTES][MOST_CUSTOMERS];
    layover_vrptw_route routes[MOST_ROUTES];
    for (int32_t i = 0; i < 60; i++) {
        layover_vrptw_master master = LAYOVER_INIT(
            layover_vrptw_master, .customer_count = random_between(&random, 1, MOST_CUSTOMERS),
            .route_count = 1 + random_below(&random, i % 4 ? 30 : MOST_ROUTES), .routes = routes, .reward = REWARD);
        for (int32_t r = 0; r < master.route_count; r++) {
            routes[r] =
                (layover_vrptw_route){.customers = customers[r], .distance = random_below(&random, i % 3 ? 300 : 3000)};
            for (int32_t customer = 1 + random_below(&random, master.customer_count);
                 customer <= master.customer_count && routes[r].customer_count < 8;
                 customer += random_between(&random, 1, 6))
                customers[r][routes[r].customer_count++] = customer;
        }
        layover_vrptw_prices *prices = price_checked(&master, NULL);
        assert_int_equal(prices->outcome, LAYOVER_OPTIMAL);
        assert_true(fabs(prices->total - primal_optimum(&master)) < 1e-3);
        layover_vrptw_prices_free(prices);
    }
}

static void a_route_with_an_unknown_customer_is_refused(void **state)
{
    (void)state;
    layover_vrptw_master master =
        LAYOVER_INIT(layover_vrptw_master, .customer_count = 4, .route_count = 4, .routes = table_2, .reward = REWARD);
    layover_vrptw_prices *prices;
    layover_error error;
    assert_int_equal(layover_vrptw_price(&master, NULL, &prices, &error), LAYOVER_ERROR_INPUT);
    assert_non_null(strstr(error.message, "route 2 visits 5"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_2_ends_at_five_rewards_less_135),
        cmocka_unit_test(each_round_lowers_the_total),
        cmocka_unit_test(the_rounds_reach_the_optimum_of_the_lp),
        cmocka_unit_test(a_route_with_an_unknown_customer_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
