/* The exchange search against brute force, through the public header. */
#include "unit.h"

#include <layover/exchange.h>

#include "base/numbers.h"
#include "base/random.h"

enum {
    BUSES = 3,
    TRIPS = 2 * BUSES, /* each bus is on one trip and has one more, all from the same terminal */
    LATE_COST = 60000,
    CHANGE_COST = 6000,
};

struct hub {
    int32_t drive_s[4], weight, free_s[BUSES], next[BUSES];
    layover_trip trips[TRIPS];
    layover_depot depot;
    layover_exchange_trip terms[TRIPS];
    layover_exchange_bus buses[BUSES];
    layover_timetable timetable;
    layover_costs costs;
    layover_exchange_problem problem;
};

static void make_hub(struct hub *hub, struct random *random)
{
    *hub = (struct hub){
        .drive_s = {0, 7200, 7200, 0}, .weight = 1, .depot = {.place = 1, .vehicle_limit = LAYOVER_NO_LIMIT}};
    for (int32_t bus = 0; bus < BUSES; bus++) {
        int32_t next = hub->next[bus] = BUSES + bus, departure_s = 60 * random_between(random, 1, 30);
        hub->free_s[bus] = 60 * random_between(random, 1, 30);
        hub->trips[bus] = (layover_trip){.departure_s = -3600};
        hub->trips[next] = (layover_trip){.departure_s = departure_s, .arrival_s = departure_s + 7200};
        hub->terms[bus] = (layover_exchange_trip){.block_before = LAYOVER_BLOCK_START, .own_bus = -1};
        hub->terms[next] = (layover_exchange_trip){
            .block_before = bus, .running_s = 7200, .own_bus = -1, .pinned = random_below(random, 8) == 0};
        hub->buses[bus] = (layover_exchange_bus){.stance = LAYOVER_AT_TRIP_END,
                                                 .last_trip = bus,
                                                 .trip_count = 1,
                                                 .trips = &hub->next[bus],
                                                 .free_s = &hub->free_s[bus]};
    }
    hub->timetable = LAYOVER_INIT(layover_timetable, .place_count = 2, .trip_count = TRIPS, .depot_count = 1,
                                  .drive_s = hub->drive_s, .trips = hub->trips, .depots = &hub->depot);
    hub->costs = LAYOVER_INIT(layover_costs, .late_start = LATE_COST, .change = CHANGE_COST);
    hub->problem = LAYOVER_INIT(layover_exchange_problem, .timetable = &hub->timetable, .costs = &hub->costs,
                                .trips = hub->terms, .buses = hub->buses, .bus_count = BUSES, .scenario_count = 1,
                                .weights = &hub->weight, .decide_until_s = 60, .horizon_s = 3600);
}

static int32_t late_starts(const struct hub *hub, const int32_t *trip_of_bus)
{
    int32_t late = 0;
    for (int32_t bus = 0; bus < BUSES; bus++) {
        if (trip_of_bus[bus] != BUSES + bus && hub->terms[trip_of_bus[bus]].pinned)
            return INT32_MAX;
        late += hub->free_s[bus] > hub->trips[trip_of_bus[bus]].departure_s;
    }
    return late;
}

static void at_a_hub_it_nearly_always_leaves_as_few_late_starts_as_brute_force(void **state)
{
    (void)state;
    static const int32_t orders[][BUSES] = {{3, 4, 5}, {3, 5, 4}, {4, 3, 5}, {4, 5, 3}, {5, 3, 4}, {5, 4, 3}};
    struct random random = {1};
    int32_t improvable = 0, missed = 0;
    for (int round = 0; round < 2000; round++) {
        struct hub hub;
        layover_exchange_result *result;
        make_hub(&hub, &random);
        assert_int_equal(layover_exchange_solve(&hub.problem, NULL, &result, NULL), LAYOVER_OK);
        assert_int_equal(layover_exchange_check(&hub.problem, result, NULL), LAYOVER_OK);
        int32_t fewest = INT32_MAX, at_first = late_starts(&hub, orders[0]), left = 0;
        for (size_t n = 0; n < COUNT_OF(orders); n++)
            fewest = min32(fewest, late_starts(&hub, orders[n]));
        for (int32_t trip = BUSES; trip < TRIPS; trip++)
            left += result->late_after_s[trip] != 0;
        assert_in_range(left, fewest, at_first);
        assert_true(result->exchange_count ? result->cost < result->cost_before : result->cost == result->cost_before);
        improvable += fewest < at_first;
        missed += left > fewest;
        layover_exchange_result_free(result);
    }
    assert_true(improvable > 400);
    assert_true(missed * 50 <= improvable);
}

static void the_checker_catches_a_broken_pin_and_a_trip_run_twice(void **state)
{
    (void)state;
    struct hub hub;
    layover_error error;
    make_hub(&hub, &(struct random){2});
    hub.terms[3].pinned = true;
    layover_exchange_result result = {.first_trip = (int32_t[]){4, 3, 5},
                                      .next_trip = (int32_t[]){-1, -1, -1, -1, -1, -1}};
    assert_int_equal(layover_exchange_check(&hub.problem, &result, &error), LAYOVER_ERROR_INPUT);
    assert_string_equal(error.message, "the trip at index 3 is pinned, but has moved");
    result.first_trip = (int32_t[]){3, 3, 5};
    assert_int_equal(layover_exchange_check(&hub.problem, &result, NULL), LAYOVER_ERROR_INPUT);
}

static void a_trip_in_two_lists_is_bad_input(void **state)
{
    (void)state;
    struct hub hub;
    layover_exchange_result *result;
    make_hub(&hub, &(struct random){3});
    hub.next[1] = hub.next[0];
    assert_int_equal(layover_exchange_solve(&hub.problem, NULL, &result, NULL), LAYOVER_ERROR_INPUT);
    assert_null(result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(at_a_hub_it_nearly_always_leaves_as_few_late_starts_as_brute_force),
        cmocka_unit_test(the_checker_catches_a_broken_pin_and_a_trip_run_twice),
        cmocka_unit_test(a_trip_in_two_lists_is_bad_input),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
