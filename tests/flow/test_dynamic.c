#include <string.h>

#include "flow/enumerate.h"
#include "flow/random_day.h"
#include "unit.h"

static const layover_budget exhaustive = {.size = sizeof exhaustive, .work = INT64_MAX};

static layover_dynamic *new_workspace(const struct random_day *day)
{
    layover_dynamic *dynamic = NULL;
    layover_error error;
    if (layover_dynamic_new(&day->problem, &dynamic, &error) != LAYOVER_OK)
        fail_msg("%s", error.message);
    return dynamic;
}

static layover_step_result *checked_step(layover_dynamic *dynamic, const struct random_day *day,
                                         const layover_budget *budget)
{
    layover_step_result *result = NULL;
    layover_error error;
    if (layover_dynamic_step(dynamic, &day->step, budget, &result, &error) != LAYOVER_OK ||
        (result->outcome <= LAYOVER_FEASIBLE &&
         layover_step_check(&day->problem, &day->step, result, &error) != LAYOVER_OK))
        fail_msg("%s", error.message);
    return result;
}

static layover_step_result *cold_step(const struct random_day *day, const layover_budget *budget)
{
    layover_dynamic *dynamic = new_workspace(day);
    layover_step_result *result = checked_step(dynamic, day, budget);
    layover_dynamic_free(dynamic);
    return result;
}

static int64_t proven_cost(const layover_step_result *result)
{
    assert_true(result->outcome == LAYOVER_OPTIMAL || result->outcome == LAYOVER_INFEASIBLE);
    return result->outcome == LAYOVER_OPTIMAL ? result->weighted_cost : NO_PLAN;
}

static void rolling_steps_equal_enumeration(void **state)
{
    (void)state;
    int32_t disputed = 0, infeasible = 0;
    for (uint64_t seed = 0; seed < 6000; seed++) {
        struct random_day day;
        random_day_start(&day, seed, 4 + (int32_t)(seed % 4), seed % 3 > 0);
        layover_dynamic *dynamic = new_workspace(&day);
        for (int32_t period = 0; period < 5; period++) {
            layover_step_result *result = checked_step(dynamic, &day, &exhaustive);
            struct optimum optimum = enumerate_step(&day.problem, &day.step);
            if (proven_cost(result) != optimum.shared)
                fail_msg("seed %d, period %d: %lld against %lld", (int)seed, period, (long long)proven_cost(result),
                         (long long)optimum.shared);
            disputed += optimum.shared > optimum.apart;
            infeasible += optimum.shared == NO_PLAN;
            random_day_commit(&day, result);
            if (day.awkward)
                random_day_disturb(&day);
            layover_step_result_free(result);
        }
        layover_dynamic_free(dynamic);
    }
    assert_in_range(disputed, 300, INT32_MAX);
    assert_in_range(infeasible, 100, INT32_MAX);
}

static void warm_steps_equal_cold_ones_on_larger_days(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct random_day day;
        random_day_start(&day, seed, 40, seed % 2);
        layover_dynamic *dynamic = new_workspace(&day);
        for (int32_t period = 0; period < 12; period++) {
            layover_step_result *warm = checked_step(dynamic, &day, &exhaustive), *cold = cold_step(&day, &exhaustive);
            assert_int_equal(proven_cost(warm), proven_cost(cold));
            random_day_commit(&day, warm);
            if (day.awkward)
                random_day_disturb(&day);
            layover_step_result_free(warm);
            layover_step_result_free(cold);
        }
        layover_dynamic_free(dynamic);
    }
}

static void a_small_budget_gives_a_plan_and_a_true_bound(void **state)
{
    (void)state;
    int32_t unproven = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct random_day day;
        random_day_start(&day, seed, 40, false);
        layover_budget budget = LAYOVER_INIT(layover_budget, .work = 1 + (int64_t)seed);
        layover_step_result *rough = cold_step(&day, &budget), *best = cold_step(&day, &exhaustive);
        assert_true(rough->outcome <= LAYOVER_FEASIBLE && !rough->cut);
        assert_true(rough->lower_bound <= best->cost && best->cost <= rough->cost);
        unproven += rough->outcome == LAYOVER_FEASIBLE;
        day.step.gap_ppm = 1000;
        layover_step_result *close = cold_step(&day, &exhaustive);
        assert_true(close->lower_bound <= best->cost && close->cost - close->lower_bound <= 1 + close->cost / 1000);
        layover_step_result_free(rough);
        layover_step_result_free(best);
        layover_step_result_free(close);
    }
    assert_in_range(unproven, 10, INT32_MAX);
}

static bool always(void *context)
{
    (void)context;
    return true;
}

