/* The CVRP solver against brute force, within its budget, and its checker. */
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "base/random.h"
#include "cvrp/giant_tour.h"
#include "unit.h"

enum {
    MOST_CUSTOMERS = 300,
    MOST_PLACES = MOST_CUSTOMERS + 3,
    MOST_VEHICLES = 4,
};
static const int64_t NO_SOLUTION = INT64_MAX;

struct sample {
    layover_cvrp_problem problem;
    layover_cvrp_customer customers[MOST_CUSTOMERS];
    layover_cvrp_vehicle vehicles[MOST_VEHICLES];
    int32_t cost[MOST_PLACES * MOST_PLACES];
};
static struct sample sample;

static void draw_costs(struct random *random, int32_t order, bool on_a_grid, int32_t unit)
{
    int32_t x[MOST_PLACES], y[MOST_PLACES];
    for (int32_t place = 0; place < order; place++) {
        x[place] = random_below(random, 50);
        y[place] = random_below(random, 50);
    }
    for (int32_t from = 0; from < order; from++)
        for (int32_t to = 0; to < order; to++)
            sample.cost[from * order + to] =
                on_a_grid ? unit * (abs(x[from] - x[to]) + abs(y[from] - y[to])) : random_below(random, 100 * unit);
}

/* Mixed capacities, own places, some vehicles alike, some demands zero, and now and then huge numbers. */
static void draw_mixed_fleet(struct random *random, int32_t customer_count)
{
    int32_t order = customer_count + 3, vehicle_count = random_between(random, 1, MOST_VEHICLES);
    int32_t cost_unit = random_below(random, 5) ? 1 : 4000000, load_unit = random_below(random, 3) ? 1 : 1000003;
    layover_cvrp_idle idle = random_below(random, 2) ? LAYOVER_CVRP_IDLE_FREE : random_between(random, 1, 2);
    draw_costs(random, order, random_below(random, 2), cost_unit);
    for (int32_t i = 0; i < customer_count; i++)
        sample.customers[i] =
            (layover_cvrp_customer){.place = random_below(random, 6) ? i + 3 : random_below(random, order),
                                    .demand = random_below(random, 9 * load_unit)};
    for (int32_t i = 0; i < vehicle_count; i++) {
        bool any_number = idle == LAYOVER_CVRP_IDLE_FREE && !random_below(random, 8);
        sample.vehicles[i] = (layover_cvrp_vehicle){
            .start = random_below(random, 3),
            .finish = random_below(random, 3),
            .capacity = random_between(random, 3, 6 + 6 * customer_count / vehicle_count) * load_unit,
            .count = any_number ? LAYOVER_CVRP_ANY_NUMBER : random_below(random, 3),
            .fixed_cost = random_below(random, 3) ? 0 : random_below(random, 60) * cost_unit,
        };
        if (i && !random_below(random, 4))
            sample.vehicles[i] = sample.vehicles[0];
    }
    sample.problem = LAYOVER_INIT(layover_cvrp_problem, .place_count = order, .customer_count = customer_count,
                                  .vehicle_count = vehicle_count, .idle = idle, .cost = sample.cost,
                                  .customers = sample.customers, .vehicles = sample.vehicles);
}

static void draw_roomy_fleet(struct random *random, int32_t customer_count)
{
    draw_mixed_fleet(random, customer_count);
    draw_costs(random, sample.problem.place_count, true, 1);
    for (int32_t i = 0; i < customer_count; i++)
        sample.customers[i].demand = random_between(random, 1, 9);
    sample.vehicles[0] = (layover_cvrp_vehicle){.capacity = 50, .count = LAYOVER_CVRP_ANY_NUMBER};
    sample.vehicles[1] = (layover_cvrp_vehicle){.start = 1, .finish = 2, .capacity = 70, .count = 2};
    sample.problem.vehicle_count = 2;
    sample.problem.idle = LAYOVER_CVRP_IDLE_FREE;
}

static int64_t arc(int32_t from, int32_t to)
{
    return sample.cost[from * sample.problem.place_count + to];
}

/* Tries every order of every set that fits, and keeps each set's cheapest. */
static void try_routes(const layover_cvrp_vehicle *vehicle, int32_t place, int32_t set, int64_t load, int64_t cost,
                       int64_t *route_cost)
{
    if (set)
        route_cost[set] = min64(route_cost[set], cost + arc(place, vehicle->finish) + vehicle->fixed_cost);
    for (int32_t i = 0; i < sample.problem.customer_count; i++) {
        const layover_cvrp_customer *next = &sample.customers[i];
        if (!(set >> i & 1) && load + next->demand <= vehicle->capacity)
            try_routes(vehicle, next->place, set | 1 << i, load + next->demand, cost + arc(place, next->place),
                       route_cost);
    }
}

