#include "lp/lp.h"

#include <Clp_C_Interface.h>
#include <float.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Clp's own numbers. */
enum {
    STATUS_BASIC = 1,
    STATUS_AT_LOWER = 3,
    PERTURB_AT_ONCE = 50,
};

/* Rows or columns that Clp has not seen yet: it copies its whole matrix for each addition. */
struct batch {
    int32_t count, capacity, entry_capacity;
    double *lower, *upper, *cost, *values;
    CoinBigIndex *starts;
    int *indices;
};

struct lp {
    Clp_Simplex *model;
    struct batch rows, columns; /* at most one of them holds anything */
    int32_t row_count, column_count;
    bool for_networks, failed;
};

struct lp_basis {
    int32_t row_count, column_count;
    unsigned char status[]; /* columns, then rows */
};

static double finite_bound(double bound)
{
    return fmax(-DBL_MAX, fmin(bound, DBL_MAX));
}

static bool resize(void *array_address, size_t count, size_t item_size)
{
    void *array;
    memcpy(&array, array_address, sizeof array);
    array = realloc(array, count * item_size);
    if (array)
        memcpy(array_address, &array, sizeof array);
    return array != NULL;
}

static bool batch_reserve(struct batch *batch, int32_t entry_count)
{
    if (batch->count == batch->capacity) {
        size_t capacity = 2 * (size_t)batch->capacity + 64;
        if (capacity > INT_MAX || !resize(&batch->lower, capacity, sizeof(double)) ||
            !resize(&batch->upper, capacity, sizeof(double)) || !resize(&batch->cost, capacity, sizeof(double)) ||
            !resize(&batch->starts, capacity + 1, sizeof(CoinBigIndex)))
            return false;
        batch->capacity = (int32_t)capacity;
        batch->starts[0] = 0;
    }
    size_t needed = (size_t)batch->starts[batch->count] + (size_t)entry_count + 1;
    if (needed <= (size_t)batch->entry_capacity)
        return true;
    if (2 * needed > INT_MAX || !resize(&batch->values, 2 * needed, sizeof(double)) ||
        !resize(&batch->indices, 2 * needed, sizeof(int)))
        return false;
    batch->entry_capacity = (int32_t)(2 * needed);
    return true;
}

static bool batch_add(struct batch *batch, double cost, double lower, double upper, struct lp_entries entries)
{
    if (!batch_reserve(batch, entries.count))
        return false;
    CoinBigIndex start = batch->starts[batch->count];
    for (int32_t e = 0; e < entries.count; e++) {
        batch->indices[start + e] = entries.indices[e];
        batch->values[start + e] = entries.values ? entries.values[e] : 1;
    }
    batch->cost[batch->count] = cost;
    batch->lower[batch->count] = finite_bound(lower);
    batch->upper[batch->count] = finite_bound(upper);
    batch->starts[++batch->count] = start + entries.count;
    return true;
}

static void batch_clear(struct batch *batch)
{
    free(batch->lower);
    free(batch->upper);
    free(batch->cost);
    free(batch->values);
    free(batch->starts);
    free(batch->indices);
    *batch = (struct batch){0};
}

/* Returns whether the model is whole. */
static bool hand_over(struct lp *lp)
{
    struct batch *rows = &lp->rows, *columns = &lp->columns;
    if (lp->failed)
        return false;
    if (rows->count) {
        Clp_addRows(lp->model, rows->count, rows->lower, rows->upper, rows->starts, rows->indices, rows->values);
        batch_clear(rows);
    }
    if (columns->count) {
        Clp_addColumns(lp->model, columns->count, columns->lower, columns->upper, columns->cost, columns->starts,
                       columns->indices, columns->values);
        batch_clear(columns);
    }
    return true;
}

struct lp *lp_new(void)
{
    struct lp *lp = calloc(1, sizeof *lp);
    if (!lp)
        return NULL;
    lp->model = Clp_newModel();
    Clp_setLogLevel(lp->model, 0);
    return lp;
}

void lp_free(struct lp *lp)
{
    if (!lp)
        return;
    Clp_deleteModel(lp->model);
    batch_clear(&lp->rows);
    batch_clear(&lp->columns);
    free(lp);
}

void lp_tune_for_networks(struct lp *lp)
{
    Clp_scaling(lp->model, 0);
    lp->for_networks = true;
}

