/* The VRPTW solver against brute force, within its budget, and its checker. */
#include <layover/vrptw.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "base/random.h"
#include "unit.h"

enum {
    MOST_STOPS = 701,
    VEHICLE_COST = 1000000, /* more than any distance here */
};
static const int64_t NO_SOLUTION = INT64_MAX / 2;

static layover_vrptw_problem problem;
static layover_vrptw_stop stops[MOST_STOPS];
static int32_t distance[MOST_STOPS * MOST_STOPS], travel_time[MOST_STOPS * MOST_STOPS];

/* On a grid every customer can be served alone. Otherwise legs are arbitrary, and a detour may be the only way. */
static void draw_problem(struct random *random, int32_t customer_count, bool on_a_grid)
{
    int32_t order = customer_count + 1, x[MOST_STOPS], y[MOST_STOPS];
    for (int32_t i = 0; i < order; i++) {
        x[i] = i ? random_below(random, 50) : 25;
        y[i] = i ? random_below(random, 50) : 25;
        int32_t latest = random_between(random, on_a_grid ? 50 : 30, 240);
        stops[i] = (layover_vrptw_stop){.demand = random_below(random, 10),
                                        .earliest = max32(0, latest - random_below(random, 80)),
                                        .latest = latest,
                                        .service = random_below(random, 10)};
    }
    stops[0] = (layover_vrptw_stop){.latest = on_a_grid ? 300 : 270};
    for (int32_t from = 0; from < order; from++)
        for (int32_t to = 0; to < order; to++) {
            int32_t straight = abs(x[from] - x[to]) + abs(y[from] - y[to]);
            distance[from * order + to] = on_a_grid ? straight : random_below(random, 100);
            travel_time[from * order + to] = on_a_grid ? straight : random_below(random, 90);
        }
    problem = LAYOVER_INIT(layover_vrptw_problem, .stop_count = order, .capacity = random_between(random, 15, 40),
                           .stops = stops, .distance = distance, .travel_time = on_a_grid ? NULL : travel_time);
}

static int64_t vehicle_cost(void)
{
    return problem.objective == LAYOVER_VRPTW_VEHICLES ? VEHICLE_COST : 0;
}

/* The cheapest way to serve the set `left`, from stop `at`, by trying every order. */
static int64_t brute_force(int32_t at, int32_t left, int32_t time, int32_t load, int32_t vehicles)
{
    if (!at && !left)
        return 0;
    int64_t best = NO_SOLUTION;
    for (int32_t next = 0; next < problem.stop_count && (at || vehicles); next++) {
        int32_t leg = at * problem.stop_count + next, arrival = time + travel_time[leg];
        if (!(next ? left >> next & 1 : at) || arrival > stops[next].latest ||
            load + stops[next].demand > problem.capacity)
            continue;
        int64_t rest =
            next ? brute_force(next, left ^ 1 << next, max32(arrival, stops[next].earliest) + stops[next].service,
                               load + stops[next].demand, vehicles)
                 : vehicle_cost() + brute_force(0, left, 0, 0, vehicles - 1);
        best = min64(best, distance[leg] + rest);
    }
    return best;
}

static bool has_routes(const layover_vrptw_result *result)
{
    return result->outcome == LAYOVER_OPTIMAL || result->outcome == LAYOVER_FEASIBLE;
}

static void check_starts(const layover_vrptw_route *route)
{
    for (int32_t i = 0, at = 0, time = 0; i < route->customer_count; at = route->customers[i++]) {
        int32_t next = route->customers[i];
        time = max32(time + stops[at].service + travel_time[at * problem.stop_count + next], stops[next].earliest);
        assert_int_equal(route->starts[i], time);
    }
}

static layover_vrptw_result *solve_checked(layover_vrptw_method method, const layover_budget *budget)
{
    layover_vrptw_result *result;
    int64_t checked;
    assert_int_equal(layover_vrptw_solve(&problem, method, budget, &result, NULL), LAYOVER_OK);
    if (!has_routes(result))
        return result;
    assert_int_equal(layover_vrptw_check(&problem, result->routes, result->route_count, &checked, NULL), LAYOVER_OK);
    assert_int_equal(checked, result->distance);
    assert_true(result->vehicle_lower_bound <= result->route_count);
    for (int32_t route = 0; route < result->route_count; route++)
        check_starts(&result->routes[route]);
    return result;
}

