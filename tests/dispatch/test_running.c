/* Buses following their plan, and reports from the road. */
#include "dispatch/fixture.h"

static struct dispatch *unchanging_day(void)
{
    struct policy policy = policy_default();
    policy.planner = PLANNER_NONE;
    return open_day(meeting_network(), policy, NULL);
}

static void a_day_with_no_reports_runs_to_the_timetable(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    run_until(day, AT(9, 30));
    assert_int_equal(view_of(day, "1")->state, TRIP_RUNNING);
    assert_int_equal(view_of(day, "1")->leave_s, AT(8, 45));
    assert_int_equal(view_of(day, "3")->state, TRIP_PLANNED);
    run_until(day, AT(12, 0));
    struct figures figures = dispatch_figures(day);
    assert_true(dispatch_is_over(day));
    assert_int_equal(figures.trips, 4);
    assert_int_equal(figures.vehicles, 2);
    assert_float_equal(figures.empty_minutes, 4 * 25 + 5 + 15, 0);
    assert_float_equal(dispatch_unchanged_figures(day).empty_minutes, figures.empty_minutes, 0);
    dispatch_free(day);
}

static void twenty_minutes_late_with_five_of_layover_starts_the_next_fifteen_late(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    run_until(day, AT(9, 30));
    delay(day, "1", 20);
    assert_int_equal(view_of(day, "3")->departure_s, AT(10, 20));
    run_until(day, AT(12, 0));
    assert_float_equal(dispatch_figures(day).delay_cost, 10 * 15 * 15, 0);
    dispatch_free(day);
}

static void repeats_and_older_reports_change_nothing(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    struct event report = trip_event(EVENT_DELAY, "1", NULL);
    run_until(day, AT(9, 45));
    report.delay_s = 600;
    report.as_of_s = AT(9, 40);
    assert_int_equal(dispatch_apply(day, &report, NULL), EVENT_APPLIED);
    assert_int_equal(dispatch_apply(day, &report, NULL), EVENT_IGNORED);
    report.delay_s = 0;
    report.as_of_s = AT(9, 30);
    assert_int_equal(dispatch_apply(day, &report, NULL), EVENT_IGNORED);
    run_until(day, AT(10, 9));
    pass(day, EVENT_ARRIVED, "1", AT(10, 8));
    pass(day, EVENT_DEPARTED, "1", AT(9, 11));
    assert_int_equal(view_of(day, "1")->state, TRIP_DONE);
    assert_int_equal(view_of(day, "1")->arrival_s, AT(10, 8));
    assert_int_equal(view_of(day, "3")->departure_s, AT(10, 8));
    dispatch_free(day);
}

static void a_departed_trip_is_on_the_road_until_it_arrives_or_times_out(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    pass(day, EVENT_DEPARTED, "1", AT(9, 10));
    run_until(day, AT(10, 30));
    assert_int_equal(view_of(day, "1")->state, TRIP_RUNNING);
    assert_int_equal(view_of(day, "3")->state, TRIP_PLANNED);
    assert_true(view_of(day, "3")->departure_s > AT(10, 30));
    run_until(day, AT(10, 0) + policy_default().arrival_timeout_s);
    assert_int_equal(view_of(day, "1")->state, TRIP_DONE);
    dispatch_free(day);
}

static void a_lost_arrival_is_implied_by_the_next_departure(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    pass(day, EVENT_DEPARTED, "1", AT(9, 10));
    run_until(day, AT(10, 7));
    pass(day, EVENT_DEPARTED, "3", AT(10, 7));
    assert_int_equal(view_of(day, "1")->state, TRIP_DONE);
    assert_int_equal(view_of(day, "3")->state, TRIP_RUNNING);
    dispatch_free(day);
}

static void a_late_report_corrects_what_was_presumed_but_keeps_the_bus(void **state)
{
    (void)state;
    struct dispatch *day = open_day(meeting_network(), policy_default(), NULL);
    run_until(day, AT(10, 6));
    assert_int_equal(view_of(day, "3")->state, TRIP_RUNNING);
    delay(day, "1", 15);
    run_until(day, AT(10, 8));
    assert_int_equal(view_of(day, "3")->departure_s, AT(10, 15));
    assert_string_equal(bus_of(day, "3"), bus_of(day, "1"));
    dispatch_free(day);
}

