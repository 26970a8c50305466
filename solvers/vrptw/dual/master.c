#include "vrptw/dual/master.h"

#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "lp/lp.h"

enum {
    FEWEST_COLUMNS = 20000,
    COLUMNS_PER_CUSTOMER = 50,
    STORAGE_PER_COLUMN = 32,
    SLOTS_PER_COLUMN = 2,
    BYTES_PER_COLUMN = 400, /* with the LP library's share */
    COLUMNS_PER_SIFT = 100,
    ITERATIONS_PER_SOLVE = 200,
    COLUMNS_PER_STEP = 100, /* an iteration over so many takes as long as a step of the search */
};

/* The paper's M = 1000 is about ten times the dearest trip to one customer and back. */
static double choose_reward(const struct instance *instance)
{
    int32_t depot = depot_site(instance, 0), dearest = 1;
    for (int32_t customer = 0; customer < instance->customer_count; customer++)
        dearest =
            max32(dearest, leg_between(instance, depot, customer).cost + leg_between(instance, customer, depot).cost);
    return 10.0 * dearest;
}

bool master_init(struct master *master, const struct instance *instance, struct arena *arena)
{
    int32_t count = instance->customer_count;
    int64_t affordable = (int64_t)(arena->limit_bytes - arena->used_bytes) / 2 / BYTES_PER_COLUMN;
    int32_t capacity = (int32_t)min64(affordable, FEWEST_COLUMNS + COLUMNS_PER_CUSTOMER * count);
    *master = (struct master){
        .customer_count = count,
        .reward = choose_reward(instance),
        .lp = lp_new(),
        .columns = ARENA_NEW(arena, struct column, capacity),
        .column_capacity = capacity,
        .served = ARENA_NEW(arena, double, count),
        .budget = ARENA_NEW(arena, double, count),
        .storage = ARENA_NEW(arena, int16_t, capacity * STORAGE_PER_COLUMN),
        .slots = ARENA_NEW(arena, int32_t, capacity * SLOTS_PER_COLUMN),
        .slot_count = (size_t)capacity * SLOTS_PER_COLUMN,
        .column_in_lp = ARENA_NEW(arena, int32_t, capacity),
        .numbers = ARENA_NEW(arena, int32_t, max32(capacity, count + 1)),
        .sorted = ARENA_NEW(arena, double, capacity),
    };
    if (arena->failed || !master->lp || !capacity)
        return false;
    lp_tune_for_networks(master->lp);
    for (int32_t row = 0; row <= count; row++) /* the last is (50) */
        lp_add_row(master->lp, -INFINITY, 1, LP_NO_ENTRIES);
    return true;
}

void master_release(struct master *master)
{
    lp_free(master->lp);
}

/* The slot that holds a route like this one, or else the free slot for it. */
static int32_t *find_slot(const struct master *master, const struct column *column)
{
    uint64_t size = master->slot_count;
    uint64_t at = (column->key + (uint64_t)column->cost * 0x9E3779B97F4A7C15U) % size;
    for (; master->slots[at]; at = (at + 1) % size) {
        const struct column *known = &master->columns[master->slots[at] - 1];
        if (known->key == column->key && known->cost == column->cost && known->centre == column->centre)
            break;
    }
    return &master->slots[at];
}

static void store(struct master *master, struct column column, int32_t *slot)
{
    int16_t *customers = &master->storage[master->stored_count];
    memmove(customers, column.customers, column.count * sizeof *customers);
    column.customers = customers;
    master->stored_count += column.count;
    master->columns[master->column_count++] = column;
    *slot = master->column_count;
}

void master_add(struct master *master, const struct column *column)
{
    int32_t *slot = find_slot(master, column);
    if (!*slot && master->column_count < master->column_capacity &&
        master->stored_count + column->count <= master->column_capacity * STORAGE_PER_COLUMN)
        store(master, *column, slot);
}

/* The value that only `wanted` of the first `count` in `sorted` are below. */
static double threshold(struct master *master, int32_t count, int32_t wanted)
{
    if (count <= wanted)
        return INFINITY;
    qsort(master->sorted, count, sizeof *master->sorted, compare_doubles);
    return master->sorted[wanted];
}

/* Only basic columns stay in the LP. */
static void shrink_lp(struct master *master)
{
    int32_t count = lp_column_count(master->lp), removed = 0;
    for (int32_t i = 0; i < count; i++) {
        struct column *column = &master->columns[master->column_in_lp[i]];
        column->in_lp = !column->dropped && (column->selection || lp_is_basic(master->lp, i));
        if (column->in_lp)
            master->column_in_lp[i - removed] = master->column_in_lp[i];
        else
            master->numbers[removed++] = i;
    }
    lp_remove_columns(master->lp, removed, master->numbers);
}

