#include "vsp/static/relaxation.h"

#include "base/numbers.h"
#include "lp/lp.h"
#include "vsp/static/schedule.h"

#define PAYS (-1e-6) /* a reduced cost below this */

enum {
    FIRST_PER_ROW = 2,
    PRICED_PER_ROW = 2,
    WIDEST_PER_ROW = 64,
    WORK_BETWEEN_LOOKS = 300000, /* simplex cannot be interrupted, and loses some speed at each restart */
    LEAST_ITERATIONS = 1000,
    LAST_ITERATIONS = 100, /* at a time, as a deadline nears */
};

static int32_t counter_count(const struct program *program)
{
    return 1 + program->instance->depot_count;
}

static int32_t counter_column(const struct program *program, int32_t counter)
{
    return counter ? program->blocks[counter - 1].first_column : 0;
}

/* Of any column but a counter. */
static double upper_bound(const struct relaxation *relaxation, const struct column *column)
{
    if (column->choice == NO_CHOICE)
        return relaxation->program->fleet_limit;
    return relaxation->closures[column->choice] ? 0 : 1;
}

static void add_to_core(struct relaxation *relaxation, int32_t c)
{
    static const double values[] = {-1, 1, 1};
    const struct column *column = &relaxation->program->columns[c];
    int32_t rows[] = {column->tail, column->head, column->cover}, nowhere = relaxation->program->row_count;
    struct lp_entries entries = {1 + (column->head != nowhere) + (column->cover != nowhere), rows, values};
    lp_add_column(relaxation->lp, reduced_cost(column, relaxation->base_prices), 0, upper_bound(relaxation, column),
                  entries);
    relaxation->in_core[c] = true;
    relaxation->core.items[relaxation->core.count++] = c;
}

/* Adds the cheapest of the open candidates outside the core, or with a per_row of 0 all. Returns how many. */
static int32_t extend_core(struct relaxation *relaxation, const double *prices, struct pick pick, struct effort *effort)
{
    const struct program *program = relaxation->program;
    int32_t count_before = relaxation->core.count;
    for (int32_t d = 0; d < program->instance->depot_count; d++) {
        /* The unused end of the core's list is just large enough to serve as scratch. */
        struct column_list all = relaxation->candidates[d], open = {&relaxation->core.items[relaxation->core.count], 0};
        for (int32_t k = 0; k < all.count; k++) {
            const struct column *column = &program->columns[all.items[k]];
            if (!relaxation->in_core[all.items[k]] && reduced_cost(column, prices) < pick.ceiling &&
                upper_bound(relaxation, column) > 0)
                open.items[open.count++] = all.items[k];
        }
        if (pick.per_row && open.count)
            pick_cheapest(program, d, open, prices, pick, relaxation->picked, effort);
        for (int32_t k = 0; k < open.count; k++)
            if (!pick.per_row || relaxation->picked[open.items[k]])
                add_to_core(relaxation, open.items[k]);
        effort_spend(effort, all.count / 300);
    }
    return relaxation->core.count - count_before;
}

static void load(struct relaxation *relaxation, const struct estimate *estimate, struct effort *effort)
{
    const struct program *program = relaxation->program;
    lp_tune_for_networks(relaxation->lp);
    for (int32_t r = 0; r < program->row_count; r++)
        lp_add_row(relaxation->lp, program->right_sides[r], program->right_sides[r], LP_NO_ENTRIES);
    for (int32_t k = 0; k < counter_count(program); k++) {
        relaxation->counter_ranges[k].most = k ? program->blocks[k - 1].vehicle_limit : program->fleet_limit;
        add_to_core(relaxation, counter_column(program, k));
    }
    for (int32_t d = 0; d < program->instance->depot_count; d++) {
        const struct block *block = &program->blocks[d];
        pick_cheapest(program, d, relaxation->candidates[d], estimate->prices, (struct pick){FIRST_PER_ROW, INFINITY},
                      relaxation->picked, effort);
        for (int32_t c = block->first_column + 1; c < block[1].first_column; c++)
            if (c < block->first_link || relaxation->picked[c] || estimate->values[c] > 0)
                add_to_core(relaxation, c);
    }
    for (int32_t c = 0; c < instance_choice_count(program->instance); c++)
        relaxation->fraction_count += estimate->choice_values[c] > 0.05 && estimate->choice_values[c] < 0.95;
}

