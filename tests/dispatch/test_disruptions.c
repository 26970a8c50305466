#include "dispatch/fixture.h"

static struct dispatch *day_with_fleet(int32_t fleet, int32_t at_s)
{
    struct policy policy = policy_default();
    policy.fleet = fleet;
    struct dispatch *day = open_day(meeting_network(), policy, NULL);
    run_until(day, at_s);
    return day;
}

static void a_spare_takes_the_whole_of_a_broken_buss_work(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(3, AT(8, 0));
    apply(day, trip_event(EVENT_VEHICLE_OUT, NULL, "D0-1"));
    assert_string_equal(bus_of(day, "1"), "D0-3");
    assert_string_equal(bus_of(day, "3"), "D0-3");
    assert_contains(last_decision(day)->reason, "Bus D0-3, a spare, takes it on time");
    dispatch_free(day);
}

static void a_trip_that_breaks_down_on_the_way_is_run_again(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(0, AT(9, 15));
    pass(day, EVENT_DEPARTED, "1", AT(9, 10));
    apply(day, trip_event(EVENT_VEHICLE_OUT, NULL, "D0-1"));
    assert_contains(dispatch_decision(day, 0)->reason, "part-way through trip 1");
    struct event repeat = trip_event(EVENT_DEPARTED, "1", NULL);
    repeat.time_s = AT(9, 10);
    assert_int_equal(dispatch_apply(day, &repeat, NULL), EVENT_IGNORED);
    run_until(day, AT(13, 0));
    assert_int_equal(view_of(day, "1")->departure_s, AT(9, 40));
    assert_int_equal(dispatch_figures(day).trips, 4);
    dispatch_free(day);
}

static void with_no_spare_trips_start_late_and_then_go_uncovered(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(2, AT(10, 1));
    apply(day, trip_event(EVENT_VEHICLE_OUT, NULL, "D0-1"));
    assert_int_equal(dispatch_figures(day).uncovered, 1);
    const struct trip_view *lost = view_of(day, view_of(day, "3")->bus == NONE ? "3" : "4");
    assert_contains(lost->reason, "in time");
    apply(day, trip_event(EVENT_VEHICLE_IN, NULL, "D0-1"));
    assert_int_equal(dispatch_figures(day).uncovered, 0);
    run_until(day, AT(13, 0));
    assert_int_equal(dispatch_figures(day).late_trips, 1);
    dispatch_free(day);

    struct network *network = meeting_network();
    network->trips[2].to_stop = network->trips[3].to_stop = 0;
    network->depots[0].vehicle_limit = 2;
    day = open_day(network, policy_default(), NULL);
    run_until(day, AT(10, 1));
    apply(day, trip_event(EVENT_VEHICLE_OUT, NULL, "D0-1"));
    run_until(day, AT(13, 0));
    assert_int_equal(dispatch_figures(day).trips, 4);
    assert_int_equal(dispatch_figures(day).late_trips, 1);
    dispatch_free(day);
}

static void a_fleet_that_is_too_small_still_has_a_plan(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(1, AT(13, 0));
    struct figures figures = dispatch_figures(day);
    assert_int_equal(figures.vehicles, 1);
    assert_int_equal(figures.trips + figures.uncovered, 4);
    assert_true(figures.trips >= 2 && dispatch_is_over(day));
    dispatch_free(day);
}

static void an_added_spare_is_outside_the_limit(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(1, AT(7, 0));
    struct event spare = trip_event(EVENT_VEHICLE_ADD, NULL, "hired");
    apply(day, spare);
    assert_int_equal(dispatch_apply(day, &spare, NULL), EVENT_IGNORED);
    run_until(day, AT(13, 0));
    assert_int_equal(dispatch_figures(day).uncovered + dispatch_figures(day).late_trips, 0);
    dispatch_free(day);
}

static void a_dispatchers_cancellation_outlasts_the_feed(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(2, AT(9, 30));
    apply(day, trip_event(EVENT_CANCEL, "3", NULL));
    struct event from_feed[] = {trip_event(EVENT_DELAY, "3", NULL), trip_event(EVENT_RESTORE, "3", NULL)};
    for (int n = 0; n < 2; n++) {
        from_feed[n].from_feed = true;
        assert_int_equal(dispatch_apply(day, &from_feed[n], NULL), EVENT_IGNORED);
    }
    assert_int_equal(view_of(day, "3")->state, TRIP_CANCELLED);
    assert_int_equal(view_of(day, "1")->home_s, AT(10, 25));
    apply(day, trip_event(EVENT_RESTORE, "3", NULL));
    assert_string_equal(bus_of(day, "3"), "D0-1");
    dispatch_free(day);
}

static void an_added_trip_gets_a_bus_at_once(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(2, AT(9, 30));
    struct event extra = trip_event(EVENT_ADD_TRIP, "extra", NULL);
    extra.from_stop = "C";
    extra.to_stop = "Z";
    extra.departure_s = AT(11, 0);
    extra.arrival_s = AT(11, 30);
    expect_refusal(day, extra, "unknown terminal \"Z\"");
    extra.to_stop = "A";
    apply(day, extra);
    assert_int_equal(dispatch_apply(day, &extra, NULL), EVENT_IGNORED);
    assert_string_equal(bus_of(day, "extra"), bus_of(day, "4"));
    dispatch_free(day);
}

static void a_retimed_trip_is_replanned_and_can_be_put_back(void **state)
{
    (void)state;
    struct dispatch *day = day_with_fleet(2, AT(8, 0));
    struct event later = trip_event(EVENT_RETIME, "1", NULL);
    later.departure_s = AT(9, 25);
    apply(day, later);
    assert_int_equal(view_of(day, "1")->arrival_s, AT(10, 15));
    assert_string_equal(bus_of(day, "4"), bus_of(day, "1"));
    apply(day, event_of(EVENT_UNDO));
    assert_int_equal(view_of(day, "1")->departure_s, AT(9, 10));
    run_until(day, AT(9, 30));
    expect_refusal(day, later, "has already left");
    dispatch_free(day);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spare_takes_the_whole_of_a_broken_buss_work),
        cmocka_unit_test(a_trip_that_breaks_down_on_the_way_is_run_again),
        cmocka_unit_test(with_no_spare_trips_start_late_and_then_go_uncovered),
        cmocka_unit_test(a_fleet_that_is_too_small_still_has_a_plan),
        cmocka_unit_test(an_added_spare_is_outside_the_limit),
        cmocka_unit_test(a_dispatchers_cancellation_outlasts_the_feed),
        cmocka_unit_test(an_added_trip_gets_a_bus_at_once),
        cmocka_unit_test(a_retimed_trip_is_replanned_and_can_be_put_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