/* Gives one vehicle after another every subset of the customers. */
static int64_t brute_force(void)
{
    int32_t sets = 1 << sample.problem.customer_count;
    int64_t best[1 << 9], route_cost[1 << 9];
    for (int32_t set = 0; set < 1 << 9; set++)
        best[set] = set ? NO_SOLUTION : 0;
    for (const layover_cvrp_vehicle *vehicle = sample.vehicles;
         vehicle < sample.vehicles + sample.problem.vehicle_count; vehicle++) {
        for (int32_t set = 0; set < 1 << 9; set++)
            route_cost[set] = NO_SOLUTION;
        bool drives = sample.problem.idle == LAYOVER_CVRP_IDLE_DRIVES && vehicle->start != vehicle->finish;
        if (sample.problem.idle != LAYOVER_CVRP_IDLE_FORBIDDEN)
            route_cost[0] = drives ? arc(vehicle->start, vehicle->finish) : 0;
        try_routes(vehicle, vehicle->start, 0, 0, 0, route_cost);
        int32_t copies = vehicle->count < 0 ? sample.problem.customer_count : max32(1, vehicle->count);
        for (int32_t copy = 0; copy < copies; copy++)
            for (int32_t set = sets - 1; set >= 0; set--) {
                int64_t cheapest = NO_SOLUTION;
                for (int32_t own = 0; own <= set; own++)
                    if (!(own & ~set) && route_cost[own] != NO_SOLUTION && best[set ^ own] != NO_SOLUTION)
                        cheapest = min64(cheapest, route_cost[own] + best[set ^ own]);
                best[set] = cheapest;
            }
    }
    return best[sets - 1];
}

/* Solves the sample, and has any routes checked. */
static layover_cvrp_result *solve_checked(const layover_budget *budget)
{
    layover_cvrp_result *result;
    int64_t cost;
    assert_int_equal(layover_cvrp_solve(&sample.problem, budget, &result, NULL), LAYOVER_OK);
    if (result->outcome == LAYOVER_OPTIMAL || result->outcome == LAYOVER_FEASIBLE) {
        assert_int_equal(layover_cvrp_check(&sample.problem, result->routes, result->route_count, &cost, NULL),
                         LAYOVER_OK);
        assert_int_equal(cost, result->cost);
        assert_true(result->lower_bound <= cost);
    }
    return result;
}

static void equals_brute_force_on_mixed_fleets(void **state)
{
    (void)state;
    struct random random = {1};
    int32_t infeasible = 0;
    for (int32_t i = 0; i < 300; i++) {
        draw_mixed_fleet(&random, i % 9);
        int64_t optimum = brute_force();
        layover_cvrp_result *result = solve_checked(NULL);
        assert_int_equal(result->outcome, optimum == NO_SOLUTION ? LAYOVER_INFEASIBLE : LAYOVER_OPTIMAL);
        assert_int_equal(result->cost, optimum == NO_SOLUTION ? 0 : optimum);
        assert_int_equal(result->lower_bound, result->cost);
        infeasible += optimum == NO_SOLUTION;
        layover_cvrp_result_free(result);
    }
    assert_in_range(infeasible, 20, 150);
}

/* Returns whether the narrow sweep dropped labels. */
static bool sweep_alone(const struct fleet *fleet, int64_t effort, int64_t optimum, struct arena *arena)
{
    struct stint stint;
    struct bound bound;
    struct tours tours;
    assert_int_equal(stint_start(&stint, NULL, INT64_MAX, NULL), LAYOVER_OK);
    assert_true(bound_init(&bound, fleet, effort, fleet->cost_ceiling, &stint, arena));
    assert_true(tours_init(&tours, &fleet->instance, arena));
    assert_true(bound_rounded(bound.whole) <= optimum);

    struct sweep narrow = {.bound = &bound, .width = 4, .cost_to_beat = fleet->cost_ceiling, .tours = &tours};
    assert_true(giant_tour_sweep(&narrow, &stint));
    assert_true(narrow.cost_to_beat == optimum || bound_rounded(narrow.dropped_from) <= optimum);

    /* The tightest cost to beat is the hardest test of the bounds. */
    struct sweep wide = {.bound = &bound, .width = 1 << 14, .cost_to_beat = optimum + 1, .tours = &tours};
    assert_true(giant_tour_sweep(&wide, &stint) && wide.finished && isinf(wide.dropped_from));
    assert_int_equal(wide.cost_to_beat, optimum);
    assert_int_equal(tours.cost, optimum);
    assert_int_equal(tours.absent_count, 0);
    return isfinite(narrow.dropped_from);
}

/* In a whole solve, annealing finds such small optima first and would hide a fault here. */
static void the_dynamic_program_finds_the_optimum_by_itself(void **state)
{
    (void)state;
    struct random random = {2};
    int32_t restricted = 0;
    for (int32_t i = 0; i < 600; i++) {
        SCOPED_ARENA(arena);
        struct fleet fleet;
        draw_mixed_fleet(&random, 1 + i % 8);
        int64_t optimum = brute_force();
        assert_true(fleet_init(&fleet, &sample.problem, &arena));
        if (optimum != NO_SOLUTION)
            restricted += sweep_alone(&fleet, 1 << random_between(&random, 4, 18), optimum - fleet.idle_cost, &arena);
    }
    assert_true(restricted > 100);
}

