/* The dispatcher is in charge. */
#include "dispatch/fixture.h"

static struct dispatch *morning(struct policy policy)
{
    policy.fleet = 2;
    struct dispatch *day = open_day(meeting_network(), policy, NULL);
    run_until(day, AT(9, 30));
    return day;
}

static struct dispatch *day_with_proposal(void)
{
    struct policy policy = policy_default();
    policy.ask_first = true;
    struct dispatch *day = morning(policy);
    delay(day, "1", 15);
    run_until(day, AT(9, 35));
    assert_int_equal(dispatch_decision_count(day), 1);
    assert_int_equal(last_decision(day)->state, DECISION_PROPOSED);
    assert_string_equal(bus_of(day, "3"), "D0-1");
    return day;
}

static struct event answer(enum event_kind kind)
{
    struct event event = event_of(kind);
    event.number = 1;
    event.by = "night shift";
    return event;
}

static void a_pin_outlasts_every_replan_of_either_planner(void **state)
{
    (void)state;
    struct policy paper = policy_paper(), policies[] = {policy_default(), paper};
    for (int n = 0; n < 2; n++) {
        struct dispatch *day = morning(policies[n]);
        const char *bus = bus_of(day, "1");
        apply(day, trip_event(EVENT_PIN, "3", bus));
        delay(day, "1", 15);
        run_until(day, AT(12, 0));
        assert_string_equal(bus_of(day, "3"), bus);
        assert_int_equal(dispatch_figures(day).trips, 4);
        dispatch_free(day);
    }
}

static void a_pin_displaces_a_trip_and_undo_brings_both_back(void **state)
{
    (void)state;
    struct dispatch *day = morning(policy_default());
    struct event pin = trip_event(EVENT_PIN, "3", "D0-2");
    pin.by = "day shift";
    apply(day, pin);
    assert_int_equal(dispatch_apply(day, &pin, NULL), EVENT_IGNORED);
    assert_string_equal(dispatch_decision(day, 0)->by, "day shift");
    assert_string_equal(bus_of(day, "4"), "D0-1");
    apply(day, event_of(EVENT_UNDO));
    assert_string_equal(bus_of(day, "3"), "D0-1");
    assert_string_equal(bus_of(day, "4"), "D0-2");
    assert_false(view_of(day, "3")->pinned);
    assert_int_equal(dispatch_decision(day, 0)->state, DECISION_UNDONE);
    expect_refusal(day, event_of(EVENT_UNDO), "nothing to undo");
    dispatch_free(day);
}

static void impossible_orders_are_refused_with_the_reason(void **state)
{
    (void)state;
    struct dispatch *day = morning(policy_default());
    expect_refusal(day, trip_event(EVENT_PIN, "1", "D0-2"), "has already left");
    expect_refusal(day, trip_event(EVENT_PIN, "3", "D0-9"), "unknown vehicle");
    apply(day, trip_event(EVENT_PIN, "4", "D0-2"));
    expect_refusal(day, trip_event(EVENT_PIN, "3", "D0-2"), "overlaps trip 4");
    apply(day, trip_event(EVENT_UNPIN, "4", NULL));
    delay(day, "2", 90);
    expect_refusal(day, trip_event(EVENT_PIN, "3", "D0-2"), "until 11:30, 85 minutes late");
    apply(day, trip_event(EVENT_VEHICLE_OUT, NULL, "D0-2"));
    expect_refusal(day, trip_event(EVENT_PIN, "3", "D0-2"), "out of service");
    dispatch_free(day);
}

static void a_swap_holds_even_when_it_turns_out_badly(void **state)
{
    (void)state;
    struct dispatch *day = morning(policy_default());
    apply(day, trip_event(EVENT_SWAP, "3", "D0-2"));
    delay(day, "2", 15);
    run_until(day, AT(9, 40));
    assert_string_equal(bus_of(day, "3"), "D0-2");
    assert_string_equal(bus_of(day, "4"), "D0-1");
    apply(day, event_of(EVENT_UNDO));
    assert_string_equal(bus_of(day, "3"), "D0-1");
    dispatch_free(day);
}

