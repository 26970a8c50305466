#include "vsp/static/estimate.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "base/parallel.h"

/* A column's step is in proportion to its mass: its value plus a little, or a fixed one if it carries many buses. */
#define LEAST_MASS 0.1F
#define LINE_MASS 1000.0F
#define FLEET_MASS 300.0F

/* Weights, as multiples of the largest cost. */
#define FIRST_WEIGHT 0.3
#define LEAST_WEIGHT 1e-5
#define GREATEST_WEIGHT 100

#define RELATIVE_ERROR 2e-6

enum {
    ACTIVE_PER_ROW = 4,
    FORK_PER_ROW = 10,
    SHORTEST_ROUND = 30,
    LONGEST_ROUND = 150,
    ROUNDS_AT_GREATEST_WEIGHT = 5,
    MOST_STEPS = 9000,
    COLUMNS_WORTH_A_THREAD = 150000,
};

/* Sums over columns and rows at the end of a round. */
struct totals {
    double value_distance, price_distance; /* squares, in the norms of the steps */
    double cost, slackness, infeasibility;
};

struct round {
    struct estimate *estimate;
    struct stride stride;
    struct totals *totals; /* by depot */
};

static int32_t choice_slot(const struct program *program, int32_t choice)
{
    return program->row_count + choice;
}

static int32_t fleet_slot(const struct program *program, int32_t depot)
{
    return program->row_count + instance_choice_count(program->instance) + depot;
}

static struct estimate allocate(const struct program *program, struct column_list *candidates, struct arena *arena)
{
    const struct instance *instance = program->instance;
    int32_t slot_end = fleet_slot(program, instance->depot_count);
    struct estimate estimate = {
        .program = program,
        .prices = ARENA_NEW(arena, double, program->row_count + 1),
        .values = ARENA_NEW(arena, float, program->column_count),
        .choice_values = ARENA_NEW(arena, double, instance_choice_count(instance)),
        .bonuses = ARENA_NEW(arena, double, instance_choice_count(instance)),
        .error = INFINITY,
        .weight = program->largest_cost * FIRST_WEIGHT,
        .least_weight = program->largest_cost * LEAST_WEIGHT,
        .candidates = candidates,
        .sweeps = ARENA_NEW(arena, struct sweep, instance->depot_count),
        .rows = {ARENA_NEW(arena, float, slot_end), ARENA_NEW(arena, float, slot_end),
                 ARENA_NEW(arena, float, slot_end), ARENA_NEW(arena, float, slot_end),
                 ARENA_NEW(arena, float, slot_end)},
        .picked = ARENA_NEW(arena, bool, program->column_count),
    };
    for (int32_t d = 0; d < instance->depot_count && !arena->failed; d++)
        estimate.sweeps[d] = sweep_new(arena, candidates[d].count);
    for (int32_t r = 0; r < program->row_count && !arena->failed; r++)
        estimate.rows.right_side[r] = (float)program->right_sides[r];
    return estimate;
}

struct estimate estimate_new(const struct program *program, struct arena *arena, struct effort *effort)
{
    struct estimate estimate = allocate(program, list_all_columns(program, arena), arena);
    effort_require(effort, !arena->failed);
    return estimate;
}

static struct column_list narrow(const struct estimate *estimate, int32_t depot, bool *picked, struct arena *arena,
                                 struct effort *effort)
{
    struct column_list all = estimate->candidates[depot];
    pick_cheapest(estimate->program, depot, all, estimate->prices, (struct pick){FORK_PER_ROW, INFINITY}, picked,
                  effort);
    struct column_list kept = {ARENA_NEW(arena, int32_t, all.count), 0};
    for (int32_t k = 0; kept.items && k < all.count; k++) {
        int32_t c = all.items[k];
        if (picked[c] || estimate->values[c] > 0 || c < estimate->program->blocks[depot].first_link)
            kept.items[kept.count++] = c;
    }
    return kept;
}

struct estimate estimate_fork(const struct estimate *parent, struct arena *arena, struct effort *effort)
{
    const struct program *program = parent->program;
    int32_t depot_count = program->instance->depot_count;
    struct column_list *candidates = ARENA_NEW(arena, struct column_list, depot_count);
    bool *picked = ARENA_NEW(arena, bool, program->column_count);
    for (int32_t d = 0; d < depot_count && !arena->failed; d++)
        candidates[d] = narrow(parent, d, picked, arena, effort);
    struct estimate fork = allocate(program, candidates, arena);
    if (!effort_require(effort, !arena->failed))
        return fork;
    memcpy(fork.prices, parent->prices, (size_t)program->row_count * sizeof *fork.prices);
    memcpy(fork.choice_values, parent->choice_values,
           (size_t)instance_choice_count(program->instance) * sizeof(double));
    for (int32_t d = 0; d < depot_count; d++)
        for (int32_t k = 0; k < candidates[d].count; k++)
            fork.values[candidates[d].items[k]] = parent->values[candidates[d].items[k]];
    fork.least_fleet = parent->least_fleet;
    fork.fleet = parent->fleet;
    fork.cost = parent->cost;
    fork.weight = parent->weight;
    fork.step_count = parent->step_count;
    return fork;
}

