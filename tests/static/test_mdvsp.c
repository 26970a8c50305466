#include <layover/mdvsp.h>
#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "static/cases.h"
#include "unit.h"

static struct day day;

/* Whatever comes back must pass the checker at the cost that it claims. */
static layover_mdvsp_result *solve_day(layover_budget budget)
{
    layover_mdvsp_result *result = NULL;
    layover_error error = {0};
    budget.size = sizeof budget;
    if (layover_mdvsp_solve(&day.problem, &budget, &result, &error) != LAYOVER_OK)
        fail_msg("%s", error.message);
    if (result->outcome != LAYOVER_OPTIMAL && result->outcome != LAYOVER_FEASIBLE)
        return result;
    layover_mdvsp_figures figures = LAYOVER_INIT(layover_mdvsp_figures);
    if (layover_mdvsp_check(&day.problem, result->vehicles, result->vehicle_count, &figures, &error) != LAYOVER_OK)
        fail_msg("%s", error.message);
    assert_int_equal(figures.cost, result->cost);
    assert_true(result->lower_bound <= result->cost);
    return result;
}

static void expect_optimum(const layover_mdvsp_result *result, int64_t optimum, uint64_t seed)
{
    bool right = optimum == IMPOSSIBLE
                     ? result->outcome == LAYOVER_INFEASIBLE && result->blamed_trip_count > 0
                     : result->outcome == LAYOVER_OPTIMAL && result->cost == optimum && result->lower_bound == optimum;
    if (!right)
        fail_msg("seed %d: outcome %d, cost %lld, bound %lld, optimum %lld; %s", (int)seed, result->outcome,
                 (long long)result->cost, (long long)result->lower_bound, (long long)optimum, result->reason);
}

static void small_days_equal_brute_force(void **state)
{
    (void)state;
    int32_t infeasible = 0, case_count = 2500;
    for (uint64_t seed = 0; seed < (uint64_t)case_count; seed++) {
        day_at_random(&day, &(struct random){seed});
        int64_t optimum = brute_force_day(&day);
        layover_mdvsp_result *result = solve_day((layover_budget){0});
        expect_optimum(result, optimum, seed);
        infeasible += optimum == IMPOSSIBLE;
        layover_mdvsp_result_free(result);
    }
    assert_in_range(infeasible, case_count / 10, case_count / 2);
}

/* Costs with no geometry behind them make the linear program fractional, so these need branching. */
static void small_matrices_equal_brute_force(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct random random = {seed};
        int32_t depot_count = random_between(&random, 1, MOST_DEPOTS), trip_count = random_between(&random, 0, 9);
        int32_t side = depot_count + trip_count, cost[16 * 16], limits[MOST_DEPOTS], times[16];
        for (int32_t k = 0; k < side; k++)
            times[k] = random_below(&random, 5);
        for (int32_t pair = 0; pair < side * side; pair++) {
            bool at_depot = pair / side < depot_count || pair % side < depot_count;
            bool open = (at_depot || times[pair / side] < times[pair % side]) && random_below(&random, 6);
            cost[pair] = open ? random_below(&random, at_depot ? 300 : 30) : LAYOVER_MDVSP_NO_ARC;
        }
        for (int32_t d = 0; d < depot_count; d++)
            limits[d] = random_between(&random, -1, 3);
        layover_mdvsp_matrix matrix = LAYOVER_INIT(layover_mdvsp_matrix, .depot_count = depot_count,
                                                   .trip_count = trip_count, .vehicle_limits = limits, .cost = cost);
        layover_mdvsp_result *result = NULL;
        assert_int_equal(layover_mdvsp_matrix_solve(&matrix, NULL, &result, NULL), LAYOVER_OK);
        expect_optimum(result, brute_force_matrix(&matrix), seed);
        int64_t checked = 0;
        layover_status status =
            layover_mdvsp_matrix_check(&matrix, result->vehicles, result->vehicle_count, &checked, NULL);
        assert_int_equal(status, result->outcome == LAYOVER_OPTIMAL ? LAYOVER_OK : LAYOVER_ERROR_INPUT);
        assert_int_equal(checked, result->cost);
        layover_mdvsp_result_free(result);
    }
}

static void a_matrix_with_a_cycle_is_refused(void **state)
{
    (void)state;
    const int32_t cost[] = {-1, 5, 5, 5, -1, 1, 5, 1, -1};
    layover_mdvsp_matrix matrix = LAYOVER_INIT(layover_mdvsp_matrix, .depot_count = 1, .trip_count = 2, .cost = cost);
    layover_mdvsp_result *result = NULL;
    layover_error error;
    assert_int_equal(layover_mdvsp_matrix_solve(&matrix, NULL, &result, &error), LAYOVER_ERROR_INPUT);
    assert_non_null(strstr(error.message, "cycle"));
    assert_null(result);
}

static bool always(void *context)
{
    (void)context;
    return true;
}