static int64_t objective_of(const layover_vrptw_result *result)
{
    return has_routes(result) ? result->distance + result->route_count * vehicle_cost() : NO_SOLUTION;
}

/* Returns how many of the problems the search did not solve to their optimum. */
static int32_t compare_with_brute_force(bool on_a_grid)
{
    struct random random = {1};
    int32_t missed = 0, proven_infeasible = 0;
    for (int32_t i = 0; i < 120; i++) {
        draw_problem(&random, i % 8, on_a_grid);
        problem.objective = random_below(&random, 2);
        problem.vehicle_limit = random_below(&random, 4);
        int64_t optimum =
            brute_force(0, (1 << problem.stop_count) - 2, 0, 0, problem.vehicle_limit ? problem.vehicle_limit : 99);
        layover_vrptw_result *dual = solve_checked(LAYOVER_VRPTW_DUAL, &LAYOVER_INIT(layover_budget, .work = 3000));
        layover_vrptw_result *search =
            solve_checked(LAYOVER_VRPTW_SEARCH, &LAYOVER_INIT(layover_budget, .work = 12000));
        assert_true(objective_of(dual) >= optimum && objective_of(search) >= optimum);
        assert_true(search->outcome != LAYOVER_INFEASIBLE || optimum == NO_SOLUTION);
        assert_true(search->outcome != LAYOVER_OPTIMAL || objective_of(search) == optimum);
        missed += objective_of(search) != optimum;
        proven_infeasible += search->outcome == LAYOVER_INFEASIBLE;
        layover_vrptw_result_free(dual);
        layover_vrptw_result_free(search);
    }
    assert_in_range(proven_infeasible, 5, 60);
    return missed;
}

static void finds_small_optima(void **state)
{
    (void)state;
    assert_int_equal(compare_with_brute_force(true), 0);
}

static void stays_valid_without_the_triangle_inequality(void **state)
{
    (void)state;
    assert_in_range(compare_with_brute_force(false), 0, 3);
}

static void the_dual_heuristic_serves_everyone_by_itself(void **state)
{
    (void)state;
    struct random random = {2};
    for (int32_t i = 0; i < 6; i++) {
        draw_problem(&random, 30, true);
        layover_vrptw_result *dual = solve_checked(LAYOVER_VRPTW_DUAL, NULL);
        layover_vrptw_result *search =
            solve_checked(LAYOVER_VRPTW_SEARCH, &LAYOVER_INIT(layover_budget, .work = 40000));
        assert_int_equal(dual->outcome, LAYOVER_FEASIBLE);
        assert_in_range(dual->route_count, search->route_count, search->route_count + 1);
        assert_true(dual->distance < search->distance * 1.15);
        layover_vrptw_result_free(dual);
        layover_vrptw_result_free(search);
    }
}

/* The larger size is annealed in parts. */
static void work_gives_the_same_routes_on_any_number_of_threads(void **state)
{
    (void)state;
    for (int32_t customers = 60; customers < MOST_STOPS; customers += 640) {
        draw_problem(&(struct random){3}, customers, true);
        layover_vrptw_result *greedy = solve_checked(LAYOVER_VRPTW_SEARCH, &LAYOVER_INIT(layover_budget, .work = 1));
        layover_vrptw_result *one = solve_checked(LAYOVER_VRPTW_SEARCH, &LAYOVER_INIT(layover_budget, .work = 30000));
        layover_vrptw_result *three = solve_checked(
            LAYOVER_VRPTW_SEARCH, &LAYOVER_INIT(layover_budget, .work = 30000, .threads = 3, .time_limit_ms = 1000000));
        assert_true(objective_of(one) < objective_of(greedy) && one->distance < greedy->distance * 0.9);
        assert_int_equal(objective_of(one), objective_of(three));
        for (int32_t route = 0; route < one->route_count; route++)
            assert_memory_equal(one->routes[route].customers, three->routes[route].customers,
                                one->routes[route].customer_count * sizeof(int32_t));
        layover_vrptw_result_free(greedy);
        layover_vrptw_result_free(one);
        layover_vrptw_result_free(three);
    }
}