static double bonus_of(const struct estimate *estimate, const struct column *column)
{
    return column->choice == NO_CHOICE ? 0 : estimate->bonuses[column->choice];
}

static bool is_on_line(const struct program *program, int32_t depot, int32_t c)
{
    const struct column *column = &program->columns[c];
    return c < program->blocks[depot].first_link && column->head == column->tail + 1 && column->cost == 0 &&
           column->cover == program->row_count;
}

/* Until the rows are factored, their steps hold the mass of their columns. */
static void activate(struct estimate *estimate, int32_t depot, int32_t c)
{
    const struct program *program = estimate->program;
    const struct column *column = &program->columns[c];
    const struct row_arrays *rows = &estimate->rows;
    struct sweep *sweep = &estimate->sweeps[depot];
    int32_t k = sweep->count++;
    bool slotted = column->cover != program->row_count, on_line = is_on_line(program, depot, c);
    float mass = k == 0 ? FLEET_MASS : on_line ? LINE_MASS : LEAST_MASS + estimate->values[c];
    sweep->columns[k] = c;
    sweep->tails[k] = column->tail;
    sweep->heads[k] = column->head;
    sweep->costs[k] = (float)(reduced_cost(column, estimate->prices) - bonus_of(estimate, column));
    sweep->values[k] = sweep->anchors[k] = estimate->values[c];
    sweep->steps[k] = mass / (float)((on_line ? 1 : slotted ? 3 : 2) * estimate->weight);
    rows->step[column->tail] += mass;
    rows->step[column->head] += mass;
    if (slotted) {
        sweep->slots[k] = k == 0 ? fleet_slot(program, depot) : choice_slot(program, column->choice);
        rows->step[sweep->slots[k]] += mass;
        sweep->slotted_count++;
    }
    if (on_line) {
        rows->coupling[column->tail] += mass;
        sweep->first_line_row = min32(sweep->first_line_row, column->tail);
    }
}

static void factor_rows(const struct sweep *sweep, const struct row_arrays *rows, double weight)
{
    double passed_on = 0;
    for (int32_t r = sweep->first_row; r < sweep->end_row; r++) {
        double mass = rows->coupling[r], pivot = fmax(rows->step[r] - passed_on, mass + 0.01);
        rows->coupling[r] = (float)(mass / pivot);
        rows->step[r] = (float)(weight / pivot);
        passed_on = mass * mass / pivot;
    }
}

static void begin_depot(void *context, int32_t depot, struct effort *effort)
{
    const struct round *round = context;
    struct estimate *estimate = round->estimate;
    const struct program *program = estimate->program;
    const struct block *block = &program->blocks[depot];
    struct column_list candidates = estimate->candidates[depot];
    struct sweep *sweep = &estimate->sweeps[depot];
    sweep->count = sweep->slotted_count = 0;
    sweep->vehicle_limit = (float)block->vehicle_limit;
    sweep->first_row = block->first_row;
    sweep->first_line_row = sweep->end_row = block[1].first_row;
    pick_cheapest(program, depot, candidates, estimate->prices, (struct pick){ACTIVE_PER_ROW, INFINITY},
                  estimate->picked, effort);
    /* Those without a slot wait at the far end of the list of columns until the others are in. */
    int32_t waiting = candidates.count;
    for (int32_t k = 0; k < candidates.count; k++) {
        int32_t c = candidates.items[k];
        bool active = estimate->picked[c] || estimate->values[c] > 0 || k == 0 || is_on_line(program, depot, c);
        estimate->picked[c] = false;
        if (active && program->columns[c].cover != program->row_count)
            activate(estimate, depot, c);
        else if (active)
            sweep->columns[--waiting] = c;
    }
    for (; waiting < candidates.count; waiting++)
        activate(estimate, depot, sweep->columns[waiting]);
    factor_rows(sweep, &estimate->rows, estimate->weight);
}

static void step_depot(void *context, int32_t depot)
{
    const struct round *round = context;
    sweep_run(&round->estimate->sweeps[depot], &round->estimate->rows, round->stride);
}

/* Adds up and clears a shared row's slots. */
static float drain_slots(float *slots, int32_t count)
{
    float sum = 0;
    for (int32_t s = 0; s < count; s++) {
        sum += slots[s];
        slots[s] = 0;
    }
    return sum;
}