static void any_budget_gives_a_schedule_and_a_true_bound(void **state)
{
    (void)state;
    busy_day(&day, 150, &(struct random){1});
    layover_mdvsp_result *exact = solve_day((layover_budget){.work = 100000000});
    assert_int_equal(exact->outcome, LAYOVER_OPTIMAL);
    for (int32_t d = 0; d < MOST_DEPOTS; d++)
        day.depots[d].vehicle_limit = 0;
    for (int32_t v = 0; v < exact->vehicle_count; v++)
        day.depots[exact->vehicles[v].depot].vehicle_limit++; /* no bus to spare, and the same optimum */
    const layover_budget budgets[] = {{.work = 1}, {.work = 3000}, {.work = 10000}, {.time_limit_ms = 1}};
    for (int limited = 1; limited >= 0; limited--) {
        for (size_t b = 0; b < COUNT_OF(budgets); b++) {
            layover_mdvsp_result *result = solve_day(budgets[b]);
            assert_true(result->vehicle_count > 0);
            assert_in_range(exact->cost, result->lower_bound, result->cost);
            layover_mdvsp_result_free(result);
        }
        for (int32_t d = 0; d < MOST_DEPOTS; d++)
            day.depots[d].vehicle_limit = LAYOVER_NO_LIMIT;
    }
    layover_mdvsp_result *stopped = solve_day((layover_budget){.should_stop = always});
    assert_int_equal(stopped->outcome, LAYOVER_FEASIBLE);
    assert_true(stopped->cut_short);
    layover_mdvsp_result_free(stopped);
    layover_mdvsp_result_free(exact);
}

static void threads_do_not_change_the_schedule(void **state)
{
    (void)state;
    busy_day(&day, MOST_TRIPS, &(struct random){2});
    layover_mdvsp_result *one = solve_day((layover_budget){.work = 600000, .seed = 5, .threads = 1});
    layover_mdvsp_result *two = solve_day((layover_budget){.work = 600000, .seed = 5, .threads = 2});
    assert_int_equal(one->work_done, two->work_done);
    assert_int_equal(one->lower_bound, two->lower_bound);
    assert_int_equal(one->vehicle_count, two->vehicle_count);
    for (int32_t v = 0; v < one->vehicle_count; v++) {
        assert_int_equal(one->vehicles[v].depot, two->vehicles[v].depot);
        assert_int_equal(one->vehicles[v].trip_count, two->vehicles[v].trip_count);
        assert_memory_equal(one->vehicles[v].trips, two->vehicles[v].trips,
                            (size_t)one->vehicles[v].trip_count * sizeof(int32_t));
    }
    layover_mdvsp_result_free(one);
    layover_mdvsp_result_free(two);
}

static void expect_reason(const char *words, int32_t depot_count)
{
    layover_mdvsp_result *result = solve_day((layover_budget){0});
    assert_int_equal(result->outcome, LAYOVER_INFEASIBLE);
    if (!strstr(result->reason, words))
        fail_msg("\"%s\" lacks \"%s\"", result->reason, words);
    assert_int_equal(result->blamed_depot_count, depot_count);
    layover_mdvsp_result_free(result);
}

static void infeasible_days_name_their_cause(void **state)
{
    (void)state;
    day_start(&day, 4, 2, 600);
    day_add_trip(&day, 2, 3600, 2, 7200)->name = "long";
    day_add_trip(&day, 2, 3600, 2, 4000)->name = "early";
    day_add_trip(&day, 2, 5000, 3, 6000)->name = "late";
    day.problem.fleet_limit = 1;
    expect_reason("trip long cannot be run: the fleet is at its limit of 1", 0);

    day.problem.fleet_limit = 0;
    day.depots[0] = (layover_depot){.place = 0, .vehicle_limit = 1, .name = "North"};
    day.trips[0].depot_count = day.trips[1].depot_count = day.trips[2].depot_count = 1;
    expect_reason("trip long cannot be run: depot North is at its limit of 1", 1);

    day.depots[0].vehicle_limit = LAYOVER_NO_LIMIT;
    day.drive_s[3 * 4 + 0] = LAYOVER_NO_DRIVE;
    expect_reason("trip late cannot be run: no bus of an allowed depot has a way", 0);

    day.trips[1].linked_to = 3;
    day.allowed[2][0] = 1;
    expect_reason("trips early, late cannot be run: linked trips need a depot", 0);
}

static void a_busy_day_one_bus_short_is_infeasible(void **state)
{
    (void)state;
    busy_day(&day, 120, &(struct random){3});
    layover_mdvsp_result *free_fleet = solve_day((layover_budget){0});
    day.problem.fleet_limit = free_fleet->vehicle_count - 1;
    expect_reason("the fleet is at its limit", 0);

    /* Where buses cost nothing, the limit is all that holds their number down. */
    day.problem.fleet_limit = free_fleet->vehicle_count;
    day.costs.vehicle = 0;
    layover_mdvsp_result *held = solve_day((layover_budget){0});
    assert_int_equal(held->cost, free_fleet->cost - INT64_C(600000) * free_fleet->vehicle_count);
    layover_mdvsp_result_free(held);
    layover_mdvsp_result_free(free_fleet);
}

