/* The Lagrangian bound for D-MDVSP-T: deflected subgradient steps from the best multipliers so far. */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/parallel.h"
#include "vsp/dynamic/joint_flow.h"

#define FIRST_AIM 0.05 /* the share of the gap that a step aims to close */
#define AIM_GROWTH 1.3
#define AIM_SHRINKAGE 0.87
#define NEW_SLOPE_SHARE 0.25 /* in the running mean that gives the direction */
#define ASSUMED_GAP 0.05     /* without an upper bound */
#define LARGEST_MULTIPLIER 1e11

enum {
    DEFAULT_ROUNDS = 100
};

struct ascent {
    struct arena arena;
    layover_step step;
    struct graph *graphs; /* by depot */
    struct joint_flow *joints;
    int32_t depot_count, multiplier_count;
    double *best, *direction; /* [scenario * multiplier_count + multiplier] */
};

static bool allows(const layover_trip *trip, int32_t depot)
{
    bool allowed = trip->depot_count == 0;
    for (int32_t k = 0; k < trip->depot_count; k++)
        allowed |= trip->depots[k] == depot;
    return allowed;
}

static layover_status build_graphs(struct ascent *ascent, struct dynamic_input input, int64_t memory_bytes,
                                   layover_error *error)
{
    const layover_timetable *timetable = &input.timetable;
    uint8_t *states = ARENA_NEW(&ascent->arena, uint8_t, timetable->trip_count);
    ascent->graphs = ARENA_NEW(&ascent->arena, struct graph, timetable->depot_count);
    if (ascent->arena.failed)
        return fail_memory(error);
    layover_step step = ascent->step;
    step.states = states;
    layover_status status = LAYOVER_OK;
    for (int32_t d = 0; d < timetable->depot_count && status == LAYOVER_OK; d++) {
        for (int32_t t = 0; t < timetable->trip_count; t++)
            states[t] = allows(&timetable->trips[t], d) ? ascent->step.states[t] : LAYOVER_TRIP_CLOSED;
        input.depot_place = timetable->depots[d].place;
        struct graph *graph = &ascent->graphs[ascent->depot_count++];
        *graph = graph_empty(&input);
        /* Each scenario's flow holds the links again. */
        int64_t copies = 1 + step.scenario_count;
        bool rebuilt;
        status = graph_advance(graph, &step, memory_bytes / copies, &rebuilt, error);
        memory_bytes -= copies * graph->link_count * GRAPH_BYTES_PER_LINK;
    }
    return status;
}

static void build_one(void *context, int32_t scenario)
{
    struct ascent *ascent = context;
    joint_flow_build(&ascent->joints[scenario], ascent->graphs, ascent->depot_count, scenario);
}

static void solve_one(void *context, int32_t scenario)
{
    joint_flow_solve(&((struct ascent *)context)->joints[scenario]);
}

static layover_status for_each_scenario(struct ascent *ascent, int32_t threads, void (*task)(void *, int32_t),
                                        layover_error *error)
{
    parallel_for(threads, ascent->step.scenario_count, task, ascent);
    for (int32_t s = 0; s < ascent->step.scenario_count; s++) {
        const layover_error *own = &ascent->joints[s].error;
        if (own->status != LAYOVER_OK)
            return fail_with(error, own->status, "%s", own->message);
    }
    return LAYOVER_OK;
}

static layover_status build_flows(struct ascent *ascent, int32_t threads, layover_error *error)
{
    ascent->joints = ARENA_NEW(&ascent->arena, struct joint_flow, ascent->step.scenario_count);
    layover_status status = ascent->joints ? for_each_scenario(ascent, threads, build_one, error) : fail_memory(error);
    if (status != LAYOVER_OK)
        return status;
    ascent->multiplier_count = ascent->joints->multiplier_count;
    int64_t count = (int64_t)ascent->multiplier_count * ascent->step.scenario_count;
    ascent->best = ARENA_NEW(&ascent->arena, double, count);
    ascent->direction = ARENA_NEW(&ascent->arena, double, count);
    return ascent->arena.failed ? fail_memory(error) : LAYOVER_OK;
}

/* The bound at the present multipliers. Takes each first-stage slope's mean off it, so that the steps keep those
 * multipliers' weighted sum at 0. What rounding leaves of that sum is the price of the shared variable, which is 1 if
 * that pays. */
static int64_t evaluate(struct ascent *ascent)
{
    const struct graph *graph = ascent->graphs;
    struct joint_flow *joints = ascent->joints;
    __int128 total = 0;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        total += (__int128)graph->weights[s] * layover_flow_cost(joints[s].flow);
    for (int32_t m = joints->first_shared; m < ascent->multiplier_count; m++) {
        int64_t sum = 0;
        double mean = 0;
        for (int32_t s = 0; s < graph->scenario_count; s++) {
            sum += graph->weights[s] * (int64_t)joints[s].multipliers[m];
            mean += graph->weights[s] * joints[s].slope[m];
        }
        total -= max64(0, sum);
        for (int32_t s = 0; s < graph->scenario_count; s++)
            joints[s].slope[m] -= mean / (double)graph->total_weight;
    }
    return (int64_t)(total / graph->total_weight);
}

