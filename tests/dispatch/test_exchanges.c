/* What the default planner changes, and what it leaves alone. */
#include "dispatch/fixture.h"

static bool swapped(struct dispatch *day)
{
    return view_of(day, "3")->bus == view_of(day, "2")->bus && view_of(day, "4")->bus == view_of(day, "1")->bus;
}

static struct dispatch *delayed_day(struct network *network, struct policy policy, int32_t at_s, int32_t minutes)
{
    struct dispatch *day = open_day(network, policy, NULL);
    run_until(day, at_s);
    delay(day, "1", minutes);
    run_until(day, at_s + 60);
    return day;
}

static void a_swap_that_saves_ten_minutes_is_made_and_explained(void **state)
{
    (void)state;
    struct dispatch *day = delayed_day(meeting_network(), policy_default(), AT(9, 30), 15);
    assert_true(swapped(day));
    assert_string_equal(last_decision(day)->reason,
                        "Bus D0-1 is 15 minutes late, so trip 3 at 10:05 from A would start 10 minutes late. "
                        "Bus D0-2 takes it on time; bus D0-1 takes trip 4 at 10:15 from A. That gains 10 minutes.");
    run_until(day, AT(12, 0));
    assert_int_equal(dispatch_figures(day).changes, 2);
    assert_int_equal(dispatch_figures(day).late_trips, 0);
    assert_int_equal(dispatch_unchanged_figures(day).late_trips, 1);
    dispatch_free(day);
}

static void a_small_delay_or_a_dear_change_is_left_alone(void **state)
{
    (void)state;
    struct policy dear = policy_default();
    dear.change_cost = 100000;
    struct dispatch *days[] = {delayed_day(meeting_network(), policy_default(), AT(9, 30), 8),
                               delayed_day(meeting_network(), dear, AT(9, 30), 15)};
    for (int n = 0; n < 2; n++) {
        run_until(days[n], AT(12, 0));
        assert_int_equal(dispatch_decision_count(days[n]), 0);
        dispatch_free(days[n]);
    }
}

static void advice_is_not_taken_back_without_a_gain(void **state)
{
    (void)state;
    struct dispatch *day = delayed_day(meeting_network(), policy_default(), AT(9, 30), 15);
    for (int32_t minutes = 0; minutes < 16; minutes += 3) {
        delay(day, "1", minutes);
        run_until(day, dispatch_now_s(day) + 120);
    }
    assert_true(swapped(day));
    assert_int_equal(dispatch_decision_count(day), 1);
    dispatch_free(day);
}

static void nothing_changes_inside_the_lead_time(void **state)
{
    (void)state;
    struct policy policy = policy_default();
    policy.lead_time_s = 20 * 60;
    struct dispatch *early = delayed_day(meeting_network(), policy, AT(9, 40), 15);
    struct dispatch *late = delayed_day(meeting_network(), policy, AT(9, 58), 15);
    assert_true(swapped(early));
    assert_int_equal(dispatch_decision_count(late), 0);
    dispatch_free(early);
    dispatch_free(late);
}

static void the_planners_rules_forbid_a_swap(void **state)
{
    (void)state;
    for (int rule = 0; rule < 4; rule++) {
        struct network *network = meeting_network();
        if (rule == 0)
            network->trips[0].linked_to = 2;
        if (rule == 1)
            network->trips[1].group = network->trips[3].group = 1;
        if (rule == 2)
            network->trips[1].turn_s = 15 * 60;
        if (rule == 3) {
            /* The swap needs a two-minute run between two stands. */
            network->trips[1].to_stop = network->trips[3].from_stop = 4;
            network->drive_s[4] = network->drive_s[4 * network->place_count] = 120;
            network->longest_empty_run_s = 60;
        }
        struct dispatch *day = delayed_day(network, policy_default(), AT(9, 30), 15);
        assert_int_equal(dispatch_decision_count(day), 0);
        dispatch_free(day);
    }
}

static void an_overdue_bus_loses_its_trip_with_no_report_at_all(void **state)
{
    (void)state;
    struct network *network = meeting_network();
    network->trips[3].departure_s = AT(10, 40);
    struct dispatch *day = open_day(network, policy_default(), NULL);
    pass(day, EVENT_DEPARTED, "1", AT(9, 10));
    run_until(day, AT(10, 0));
    assert_false(swapped(day));
    run_until(day, AT(10, 14));
    assert_true(swapped(day));
    assert_int_equal(view_of(day, "3")->state, TRIP_RUNNING);
    dispatch_free(day);
}

static void being_on_the_road_rules_out_the_days_on_which_it_had_arrived(void **state)
{
    (void)state;
    /* Trip 1 is on time on nine days in ten, and else 14 minutes late. */
    struct scenarios *scenarios = scenarios_new(10, 4);
    scenarios->extra_s[0] = 14 * 60;
    for (int32_t arrives_s = AT(10, 0); arrives_s <= AT(10, 14); arrives_s += 14 * 60) {
        struct dispatch *day = open_day(meeting_network(), policy_default(), scenarios);
        pass(day, EVENT_DEPARTED, "1", AT(9, 10));
        run_until(day, arrives_s - 1);
        pass(day, EVENT_ARRIVED, "1", arrives_s);
        run_until(day, AT(12, 0));
        assert_int_equal(swapped(day), arrives_s > AT(10, 0));
        assert_int_equal(dispatch_figures(day).late_trips, 0);
        dispatch_free(day);
    }
    scenarios_free(scenarios);
}