static void begin_shared_rows(const struct estimate *estimate)
{
    const struct program *program = estimate->program;
    const struct instance *instance = program->instance;
    float *step = estimate->rows.step;
    for (int32_t j = 0; j < instance->job_count; j++) {
        float mass = drain_slots(&step[choice_slot(program, instance->first_choice[j])], job_choice_count(instance, j));
        if (program->cover_rows[j] != program->row_count)
            step[program->cover_rows[j]] = (float)(estimate->weight / (mass + 0.01));
    }
    float mass = drain_slots(&step[fleet_slot(program, 0)], instance->depot_count);
    step[program_fleet_row(program)] = (float)estimate->weight / mass;
}

static void move_shared_price(const struct row_arrays *rows, int32_t row, int32_t first_slot, int32_t slot_count,
                              float move, struct stride stride)
{
    float change = rows->change[row] = stride.keep * (rows->change[row] + stride.reach * move);
    for (int32_t s = 0; s < slot_count; s++)
        rows->change[first_slot + s] = change;
}

static void step_shared_rows(const struct estimate *estimate, struct stride stride)
{
    const struct program *program = estimate->program;
    const struct instance *instance = program->instance;
    const struct row_arrays *rows = &estimate->rows;
    for (int32_t j = 0; j < instance->job_count; j++) {
        int32_t row = program->cover_rows[j], count = job_choice_count(instance, j);
        int32_t slot = choice_slot(program, instance->first_choice[j]);
        if (count > 1)
            move_shared_price(rows, row, slot, count, rows->step[row] * (1 - drain_slots(&rows->activity[slot], count)),
                              stride);
    }
    /* The fleet's row is a range, so its price is zero unless one end binds. */
    int32_t row = program_fleet_row(program), slot = fleet_slot(program, 0);
    double fleet = drain_slots(&rows->activity[slot], instance->depot_count);
    double to_zero = -estimate->prices[row] - rows->change[row], step = rows->step[row];
    double move = fmin(fmax(to_zero, step * (estimate->least_fleet - fleet)), step * (program->fleet_limit - fleet));
    move_shared_price(rows, row, slot, instance->depot_count, (float)move, stride);
}

static void end_depot(void *context, int32_t depot)
{
    const struct round *round = context;
    struct estimate *estimate = round->estimate;
    const struct row_arrays *rows = &estimate->rows;
    const struct sweep *sweep = &estimate->sweeps[depot];
    struct totals totals = {0};
    for (int32_t k = 0; k < sweep->count; k++) {
        double value = sweep->values[k] > 1e-7F ? sweep->values[k] : 0, moved = value - sweep->anchors[k];
        double cost = sweep->costs[k] + rows->change[sweep->tails[k]] - rows->change[sweep->heads[k]];
        if (k < sweep->slotted_count) {
            cost -= rows->change[sweep->slots[k]];
            rows->activity[sweep->slots[k]] += (float)value;
        }
        rows->activity[sweep->tails[k]] -= (float)value;
        rows->activity[sweep->heads[k]] += (float)value;
        estimate->values[sweep->columns[k]] = (float)value;
        totals.value_distance += moved * moved / sweep->steps[k];
        totals.cost += value * estimate->program->columns[sweep->columns[k]].cost;
        double room = k == 0 ? fmin(sweep->vehicle_limit - value, 1) : 1;
        totals.slackness += cost > 0 ? cost * fmin(value, 1) : -cost * room;
    }
    for (int32_t r = sweep->first_row; r < sweep->end_row; r++) {
        double moved = rows->change[r] - (r + 1 < sweep->end_row ? rows->coupling[r] * rows->change[r + 1] : 0);
        totals.price_distance += moved * moved / rows->step[r];
        totals.infeasibility += fabsf(rows->right_side[r] - rows->activity[r]);
        estimate->prices[r] += rows->change[r];
        rows->change[r] = rows->activity[r] = rows->step[r] = rows->coupling[r] = 0;
    }
    round->totals[depot] = totals;
}

