/* Insertion and the search, against trying every position with Bellman-Ford. */
#include <stdlib.h>
#include <string.h>

#include "darp_tree/random_routes.h"
#include "unit.h"

enum {
    PLACES = 8,
    VEHICLES = 2,
    MOST = 12,
    MOST_EVENTS = 2 * MOST + 2,
};

static double travel[PLACES * PLACES], cost[PLACES * PLACES];
static layover_darp_request requests[MOST];
static layover_darp_vehicle vehicles[VEHICLES];

struct routes {
    int32_t count[VEHICLES], stops[VEHICLES][2 * MOST];
};

static layover_darp_stop random_stop(struct random *random, bool plain)
{
    double earliest = random_below(random, 2) ? random_below(random, 150) : 0;
    return (layover_darp_stop){.place = random_below(random, PLACES),
                               .earliest = earliest,
                               .latest = earliest > 0 ? earliest + random_below(random, 60) : 300,
                               .service = random_below(random, 3),
                               .limits_wait = !plain && random_below(random, 2),
                               .max_wait = random_below(random, 30)};
}

/* A plain problem lies on a grid. The others have shortcuts, costs of their own and limits on waiting. */
static layover_darp_problem random_problem(struct random *random, int32_t count, bool plain)
{
    for (int32_t cell = 0; cell < PLACES * PLACES; cell++) {
        int32_t from = cell / PLACES, to = cell % PLACES;
        travel[cell] = plain ? 5 * abs(from / 3 - to / 3) + 4 * abs(from % 3 - to % 3) : random_below(random, 25);
        cost[cell] = random_below(random, 25);
    }
    for (int32_t n = 0; n < count; n++) {
        requests[n].pickup = random_stop(random, plain);
        requests[n].delivery = random_stop(random, plain);
        requests[n].delivery.latest += requests[n].pickup.earliest;
        requests[n].max_ride = random_below(random, 4) ? random_between(random, 15, 60) : 0;
        requests[n].load = random_between(random, 1, 2);
    }
    for (int32_t n = 0; n < VEHICLES; n++) {
        vehicles[n].start = (layover_darp_stop){.place = random_below(random, PLACES), .latest = 300};
        vehicles[n].end = (layover_darp_stop){.place = random_below(random, PLACES), .latest = 300};
        vehicles[n].seats = random_below(random, 5);
        vehicles[n].max_duration = random_below(random, 2) ? random_between(random, 80, 200) : 0;
    }
    return LAYOVER_INIT(layover_darp_problem, .place_count = PLACES, .request_count = count, .vehicle_count = VEHICLES,
                        .travel = travel, .cost = plain ? NULL : cost, .requests = requests, .vehicles = vehicles,
                        .direct_is_fastest = plain);
}

/* INFINITY if the route is infeasible. */
static double route_cost(const layover_darp_problem *problem, const struct routes *routes, int32_t v)
{
    layover_darp_event events[MOST_EVENTS] = {0};
    layover_darp_ride rides[MOST];
    layover_darp_route route = {.event_count = routes->count[v] + 2,
                                .events = events,
                                .rides = rides,
                                .max_duration = vehicles[v].max_duration};
    int32_t picked_up_at[MOST] = {0}, on_board = 0, place = vehicles[v].start.place;
    double total = 0;
    for (int32_t n = 0; n < route.event_count; n++) {
        layover_darp_stop stop = n ? vehicles[v].end : vehicles[v].start;
        if (n > 0 && n <= routes->count[v]) {
            int32_t r = routes->stops[v][n - 1] % problem->request_count;
            bool boards = r == routes->stops[v][n - 1];
            stop = boards ? requests[r].pickup : requests[r].delivery;
            on_board += boards ? requests[r].load : -requests[r].load;
            if (!boards && requests[r].max_ride > 0)
                rides[route.ride_count++] = (layover_darp_ride){picked_up_at[r], n, .max_ride = requests[r].max_ride};
            picked_up_at[r] = n;
        }
        if (vehicles[v].seats && on_board > vehicles[v].seats)
            return INFINITY;
        events[n] = (layover_darp_event){stop.earliest, stop.latest,   travel[place * PLACES + stop.place],
                                         stop.service,  stop.max_wait, .limits_wait = stop.limits_wait};
        total += n ? (problem->cost ? cost : travel)[place * PLACES + stop.place] : 0;
        place = stop.place;
    }
    struct difference arcs[6 * MOST_EVENTS];
    double times[2 * MOST_EVENTS + 1];
    return !routes->count[v] ? 0 : bellman_ford(&route, true, arcs, times) ? total : INFINITY;
}