static void an_idle_bus_stands_by_where_the_risk_is_and_acts_only_when_needed(void **state)
{
    (void)state;
    /* Trip 1 is 12 minutes late on three days in ten, too seldom to send a bus from the depot on a guess. */
    struct scenarios *scenarios = scenarios_new(10, 2);
    for (int s = 0; s < 3; s++)
        scenarios->extra_s[2 * s] = 12 * 60;
    for (int round = 0; round < 4; round++) {
        struct network *network = small_network(1, 25);
        add_trip(network, "1", "B", AT(9, 10), "A", AT(10, 0), "x");
        add_trip(network, "2", "A", AT(10, 0), "B", AT(10, 50), "x");
        struct policy policy = policy_default();
        policy.fleet = 2;
        policy.standby = round < 2;
        bool late = round % 2;
        struct dispatch *day = open_day(network, policy, scenarios);
        run_until(day, AT(9, 10));
        pass(day, EVENT_DEPARTED, "1", AT(9, 10));
        run_until(day, AT(9, 59));
        assert_int_equal(dispatch_bus_count(day) == 2 && dispatch_bus(day, 1).standby_stop == 0, policy.standby);
        run_until(day, AT(10, late ? 12 : 0) - 1);
        pass(day, EVENT_ARRIVED, "1", AT(10, late ? 12 : 0));
        run_until(day, AT(13, 0));
        assert_int_equal(dispatch_figures(day).late_trips, late && !policy.standby);
        assert_int_equal(dispatch_figures(day).changes, late && policy.standby);
        assert_int_equal(dispatch_bus(day, dispatch_bus_count(day) - 1).standby_stop, NONE);
        dispatch_free(day);
    }
    scenarios_free(scenarios);
}

static void a_bus_of_another_depot_helps_only_with_lending_and_goes_home(void **state)
{
    (void)state;
    for (int lending = 0; lending < 2; lending++) {
        struct network *network = small_network(2, 25);
        add_trip(network, "1", "B", AT(9, 10), "A", AT(10, 0), "x");
        add_trip(network, "2", "C", AT(9, 20), "A", AT(10, 0), "y");
        add_trip(network, "3", "A", AT(10, 5), "B", AT(10, 55), "x");
        network_allow_depots(network, 0, (int32_t[]){0}, 1);
        network_allow_depots(network, 1, (int32_t[]){1}, 1);
        network->depots[0].vehicle_limit = network->depots[1].vehicle_limit = 1;
        network->drive_s[1 * network->place_count + 7] = 40 * 60;
        struct policy policy = policy_default();
        policy.lending = lending;
        struct dispatch *day = delayed_day(network, policy, AT(9, 30), 20);
        run_until(day, AT(13, 0));
        assert_string_equal(bus_of(day, "3"), lending ? "D1-1" : "D0-1");
        assert_int_equal(view_of(day, "3")->home_s, AT(11, 35));
        assert_int_equal(view_of(day, "3")->departure_s, lending ? AT(10, 5) : AT(10, 20));
        dispatch_free(day);
    }
}

static void of_two_equal_swaps_the_one_back_to_their_own_blocks_is_made(void **state)
{
    (void)state;
    for (int order = 0; order < 2; order++) {
        struct network *network = meeting_network();
        network->trips[2].to_stop = network->trips[3].to_stop = 4;
        add_trip(network, "5", "E", AT(11, 15), "B", AT(12, 0), "x");
        add_trip(network, "6", "E", AT(11, 0), "B", AT(12, 0), "y");
        /* A third bus, before or after the others in the fleet, offers the same relief at 11:00. */
        add_trip(network, "7", "F", order ? AT(8, 0) : AT(10, 20), "E", AT(10, 55), "z");
        add_trip(network, "8", "E", AT(11, 15), "B", AT(12, 0), "z");
        struct dispatch *day = delayed_day(network, policy_default(), AT(9, 30), 15);
        assert_true(swapped(day));
        run_until(day, AT(10, 30));
        delay(day, "4", 20);
        assert_string_equal(bus_of(day, "5"), bus_of(day, "1"));
        assert_string_equal(bus_of(day, "6"), bus_of(day, "2"));
        dispatch_free(day);
    }
}

static void the_papers_planner_swaps_too_and_keeps_what_it_committed(void **state)
{
    (void)state;
    struct network *network = meeting_network();
    struct policy policy = policy_paper();
    policy.baseline = BASELINE_OPERATOR;
    struct dispatch *day = open_day(network, policy, NULL);
    run_until(day, AT(9, 20));
    delay(day, "1", 15);
    run_until(day, AT(10, 1));
    assert_true(swapped(day));
    delay(day, "2", 12);
    apply(day, event_of(EVENT_VEHICLE_ADD));
    assert_string_equal(bus_of(day, "3"), bus_of(day, "2"));
    dispatch_free(day);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_swap_that_saves_ten_minutes_is_made_and_explained),
        cmocka_unit_test(a_small_delay_or_a_dear_change_is_left_alone),
        cmocka_unit_test(advice_is_not_taken_back_without_a_gain),
        cmocka_unit_test(nothing_changes_inside_the_lead_time),
        cmocka_unit_test(the_planners_rules_forbid_a_swap),
        cmocka_unit_test(an_overdue_bus_loses_its_trip_with_no_report_at_all),
        cmocka_unit_test(being_on_the_road_rules_out_the_days_on_which_it_had_arrived),
        cmocka_unit_test(an_idle_bus_stands_by_where_the_risk_is_and_acts_only_when_needed),
        cmocka_unit_test(a_bus_of_another_depot_helps_only_with_lending_and_goes_home),
        cmocka_unit_test(of_two_equal_swaps_the_one_back_to_their_own_blocks_is_made),
        cmocka_unit_test(the_papers_planner_swaps_too_and_keeps_what_it_committed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
