#include "vsp/dynamic/decisions.h"

static void add_decision(struct decisions *decisions, int32_t first, int32_t node, enum way way)
{
    bool reference = scenario_way(&decisions->scenarios[first], decisions->graph, node) == way;
    decisions->list[decisions->count++] = (struct decision){.node = node, .way = way, .reference = reference};
}

static void add_node(struct decisions *decisions, int32_t first, int32_t node, bool by_link, bool by_depot)
{
    if (by_depot)
        add_decision(decisions, first, node, WAY_DEPOT_NOW);
    if (by_link)
        add_decision(decisions, first, node, WAY_LINK_NOW);
}

void decisions_list(struct decisions *decisions, int32_t first, struct arena *arena)
{
    const struct graph *graph = decisions->graph;
    bool *linked = ARENA_NEW(arena, bool, graph->first_line_node);
    decisions->list = ARENA_NEW(arena, struct decision, 4 * graph->active_count);
    if (arena->failed)
        return;
    /* Links lead to later jobs, so a start is marked before it is reached. */
    for (int32_t k = 0; k < graph->active_count && graph->scenario_count > 1; k++) {
        int32_t j = graph->active[k], start = start_node(graph, j);
        const struct job *job = &graph->jobs[j];
        bool links_now = job->first_go_s < graph->until_s;
        for (int32_t l = 0; links_now && l < job->out.count; l++)
            linked[job->out.links[l].other] |= job->out.links[l].go_s < graph->until_s;
        if (job->state == LAYOVER_TRIP_OPEN)
            add_node(decisions, first, start, linked[start], job->pull_out_way == WAY_DEPOT_NOW);
        add_node(decisions, first, j, links_now, job->known);
    }
    decisions->dissents = ARENA_NEW(arena, int32_t, (int64_t)graph->scenario_count * decisions->count);
    decisions->dissent_counts = ARENA_NEW(arena, int32_t, graph->scenario_count);
}

bool decisions_poll(struct decisions *decisions)
{
    const struct graph *graph = decisions->graph;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        decisions->dissent_counts[s] = 0;
    bool agreed = true;
    for (int32_t d = 0; d < decisions->count; d++) {
        struct decision *decision = &decisions->list[d];
        int32_t dissenters = 0;
        for (int32_t s = 0; s < graph->scenario_count; s++) {
            if ((scenario_way(&decisions->scenarios[s], graph, decision->node) == decision->way) == decision->reference)
                continue;
            decisions->dissents[(size_t)s * (size_t)decisions->count + (size_t)decisions->dissent_counts[s]++] = d;
            dissenters++;
        }
        decision->disputed = dissenters > 0 && dissenters < graph->scenario_count;
        agreed &= !decision->disputed;
    }
    return agreed;
}

int64_t decisions_bare_price(const struct decisions *decisions, int32_t index)
{
    const struct scenario *scenario = &decisions->scenarios[index];
    const int32_t *dissent = decisions->dissents + (size_t)index * (size_t)decisions->count;
    const int32_t *end = dissent + decisions->dissent_counts[index];
    int64_t price = scenario->price;
    for (int32_t d = 0; d < decisions->count; d++) {
        const struct decision *decision = &decisions->list[d];
        bool dissents = dissent < end && *dissent == d;
        dissent += dissents;
        price -= dissents != decision->reference ? scenario->nodes[decision->node].surcharge[decision->way] : 0;
    }
    return price;
}

/* The next step clears the node's surcharges. */
static void mark_stale(struct graph *graph, int32_t node)
{
    if (node < graph->job_count)
        graph->jobs[node].end_stale = true;
    else
        graph->jobs[node - graph->job_count].start_stale = true;
}

static bool set_surcharge(struct decisions *decisions, struct decision *decision, int32_t scenario, double cost)
{
    int64_t *surcharge = &decisions->scenarios[scenario].nodes[decision->node].surcharge[decision->way];
    int64_t wanted = (int64_t)(cost * (double)decisions->graph->scale) * (decision->reference ? -1 : 1);
    int64_t change = wanted + (*surcharge >= UNREACHABLE ? BLOCKED : 0) - *surcharge;
    *surcharge += change;
    decision->residue += (int64_t)((uint64_t)decisions->graph->weights[scenario] * (uint64_t)change);
    return change != 0;
}

void decisions_surcharge(struct decisions *decisions, int32_t scenario, const bool *chosen, const double *costs)
{
    bool changed = false;
    for (int32_t d = 0; d < decisions->count; d++) {
        struct decision *decision = &decisions->list[d];
        changed |= chosen[d] && set_surcharge(decisions, decision, scenario, costs[d]);
        if (!changed || (d + 1 < decisions->count && decision[1].node == decision->node))
            continue;
        mark_stale(decisions->graph, decision->node);
        scenario_reprice(&decisions->scenarios[scenario], decisions->graph, decision->node);
        changed = false;
    }
}

static void change_blocked_ways(struct decisions *decisions, const struct decision *decision, int64_t change)
{
    mark_stale(decisions->graph, decision->node);
    for (int32_t s = 0; s < decisions->graph->scenario_count; s++) {
        for (int way = 0; way < WAY_COUNT; way++)
            decisions->scenarios[s].nodes[decision->node].surcharge[way] += decision->blocked >> way & 1 ? change : 0;
        scenario_reprice(&decisions->scenarios[s], decisions->graph, decision->node);
    }
}

void decision_fix(struct decisions *decisions, int32_t index, bool dissent)
{
    struct decision *decision = &decisions->list[index];
    const int64_t *surcharge = decisions->scenarios[0].nodes[decision->node].surcharge;
    bool answer = dissent != decision->reference;
    for (int way = 0; way < WAY_COUNT; way++)
        if ((way == (int)decision->way) != answer && surcharge[way] < UNREACHABLE)
            decision->blocked |= 1U << way;
    change_blocked_ways(decisions, decision, BLOCKED);
}

void decision_free(struct decisions *decisions, int32_t index)
{
    change_blocked_ways(decisions, &decisions->list[index], -BLOCKED);
    decisions->list[index].blocked = 0;
}