static void delays_go_stale_and_can_be_withdrawn(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    run_until(day, AT(9, 20));
    delay(day, "1", 20);
    assert_false(view_of(day, "1")->delay_stale);
    run_until(day, AT(9, 40));
    assert_true(view_of(day, "1")->delay_stale);
    apply(day, event_of(EVENT_DELAY_CLEAR));
    assert_int_equal(view_of(day, "1")->delay_s, NO_TIME);
    assert_int_equal(view_of(day, "3")->departure_s, AT(10, 5));
    dispatch_free(day);
}

static void no_bus_is_sent_in_the_past(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    struct event slower = event_of(EVENT_DEADHEAD);
    slower.from_stop = "D0";
    slower.to_stop = "B";
    slower.drive_s = 50 * 60;
    run_until(day, AT(8, 40));
    apply(day, slower);
    assert_int_equal(dispatch_apply(day, &slower, NULL), EVENT_IGNORED);
    run_until(day, AT(9, 45));
    assert_int_equal(view_of(day, "1")->departure_s, AT(9, 30));
    dispatch_free(day);
}

static void the_feed_names_buses_and_reality_wins(void **state)
{
    (void)state;
    struct dispatch *day = open_day(meeting_network(), policy_default(), NULL);
    run_until(day, AT(9, 30));
    apply(day, trip_event(EVENT_VEHICLE_SEEN, "1", "701"));
    apply(day, trip_event(EVENT_VEHICLE_SEEN, "2", "702"));
    assert_string_equal(bus_of(day, "3"), "701");
    run_until(day, AT(10, 6));
    struct event departed = trip_event(EVENT_DEPARTED, "3", "702");
    departed.time_s = AT(10, 5);
    apply(day, departed);
    assert_string_equal(bus_of(day, "3"), "702");
    assert_int_equal(view_of(day, "3")->state, TRIP_RUNNING);
    assert_string_equal(bus_of(day, "4"), "701");
    assert_contains(last_decision(day)->reason, "in place of bus 701");
    dispatch_free(day);
}

static void a_prediction_of_the_old_bus_does_not_undo_a_swap(void **state)
{
    (void)state;
    struct dispatch *day = open_day(meeting_network(), policy_default(), NULL);
    run_until(day, AT(9, 30));
    apply(day, trip_event(EVENT_VEHICLE_SEEN, "1", "701"));
    delay(day, "1", 15);
    apply(day, trip_event(EVENT_DELAY, "3", "701"));
    assert_string_equal(bus_of(day, "3"), bus_of(day, "2"));
    dispatch_free(day);
}

static void bad_reports_are_refused_with_their_cause(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    struct event report = trip_event(EVENT_ARRIVED, "1", NULL);
    expect_refusal(day, trip_event(EVENT_DELAY, "9", NULL), "unknown trip \"9\"");
    expect_refusal(day, report, "has no time");
    report.time_s = AT(60, 0);
    expect_refusal(day, report, "too far from trip");
    pass(day, EVENT_DEPARTED, "1", AT(9, 20));
    report.time_s = AT(9, 15);
    expect_refusal(day, report, "it departed at 09:20:00");
    dispatch_free(day);
}

static void only_reported_arrivals_become_history(void **state)
{
    (void)state;
    struct dispatch *day = unchanging_day();
    struct history history = {0};
    pass(day, EVENT_ARRIVED, "1", AT(9, 56));
    run_until(day, AT(12, 0));
    dispatch_record_day(day, &history, 100);
    assert_int_equal(history.days[0].trip_count, 1);
    assert_int_equal(past_trip_extra_s(history.days[0].trips, AT(9, 10), AT(10, 0)), -240);
    history_free(&history);
    dispatch_free(day);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_day_with_no_reports_runs_to_the_timetable),
        cmocka_unit_test(twenty_minutes_late_with_five_of_layover_starts_the_next_fifteen_late),
        cmocka_unit_test(repeats_and_older_reports_change_nothing),
        cmocka_unit_test(a_departed_trip_is_on_the_road_until_it_arrives_or_times_out),
        cmocka_unit_test(a_lost_arrival_is_implied_by_the_next_departure),
        cmocka_unit_test(a_late_report_corrects_what_was_presumed_but_keeps_the_bus),
        cmocka_unit_test(delays_go_stale_and_can_be_withdrawn),
        cmocka_unit_test(no_bus_is_sent_in_the_past),
        cmocka_unit_test(the_feed_names_buses_and_reality_wins),
        cmocka_unit_test(a_prediction_of_the_old_bus_does_not_undo_a_swap),
        cmocka_unit_test(bad_reports_are_refused_with_their_cause),
        cmocka_unit_test(only_reported_arrivals_become_history),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
