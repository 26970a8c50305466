/* Which days become scenarios, how gaps are filled, and how the day so far shifts them. */
#include "dispatch/fixture.h"

#include "dispatch/outlook.h"

#define MONDAY date_of(2026, 3, 9)

/* Trips a, b and c shuttle from A to B each hour. */
static struct network *shuttle(void)
{
    struct network *network = small_network(1, 10);
    const char *ids[] = {"a", "b", "c"};
    for (int n = 0; n < 3; n++)
        add_trip(network, ids[n], "A", AT(8 + n, 0), "B", AT(8 + n, 30), NULL);
    return network;
}

static void record(struct history *history, struct past_day *day, const char *id, int32_t departure_s, int32_t minutes)
{
    history_add(history, day,
                &(struct past_trip){id, departure_s, departure_s + minutes * 60, NULL, "A", "B", departure_s,
                                    departure_s + 1500});
}

static struct scenarios *build(struct history *history, int32_t date, struct policy policy)
{
    struct network *network = shuttle();
    struct scenarios *scenarios = scenarios_build(network, history, date, &policy);
    network_free(network);
    history_free(history);
    return scenarios;
}

static struct history fortnight(void)
{
    struct history history = {0};
    for (int32_t date = MONDAY - 7; date < MONDAY + 7; date++)
        record(&history, history_day(&history, date), "a", AT(8, 0), 35);
    return history;
}

static void only_the_latest_earlier_days_of_the_same_kind_count(void **state)
{
    (void)state;
    struct policy policy = policy_default();
    policy.scenario_days = 3;
    struct history history = fortnight();
    struct scenarios *weekdays = build(&history, MONDAY + 1, policy);
    assert_int_equal(weekdays->count, 3);
    assert_memory_equal(weekdays->dates, ((int32_t[]){MONDAY, MONDAY - 3, MONDAY - 4}), 3 * sizeof(int32_t));
    history = fortnight();
    struct scenarios *saturdays = build(&history, MONDAY + 5, policy);
    assert_int_equal(saturdays->count, 1);
    assert_int_equal(saturdays->dates[0], MONDAY - 2);
    scenarios_free(weekdays);
    scenarios_free(saturdays);
}

static void the_paper_takes_every_other_day_and_the_same_weekday_twice(void **state)
{
    (void)state;
    struct history history = fortnight();
    struct scenarios *scenarios = build(&history, MONDAY, policy_paper());
    assert_int_equal(scenarios->count, 13);
    for (int32_t s = 0; s < 13; s++) {
        assert_int_equal(scenarios->weights[s], scenarios->dates[s] == MONDAY - 7 ? 2 : 1);
        assert_int_equal(scenarios->extra_s[s * 3 + 1], 0);
    }
    scenarios_free(scenarios);
}

static void a_holiday_takes_the_days_that_ran_its_trips(void **state)
{
    (void)state;
    struct history history = {0};
    record(&history, history_day(&history, MONDAY - 3), "weekday trip", AT(8, 0), 50);
    record(&history, history_day(&history, MONDAY - 1), "a", AT(8, 0), 31);
    struct scenarios *scenarios = build(&history, MONDAY, policy_default());
    assert_int_equal(scenarios->count, 1);
    assert_int_equal(scenarios->dates[0], MONDAY - 1);
    scenarios_free(scenarios);
}

static void like_trips_fill_gaps_and_bridge_a_new_timetable(void **state)
{
    (void)state;
    struct history history = {0};
    record(&history, history_day(&history, MONDAY), "old 17", AT(8, 10), 38);
    record(&history, history_day(&history, MONDAY), "old 18", AT(10, 10), 33);
    struct scenarios *scenarios = build(&history, MONDAY + 1, policy_default());
    assert_memory_equal(scenarios->extra_s, ((int32_t[]){480, 480, 180}), 3 * sizeof(int32_t));
    scenarios_free(scenarios);
}

static void an_operators_scenario_keeps_its_weight_and_its_gaps(void **state)
{
    (void)state;
    for (int32_t mode = SCENARIOS_DAYS; mode <= SCENARIOS_MEAN; mode++) {
        struct history history = {0};
        struct policy policy = policy_default();
        policy.scenario_mode = mode;
        record(&history, history_day(&history, MONDAY), "a", AT(8, 0), 30);
        record(&history, history_scenario(&history, "snow", 0.5), "a", AT(8, 0), 60);
        struct scenarios *scenarios = build(&history, MONDAY + 1, policy);
        if (mode == SCENARIOS_MEAN) {
            assert_int_equal(scenarios->extra_s[0], 600);
        } else {
            assert_memory_equal(scenarios->weights, ((int32_t[]){2, 1}), 2 * sizeof(int32_t));
            assert_memory_equal(scenarios->extra_s + 3, ((int32_t[]){1800, 0, 0}), 3 * sizeof(int32_t));
        }
        scenarios_free(scenarios);
    }
}

static void a_reported_delay_shifts_the_weights_and_slows_the_route(void **state)
{
    (void)state;
    struct scenarios *scenarios = scenarios_new(2, 3);
    for (int trip = 0; trip < 3; trip++)
        scenarios->extra_s[3 + trip] = 600;
    struct dispatch *day = open_day(shuttle(), policy_default(), scenarios);
    int32_t before_s[LAYOVER_EXCHANGE_MAX_SCENARIOS], after_s[LAYOVER_EXCHANGE_MAX_SCENARIOS];
    run_until(day, AT(8, 20));
    struct belief before = belief_now(day, 0);
    believed_running_s(&before, 1, before_s);
    delay(day, "a", 22);
    struct belief after = belief_now(day, 0);
    believed_running_s(&after, 1, after_s);
    assert_int_equal(before.weights[0], before.weights[1]);
    assert_true(after.weights[1] > after.weights[0] * 5 / 4);
    assert_true(after_s[0] > before_s[0]);
    belief_free(&before);
    belief_free(&after);
    scenarios_free(scenarios);
    dispatch_free(day);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_latest_earlier_days_of_the_same_kind_count),
        cmocka_unit_test(the_paper_takes_every_other_day_and_the_same_weekday_twice),
        cmocka_unit_test(a_holiday_takes_the_days_that_ran_its_trips),
        cmocka_unit_test(like_trips_fill_gaps_and_bridge_a_new_timetable),
        cmocka_unit_test(an_operators_scenario_keeps_its_weight_and_its_gaps),
        cmocka_unit_test(a_reported_delay_shifts_the_weights_and_slows_the_route),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