/* Blends the slopes into the direction, and returns its squared length. */
static double turn(struct ascent *ascent, double share)
{
    const struct graph *graph = ascent->graphs;
    double *direction = ascent->direction, length = 0;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        for (int32_t m = 0; m < ascent->multiplier_count; m++, direction++) {
            *direction += share * (ascent->joints[s].slope[m] - *direction);
            length += graph->weights[s] * *direction * *direction;
        }
    return length / (double)graph->total_weight;
}

/* Steps on from the multipliers that were just tried if they were the best so far, and else from the best. */
static void take_step(struct ascent *ascent, bool improved, double length)
{
    double *best = ascent->best;
    const double *direction = ascent->direction;
    for (int32_t s = 0; s < ascent->step.scenario_count; s++)
        for (int32_t m = 0; m < ascent->multiplier_count; m++, best++, direction++) {
            double *multiplier = &ascent->joints[s].multipliers[m];
            *best = improved ? *multiplier : *best;
            *multiplier = rint(fmax(-LARGEST_MULTIPLIER, fmin(LARGEST_MULTIPLIER, *best + length * *direction)));
        }
}

static layover_status ascend(struct ascent *ascent, int64_t upper_bound, struct meter *meter,
                             layover_bound_result *result, layover_error *error)
{
    for (double aim = FIRST_AIM;;) {
        layover_status status = for_each_scenario(ascent, meter->budget.threads, solve_one, error);
        for (int32_t s = 0; s < ascent->step.scenario_count; s++)
            result->infeasible |= ascent->joints[s].outcome == LAYOVER_INFEASIBLE;
        if (status != LAYOVER_OK || result->infeasible)
            return status;
        int64_t bound = evaluate(ascent);
        bool first = result->rounds++ == 0, improved = first || bound > result->lower_bound;
        result->first_bound = first ? bound : result->first_bound;
        result->lower_bound = max64(result->lower_bound, bound);
        meter_report(meter, "bound", upper_bound ? (double)upper_bound : NAN, (double)result->lower_bound);
        double gap =
            upper_bound ? (double)(upper_bound - result->lower_bound) : ASSUMED_GAP * (double)result->lower_bound;
        double length = turn(ascent, first ? 1 : NEW_SLOPE_SHARE);
        if (gap <= 0 || length == 0 || !meter_spend(meter, 1))
            return LAYOVER_OK;
        aim = fmin(1, aim * (improved ? AIM_GROWTH : AIM_SHRINKAGE));
        take_step(ascent, improved, aim * gap / length);
    }
}

static layover_status read_problem(struct dynamic_input *input, layover_step *step,
                                   const layover_bound_problem *problem, layover_error *error)
{
    layover_dynamic_problem one_depot =
        LAYOVER_INIT(layover_dynamic_problem, .timetable = problem->timetable, .costs = problem->costs);
    layover_status status = input_read_problem(input, &one_depot, error);
    status = status ?: input_read_step(step, problem->step, &input->timetable, error);
    if (status != LAYOVER_OK)
        return status;
    bool under_way = step->parked_count > 0;
    for (int32_t t = 0; t < input->timetable.trip_count; t++)
        under_way |= step->states[t] == LAYOVER_TRIP_LAST;
    if (under_way)
        return fail_input(error, "the bound is for a step in which no bus is out or parked");
    return problem->upper_bound < 0 ? fail_input(error, "the upper bound is negative") : LAYOVER_OK;
}

static void ascent_free(struct ascent *ascent)
{
    for (int32_t d = 0; d < ascent->depot_count; d++)
        graph_clear(&ascent->graphs[d]);
    for (int32_t s = 0; ascent->joints && s < ascent->step.scenario_count; s++)
        joint_flow_free(&ascent->joints[s]);
    arena_free(&ascent->arena);
}

layover_status layover_dynamic_bound(const layover_bound_problem *problem, const layover_budget *budget,
                                     layover_bound_result **result, layover_error *error)
{
    *result = NULL;
    layover_bound_problem own;
    struct dynamic_input input;
    struct meter meter;
    struct ascent ascent = {0};
    layover_bound_result found = {0};
    layover_status status = read_sized(&own, sizeof own, problem, "the problem", error);
    status = status ?: read_problem(&input, &ascent.step, &own, error);
    status = status ?: meter_start(&meter, budget, DEFAULT_ROUNDS, error);
    status = status ?: build_graphs(&ascent, input, meter.budget.memory_bytes ?: GRAPH_DEFAULT_MEMORY_BYTES, error);
    status = status ?: build_flows(&ascent, meter.budget.threads, error);
    status = status ?: ascend(&ascent, own.upper_bound, &meter, &found, error);
    ascent_free(&ascent);
    if (status != LAYOVER_OK)
        return status;
    *result = malloc(sizeof **result);
    if (!*result)
        return fail_memory(error);
    found.cut = meter.cut;
    **result = found;
    return LAYOVER_OK;
}

void layover_bound_result_free(layover_bound_result *result)
{
    free(result);
}