static void put_stop(struct routes *routes, int32_t vehicle, int32_t position, int32_t stop)
{
    int32_t *at = &routes->stops[vehicle][position];
    memmove(at + 1, at, (size_t)(routes->count[vehicle]++ - position) * sizeof *at);
    *at = stop;
}

/* The least cost with requests `first` to `last` put in, in any way. */
static double cheapest_with(const layover_darp_problem *problem, const struct routes *routes, int32_t first,
                            int32_t last)
{
    if (first > last)
        return route_cost(problem, routes, 0) + route_cost(problem, routes, 1);
    double least = INFINITY;
    for (int32_t vehicle = 0; vehicle < VEHICLES; vehicle++) {
        for (int32_t pickup = 0; pickup <= routes->count[vehicle]; pickup++) {
            for (int32_t delivery = pickup + 1; delivery <= routes->count[vehicle] + 1; delivery++) {
                struct routes trial = *routes;
                put_stop(&trial, vehicle, pickup, first);
                put_stop(&trial, vehicle, delivery, problem->request_count + first);
                least = fmin(least, cheapest_with(problem, &trial, first + 1, last));
            }
        }
    }
    return least;
}

static void expect_checked(const layover_darp_problem *problem, const layover_darp_result *result)
{
    double checked_cost;
    int32_t served;
    assert_int_equal(layover_darp_check(problem, result->runs, &checked_cost, &served, NULL), LAYOVER_OK);
    assert_true(checked_cost == result->cost);
    assert_int_equal(served + result->unserved_count, problem->request_count);
}

/* Books one request, and says whether it fitted. */
static bool book(const layover_darp_problem *problem, struct routes *routes, int32_t request)
{
    layover_darp_run runs[] = {{routes->count[0], .stops = routes->stops[0]},
                               {routes->count[1], .stops = routes->stops[1]}};
    double before = cheapest_with(problem, routes, 1, 0), least = cheapest_with(problem, routes, request, request);
    layover_darp_result *result;
    assert_int_equal(layover_darp_insert(problem, runs, request, NULL, &result, NULL), LAYOVER_OK);
    expect_checked(problem, result);
    bool fits = least < INFINITY;
    assert_int_equal(result->outcome, fits ? LAYOVER_OPTIMAL : LAYOVER_INFEASIBLE);
    assert_int_equal(result->refusal_count, fits ? 0 : VEHICLES);
    if (fits) {
        put_stop(routes, result->vehicle, result->pickup_position, request);
        put_stop(routes, result->vehicle, result->delivery_position, problem->request_count + request);
        assert_true(result->cost == least && result->added_cost == least - before);
        assert_true(cheapest_with(problem, routes, 1, 0) == least);
    }
    layover_darp_result_free(result);
    return fits;
}

static void insertion_is_the_cheapest_feasible_one(void **state)
{
    (void)state;
    struct random random = {1};
    int fitted = 0;
    for (int trial = 0; trial < 600; trial++) {
        layover_darp_problem problem = random_problem(&random, MOST, trial % 2);
        struct routes routes = {0};
        for (int32_t request = 0; request < MOST; request++)
            fitted += book(&problem, &routes, request);
    }
    assert_in_range(fitted, 3000, 6500);
}

