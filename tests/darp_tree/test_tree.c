#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "darp_tree/random_trees.h"
#include "unit.h"

static void ratios_hold_in_every_round_and_in_all(void **state)
{
    (void)state;
    struct random random = {1};
    layover_tree_node nodes[60];
    double highest = 0;
    for (int trial = 0; trial < 14000; trial++) {
        int32_t count = random_between(&random, 1, trial % 3 ? 12 : 60);
        layover_tree_problem tree = random_tree(&random, trial % SHAPE_COUNT, trial % 4, count, nodes);
        double round, akk = checked_ratio(tree, LAYOVER_TREE_AKK, &round);
        assert_true(akk >= 1 && akk <= round + 1e-12 && round <= (sqrt(41) - 1) / 4);
        double chains = checked_ratio(tree, LAYOVER_TREE_CHAINS, &round);
        assert_true(chains >= 1 && chains <= round + 1e-12 && round <= 4.0 / 3 + 1e-12);
        double best = checked_ratio(tree, LAYOVER_TREE_BEST, &round);
        assert_true(best >= 1 && best <= fmin(akk, chains));
        highest = fmax(highest, chains);
    }
    assert_true(highest > 1.3); /* or the trees would be too easy to show anything */
}

static void deep_paths_and_wide_stars_are_solved_exactly(void **state)
{
    (void)state;
    enum {
        COUNT = 200000
    };
    struct random random = {2};
    layover_tree_node *nodes = calloc(COUNT, sizeof *nodes);
    double round;
    assert_true(checked_ratio(random_tree(&random, SHAPE_PATH, false, COUNT, nodes), LAYOVER_TREE_BEST, &round) == 1);
    assert_true(checked_ratio(random_tree(&random, SHAPE_STAR, true, COUNT, nodes), LAYOVER_TREE_AKK, &round) == 1);
    assert_true(checked_ratio(random_tree(&random, SHAPE_COMB, true, COUNT, nodes), LAYOVER_TREE_CHAINS, &round) >= 1);
    free(nodes);
}

/* Four equal leaves, at the depth where the paper's two strategies cost the same. */
static void the_papers_ratio_is_reached(void **state)
{
    (void)state;
    double ratio = (sqrt(41) - 1) / 4;
    layover_tree_node nodes[6] = {{.parent = LAYOVER_TREE_ROOT}, {.parent = 0, .length = ratio}};
    for (int n = 2; n < 6; n++)
        nodes[n] = (layover_tree_node){.parent = 1, .length = 1, .demand = 55};
    layover_tree_problem tree = LAYOVER_INIT(layover_tree_problem, .capacity = 100, .node_count = 6, .nodes = nodes,
                                             .method = LAYOVER_TREE_AKK);
    layover_tree_result *result;
    assert_int_equal(layover_tree_solve(&tree, NULL, &result, NULL), LAYOVER_OK);
    assert_true(fabs(result->worst_round - ratio) < 1e-9);
    layover_tree_result_free(result);
}

static void expect_refusal(const layover_tree_problem *tree, layover_status status, const char *words)
{
    layover_tree_result *result;
    layover_error error;
    assert_int_equal(layover_tree_solve(tree, NULL, &result, &error), status);
    assert_non_null(strstr(error.message, words));
    assert_null(result);
}

static void bad_trees_are_refused(void **state)
{
    (void)state;
    layover_tree_node nodes[] = {{.parent = LAYOVER_TREE_ROOT}, {.parent = 2}, {.parent = 1}};
    layover_tree_problem tree = LAYOVER_INIT(layover_tree_problem, .capacity = 1, .node_count = 3, .nodes = nodes);
    expect_refusal(&tree, LAYOVER_ERROR_INPUT, "circle");
    nodes[1].parent = LAYOVER_TREE_ROOT;
    expect_refusal(&tree, LAYOVER_ERROR_INPUT, "2 roots");
    nodes[1] = (layover_tree_node){.length = NAN};
    expect_refusal(&tree, LAYOVER_ERROR_INPUT, "length");
    nodes[1] = (layover_tree_node){.demand = INT64_MAX};
    expect_refusal(&tree, LAYOVER_ERROR_LIMIT, "tours");
}

static void the_checker_finds_wrong_tours(void **state)
{
    (void)state;
    layover_tree_node nodes[] = {{.parent = 2, .length = 3, .demand = 4},
                                 {.parent = 2, .length = 5, .demand = 8},
                                 {.parent = 3, .length = 1},
                                 {.parent = LAYOVER_TREE_ROOT}};
    layover_tree_problem tree = LAYOVER_INIT(layover_tree_problem, .capacity = 10, .node_count = 4, .nodes = nodes);
    layover_tree_visit visits[] = {{0, .amount = 4}, {1, .amount = 6}, {1, .amount = 2}};
    double cost, bound;
    assert_int_equal(layover_tree_check(&tree, 2, (int32_t[]){0, 2, 3}, visits, &cost, &bound, NULL), LAYOVER_OK);
    assert_true(cost == 18 + 12 && bound == 4 + 6 + 10);
    assert_int_equal(layover_tree_check(&tree, 1, (int32_t[]){0, 3}, visits, NULL, NULL, NULL), LAYOVER_ERROR_INPUT);
    assert_int_equal(layover_tree_check(&tree, 1, (int32_t[]){0, 2}, visits, NULL, NULL, NULL), LAYOVER_ERROR_INPUT);
    visits[2].amount = 3;
    assert_int_equal(layover_tree_check(&tree, 2, (int32_t[]){0, 2, 3}, visits, NULL, NULL, NULL), LAYOVER_ERROR_INPUT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ratios_hold_in_every_round_and_in_all),
        cmocka_unit_test(deep_paths_and_wide_stars_are_solved_exactly),
        cmocka_unit_test(the_papers_ratio_is_reached),
        cmocka_unit_test(bad_trees_are_refused),
        cmocka_unit_test(the_checker_finds_wrong_tours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
