#include <layover/flow.h>

#include "base/random.h"
#include "unit.h"

static layover_flow *new_flow(int32_t node_count)
{
    layover_flow *flow = NULL;
    assert_int_equal(layover_flow_new(node_count, &flow, NULL), LAYOVER_OK);
    return flow;
}

static layover_outcome solve_checked(layover_flow *flow, const layover_budget *budget)
{
    layover_outcome outcome;
    layover_error error;
    if (layover_flow_solve(flow, budget, &outcome, &error) != LAYOVER_OK ||
        layover_flow_check(flow, &error) != LAYOVER_OK)
        fail_msg("%s", error.message);
    return outcome;
}

enum {
    TINY_NODES = 4,
    TINY_ARCS = 7
};

struct tiny {
    int32_t from[TINY_ARCS], to[TINY_ARCS], capacity[TINY_ARCS], cost[TINY_ARCS], left[TINY_NODES];
};

/* The least cost over every amount on the arcs from `arc` on, or INT32_MAX. */
static int64_t enumerate(struct tiny *tiny, int32_t arc)
{
    if (arc == TINY_ARCS)
        return tiny->left[0] || tiny->left[1] || tiny->left[2] || tiny->left[3] ? INT32_MAX : 0;
    int64_t best = INT32_MAX;
    for (int32_t amount = 0; amount <= tiny->capacity[arc]; amount++) {
        tiny->left[tiny->from[arc]] -= amount;
        tiny->left[tiny->to[arc]] += amount;
        int64_t rest = enumerate(tiny, arc + 1);
        if (rest < INT32_MAX && rest + amount * tiny->cost[arc] < best)
            best = rest + amount * tiny->cost[arc];
        tiny->left[tiny->from[arc]] += amount;
        tiny->left[tiny->to[arc]] -= amount;
    }
    return best;
}

static void equals_enumeration_cold_and_warm(void **state)
{
    (void)state;
    struct random random = {1};
    int32_t feasible = 0, infeasible = 0;
    for (int32_t round = 0; round < 300; round++) {
        struct tiny tiny = {0};
        layover_flow *flow = new_flow(TINY_NODES);
        for (int32_t a = 0; a < TINY_ARCS; a++) {
            tiny.from[a] = random_below(&random, TINY_NODES);
            tiny.to[a] = random_below(&random, TINY_NODES);
            layover_flow_add_arc(flow, tiny.from[a], tiny.to[a], 0, 0);
        }
        for (int32_t change = 0; change < 5; change++) {
            for (int32_t a = 0; a < TINY_ARCS; a++) {
                if (change > 0 && random_below(&random, 3) > 0)
                    continue;
                layover_flow_set_capacity(flow, a, tiny.capacity[a] = random_below(&random, 4));
                layover_flow_set_cost(flow, a, tiny.cost[a] = random_between(&random, -5, 9));
            }
            tiny.left[random_below(&random, TINY_NODES)]++;
            tiny.left[random_below(&random, TINY_NODES)]--;
            for (int32_t n = 0; n < TINY_NODES; n++)
                layover_flow_set_supply(flow, n, tiny.left[n]);
            int64_t best = enumerate(&tiny, 0);
            assert_int_equal(solve_checked(flow, NULL), best < INT32_MAX ? LAYOVER_OPTIMAL : LAYOVER_INFEASIBLE);
            if (best < INT32_MAX)
                assert_int_equal(layover_flow_cost(flow), best);
            feasible += best < INT32_MAX;
            infeasible += best == INT32_MAX;
        }
        layover_flow_free(flow);
    }
    assert_true(feasible > 300 && infeasible > 300);
}

/* A ring of dear arcs keeps it feasible. */
static layover_flow *random_network(struct random *random, int32_t node_count)
{
    layover_flow *flow = new_flow(node_count);
    for (int32_t n = 0; n < node_count; n++) {
        layover_flow_add_arc(flow, n, (n + 1) % node_count, LAYOVER_FLOW_UNLIMITED, 1000);
        layover_flow_set_supply(flow, n, n % 2 ? 3 : -3);
    }
    for (int32_t a = 0; a < 6 * node_count; a++)
        layover_flow_add_arc(flow, random_below(random, node_count), random_below(random, node_count),
                             random_below(random, 5), random_between(random, -10, 50));
    return flow;
}

