#include "vsp/dynamic/plan.h"

#include <stdlib.h>

layover_step_result *plan_new(const struct graph *graph)
{
    size_t moves = (size_t)graph->active_count * (size_t)graph->scenario_count;
    layover_step_result *plan =
        malloc(sizeof *plan + moves * sizeof(layover_moves) + (size_t)graph->scenario_count * sizeof(int32_t));
    if (!plan)
        return NULL;
    *plan = (layover_step_result){.outcome = LAYOVER_UNKNOWN, .all_moves = (layover_moves *)(plan + 1)};
    plan->further_buses = (int32_t *)(plan->all_moves + moves);
    for (int32_t s = 0; s < graph->scenario_count; s++) {
        plan->further_buses[s] = 0;
        if (graph->weights[s] > graph->weights[plan->heaviest])
            plan->heaviest = s;
    }
    plan->moves = plan->all_moves + (size_t)plan->heaviest * (size_t)graph->active_count;
    return plan;
}

void layover_step_result_free(layover_step_result *result)
{
    free(result);
}

/* A node's mate in the plan: the heaviest scenario's in the first stage, and the scenario's own after it. */
struct mate {
    int32_t node;
    bool first_stage;
};

static struct mate shared_mate(const struct graph *graph, const struct scenario *heaviest, int32_t node)
{
    int32_t mate = heaviest->mate[node];
    return (struct mate){mate, mate != NO_NODE && scenario_way(heaviest, graph, node) != WAY_LATER};
}

static int32_t mate_in(const struct scenario *scenario, int32_t node, struct mate shared)
{
    return shared.first_stage ? shared.node : scenario->mate[node];
}

static int64_t end_cost(const struct graph *graph, int32_t job, int32_t mate, int32_t ready_s)
{
    const struct job *own = &graph->jobs[job];
    if (mate >= graph->first_line_node)
        return mate == graph->sink ? wait_cost(graph, own, ready_s) : home_cost(graph, own);
    int32_t next = mate - graph->job_count, go_s = link_go_s(graph, job, next);
    if (next == job)
        return graph->uncovered_cost;
    return link_cost(graph, ready_s, go_s, graph->jobs[next].trip->departure_s - go_s);
}

static int64_t weighted_cost(const struct graph *graph, const struct scenario *scenarios, int32_t heaviest)
{
    int64_t total = 0;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        total += graph->weights[s] * (scenarios[s].bought * graph->costs.vehicle);
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t job = graph->active[k], start = start_node(graph, job);
        struct mate after = shared_mate(graph, &scenarios[heaviest], job);
        int64_t pull_out = pull_out_cost(graph, &graph->jobs[job]);
        for (int32_t s = 0; s < graph->scenario_count; s++) {
            const struct scenario *scenario = &scenarios[s];
            total += graph->weights[s] * (end_cost(graph, job, mate_in(scenario, job, after), scenario->ready_s[job]) +
                                          (scenario->mate[start] >= graph->first_line_node ? pull_out : 0));
        }
    }
    return total;
}

static int32_t move_to(const struct graph *graph, int32_t job, int32_t mate)
{
    if (mate == NO_NODE)
        return LAYOVER_MOVE_NONE;
    if (mate >= graph->first_line_node)
        return mate == graph->sink ? LAYOVER_MOVE_WAIT : LAYOVER_MOVE_DEPOT;
    int32_t other = mate < graph->job_count ? mate : mate - graph->job_count;
    return other == job ? LAYOVER_MOVE_UNCOVERED : trip_index(graph, &graph->jobs[other]);
}

void plan_offer(layover_step_result *plan, const struct graph *graph, const struct scenario *scenarios)
{
    int64_t cost = weighted_cost(graph, scenarios, plan->heaviest);
    if (plan->outcome == LAYOVER_FEASIBLE && cost >= plan->weighted_cost)
        return;
    plan->outcome = LAYOVER_FEASIBLE;
    plan->weighted_cost = cost;
    plan->move_count = graph->active_count;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        plan->further_buses[s] = scenarios[s].bought;
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t job = graph->active[k], start = start_node(graph, job);
        struct mate before = shared_mate(graph, &scenarios[plan->heaviest], start);
        struct mate after = shared_mate(graph, &scenarios[plan->heaviest], job);
        for (int32_t s = 0; s < graph->scenario_count; s++)
            plan->all_moves[(size_t)s * (size_t)graph->active_count + (size_t)k] =
                (layover_moves){.trip = trip_index(graph, &graph->jobs[job]),
                                .before = move_to(graph, job, mate_in(&scenarios[s], start, before)),
                                .after = move_to(graph, job, mate_in(&scenarios[s], job, after)),
                                .before_first_stage = before.first_stage,
                                .after_first_stage = after.first_stage};
    }
}
