#include "flow/enumerate.h"
#include "flow/random_day.h"
#include "unit.h"

static layover_bound_result bound_of(const struct random_day *day, int64_t upper_bound, int32_t threads)
{
    layover_bound_problem problem = LAYOVER_INIT(layover_bound_problem, .timetable = &day->timetable,
                                                 .costs = &day->costs, .step = &day->step, .upper_bound = upper_bound);
    layover_budget budget = LAYOVER_INIT(layover_budget, .work = 200, .threads = threads);
    layover_bound_result *result = NULL;
    layover_error error;
    if (layover_dynamic_bound(&problem, &budget, &result, &error) != LAYOVER_OK)
        fail_msg("%s", error.message);
    layover_bound_result copy = *result;
    layover_bound_result_free(result);
    return copy;
}

static int64_t total_weight(const struct random_day *day)
{
    int64_t total = 0;
    for (int32_t s = 0; s < day->step.scenario_count; s++)
        total += day->weights[s];
    return total;
}

static void the_bound_is_true_and_closes_most_gaps(void **state)
{
    (void)state;
    int32_t open_at_first = 0, closed = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        struct random_day day;
        random_day_start(&day, seed, 6, seed % 3 == 0);
        day.problem.uncovered_cost = 0;
        int64_t weighted = enumerate_depots(&day.problem, &day.step).shared, optimum = weighted / total_weight(&day);
        if (weighted == NO_PLAN)
            continue;
        /* An upper bound at the optimum would stop the search before it could pass it. */
        layover_bound_result result = bound_of(&day, seed % 2 ? optimum + optimum / 100 : 0, 1);
        assert_false(result.infeasible);
        assert_in_range(result.lower_bound, result.first_bound, optimum);
        bool open = result.first_bound < optimum;
        open_at_first += open;
        closed += open && 10 * (optimum - result.lower_bound) <= optimum - result.first_bound;
    }
    assert_in_range(open_at_first, 100, 300);
    assert_in_range(closed, open_at_first * 3 / 4, open_at_first);
}

static void two_threads_give_the_same_bound(void **state)
{
    (void)state;
    struct random_day day;
    random_day_start(&day, 7, 30, false);
    layover_bound_result one = bound_of(&day, 0, 1), two = bound_of(&day, 0, 2);
    assert_true(one.lower_bound > one.first_bound);
    assert_int_equal(one.lower_bound, two.lower_bound);
}

static void a_day_out_of_reach_is_infeasible(void **state)
{
    (void)state;
    struct random_day day;
    random_day_start(&day, 7, 6, false);
    for (int32_t pair = 0; pair < DEPOTS * PLACES; pair++)
        day.drive_s[pair] = LAYOVER_NO_DRIVE;
    assert_true(bound_of(&day, 0, 1).infeasible);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bound_is_true_and_closes_most_gaps),
        cmocka_unit_test(two_threads_give_the_same_bound),
        cmocka_unit_test(a_day_out_of_reach_is_infeasible),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