struct relaxation relaxation_new(const struct estimate *estimate, struct arena *arena, struct effort *effort)
{
    const struct program *program = estimate->program;
    int32_t choice_count = instance_choice_count(program->instance);
    struct relaxation relaxation = {
        .program = program,
        .counter_ranges = ARENA_NEW(arena, struct range, counter_count(program)),
        .closures = ARENA_NEW(arena, int32_t, choice_count),
        .counter_values = ARENA_NEW(arena, double, counter_count(program)),
        .choice_values = ARENA_NEW(arena, double, choice_count),
        .lp = lp_new(),
        .core.items = ARENA_NEW(arena, int32_t, program->column_count),
        .candidates = list_all_columns(program, arena),
        .in_core = ARENA_NEW(arena, bool, program->column_count),
        .picked = ARENA_NEW(arena, bool, program->column_count),
        .base_prices = estimate->prices,
        .prices = ARENA_NEW(arena, double, program->row_count + 1),
        .widening = FIRST_PER_ROW,
    };
    if (effort_require(effort, relaxation.lp && !arena->failed))
        load(&relaxation, estimate, effort);
    return relaxation;
}

void relaxation_free(struct relaxation *relaxation)
{
    lp_free(relaxation->lp);
    relaxation->lp = NULL;
}

static void set_bounds(const struct relaxation *relaxation)
{
    const struct program *program = relaxation->program;
    for (int32_t k = 0; k < counter_count(program); k++)
        lp_set_column_bounds(relaxation->lp, k, relaxation->counter_ranges[k].least,
                             relaxation->counter_ranges[k].most);
    for (int32_t k = counter_count(program); k < relaxation->core.count; k++) {
        const struct column *column = &program->columns[relaxation->core.items[k]];
        if (column->choice != NO_CHOICE)
            lp_set_column_bounds(relaxation->lp, k, 0, upper_bound(relaxation, column));
    }
}

static double price_of_right_sides(const struct program *program, const double *prices)
{
    long double sum = 0;
    for (int32_t r = 0; r < program->row_count; r++)
        sum += (long double)prices[r] * program->right_sides[r];
    return (double)sum;
}

/* Any prices give a bound, if each column is put at whichever of its limits is cheaper. */
static void read_prices(struct relaxation *relaxation)
{
    const struct program *program = relaxation->program;
    const double *duals = lp_duals(relaxation->lp);
    for (int32_t r = 0; r < program->row_count; r++)
        relaxation->prices[r] = relaxation->base_prices[r] + duals[r];
    double sum = 0;
    for (int32_t k = 0; k < counter_count(program); k++) {
        double cost = reduced_cost(&program->columns[counter_column(program, k)], relaxation->prices);
        sum += cost * (cost > 0 ? relaxation->counter_ranges[k].least : relaxation->counter_ranges[k].most);
    }
    for (int32_t d = 0; d < program->instance->depot_count; d++) {
        for (int32_t k = 1; k < relaxation->candidates[d].count; k++) {
            const struct column *column = &program->columns[relaxation->candidates[d].items[k]];
            double cost = reduced_cost(column, relaxation->prices);
            if (cost < 0)
                sum += cost * upper_bound(relaxation, column);
        }
    }
    relaxation->bound = sum + price_of_right_sides(program, relaxation->prices);
}

static void read_values(struct relaxation *relaxation)
{
    const struct program *program = relaxation->program;
    const struct instance *instance = program->instance;
    const double *values = lp_values(relaxation->lp);
    for (int32_t j = 0; j < instance->job_count; j++)
        for (int32_t c = instance->first_choice[j]; c < instance->first_choice[j + 1]; c++)
            relaxation->choice_values[c] = job_choice_count(instance, j) == 1;
    relaxation->fraction_count = 0;
    for (int32_t k = 0; k < relaxation->core.count; k++) {
        int32_t choice = program->columns[relaxation->core.items[k]].choice;
        if (k < counter_count(program))
            relaxation->counter_values[k] = values[k];
        else if (choice != NO_CHOICE)
            relaxation->choice_values[choice] += values[k];
        relaxation->fraction_count += fabs(values[k] - round(values[k])) > 1e-6;
    }
}