static void large_networks_stay_proven_as_they_grow(void **state)
{
    (void)state;
    struct random random = {2};
    int32_t node_count = 2000;
    layover_flow *flow = random_network(&random, node_count);
    for (int32_t round = 0; round < 20; round++) {
        assert_int_equal(solve_checked(flow, NULL), LAYOVER_OPTIMAL);
        int32_t added = layover_flow_add_node(flow);
        assert_int_equal(added, node_count + round);
        layover_flow_add_arc(flow, random_below(&random, added), added, 9, -40);
        layover_flow_add_arc(flow, added, random_below(&random, added), 9, -40);
        for (int32_t change = 0; change < 50; change++) {
            layover_flow_set_cost(flow, node_count + random_below(&random, 6 * node_count), random_below(&random, 50));
            layover_flow_set_capacity(flow, node_count + random_below(&random, 6 * node_count), change % 5);
        }
    }
    layover_flow_free(flow);
}

static void a_cut_solve_goes_on_and_a_copy_is_warm(void **state)
{
    (void)state;
    struct random random = {3};
    layover_flow *flow = random_network(&random, 200), *copy = NULL;
    layover_budget budget = LAYOVER_INIT(layover_budget, .work = 50);
    assert_int_equal(solve_checked(flow, &budget), LAYOVER_UNKNOWN);
    int32_t solves = 1;
    while (solve_checked(flow, &budget) != LAYOVER_OPTIMAL)
        assert_true(++solves < 1000);
    assert_int_equal(layover_flow_copy(flow, &copy, NULL), LAYOVER_OK);
    assert_int_equal(solve_checked(copy, &budget), LAYOVER_OPTIMAL);
    assert_int_equal(layover_flow_cost(copy), layover_flow_cost(flow));
    layover_flow_free(flow);
    layover_flow_free(copy);
}

static void the_checker_sees_a_stale_answer(void **state)
{
    (void)state;
    layover_flow *flow = new_flow(2);
    int32_t cheap = layover_flow_add_arc(flow, 0, 1, 5, 1), dear = layover_flow_add_arc(flow, 0, 1, 5, 2);
    layover_flow_set_supply(flow, 0, 11);
    layover_flow_set_supply(flow, 1, -11);
    assert_int_equal(solve_checked(flow, NULL), LAYOVER_INFEASIBLE);
    assert_int_equal(layover_flow_unmet(flow, 1), -1);
    layover_flow_set_capacity(flow, cheap, 20);
    assert_int_equal(layover_flow_check(flow, NULL), LAYOVER_ERROR_INPUT);
    assert_int_equal(solve_checked(flow, NULL), LAYOVER_OPTIMAL);
    assert_int_equal(layover_flow_amount(flow, cheap), 11);
    assert_int_equal(layover_flow_potential(flow, 1) - layover_flow_potential(flow, 0), 1);
    layover_flow_set_cost(flow, dear, 0);
    assert_int_equal(layover_flow_check(flow, NULL), LAYOVER_ERROR_INPUT);
    layover_flow_free(flow);
}

static void mistakes_are_reported_by_the_solve(void **state)
{
    (void)state;
    layover_outcome outcome;
    layover_flow *flow = new_flow(2);
    int32_t arc = layover_flow_add_arc(flow, 0, 1, 1, INT64_MIN);
    assert_int_equal(layover_flow_solve(flow, NULL, &outcome, NULL), LAYOVER_ERROR_LIMIT);
    layover_flow_set_cost(flow, arc, 1);
    assert_int_equal(solve_checked(flow, NULL), LAYOVER_OPTIMAL);
    assert_int_equal(layover_flow_add_arc(flow, 0, 2, 1, 1), -1);
    assert_int_equal(layover_flow_solve(flow, NULL, &outcome, NULL), LAYOVER_ERROR_INPUT);
    layover_flow_free(flow);
    flow = new_flow(0);
    assert_int_equal(solve_checked(flow, NULL), LAYOVER_OPTIMAL);
    layover_flow_free(flow);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_enumeration_cold_and_warm),
        cmocka_unit_test(large_networks_stay_proven_as_they_grow),
        cmocka_unit_test(a_cut_solve_goes_on_and_a_copy_is_warm),
        cmocka_unit_test(the_checker_sees_a_stale_answer),
        cmocka_unit_test(mistakes_are_reported_by_the_solve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