static bool stop_when_counted_down(void *context)
{
    return --*(int32_t *)context < 0;
}

static void stops_at_any_point_with_a_valid_answer(void **state)
{
    (void)state;
    draw_problem(&(struct random){4}, 100, true);
    for (layover_vrptw_method method = LAYOVER_VRPTW_SEARCH; method <= LAYOVER_VRPTW_DUAL; method++)
        for (int32_t polls = 0; polls < 400; polls = 3 * polls + 1) {
            int32_t left = polls;
            layover_vrptw_result *result = solve_checked(
                method, &LAYOVER_INIT(layover_budget, .should_stop = stop_when_counted_down, .context = &left));
            assert_true(result->outcome == LAYOVER_FEASIBLE && result->cut_short && left > -20);
            layover_vrptw_result_free(result);
        }
    layover_vrptw_result *timed =
        solve_checked(LAYOVER_VRPTW_SEARCH, &LAYOVER_INIT(layover_budget, .time_limit_ms = 100, .threads = 2));
    assert_true(timed->outcome == LAYOVER_FEASIBLE && timed->cut_short);
    layover_vrptw_result_free(timed);
}

static void any_memory_budget_gives_an_answer_or_says_that_it_is_short(void **state)
{
    (void)state;
    draw_problem(&(struct random){5}, 50, true);
    int32_t answers = 0, refusals = 0;
    for (int64_t bytes = 1000; bytes < 3000000; bytes += bytes / 3) {
        layover_vrptw_result *result;
        layover_budget budget = LAYOVER_INIT(layover_budget, .work = 2000, .memory_bytes = bytes);
        layover_status status = layover_vrptw_solve(&problem, LAYOVER_VRPTW_SEARCH, &budget, &result, NULL);
        assert_true(status == LAYOVER_OK ? result->outcome == LAYOVER_FEASIBLE : status == LAYOVER_ERROR_MEMORY);
        answers += status == LAYOVER_OK;
        refusals += status != LAYOVER_OK;
        layover_vrptw_result_free(result);
    }
    assert_true(answers > 5 && refusals > 5);
}

static void expect_refusal(const layover_vrptw_route *routes, int32_t route_count, const char *words)
{
    layover_error error;
    assert_int_equal(layover_vrptw_check(&problem, routes, route_count, NULL, &error), LAYOVER_ERROR_INPUT);
    assert_non_null(strstr(error.message, words));
}

static void the_checker_names_each_broken_rule(void **state)
{
    (void)state;
    draw_problem(&(struct random){6}, 2, true);
    const int32_t visits[] = {1, 2, 1, 0};
    layover_vrptw_route apart[] = {{.customer_count = 1, .customers = visits},
                                   {.customer_count = 1, .customers = visits + 1},
                                   {.customer_count = 1, .customers = visits + 2},
                                   {.customer_count = 1, .customers = visits + 3}};
    assert_int_equal(layover_vrptw_check(&problem, apart, 2, NULL, NULL), LAYOVER_OK);
    expect_refusal(apart, 1, "customer 2 is not served");
    expect_refusal(apart, 3, "customer 1 is served twice");
    expect_refusal(apart + 3, 1, "not a customer");
    problem.vehicle_limit = 1;
    expect_refusal(apart, 2, "over the limit");
    stops[2].demand = problem.capacity + 1;
    expect_refusal(apart, 2, "over the capacity");
    stops[2].service = 300;
    expect_refusal(apart, 2, "route 1 reaches stop 0");
    stops[1].earliest = 0;
    stops[1].latest = distance[1] - 1;
    expect_refusal(apart, 2, "route 0 reaches stop 1");
    stops[1].earliest = distance[1];
    expect_refusal(apart, 2, "before it opens");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_small_optima),
        cmocka_unit_test(stays_valid_without_the_triangle_inequality),
        cmocka_unit_test(the_dual_heuristic_serves_everyone_by_itself),
        cmocka_unit_test(work_gives_the_same_routes_on_any_number_of_threads),
        cmocka_unit_test(stops_at_any_point_with_a_valid_answer),
        cmocka_unit_test(any_memory_budget_gives_an_answer_or_says_that_it_is_short),
        cmocka_unit_test(the_checker_names_each_broken_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