static enum lp_status run_simplex(const struct relaxation *relaxation, enum lp_method method, struct effort *effort)
{
    /* The fractions are what fills the factors in. */
    int32_t row_count = relaxation->program->row_count;
    int64_t iteration_work = 3 + row_count / 500 + relaxation->fraction_count / 6;
    int32_t limit = max32((int32_t)(WORK_BETWEEN_LOOKS / iteration_work), LEAST_ITERATIONS);
    const struct meter *meter = &effort->meter;
    if (meter->budget.time_limit_ms) {
        double left_us = 1000 * (double)meter->budget.time_limit_ms - 1e6 * meter_elapsed_s(meter);
        limit = (int32_t)fmin(limit, fmax(left_us / (double)(2 * iteration_work), LAST_ITERATIONS));
    }
    enum lp_status status = lp_solve(relaxation->lp, method, limit);
    int32_t iterations = status == LP_FAILED ? 0 : lp_iterations(relaxation->lp);
    effort_spend(effort, 100 + (row_count + relaxation->core.count) / 5 + iterations * iteration_work);
    return status;
}

/* For a core that has no solution. Returns whether there was anything left to add. */
static bool widen(struct relaxation *relaxation, struct effort *effort)
{
    relaxation->widening = min32(2 * relaxation->widening, WIDEST_PER_ROW);
    return extend_core(relaxation, relaxation->base_prices, (struct pick){relaxation->widening, INFINITY}, effort) > 0;
}

enum relaxation_status relaxation_solve(struct relaxation *relaxation, int64_t cutoff, struct effort *effort)
{
    const struct program *program = relaxation->program;
    double lp_cutoff = (double)cutoff / program->cost_scale - price_of_right_sides(program, relaxation->base_prices);
    bool may_cut_off = cutoff != NO_COST;
    set_bounds(relaxation);
    for (enum lp_method method = LP_DUAL; effort_spend(effort, 1);) {
        lp_set_cutoff(relaxation->lp, may_cut_off ? lp_cutoff : INFINITY);
        enum lp_status status = run_simplex(relaxation, method, effort);
        if (status == LP_FAILED || status == LP_UNBOUNDED)
            return RELAXATION_FAILED;
        if (status == LP_STOPPED)
            continue;
        read_prices(relaxation);
        if (program_whole_bound(program, relaxation->bound) >= cutoff)
            return RELAXATION_CUT_OFF;
        if (status == LP_INFEASIBLE && !may_cut_off && !widen(relaxation, effort))
            return effort->failed ? RELAXATION_FAILED : RELAXATION_CUT_OFF;
        bool extended = extend_core(relaxation, relaxation->prices, (struct pick){PRICED_PER_ROW, PAYS}, effort) > 0;
        if (status == LP_OPTIMAL && !extended) {
            read_values(relaxation);
            return RELAXATION_SOLVED;
        }
        /* The solver's word that it passed the cutoff is not taken without a bound to show for it. */
        may_cut_off = may_cut_off && extended;
        method = status == LP_OPTIMAL ? LP_PRIMAL : LP_DUAL;
    }
    return RELAXATION_STOPPED;
}

/* Columns that are basic cost nothing, so they all stay. */
static bool is_too_dear(const struct relaxation *relaxation, int32_t c, int64_t cutoff)
{
    double cost = reduced_cost(&relaxation->program->columns[c], relaxation->prices);
    return cost > 1e-3 && program_whole_bound(relaxation->program, relaxation->bound + cost) >= cutoff;
}

void relaxation_discard_columns(struct relaxation *relaxation, int64_t cutoff, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    const struct program *program = relaxation->program;
    struct column_list removed = {ARENA_NEW(&scratch, int32_t, relaxation->core.count), 0}, *core = &relaxation->core;
    if (!effort_require(effort, removed.items))
        return;
    int32_t kept = counter_count(program), candidate_count = 0;
    for (int32_t k = kept; k < core->count; k++) {
        if (is_too_dear(relaxation, core->items[k], cutoff))
            removed.items[removed.count++] = k;
        else
            core->items[kept++] = core->items[k];
    }
    core->count = kept;
    lp_remove_columns(relaxation->lp, removed.count, removed.items);
    for (int32_t d = 0; d < program->instance->depot_count; d++) {
        struct column_list *candidates = &relaxation->candidates[d];
        kept = 1;
        for (int32_t k = 1; k < candidates->count; k++)
            if (!is_too_dear(relaxation, candidates->items[k], cutoff))
                candidates->items[kept++] = candidates->items[k];
        effort_spend(effort, candidates->count / 100);
        candidates->count = kept;
        candidate_count += kept;
    }
    /* A few more columns cost less than pricing at every node. */
    if (candidate_count < 2 * core->count + program->row_count)
        extend_core(relaxation, relaxation->prices, (struct pick){0, INFINITY}, effort);
}
