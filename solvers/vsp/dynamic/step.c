/* The workspace, and the course of a step: update the graph, solve each scenario, and make them agree. */
#include <stdlib.h>

#include "base/error.h"
#include "vsp/dynamic/consensus.h"
#include "vsp/dynamic/input.h"
#include "vsp/dynamic/plan.h"

enum {
    DEFAULT_WORK = 200000,
    SEARCHES_BETWEEN_POLLS = 256,
};

struct layover_dynamic {
    struct graph graph;
    struct arena arena; /* for what follows; renewed with the graph's nodes */
    struct scenario *scenarios;
    struct paths paths;
};

layover_status layover_dynamic_new(const layover_dynamic_problem *problem, layover_dynamic **dynamic,
                                   layover_error *error)
{
    *dynamic = NULL;
    struct dynamic_input input;
    layover_status status = input_read_problem(&input, problem, error);
    if (status != LAYOVER_OK)
        return status;
    *dynamic = malloc(sizeof **dynamic);
    if (!*dynamic)
        return fail_memory(error);
    **dynamic = (layover_dynamic){.graph = graph_empty(&input)};
    return LAYOVER_OK;
}

void layover_dynamic_free(layover_dynamic *dynamic)
{
    if (!dynamic)
        return;
    graph_clear(&dynamic->graph);
    arena_free(&dynamic->arena);
    free(dynamic);
}

static layover_status allocate_flows(layover_dynamic *dynamic, layover_error *error)
{
    struct arena *arena = &dynamic->arena;
    arena_free(arena);
    dynamic->scenarios = ARENA_NEW(arena, struct scenario, dynamic->graph.scenario_count);
    for (int32_t s = 0; s < dynamic->graph.scenario_count && !arena->failed; s++)
        scenario_allocate(&dynamic->scenarios[s], &dynamic->graph, arena);
    paths_allocate(&dynamic->paths, &dynamic->graph, arena);
    return arena->failed ? fail_memory(error) : LAYOVER_OK;
}

static enum balance balance_or_stop(struct paths *paths, struct scenario *scenario, struct meter *meter)
{
    paths_sweep(paths, scenario);
    for (;;) {
        enum balance balance = paths_balance(paths, scenario, SEARCHES_BETWEEN_POLLS);
        if (balance != UNBALANCED)
            return balance;
        if (meter->budget.should_stop && meter->budget.should_stop(meter->budget.context)) {
            meter->cut = true;
            return UNBALANCED;
        }
    }
}

/* Every scenario takes in the step, even after one has failed. In a new graph, each starts from the one before. */
static enum balance solve_apart(layover_dynamic *dynamic, bool rebuilt, struct meter *meter)
{
    struct graph *graph = &dynamic->graph;
    enum balance balance = BALANCED;
    for (int32_t s = 0; s < graph->scenario_count; s++) {
        struct scenario *scenario = &dynamic->scenarios[s];
        if (rebuilt && s > 0)
            scenario_copy(scenario, scenario - 1, graph);
        scenario_advance(scenario, graph, s);
        if (balance == BALANCED)
            balance = balance_or_stop(&dynamic->paths, scenario, meter);
    }
    for (int32_t j = 0; j < graph->job_count; j++)
        graph->jobs[j].end_stale = graph->jobs[j].start_stale = false;
    return balance;
}

static layover_status solve(layover_dynamic *dynamic, const layover_step *step, struct meter *meter,
                            layover_step_result **result, layover_error *error)
{
    struct graph *graph = &dynamic->graph;
    bool rebuilt = false;
    layover_status status =
        graph_advance(graph, step, meter->budget.memory_bytes ?: GRAPH_DEFAULT_MEMORY_BYTES, &rebuilt, error);
    if (status == LAYOVER_OK && rebuilt)
        status = allocate_flows(dynamic, error);
    if (status != LAYOVER_OK)
        return status;
    layover_step_result *plan = *result = plan_new(graph);
    if (!plan)
        return fail_memory(error);

    enum balance balance = solve_apart(dynamic, rebuilt, meter);
    dynamic->paths.searches = 0;
    bool steady = true;
    if (balance == BALANCED) {
        for (int32_t s = 0; s < graph->scenario_count; s++)
            steady &= scenario_count_price(&dynamic->scenarios[s], graph);
        status = consensus_find(graph, dynamic->scenarios, &dynamic->paths, meter, step->gap_ppm, plan, error);
    } else if (balance == STRANDED) {
        plan->outcome = LAYOVER_INFEASIBLE;
    }
    plan->work = dynamic->paths.searches;
    plan->cut = meter->cut;
    if (!steady)
        graph_clear(graph);
    return status;
}

layover_status layover_dynamic_step(layover_dynamic *dynamic, const layover_step *step, const layover_budget *budget,
                                    layover_step_result **result, layover_error *error)
{
    *result = NULL;
    struct meter meter;
    layover_step own;
    layover_status status = meter_start(&meter, budget, DEFAULT_WORK, error);
    status = status ?: input_read_step(&own, step, &dynamic->graph.timetable, error);
    if (status != LAYOVER_OK)
        return status;
    status = solve(dynamic, &own, &meter, result, error);
    if (status != LAYOVER_OK) {
        graph_clear(&dynamic->graph);
        layover_step_result_free(*result);
        *result = NULL;
    }
    return status;
}