static void goes_on_restricted_when_memory_is_short(void **state)
{
    (void)state;
    draw_roomy_fleet(&(struct random){3}, 26);
    layover_cvrp_result *tight = solve_checked(&LAYOVER_INIT(layover_budget, .memory_bytes = 100000, .work = 150000));
    layover_cvrp_result *ample = solve_checked(NULL);
    assert_int_equal(ample->outcome, LAYOVER_OPTIMAL);
    assert_int_equal(tight->outcome, LAYOVER_FEASIBLE);
    assert_true(tight->restricted && !ample->restricted && tight->label_count > 0);
    assert_in_range(ample->cost, tight->lower_bound, tight->cost);
    assert_true(tight->lower_bound > ample->cost * 0.8 && tight->cost < ample->cost * 1.02);
    layover_cvrp_result_free(tight);
    layover_cvrp_result_free(ample);

    layover_error error;
    assert_int_equal(
        layover_cvrp_solve(&sample.problem, &LAYOVER_INIT(layover_budget, .memory_bytes = 1000), &tight, &error),
        LAYOVER_ERROR_MEMORY);
    assert_non_null(strstr(error.message, "memory budget"));
}

static bool stop_when_counted_down(void *context)
{
    return --*(int32_t *)context < 0;
}

static void stops_at_any_point_with_a_valid_answer(void **state)
{
    (void)state;
    draw_roomy_fleet(&(struct random){4}, LAYOVER_CVRP_MAX_EXACT_CUSTOMERS);
    for (int32_t polls = 0; polls < 500; polls = 3 * polls + 1) {
        int32_t left = polls;
        layover_cvrp_result *result = solve_checked(
            &LAYOVER_INIT(layover_budget, .work = 60000, .should_stop = stop_when_counted_down, .context = &left));
        assert_int_equal(result->outcome, LAYOVER_FEASIBLE);
        assert_int_equal(result->cut_short, left < 0);
        assert_true(left > -20);
        layover_cvrp_result_free(result);
    }
}

static void improves_a_large_mixed_fleet_without_claiming_proof(void **state)
{
    (void)state;
    draw_roomy_fleet(&(struct random){5}, MOST_CUSTOMERS);
    layover_cvrp_result *first = solve_checked(&LAYOVER_INIT(layover_budget, .work = 1));
    layover_cvrp_result *later = solve_checked(&LAYOVER_INIT(layover_budget, .work = 30000));
    assert_int_equal(later->outcome, LAYOVER_FEASIBLE);
    assert_true(later->cost < first->cost * 0.9);
    layover_cvrp_result_free(first);
    layover_cvrp_result_free(later);
}

static void expect_refusal(const layover_cvrp_route *routes, int32_t route_count, const char *words)
{
    layover_error error;
    assert_int_equal(layover_cvrp_check(&sample.problem, routes, route_count, NULL, &error), LAYOVER_ERROR_INPUT);
    assert_non_null(strstr(error.message, words));
}

static void the_checker_names_each_broken_rule(void **state)
{
    (void)state;
    draw_roomy_fleet(&(struct random){6}, 3);
    const int32_t all[] = {0, 1, 2, 0}, stranger[] = {3};
    expect_refusal(&(layover_cvrp_route){.customer_count = 2, .customers = all}, 1, "customer 2 is not served");
    expect_refusal(&(layover_cvrp_route){.customer_count = 4, .customers = all}, 1, "served twice");
    expect_refusal(&(layover_cvrp_route){.customer_count = 1, .customers = stranger}, 1, "not a customer");
    expect_refusal(&(layover_cvrp_route){.vehicle = 2, .customer_count = 3, .customers = all}, 1, "does not exist");
    layover_cvrp_route apart[] = {{.customer_count = 1, .customers = all}, {.customer_count = 2, .customers = all + 1}};
    sample.vehicles[0].count = 1;
    expect_refusal(apart, 2, "more than its count");
    sample.vehicles[0].count = 2;
    sample.problem.idle = LAYOVER_CVRP_IDLE_FORBIDDEN;
    expect_refusal(apart, 2, "serves nobody");
    sample.vehicles[0].capacity = 0;
    expect_refusal(apart, 2, "over the capacity");
    sample.cost[1] = -1;
    expect_refusal(apart, 2, "from place 0 to place 1");
    sample.customers[1].place = 99;
    expect_refusal(apart, 2, "customer 1 is at a place");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_brute_force_on_mixed_fleets),
        cmocka_unit_test(the_dynamic_program_finds_the_optimum_by_itself),
        cmocka_unit_test(goes_on_restricted_when_memory_is_short),
        cmocka_unit_test(stops_at_any_point_with_a_valid_answer),
        cmocka_unit_test(improves_a_large_mixed_fleet_without_claiming_proof),
        cmocka_unit_test(the_checker_names_each_broken_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
