#include "vsp/static/program.h"

#include <layover/timetable.h>
#include <math.h>

#include "base/numbers.h"

/* Simplex works to absolute tolerances, which larger costs would drown. */
#define LARGEST_SCALED_COST 1e6

/* A depot's layer, and where its nodes went. */
struct placed_layer {
    struct layer layer;
    const int32_t *jobs, *choices; /* by job arc */
    int32_t *rows;                 /* by node */
    int32_t *folded_jobs;          /* by node: 1 + the job arc that is the only way on from it, or 0 */
};

/* Where a job's arc is the only way on from its start, the arcs into the start stand for it: a row and a column less.
 */
static void number_rows(struct program *program, struct placed_layer *placed)
{
    const struct layer *layer = &placed->layer;
    for (int32_t j = 0; j < layer->job_count; j++)
        if (job_choice_count(program->instance, placed->jobs[j]) > 1)
            placed->folded_jobs[layer->arcs[j].tail] = 1 + j;
    for (int32_t a = layer->job_count; a < layer->arc_count; a++)
        placed->folded_jobs[layer->arcs[a].tail] = 0;
    for (int32_t node = 0; node < layer->node_count; node++)
        if (!placed->folded_jobs[node])
            placed->rows[node] = program->row_count++;
    for (int32_t j = 0; j < layer->job_count; j++)
        if (placed->folded_jobs[layer->arcs[j].tail])
            placed->rows[layer->arcs[j].tail] = placed->rows[layer->arcs[j].head];
}

static struct column column_of(const struct program *program, const struct placed_layer *placed, int32_t a)
{
    const struct arc *arc = &placed->layer.arcs[a];
    int32_t job_arc = a < placed->layer.job_count ? a : placed->folded_jobs[arc->head] - 1;
    return (struct column){
        .tail = placed->rows[arc->tail],
        .head = placed->rows[arc->head],
        .cover = job_arc < 0 ? program->row_count : program->cover_rows[placed->jobs[job_arc]],
        .choice = job_arc < 0 ? NO_CHOICE : placed->choices[job_arc],
        .cost = (double)arc->cost / program->cost_scale,
    };
}

static void add_job_columns(struct program *program, const struct placed_layer *placed)
{
    for (int32_t j = 0; j < placed->layer.job_count; j++) {
        struct column column = column_of(program, placed, j);
        if (column.cover == program->row_count) {
            program->right_sides[column.tail]++;
            program->right_sides[column.head]--;
            continue;
        }
        program->right_sides[column.cover] = 1;
        if (column.tail != column.head)
            program->columns[program->column_count++] = column;
    }
}

static int32_t limit_or(int32_t limit, int32_t job_count)
{
    return limit == LAYOVER_NO_LIMIT ? job_count : min32(limit, job_count);
}

static void add_columns(struct program *program, const struct placed_layer *placed)
{
    const struct instance *instance = program->instance;
    int32_t fleet_row = program_fleet_row(program), nowhere = program->row_count;
    program->columns[program->column_count++] = (struct column){fleet_row, nowhere, nowhere, NO_CHOICE, 0};
    program->fleet_limit = limit_or(instance->fleet_limit, instance->job_count);
    for (int32_t d = 0; d < instance->depot_count; d++) {
        const struct layer *layer = &placed[d].layer;
        struct block *block = &program->blocks[d];
        block->vehicle_limit = limit_or(instance->vehicle_limits[d], layer->job_count);
        block->first_column = program->column_count;
        program->columns[program->column_count] = column_of(program, &placed[d], layer->job_count);
        program->columns[program->column_count++].cover = fleet_row;
        add_job_columns(program, &placed[d]);
        block->first_link = program->column_count + layer->first_link - layer->job_count - 1;
        for (int32_t a = layer->job_count + 1; a < layer->arc_count; a++)
            program->columns[program->column_count++] = column_of(program, &placed[d], a);
    }
    program->blocks[instance->depot_count].first_column = program->column_count;
}