static void ties_go_first_in_first_out(void **state)
{
    (void)state;
    enum {
        BUSES = 6
    };
    day_start(&day, 3, 1, 3000);
    for (int32_t k = 0; k < BUSES; k++)
        day_add_trip(&day, 1, 10000 + 60 * k, 2, 12000 + 60 * k);
    for (int32_t k = 0; k < BUSES; k++)
        day_add_trip(&day, 2, 12300 + 60 * k, 1, 14000);
    layover_mdvsp_result *result = solve_day((layover_budget){0});
    assert_int_equal(result->vehicle_count, BUSES);
    for (int32_t v = 0; v < BUSES; v++)
        assert_int_equal(result->vehicles[v].trips[1], result->vehicles[v].trips[0] + BUSES);
    layover_mdvsp_result_free(result);
}

static void expect_refusal(const layover_mdvsp_vehicle *vehicles, int32_t count, const char *words)
{
    layover_error error = {0};
    assert_int_equal(layover_mdvsp_check(&day.problem, vehicles, count, NULL, &error), LAYOVER_ERROR_INPUT);
    if (!strstr(error.message, words))
        fail_msg("\"%s\" lacks \"%s\"", error.message, words);
}

static void the_checker_finds_each_broken_rule(void **state)
{
    (void)state;
    day_start(&day, 4, 2, 600);
    day_add_trip(&day, 2, 3600, 3, 4000);
    day_add_trip(&day, 2, 4600, 3, 5000);
    const int32_t trips[] = {0, 1, 0};
    const layover_mdvsp_vehicle both = {1, 2, trips, {0}}, apart[] = {{1, 1, trips, {0}}, {1, 1, trips + 1, {0}}};
    assert_int_equal(layover_mdvsp_check(&day.problem, &both, 1, NULL, NULL), LAYOVER_OK);
    expect_refusal(apart, 1, "trip 2 is not run");
    expect_refusal(&(layover_mdvsp_vehicle){1, 3, trips, {0}}, 1, "trip 1 is run twice");
    expect_refusal(&(layover_mdvsp_vehicle){1, 2, trips + 1, {0}}, 1, "cannot run trip 1 after trip 2");
    day.trips[0].turn_s = 1;
    expect_refusal(&both, 1, "cannot run trip 2 after trip 1");
    day.trips[0].linked_to = 2;
    expect_refusal(apart, 2, "linked");
    day.trips[1].depot_count = 1;
    expect_refusal(&both, 1, "depot 2 may not run trip 2");
    day.drive_s[1 * 4 + 2] = LAYOVER_NO_DRIVE;
    expect_refusal(&both, 1, "no way between depot 2 and trip 1");
    day.depots[1].vehicle_limit = 1;
    expect_refusal(apart, 2, "limit of 1");
    day.problem.fleet_limit = 1;
    expect_refusal(apart, 2, "the fleet has 1");
}

static void less_memory_gives_a_worse_schedule_and_then_an_error(void **state)
{
    (void)state;
    busy_day(&day, 200, &(struct random){4});
    for (int32_t t = 0; t < day.timetable.trip_count; t++)
        day.trips[t].depot_count = 0;
    layover_mdvsp_result *ample = solve_day((layover_budget){.work = 100000});
    layover_mdvsp_result *nearby = solve_day((layover_budget){.work = 100000, .memory_bytes = 480000});
    layover_mdvsp_result *first = solve_day((layover_budget){.work = 100000, .memory_bytes = 100000}), *none = NULL;
    assert_true(nearby->lower_bound < ample->lower_bound);
    assert_in_range(nearby->cost, ample->lower_bound, first->cost - 1);
    layover_budget budget = LAYOVER_INIT(layover_budget, .memory_bytes = 1000);
    assert_int_equal(layover_mdvsp_solve(&day.problem, &budget, &none, NULL), LAYOVER_ERROR_MEMORY);
    layover_mdvsp_result_free(ample);
    layover_mdvsp_result_free(nearby);
    layover_mdvsp_result_free(first);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_days_equal_brute_force),
        cmocka_unit_test(small_matrices_equal_brute_force),
        cmocka_unit_test(a_matrix_with_a_cycle_is_refused),
        cmocka_unit_test(any_budget_gives_a_schedule_and_a_true_bound),
        cmocka_unit_test(threads_do_not_change_the_schedule),
        cmocka_unit_test(infeasible_days_name_their_cause),
        cmocka_unit_test(a_busy_day_one_bus_short_is_infeasible),
        cmocka_unit_test(ties_go_first_in_first_out),
        cmocka_unit_test(the_checker_finds_each_broken_rule),
        cmocka_unit_test(less_memory_gives_a_worse_schedule_and_then_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