int32_t lp_add_row(struct lp *lp, double lower, double upper, struct lp_entries columns)
{
    if (lp->columns.count)
        hand_over(lp);
    lp->failed = lp->failed || !batch_add(&lp->rows, 0, lower, upper, columns);
    return lp->row_count++;
}

int32_t lp_add_column(struct lp *lp, double cost, double lower, double upper, struct lp_entries rows)
{
    if (lp->rows.count)
        hand_over(lp);
    lp->failed = lp->failed || !batch_add(&lp->columns, cost, lower, upper, rows);
    return lp->column_count++;
}

void lp_remove_columns(struct lp *lp, int32_t count, const int32_t *columns)
{
    if (count && hand_over(lp))
        Clp_deleteColumns(lp->model, count, columns);
    lp->column_count -= count;
}

int32_t lp_column_count(const struct lp *lp)
{
    return lp->column_count;
}

/* Each solve reads these arrays afresh, so writing to them is enough. */
void lp_set_row_bounds(struct lp *lp, int32_t row, double lower, double upper)
{
    if (!hand_over(lp))
        return;
    Clp_rowLower(lp->model)[row] = finite_bound(lower);
    Clp_rowUpper(lp->model)[row] = finite_bound(upper);
}

void lp_set_column_bounds(struct lp *lp, int32_t column, double lower, double upper)
{
    if (!hand_over(lp))
        return;
    Clp_columnLower(lp->model)[column] = finite_bound(lower);
    Clp_columnUpper(lp->model)[column] = finite_bound(upper);
}

void lp_set_cost(struct lp *lp, int32_t column, double cost)
{
    if (hand_over(lp))
        Clp_objective(lp->model)[column] = cost;
}

void lp_set_cutoff(struct lp *lp, double cutoff)
{
    Clp_setDualObjectiveLimit(lp->model, finite_bound(cutoff));
}

enum lp_status lp_solve(struct lp *lp, enum lp_method method, int32_t iteration_limit)
{
    if (!hand_over(lp))
        return LP_FAILED;
    Clp_setMaximumIterations(lp->model, iteration_limit > 0 ? iteration_limit : INT_MAX);
    if (lp->for_networks)
        Clp_setPerturbation(lp->model, PERTURB_AT_ONCE);
    if (method == LP_DUAL)
        Clp_dual(lp->model, 0);
    else
        Clp_primal(lp->model, 0);
    static const enum lp_status by_clp_status[] = {LP_OPTIMAL, LP_INFEASIBLE, LP_UNBOUNDED, LP_STOPPED};
    int status = Clp_status(lp->model);
    return status >= 0 && status <= 3 ? by_clp_status[status] : LP_FAILED;
}

int32_t lp_iterations(const struct lp *lp)
{
    return Clp_numberIterations(lp->model);
}

double lp_objective(const struct lp *lp)
{
    return Clp_objectiveValue(lp->model);
}

const double *lp_values(const struct lp *lp)
{
    return Clp_getColSolution(lp->model);
}

const double *lp_duals(const struct lp *lp)
{
    return Clp_getRowPrice(lp->model);
}

bool lp_is_basic(const struct lp *lp, int32_t column)
{
    return column < Clp_numberColumns(lp->model) && Clp_statusExists(lp->model) &&
           Clp_getColumnStatus(lp->model, column) == STATUS_BASIC;
}

struct lp_basis *lp_save_basis(struct lp *lp)
{
    if (!hand_over(lp) || !Clp_statusExists(lp->model))
        return NULL;
    size_t count = (size_t)lp->column_count + (size_t)lp->row_count;
    struct lp_basis *basis = malloc(sizeof *basis + count);
    if (!basis)
        return NULL;
    basis->row_count = lp->row_count;
    basis->column_count = lp->column_count;
    memcpy(basis->status, Clp_statusArray(lp->model), count);
    return basis;
}

void lp_restore_basis(struct lp *lp, const struct lp_basis *basis)
{
    if (!basis || !hand_over(lp) || !Clp_statusExists(lp->model))
        return;
    unsigned char *columns = Clp_statusArray(lp->model), *rows = columns + lp->column_count;
    memset(columns, STATUS_AT_LOWER, (size_t)lp->column_count);
    memset(rows, STATUS_BASIC, (size_t)lp->row_count);
    memcpy(columns, basis->status, (size_t)basis->column_count);
    memcpy(rows, basis->status + basis->column_count, (size_t)basis->row_count);
}
