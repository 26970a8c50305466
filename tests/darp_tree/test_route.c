#include <string.h>

#include "base/numbers.h"
#include "darp_tree/random_routes.h"
#include "unit.h"

enum {
    MOST = 150
};

/* The linker sends the library's allocations through these. */
static int allocations;
#define COUNTED(name, parameters, arguments)                                                                           \
    void *__real_##name parameters;                                                                                    \
    void *__wrap_##name parameters;                                                                                    \
    void *__wrap_##name parameters                                                                                     \
    {                                                                                                                  \
        allocations++;                                                                                                 \
        return __real_##name arguments; /* NOLINT(bugprone-macro-parentheses) */                                       \
    }
COUNTED(malloc, (size_t size), (size))
COUNTED(calloc, (size_t count, size_t size), (count, size))
COUNTED(realloc, (void *old, size_t size), (old, size))

static layover_darp_event events[MOST];
static layover_darp_ride rides[MOST];
static struct difference arcs[6 * MOST + 2];
static double times[2 * MOST + 1];

static const layover_darp_verdict *test(void **tester, const layover_darp_route *route)
{
    const layover_darp_verdict *verdict;
    int allocations_before = allocations;
    assert_int_equal(layover_darp_test(*tester, route, &verdict, NULL), LAYOVER_OK);
    assert_int_equal(allocations, allocations_before);
    assert_int_equal(verdict->feasible
                         ? layover_darp_check_schedule(route, verdict->schedule, NULL)
                         : layover_darp_check_conflict(route, verdict->conflict, verdict->conflict_count, NULL),
                     LAYOVER_OK);
    return verdict;
}

/* Whether the route can be timed with only the conflict's constraints, less the one at `dropped`. */
static bool holds_with_only(layover_darp_route route, const layover_darp_verdict *verdict, int32_t dropped)
{
    layover_darp_event kept_events[MOST] = {0};
    layover_darp_ride kept_rides[MOST];
    layover_darp_route kept = {.event_count = route.event_count, .events = kept_events, .rides = kept_rides};
    for (int32_t n = 0; n < route.event_count; n++)
        kept_events[n] =
            (layover_darp_event){-1e9, INFINITY, events[n].travel, events[n].service, .max_wait = events[n].max_wait};
    for (int32_t n = 0; n < verdict->conflict_count; n++) {
        layover_darp_rule rule = n == dropped ? LAYOVER_DARP_SEATS : verdict->conflict[n].rule;
        int32_t index = verdict->conflict[n].index;
        if (rule == LAYOVER_DARP_EARLIEST)
            kept_events[index].earliest = events[index].earliest;
        if (rule == LAYOVER_DARP_LATEST)
            kept_events[index].latest = events[index].latest;
        if (rule == LAYOVER_DARP_MAX_WAIT)
            kept_events[index].limits_wait = true;
        if (rule == LAYOVER_DARP_MAX_RIDE)
            kept_rides[kept.ride_count++] = rides[index];
        if (rule == LAYOVER_DARP_DURATION)
            kept.max_duration = route.max_duration;
    }
    return bellman_ford(&kept, true, arcs, times);
}

static void it_agrees_with_bellman_ford(void **tester)
{
    struct random random = {1};
    int feasible = 0, rules_seen[LAYOVER_DARP_SEATS] = {0};
    for (int trial = 0; trial < 20000; trial++) {
        int32_t count = random_between(&random, 1, trial % 20 ? 20 : MOST);
        layover_darp_route route = random_route(&random, count, 2.3, events, rides, times);
        const layover_darp_verdict *verdict = test(tester, &route);
        assert_int_equal(verdict->feasible, bellman_ford(&route, true, arcs, times));
        feasible += verdict->feasible;
        for (int32_t n = 0; verdict->feasible && n < count; n++)
            assert_true(verdict->schedule[n].event == times[2 * n] &&
                        verdict->schedule[n].departure == times[2 * n + 1]);
        if (!verdict->feasible)
            assert_false(holds_with_only(route, verdict, -1));
        for (int32_t n = 0; n < verdict->conflict_count; n++) {
            assert_true(holds_with_only(route, verdict, n));
            rules_seen[verdict->conflict[n].rule]++;
        }
    }
    assert_in_range(feasible, 7000, 13000);
    for (size_t rule = 0; rule < COUNT_OF(rules_seen); rule++)
        assert_true(rules_seen[rule] > 50);
}

static layover_darp_route two_events(void)
{
    events[0] = (layover_darp_event){.latest = 10, .service = 1};
    events[1] = (layover_darp_event){.earliest = 20, .latest = 30, .travel = 5, .max_wait = 8, .limits_wait = true};
    rides[0] = (layover_darp_ride){0, 1, 15, .load = 2};
    return LAYOVER_INIT(layover_darp_route, .event_count = 2, .ride_count = 1, .events = events, .rides = rides);
}

static void expect_conflict(void **tester, const layover_darp_route *route, int32_t count, layover_darp_rule rule,
                            double excess)
{
    const layover_darp_verdict *verdict = test(tester, route);
    assert_int_equal(verdict->conflict_count, count);
    assert_int_equal(verdict->conflict[count / 2].rule, rule);
    assert_true(verdict->excess == excess);
}

