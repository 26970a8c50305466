#include <stdlib.h>

#include "lp/lp.h"
#include "unit.h"

#define assert_near(value, expected) assert_true(fabs((value) - (expected)) < 1e-7)

/* Cover three items with pairs that cost 2: half of each pair, at a price of 1 an item. */
static struct lp *solved_triangle(void)
{
    static const int32_t items[] = {0, 1, 2, 0};
    struct lp *lp = lp_new();
    for (int32_t item = 0; item < 3; item++)
        assert_int_equal(lp_add_row(lp, 1, INFINITY, LP_NO_ENTRIES), item);
    for (int32_t pair = 0; pair < 3; pair++)
        assert_int_equal(lp_add_column(lp, 2, 0, INFINITY, (struct lp_entries){2, items + pair, NULL}), pair);
    assert_int_equal(lp_solve(lp, LP_DUAL, 0), LP_OPTIMAL);
    assert_near(lp_objective(lp), 3);
    return lp;
}

static void columns_and_rows_can_be_added(void **state)
{
    (void)state;
    static const int32_t all[] = {0, 1, 2};
    struct lp *lp = solved_triangle();
    for (int32_t k = 0; k < 3; k++) {
        assert_near(lp_values(lp)[k], 0.5);
        assert_near(lp_duals(lp)[k], 1);
    }
    int32_t triple = lp_add_column(lp, 2.5, 0, INFINITY, (struct lp_entries){3, all, NULL});
    assert_int_equal(lp_solve(lp, LP_PRIMAL, 0), LP_OPTIMAL);
    assert_near(lp_objective(lp), 2.5);
    assert_true(lp_is_basic(lp, triple));
    lp_add_row(lp, -INFINITY, 1, (struct lp_entries){1, &triple, (double[]){2}});
    assert_int_equal(lp_solve(lp, LP_DUAL, 0), LP_OPTIMAL);
    assert_near(lp_objective(lp), 2.75);
    lp_remove_columns(lp, 1, &triple);
    assert_int_equal(lp_solve(lp, LP_DUAL, 0), LP_OPTIMAL);
    assert_near(lp_objective(lp), 3);
    lp_free(lp);
}

static void a_saved_basis_undoes_a_branch(void **state)
{
    (void)state;
    struct lp *lp = solved_triangle();
    struct lp_basis *root = lp_save_basis(lp);
    lp_set_column_bounds(lp, 0, 0, 0);
    assert_int_equal(lp_solve(lp, LP_DUAL, 0), LP_OPTIMAL);
    assert_near(lp_objective(lp), 4);
    lp_set_column_bounds(lp, 1, 0, 0);
    assert_int_equal(lp_solve(lp, LP_DUAL, 0), LP_INFEASIBLE);
    lp_set_column_bounds(lp, 0, 0, INFINITY);
    lp_set_column_bounds(lp, 1, 0, INFINITY);
    lp_restore_basis(lp, root);
    assert_int_equal(lp_solve(lp, LP_DUAL, 0), LP_OPTIMAL);
    assert_int_equal(lp_iterations(lp), 0);
    assert_near(lp_objective(lp), 3);
    free(root);
    lp_free(lp);
}

static void a_stopped_solve_goes_on(void **state)
{
    (void)state;
    struct lp *lp = lp_new();
    for (int32_t k = 0; k < 50; k++) {
        lp_add_row(lp, k, INFINITY, LP_NO_ENTRIES);
        lp_add_column(lp, 1, 0, INFINITY, (struct lp_entries){1, &k, NULL});
    }
    assert_int_equal(lp_solve(lp, LP_DUAL, 5), LP_STOPPED);
    assert_int_equal(lp_solve(lp, LP_DUAL, 0), LP_OPTIMAL);
    assert_near(lp_objective(lp), 1225);
    lp_set_cost(lp, 0, -1);
    assert_int_equal(lp_solve(lp, LP_PRIMAL, 0), LP_UNBOUNDED);
    lp_free(lp);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_and_rows_can_be_added),
        cmocka_unit_test(a_saved_basis_undoes_a_branch),
        cmocka_unit_test(a_stopped_solve_goes_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