static void a_breakdown_that_was_a_mistake_is_undone_whole(void **state)
{
    (void)state;
    struct dispatch *day = morning(policy_default());
    run_until(day, AT(10, 1));
    apply(day, trip_event(EVENT_VEHICLE_OUT, NULL, "D0-1"));
    apply(day, event_of(EVENT_UNDO));
    assert_string_equal(bus_of(day, "3"), "D0-1");
    assert_int_equal(view_of(day, "3")->departure_s, AT(10, 5));
    assert_int_equal(view_of(day, "4")->departure_s, AT(10, 15));
    dispatch_free(day);
}

static void what_if_on_a_clone_leaves_the_day_alone(void **state)
{
    (void)state;
    struct dispatch *day = morning(policy_default()), *trial = dispatch_clone(day);
    dispatch_take_news(day);
    apply(trial, trip_event(EVENT_VEHICLE_OUT, NULL, "D0-1"));
    assert_int_equal(dispatch_take_news(day).trip_count, 0);
    dispatch_free(day);
    assert_true(dispatch_figures(trial).uncovered > 0);
    dispatch_free(trial);
}

static void an_accepted_proposal_takes_effect(void **state)
{
    (void)state;
    struct dispatch *day = day_with_proposal();
    apply(day, answer(EVENT_ACCEPT));
    assert_string_equal(bus_of(day, "3"), "D0-2");
    assert_string_equal(last_decision(day)->by, "night shift");
    expect_refusal(day, answer(EVENT_REJECT), "has been accepted");
    dispatch_free(day);
}

static void a_rejected_proposal_does_not_come_back(void **state)
{
    (void)state;
    struct dispatch *day = day_with_proposal();
    apply(day, answer(EVENT_REJECT));
    delay(day, "1", 16);
    run_until(day, AT(12, 0));
    assert_int_equal(dispatch_decision_count(day), 1);
    assert_string_equal(bus_of(day, "3"), "D0-1");
    dispatch_free(day);
}

static void a_proposal_expires_with_time_or_with_its_cause(void **state)
{
    (void)state;
    for (int cause = 0; cause < 2; cause++) {
        struct dispatch *day = day_with_proposal();
        if (cause)
            delay(day, "1", 0);
        else
            run_until(day, AT(9, 41));
        assert_int_equal(dispatch_decision(day, 0)->state, DECISION_EXPIRED);
        expect_refusal(day, answer(EVENT_ACCEPT), "has expired");
        dispatch_free(day);
    }
}

static void a_plan_that_events_have_overtaken_is_not_adopted(void **state)
{
    (void)state;
    struct dispatch *day = morning(policy_default());
    struct event late = trip_event(EVENT_DELAY, "1", NULL), pin = trip_event(EVENT_PIN, "3", "D0-1");
    struct replan_report report;
    late.delay_s = 900;
    dispatch_apply(day, &late, NULL);
    struct replan *replan = replan_begin(day);
    assert_null(replan_begin(day));
    dispatch_apply(day, &pin, NULL);
    replan_solve(replan, NULL);
    assert_null(replan_finish(day, replan, &report));
    assert_int_equal(report.outcome, REPLAN_STALE);
    assert_int_equal(replan_due_s(day), dispatch_now_s(day));
    dispatch_free(day);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pin_outlasts_every_replan_of_either_planner),
        cmocka_unit_test(a_pin_displaces_a_trip_and_undo_brings_both_back),
        cmocka_unit_test(impossible_orders_are_refused_with_the_reason),
        cmocka_unit_test(a_swap_holds_even_when_it_turns_out_badly),
        cmocka_unit_test(a_breakdown_that_was_a_mistake_is_undone_whole),
        cmocka_unit_test(what_if_on_a_clone_leaves_the_day_alone),
        cmocka_unit_test(an_accepted_proposal_takes_effect),
        cmocka_unit_test(a_rejected_proposal_does_not_come_back),
        cmocka_unit_test(a_proposal_expires_with_time_or_with_its_cause),
        cmocka_unit_test(a_plan_that_events_have_overtaken_is_not_adopted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
