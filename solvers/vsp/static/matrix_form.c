#include <layover/mdvsp.h>

#include "base/error.h"
#include "base/numbers.h"
#include "vsp/static/answer.h"
#include "vsp/static/input.h"

struct matrix_source {
    struct source source;
    layover_mdvsp_matrix matrix;
};

/* `from` and `to` count the depots first. */
static int32_t arc_cost(const layover_mdvsp_matrix *matrix, int32_t from, int32_t to)
{
    return from == to ? LAYOVER_MDVSP_NO_ARC : matrix->cost[from * (matrix->depot_count + matrix->trip_count) + to];
}

static void add_if_allowed(struct layer *layer, int32_t tail, int32_t head, int32_t cost)
{
    if (cost != LAYOVER_MDVSP_NO_ARC)
        layer_add_arc(layer, tail, head, cost);
}

/* Job j starts at node 2j and finishes at the next. */
static void draw_matrix(const struct source *source, int32_t depot, const int32_t *jobs, int32_t job_count,
                        struct layer *layer)
{
    const layover_mdvsp_matrix *matrix = &((const struct matrix_source *)source)->matrix;
    int32_t morning = 2 * job_count, night = morning + 1, first_trip = matrix->depot_count;
    layer->node_count = night + 1;
    for (int32_t j = 0; j < job_count; j++)
        layer_add_arc(layer, 2 * j, 2 * j + 1, 0);
    layer_add_arc(layer, night, morning, 0);
    for (int32_t j = 0; j < job_count; j++) {
        add_if_allowed(layer, morning, 2 * j, arc_cost(matrix, depot, first_trip + jobs[j]));
        add_if_allowed(layer, 2 * j + 1, night, arc_cost(matrix, first_trip + jobs[j], depot));
    }
    layer->first_link = layer->arc_count;
    for (int32_t i = 0; i < job_count; i++)
        for (int32_t j = 0; j < job_count; j++)
            add_if_allowed(layer, 2 * i + 1, 2 * j, arc_cost(matrix, first_trip + jobs[i], first_trip + jobs[j]));
}

static int64_t round_trip_cost(const struct source *source, int32_t depot, int32_t job)
{
    const layover_mdvsp_matrix *matrix = &((const struct matrix_source *)source)->matrix;
    int64_t out = arc_cost(matrix, depot, matrix->depot_count + job);
    int64_t back = arc_cost(matrix, matrix->depot_count + job, depot);
    return (out < 0 ? INT32_MAX : out) + (back < 0 ? INT32_MAX : back);
}

/* Takes away trips that no remaining trip leads to. Any that stay lie on a cycle or behind one. */
static layover_status check_no_cycle(const layover_mdvsp_matrix *matrix, layover_error *error)
{
    SCOPED_ARENA(scratch);
    int32_t count = matrix->trip_count, first_trip = matrix->depot_count, taken = 0;
    int32_t *arcs_in = ARENA_NEW(&scratch, int32_t, count), *order = ARENA_NEW(&scratch, int32_t, count);
    if (scratch.failed)
        return fail_memory(error);
    for (int32_t i = 0; i < count; i++)
        for (int32_t j = 0; j < count; j++)
            arcs_in[j] += arc_cost(matrix, first_trip + i, first_trip + j) >= 0;
    for (int32_t j = 0; j < count; j++)
        if (!arcs_in[j])
            order[taken++] = j;
    for (int32_t k = 0; k < taken; k++)
        for (int32_t j = 0; j < count; j++)
            if (arc_cost(matrix, first_trip + order[k], first_trip + j) >= 0 && --arcs_in[j] == 0)
                order[taken++] = j;
    for (int32_t j = 0; j < count; j++)
        if (arcs_in[j])
            return fail_input(error, "the arcs between trips form a cycle, which leads to trip %d", j + 1);
    return LAYOVER_OK;
}

/* Every trip is reached by some arc. */
static int64_t cheapest_arcs_in(const layover_mdvsp_matrix *matrix)
{
    int32_t side = matrix->depot_count + matrix->trip_count;
    int64_t sum = 0;
    for (int32_t to = matrix->depot_count; to < side; to++) {
        int32_t cheapest = INT32_MAX;
        for (int32_t from = 0; from < side; from++)
            if (arc_cost(matrix, from, to) >= 0)
                cheapest = min32(cheapest, arc_cost(matrix, from, to));
        sum += cheapest;
    }
    return sum;
}

static struct instance matrix_instance(const struct matrix_source *source, struct arena *arena)
{
    const layover_mdvsp_matrix *matrix = &source->matrix;
    int32_t choice_count = matrix->trip_count * matrix->depot_count;
    struct instance instance =
        instance_new(arena, &source->source, matrix->trip_count, matrix->depot_count, choice_count);
    if (arena->failed)
        return instance;
    for (int32_t c = 0; c < choice_count; c++)
        instance.choice_depots[c] = c % matrix->depot_count;
    for (int32_t j = 0; j <= matrix->trip_count; j++)
        instance.first_choice[j] = j * matrix->depot_count;
    for (int32_t d = 0; matrix->vehicle_limits && d < matrix->depot_count; d++)
        instance.vehicle_limits[d] = matrix->vehicle_limits[d];
    return instance;
}

layover_status layover_mdvsp_matrix_solve(const layover_mdvsp_matrix *matrix, const layover_budget *budget,
                                          layover_mdvsp_result **result, layover_error *error)
{
    if (!result)
        return fail_input(error, "there is nowhere to put the result");
    *result = NULL;
    SCOPED_ARENA(arena);
    struct effort effort;
    struct matrix_source source = {.source = {.draw = draw_matrix, .round_trip_cost = round_trip_cost}};
    layover_status status = read_matrix_input(&source.matrix, matrix, error);
    if (status == LAYOVER_OK)
        status = answer_begin(&effort, &source.source, &arena, budget, error);
    if (status == LAYOVER_OK)
        status = check_no_cycle(&source.matrix, error);
    if (status != LAYOVER_OK)
        return status;
    struct request request = {
        .instance = matrix_instance(&source, &arena),
        .trip_count = source.matrix.trip_count,
        .plain_bound = cheapest_arcs_in(&source.matrix),
    };
    if (arena.failed)
        return fail_memory(error);
    return answer(&request, &effort, result, error);
}