static void a_stopped_search_says_so_and_keeps_its_plan(void **state)
{
    (void)state;
    struct random_day day;
    random_day_start(&day, 1, MOST_TRIPS, false);
    layover_budget budget = LAYOVER_INIT(layover_budget, .should_stop = always);
    layover_step_result *result = cold_step(&day, &budget);
    assert_true(result->cut);
    assert_int_equal(result->outcome, LAYOVER_FEASIBLE);
    layover_step_result_free(result);
}

static void a_repeated_step_flips_no_tie(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct random_day day;
        random_day_start(&day, seed, MOST_TRIPS, false);
        day.step.scenario_count = 1;
        layover_dynamic *dynamic = new_workspace(&day);
        layover_step_result *first = checked_step(dynamic, &day, NULL);
        day.step.now_s += 60;
        layover_step_result *second = checked_step(dynamic, &day, NULL);
        for (int32_t k = 0; k < first->move_count; k++)
            assert_int_equal(first->moves[k].after, second->moves[k].after);
        layover_step_result_free(first);
        layover_step_result_free(second);
        layover_dynamic_free(dynamic);
    }
}

/* Two buses reach place 2, at minutes 10 and 15, for trips that leave it at minutes 16 and 21. */
static void start_two_by_two(struct random_day *day)
{
    random_day_start(day, 0, 4, false);
    const int32_t departure_s[] = {0, 0, 960, 1260}, arrival_s[] = {600, 900, 3000, 3000};
    for (int32_t t = 0; t < 4; t++) {
        day->trips[t] = (layover_trip){.from = 2, .to = 2, .departure_s = departure_s[t], .arrival_s = arrival_s[t]};
        day->end_s[t] = arrival_s[t];
    }
    day->drive_s[2] = day->drive_s[2 * PLACES] = 1800;
    day->step.scenario_count = 1;
    day->step.until_s = 60;
}

static void tied_plans_share_their_slack(void **state)
{
    (void)state;
    struct random_day day;
    start_two_by_two(&day);
    layover_step_result *result = cold_step(&day, NULL);
    assert_int_equal(result->moves[0].after, 2);
    assert_int_equal(result->moves[1].after, 3);
    layover_step_result_free(result);
    day.end_s[0] = 1080;
    result = cold_step(&day, NULL);
    assert_int_equal(result->moves[0].after, 3);
    layover_step_result_free(result);
}

static void assert_refused(const struct random_day *day, const layover_step_result *result, const char *reason)
{
    layover_error error;
    assert_int_equal(layover_step_check(&day->problem, &day->step, result, &error), LAYOVER_ERROR_INPUT);
    assert_non_null(strstr(error.message, reason));
}

static void the_checker_refuses_broken_plans(void **state)
{
    (void)state;
    struct random_day day;
    start_two_by_two(&day);
    layover_step_result *result = cold_step(&day, NULL);
    result->weighted_cost--;
    assert_refused(&day, result, "cost");
    result->further_buses[0]--;
    assert_refused(&day, result, "empty depot");
    result->moves[1].after = 2;
    assert_refused(&day, result, "may not run");
    result->moves[0].before_first_stage = false;
    assert_refused(&day, result, "wrong stage");
    layover_step_result_free(result);
}

static void bad_steps_are_refused_and_the_workspace_goes_on(void **state)
{
    (void)state;
    struct random_day day;
    random_day_start(&day, 5, 30, false);
    layover_dynamic *dynamic = new_workspace(&day);
    layover_step_result *result = NULL;
    layover_error error;
    day.end_s[0] -= 86400;
    assert_int_equal(layover_dynamic_step(dynamic, &day.step, NULL, &result, &error), LAYOVER_ERROR_INPUT);
    assert_non_null(strstr(error.message, "not alike"));
    day.end_s[0] += 86400;
    layover_budget budget = LAYOVER_INIT(layover_budget, .memory_bytes = 100);
    assert_int_equal(layover_dynamic_step(dynamic, &day.step, &budget, &result, &error), LAYOVER_ERROR_LIMIT);
    assert_null(result);
    result = checked_step(dynamic, &day, NULL);
    assert_int_equal(result->outcome, LAYOVER_OPTIMAL);
    layover_step_result_free(result);
    memset(day.states, LAYOVER_TRIP_CLOSED, sizeof day.states);
    result = cold_step(&day, NULL);
    assert_int_equal(proven_cost(result), 0);
    layover_step_result_free(result);
    layover_dynamic_free(dynamic);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rolling_steps_equal_enumeration),
        cmocka_unit_test(warm_steps_equal_cold_ones_on_larger_days),
        cmocka_unit_test(a_small_budget_gives_a_plan_and_a_true_bound),
        cmocka_unit_test(a_stopped_search_says_so_and_keeps_its_plan),
        cmocka_unit_test(a_repeated_step_flips_no_tie),
        cmocka_unit_test(tied_plans_share_their_slack),
        cmocka_unit_test(the_checker_refuses_broken_plans),
        cmocka_unit_test(bad_steps_are_refused_and_the_workspace_goes_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