static void choose_scale(struct program *program, const struct placed_layer *placed)
{
    int64_t step = 0, largest = 0;
    for (int32_t d = 0; d < program->instance->depot_count; d++) {
        for (int32_t a = 0; a < placed[d].layer.arc_count; a++) {
            int64_t cost = placed[d].layer.arcs[a].cost;
            largest = max64(largest, cost);
            while (cost && step != 1) {
                int64_t rest = step % cost;
                step = cost;
                cost = rest;
            }
        }
    }
    program->cost_step = max64(step, 1);
    program->cost_scale = fmax((double)program->cost_step, (double)largest / LARGEST_SCALED_COST);
    program->largest_cost = fmax((double)largest / program->cost_scale, 1);
}

/* Returns the number of arcs. */
static int64_t draw_layers(struct program *program, struct placed_layer *placed, struct arena *scratch,
                           struct effort *effort)
{
    const struct instance *instance = program->instance;
    int64_t arc_count = 0;
    for (int32_t d = 0; d < instance->depot_count && effort_require(effort, !scratch->failed); d++) {
        placed[d].jobs = program->options[d].jobs;
        placed[d].choices = program->options[d].choices;
        placed[d].layer = instance_draw(instance, d, placed[d].jobs, program->options[d].count, effort);
        placed[d].rows = ARENA_NEW(scratch, int32_t, placed[d].layer.node_count);
        placed[d].folded_jobs = ARENA_NEW(scratch, int32_t, placed[d].layer.node_count);
        arc_count += placed[d].layer.arc_count;
        if (!effort_require(effort, !effort->failed && !scratch->failed && arc_count <= instance->source->arc_limit))
            break;
        number_rows(program, &placed[d]);
        program->blocks[d + 1].first_row = program->row_count;
    }
    return arc_count;
}

static void number_cover_rows(struct program *program)
{
    const struct instance *instance = program->instance;
    for (int32_t j = 0; j < instance->job_count; j++)
        if (job_choice_count(instance, j) > 1)
            program->cover_rows[j] = program->row_count++;
    program->row_count++; /* the fleet's */
    for (int32_t j = 0; j < instance->job_count; j++)
        if (job_choice_count(instance, j) == 1)
            program->cover_rows[j] = program->row_count;
}

struct program program_build(const struct instance *instance, struct arena *arena, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    struct program program = {
        .instance = instance,
        .options = instance_options(instance, arena),
        .blocks = ARENA_NEW(arena, struct block, instance->depot_count + 1),
        .cover_rows = ARENA_NEW(arena, int32_t, instance->job_count),
    };
    struct placed_layer *placed = ARENA_NEW(&scratch, struct placed_layer, instance->depot_count);
    if (!effort_require(effort, placed && !arena->failed))
        return program;
    int64_t arc_count = draw_layers(&program, placed, &scratch, effort);
    if (!effort->failed) {
        number_cover_rows(&program);
        program.right_sides = ARENA_NEW(arena, double, program.row_count + 1);
        program.columns = ARENA_NEW(arena, struct column, arc_count + 1);
    }
    if (effort_require(effort, !effort->failed && !arena->failed)) {
        choose_scale(&program, placed);
        add_columns(&program, placed);
    }
    for (int32_t d = 0; d < instance->depot_count; d++)
        layer_free(&placed[d].layer);
    effort_spend(effort, arc_count / 64);
    return program;
}

int64_t program_whole_bound(const struct program *program, double bound)
{
    double steps = bound * program->cost_scale / (double)program->cost_step;
    double whole_steps = ceil(steps - 1e-4 - 1e-11 * fabs(steps));
    double most_steps = (double)(INT64_MAX / 4 / program->cost_step);
    return program->cost_step * (int64_t)fmin(fmax(whole_steps, 0), most_steps);
}