static void end_shared_rows(struct estimate *estimate, struct totals *totals)
{
    const struct program *program = estimate->program;
    const struct instance *instance = program->instance;
    const struct row_arrays *rows = &estimate->rows;
    int32_t first_shared = program->blocks[instance->depot_count].first_row;
    for (int32_t j = 0; j < instance->job_count; j++) {
        double covered = 0;
        for (int32_t c = instance->first_choice[j]; c < instance->first_choice[j + 1]; c++) {
            estimate->choice_values[c] =
                job_choice_count(instance, j) > 1 ? rows->activity[choice_slot(program, c)] : 1;
            covered += estimate->choice_values[c];
        }
        totals->infeasibility += fabs(1 - covered);
    }
    estimate->fleet = drain_slots(&rows->activity[fleet_slot(program, 0)], instance->depot_count);
    totals->infeasibility +=
        fmax(0, fmax(estimate->least_fleet - estimate->fleet, estimate->fleet - program->fleet_limit));
    for (int32_t r = first_shared; r < program->row_count; r++) {
        totals->price_distance += (double)rows->change[r] * rows->change[r] / rows->step[r];
        estimate->prices[r] += rows->change[r];
    }
    size_t bytes = (size_t)(fleet_slot(program, instance->depot_count) - first_shared) * sizeof(float);
    memset(&rows->change[first_shared], 0, bytes);
    memset(&rows->activity[first_shared], 0, bytes);
}

/* The weight goes halfway to where values and prices would have moved equally far. */
static void end_round(const struct round *round)
{
    struct estimate *estimate = round->estimate;
    struct totals sum = {0};
    for (int32_t d = 0; d < estimate->program->instance->depot_count; d++) {
        sum.value_distance += round->totals[d].value_distance;
        sum.price_distance += round->totals[d].price_distance;
        sum.cost += round->totals[d].cost;
        sum.slackness += round->totals[d].slackness;
        sum.infeasibility += round->totals[d].infeasibility;
    }
    end_shared_rows(estimate, &sum);
    estimate->cost = sum.cost;
    estimate->infeasibility = sum.infeasibility;
    estimate->error = sum.slackness + estimate->weight * sum.infeasibility;
    double largest = estimate->program->largest_cost;
    if (sum.value_distance > 0 && sum.price_distance > 0)
        estimate->weight *= sqrt(sqrt(sum.price_distance / sum.value_distance));
    estimate->weight = fmin(fmax(estimate->weight, estimate->least_weight), GREATEST_WEIGHT * largest);
    estimate->strained_rounds = estimate->weight < GREATEST_WEIGHT * largest ? 0 : estimate->strained_rounds + 1;
}

bool estimate_round(struct estimate *estimate, int32_t step_count, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    const struct program *program = estimate->program;
    int32_t depot_count = program->instance->depot_count, threads = effort->meter.budget.threads;
    struct round round = {
        .estimate = estimate,
        .totals = ARENA_NEW(&scratch, struct totals, depot_count),
    };
    if (!effort_require(effort, !scratch.failed))
        return false;
    int64_t candidate_count = 0, active_count = 0;
    for (int32_t d = 0; d < depot_count; d++)
        candidate_count += estimate->candidates[d].count;
    effort_run_tasks(effort, candidate_count > COLUMNS_WORTH_A_THREAD ? threads : 1, depot_count, begin_depot, &round);
    if (effort->failed)
        return false;
    for (int32_t d = 0; d < depot_count; d++)
        active_count += estimate->sweeps[d].count;
    begin_shared_rows(estimate);
    threads = (int32_t)min64(threads, 1 + active_count / COLUMNS_WORTH_A_THREAD);
    for (int32_t k = 0; k < step_count; k++) {
        round.stride = k + 1 < step_count ? (struct stride){(float)(k + 1) / (float)(k + 2), 2} : (struct stride){1, 1};
        parallel_for(threads, depot_count, step_depot, &round);
        step_shared_rows(estimate, round.stride);
    }
    estimate->step_count += step_count;
    parallel_for(threads, depot_count, end_depot, &round);
    end_round(&round);
    return effort_spend(effort,
                        1 + candidate_count / 500 + (step_count + 15) * (active_count + program->row_count) / 600);
}

bool estimate_diverges(const struct estimate *estimate)
{
    return estimate->strained_rounds >= ROUNDS_AT_GREATEST_WEIGHT;
}

bool estimate_settle(struct estimate *estimate, struct effort *effort)
{
    const struct program *program = estimate->program;
    double half_step = 0.5 * (double)program->cost_step / program->cost_scale;
    while (estimate->step_count < MOST_STEPS && !estimate_diverges(estimate)) {
        if (!estimate_round(estimate, min32(max32(estimate->step_count / 4, SHORTEST_ROUND), LONGEST_ROUND), effort))
            return false;
        /* A fraction of a bus is more often a stall, while some price creeps up to a bus's cost, than the truth. */
        bool fleet_is_credible = fabs(estimate->fleet - round(estimate->fleet)) < 0.1 || estimate->infeasibility < 0.2;
        estimate->settled = estimate->error < fmax(RELATIVE_ERROR * estimate->cost, half_step) && fleet_is_credible;
        if (estimate->settled)
            return true;
    }
    return false;
}