static void the_search_finds_the_optimum_of_small_problems(void **state)
{
    (void)state;
    struct random random = {2};
    int solvable = 0, proven_unsolvable = 0;
    for (int trial = 0; trial < 80; trial++) {
        bool plain = trial % 2;
        layover_darp_problem problem = random_problem(&random, 1 + trial / 2 % 4, plain);
        double least = cheapest_with(&problem, &(struct routes){0}, 0, problem.request_count - 1);
        layover_darp_result *result;
        assert_int_equal(layover_darp_solve(&problem, NULL, &result, NULL), LAYOVER_OK);
        expect_checked(&problem, result);
        if (result->outcome == LAYOVER_INFEASIBLE)
            assert_true(least == INFINITY);
        if ((plain && least < INFINITY) || result->outcome == LAYOVER_OPTIMAL)
            assert_true(!result->unserved_count && result->cost == least);
        solvable += least < INFINITY;
        proven_unsolvable += result->outcome == LAYOVER_INFEASIBLE;
        layover_darp_result_free(result);
    }
    assert_true(solvable > 40 && proven_unsolvable > 3);
}

static void threads_do_not_change_a_search_that_ends_on_work(void **state)
{
    (void)state;
    struct random random = {3};
    for (int trial = 0; trial < 20; trial++) {
        layover_darp_problem problem = random_problem(&random, MOST, trial % 2);
        layover_darp_result *results[2];
        for (int32_t n = 0; n < 2; n++) {
            layover_budget budget = LAYOVER_INIT(layover_budget, .work = 200000, .seed = 5, .threads = 1 + 2 * n);
            assert_int_equal(layover_darp_solve(&problem, &budget, &results[n], NULL), LAYOVER_OK);
            expect_checked(&problem, results[n]);
        }
        assert_true(results[0]->cost == results[1]->cost && results[0]->work_done == results[1]->work_done);
        layover_darp_result_free(results[0]);
        layover_darp_result_free(results[1]);
    }
}

static bool always(void *context)
{
    (void)context;
    return true;
}

static void the_budget_is_obeyed(void **state)
{
    (void)state;
    struct random random = {4};
    layover_darp_problem problem = random_problem(&random, MOST, true);
    layover_darp_result *result;
    layover_budget budget = LAYOVER_INIT(layover_budget, .work = INT64_MAX, .should_stop = always);
    assert_int_equal(layover_darp_solve(&problem, &budget, &result, NULL), LAYOVER_OK);
    assert_true(result->cut_short);
    expect_checked(&problem, result);
    layover_darp_result_free(result);
    budget.memory_bytes = 4000;
    assert_int_equal(layover_darp_solve(&problem, &budget, &result, NULL), LAYOVER_ERROR_MEMORY);
}

static void the_checker_finds_wrong_runs(void **state)
{
    (void)state;
    travel[0] = 0;
    layover_darp_stop anytime = {.latest = 100};
    requests[0] = requests[1] = (layover_darp_request){anytime, anytime, 10, .load = 1};
    vehicles[0] = (layover_darp_vehicle){anytime, anytime, .seats = 1};
    layover_darp_problem problem =
        LAYOVER_INIT(layover_darp_problem, .place_count = 1, .request_count = 2, .vehicle_count = 1, .travel = travel,
                     .requests = requests, .vehicles = vehicles);
    const int32_t orders[][4] = {{0, 2, 1, 3}, {0, 1, 2, 3}, {2, 0, 1, 3}, {0, 2, 0, 2}, {0, 2, 1, 4}};
    layover_darp_times times[6] = {0};
    for (int n = 0; n < 5; n++) {
        layover_darp_run run = {4, orders[n], .times = times};
        assert_int_equal(layover_darp_check(&problem, &run, NULL, NULL, NULL), n ? LAYOVER_ERROR_INPUT : LAYOVER_OK);
    }
    times[4] = (layover_darp_times){0, 11, .departure = 11};
    times[5] = (layover_darp_times){11, 11, .departure = 11};
    layover_error error;
    layover_darp_check(&problem, &(layover_darp_run){4, orders[0], .times = times}, NULL, NULL, &error);
    assert_string_equal(error.message, "vehicle 1: the ride from event 3 to event 4 is too long");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(insertion_is_the_cheapest_feasible_one),
        cmocka_unit_test(the_search_finds_the_optimum_of_small_problems),
        cmocka_unit_test(threads_do_not_change_a_search_that_ends_on_work),
        cmocka_unit_test(the_budget_is_obeyed),
        cmocka_unit_test(the_checker_finds_wrong_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