/* The first five are the negative weights that the paper assumes away. */
static void each_way_to_be_infeasible_is_named(void **tester)
{
    layover_darp_route route = two_events();
    rides[0].max_ride = 4;
    expect_conflict(tester, &route, 1, LAYOVER_DARP_MAX_RIDE, 1);
    route = two_events();
    events[1].latest = 18;
    expect_conflict(tester, &route, 2, LAYOVER_DARP_LATEST, 2);
    route = two_events();
    events[0] = (layover_darp_event){.earliest = 28, .latest = 40};
    expect_conflict(tester, &route, 2, LAYOVER_DARP_LATEST, 3);
    route = two_events();
    rides[0].max_ride = 5;
    expect_conflict(tester, &route, 3, LAYOVER_DARP_MAX_RIDE, 4);
    route = two_events();
    route.max_duration = 3;
    expect_conflict(tester, &route, 1, LAYOVER_DARP_DURATION, 2);
    route = two_events();
    events[1].max_wait = 1;
    expect_conflict(tester, &route, 3, LAYOVER_DARP_MAX_WAIT, 3);
    route = two_events();
    route.seats = 1;
    expect_conflict(tester, &route, 1, LAYOVER_DARP_SEATS, 1);
}

static void fractions_may_round_but_whole_numbers_are_exact(void **tester)
{
    layover_darp_route route = two_events();
    events[0] = (layover_darp_event){.earliest = 0.1, .latest = 0.1};
    events[1] = (layover_darp_event){.latest = 0.3, .travel = 0.2};
    assert_true(test(tester, &route)->feasible);
    events[0] = (layover_darp_event){.earliest = 1.8e12, .latest = INFINITY};
    events[1] = (layover_darp_event){.latest = 1.8e12 + 4, .travel = 5};
    assert_false(test(tester, &route)->feasible);
}

static void the_checkers_find_wrong_answers(void **tester)
{
    (void)tester;
    layover_darp_route route = two_events();
    const layover_darp_times right[] = {{6, 6, .departure = 7}, {12, 20, .departure = 20}};
    const layover_darp_times wrong[][2] = {
        {{5, 5, .departure = 6}, {11, 20, .departure = 20}},    /* the wait */
        {{6, 6, .departure = 7}, {12, 19, .departure = 19}},    /* the window */
        {{6, 6, .departure = 7}, {13, 20, .departure = 20}},    /* the travel */
        {{6, 6, .departure = 8}, {13, 20, .departure = 20}},    /* waiting at the start */
        {{9, 9, .departure = 10}, {15, 21, .departure = 20.5}}, /* leaving early */
    };
    assert_int_equal(layover_darp_check_schedule(&route, right, NULL), LAYOVER_OK);
    for (size_t n = 0; n < COUNT_OF(wrong); n++)
        assert_int_equal(layover_darp_check_schedule(&route, wrong[n], NULL), LAYOVER_ERROR_INPUT);
    const layover_darp_constraint conflict[] = {
        {LAYOVER_DARP_EARLIEST, .index = 1}, {LAYOVER_DARP_MAX_RIDE, .index = 0}, {LAYOVER_DARP_LATEST, .index = 0}};
    assert_int_equal(layover_darp_check_conflict(&route, conflict, 3, NULL), LAYOVER_ERROR_INPUT);
    rides[0].max_ride = 8;
    assert_int_equal(layover_darp_check_conflict(&route, conflict, 3, NULL), LAYOVER_OK);
    assert_int_equal(layover_darp_check_conflict(&route, conflict, 2, NULL), LAYOVER_ERROR_INPUT);
    assert_int_equal(layover_darp_check_schedule(&route, right, NULL), LAYOVER_ERROR_INPUT);
}

static void bad_routes_are_refused(void **tester)
{
    const layover_darp_verdict *verdict;
    layover_darp_route route = two_events();
    rides[0].delivery = 2;
    assert_int_equal(layover_darp_test(*tester, &route, &verdict, NULL), LAYOVER_ERROR_INPUT);
    route = two_events();
    events[1].travel = NAN;
    assert_int_equal(layover_darp_test(*tester, &route, &verdict, NULL), LAYOVER_ERROR_INPUT);
    route = two_events();
    layover_darp_tester *small;
    int allocations_before = allocations;
    assert_int_equal(layover_darp_tester_new(1, 1, &small, NULL), LAYOVER_OK);
    assert_true(allocations > allocations_before);
    assert_int_equal(layover_darp_test(small, &route, &verdict, NULL), LAYOVER_ERROR_LIMIT);
    layover_darp_tester_free(small);
}

static int make_tester(void **tester)
{
    return layover_darp_tester_new(MOST, MOST, (layover_darp_tester **)tester, NULL);
}

static int free_tester(void **tester)
{
    layover_darp_tester_free(*tester);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_with_bellman_ford),
        cmocka_unit_test(each_way_to_be_infeasible_is_named),
        cmocka_unit_test(fractions_may_round_but_whole_numbers_are_exact),
        cmocka_unit_test(the_checkers_find_wrong_answers),
        cmocka_unit_test(bad_routes_are_refused),
    };
    return cmocka_run_group_tests(tests, make_tester, free_tester);
}