void master_prune(struct master *master)
{
    shrink_lp(master);
    int32_t count = master->column_count, live = 0, *new_index = master->numbers;
    for (int32_t i = 0; i < count; i++)
        if (!master->columns[i].dropped)
            master->sorted[live++] = master->columns[i].reduced_cost;
    bool crowded =
        2 * live > master->column_capacity || 2 * master->stored_count > master->column_capacity * STORAGE_PER_COLUMN;
    if (live == count && !crowded)
        return;
    double limit = crowded ? threshold(master, live, live / 2) : INFINITY;
    master->column_count = master->stored_count = 0;
    memset(master->slots, 0, master->slot_count * sizeof *master->slots);
    for (int32_t i = 0; i < count; i++) {
        const struct column *column = &master->columns[i];
        new_index[i] = master->column_count;
        if (column->in_lp || (!column->dropped && column->reduced_cost < limit))
            store(master, *column, find_slot(master, column));
    }
    for (int32_t i = 0; i < lp_column_count(master->lp); i++)
        master->column_in_lp[i] = new_index[master->column_in_lp[i]];
}

/* The LP counts in thousandths of a reward, as the paper does. */
static const double LP_REWARD = 1000, LP_TOLERANCE = 1e-5;

static double lp_cost(const struct master *master, const struct column *column)
{
    return LP_REWARD * ((double)column->cost / master->reward - column->count);
}

static void enter_lp(struct master *master, struct column *column)
{
    for (int32_t i = 0; i < column->count; i++)
        master->numbers[i] = column->customers[i];
    master->numbers[column->count] = master->customer_count;
    int32_t index = lp_add_column(master->lp, lp_cost(master, column), 0, INFINITY,
                                  (struct lp_entries){column->count + column->on_trial, master->numbers, NULL});
    master->column_in_lp[index] = (int32_t)(column - master->columns);
    column->in_lp = true;
}

/* Prices every route, and brings the best into the LP. Returns whether there were any. */
static bool sift(struct master *master)
{
    const double *duals = lp_column_count(master->lp) ? lp_duals(master->lp) : NULL;
    struct column *end = master->columns + master->column_count;
    int32_t count = 0, entered = 0;
    for (struct column *column = master->columns; column < end; column++) {
        double reduced_cost = lp_cost(master, column) - (duals && column->on_trial ? duals[master->customer_count] : 0);
        for (int32_t i = 0; duals && i < column->count; i++)
            reduced_cost -= duals[column->customers[i]];
        column->reduced_cost = reduced_cost;
        if (!column->in_lp && reduced_cost < -LP_TOLERANCE)
            master->sorted[count++] = reduced_cost;
    }
    double limit = fmin(threshold(master, count, COLUMNS_PER_SIFT), -LP_TOLERANCE);
    for (struct column *column = master->columns; column < end && entered < 2 * COLUMNS_PER_SIFT; column++)
        if (!column->in_lp && column->reduced_cost <= limit) {
            enter_lp(master, column);
            entered++;
        }
    return entered;
}

static void read_solution(struct master *master)
{
    const double *values = lp_values(master->lp), *duals = lp_duals(master->lp);
    for (int32_t customer = 0; customer < master->customer_count; customer++) {
        master->served[customer] = 0;
        master->budget[customer] = -duals[customer] / LP_REWARD * master->reward;
    }
    master->coverage = 0;
    for (int32_t c = 0; c < lp_column_count(master->lp); c++) {
        struct column *column = &master->columns[master->column_in_lp[c]];
        column->selection = values[c] > MASTER_TOLERANCE ? values[c] : 0;
        for (int32_t i = 0; column->selection && i < column->count; i++)
            master->served[column->customers[i]] += column->selection;
        master->coverage += column->selection * column->count / master->customer_count;
    }
    master->profit = -lp_objective(master->lp) / LP_REWARD;
}

bool master_solve(struct master *master, struct stint *stint)
{
    if (!lp_column_count(master->lp) && !sift(master))
        return false;
    for (;;) {
        enum lp_status status = lp_solve(master->lp, LP_PRIMAL, ITERATIONS_PER_SOLVE);
        int64_t work = (10 + lp_iterations(master->lp)) * (1 + lp_column_count(master->lp) / COLUMNS_PER_STEP) +
                       master->column_count / COLUMNS_PER_STEP;
        if (!stint_spend(stint, work) || (status != LP_OPTIMAL && status != LP_STOPPED))
            return false;
        if (status == LP_OPTIMAL && !sift(master)) {
            read_solution(master);
            return true;
        }
    }
}

bool master_is_integer(const struct master *master)
{
    for (int32_t c = 0; c < master->column_count; c++)
        if (master->columns[c].selection && master->columns[c].selection < 1 - 1e-4)
            return false;
    return true;
}
