#include "vsp/dynamic/scenario.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_POTENTIAL (INT64_C(1) << 57)

void scenario_allocate(struct scenario *scenario, const struct graph *graph, struct arena *arena)
{
    int32_t count = graph->sink + 1;
    *scenario = (struct scenario){
        .nodes = ARENA_NEW(arena, struct node, count),
        .excess = ARENA_NEW(arena, int32_t, count),
        .mate = ARENA_NEW(arena, int32_t, graph->first_line_node),
        .standing = ARENA_NEW(arena, int32_t, count),
        .ready_s = ARENA_NEW(arena, int32_t, graph->job_count),
        .home_node = ARENA_NEW(arena, int32_t, graph->job_count),
        .first_arrival = ARENA_NEW(arena, int32_t, count),
        .next_arrival = ARENA_NEW(arena, int32_t, graph->job_count),
        .surplus = {ARENA_NEW(arena, int32_t, count), ARENA_NEW(arena, bool, count), 0},
        .shortage = {ARENA_NEW(arena, int32_t, count), ARENA_NEW(arena, bool, count), 0},
    };
    for (int32_t node = 0; node < graph->first_line_node && !arena->failed; node++)
        scenario->mate[node] = NO_NODE;
}

void scenario_copy(struct scenario *scenario, const struct scenario *original, const struct graph *graph)
{
    size_t count = (size_t)graph->sink + 1, jobs = (size_t)graph->job_count;
    memcpy(scenario->nodes, original->nodes, count * sizeof *scenario->nodes);
    memcpy(scenario->mate, original->mate, 2 * jobs * sizeof *scenario->mate);
    memcpy(scenario->standing, original->standing, count * sizeof *scenario->standing);
    scenario->bought = original->bought;
}

static void set_add(struct node_set *set, int32_t node)
{
    if (!set->listed[node])
        set->nodes[set->count++] = node;
    set->listed[node] = true;
}

static void set_clear(struct node_set *set)
{
    while (set->count > 0)
        set->listed[set->nodes[--set->count]] = false;
}

static void note_excess(struct scenario *scenario, int32_t node)
{
    if (scenario->excess[node] != 0)
        set_add(scenario->excess[node] > 0 ? &scenario->surplus : &scenario->shortage, node);
}

/* Gives up the arc of an end or a start. */
static void release(struct scenario *scenario, const struct graph *graph, int32_t node)
{
    int32_t mate = scenario->mate[node];
    if (mate == NO_NODE)
        return;
    int32_t tail = node < graph->job_count ? node : mate, head = node < graph->job_count ? mate : node;
    scenario->mate[node] = NO_NODE;
    if (mate < graph->first_line_node)
        scenario->mate[mate] = NO_NODE;
    scenario->price -= scenario->nodes[head].potential - scenario->nodes[tail].potential;
    scenario->excess[tail]++;
    scenario->excess[head]--;
    note_excess(scenario, tail);
    note_excess(scenario, head);
}

/* The cheapest of a node's arcs, and the one in use, each with the potential at its far side. */
struct offers {
    int32_t mate;
    int64_t best, in_use;
};

static void offer(struct offers *offers, int32_t other, int64_t price)
{
    offers->best = min64(offers->best, price);
    if (other == offers->mate)
        offers->in_use = price;
}

static void offer_end(struct offers *offers, const struct scenario *scenario, const struct graph *graph, int32_t job)
{
    const struct node *nodes = scenario->nodes;
    const struct link_pricing pricing = scenario_pricing(scenario, graph);
    const struct link_list *out = &graph->jobs[job].out;
    for (const struct link *link = out->links; link < out->links + out->count; link++)
        offer(offers, link->other,
              charged_link(&pricing, job, scenario->ready_s[job], link->other, link) - nodes[link->other].potential);
    int32_t home = scenario->home_node[job];
    if (home != NO_NODE)
        offer(offers, home, charged_home(scenario, graph, job) - nodes[home].potential);
    offer(offers, graph->sink, charged_wait(scenario, graph, job) - nodes[graph->sink].potential);
}

static void offer_start(struct offers *offers, const struct scenario *scenario, const struct graph *graph, int32_t job)
{
    const struct node *nodes = scenario->nodes;
    const struct link_pricing pricing = scenario_pricing(scenario, graph);
    const struct link_list *in = &graph->jobs[job].in;
    for (const struct link *link = in->links; link < in->links + in->count; link++)
        offer(offers, link->other,
              charged_link(&pricing, link->other, scenario->ready_s[link->other], start_node(graph, job), link) +
                  nodes[link->other].potential);
    int32_t line = pull_out_node(graph, job);
    if (line != NO_NODE)
        offer(offers, line, charged_pull_out(scenario, graph, job) + nodes[line].potential);
}

void scenario_reprice(struct scenario *scenario, const struct graph *graph, int32_t node)
{
    struct offers offers = {scenario->mate[node], BLOCKED, BLOCKED};
    bool is_end = node < graph->job_count;
    if (is_end)
        offer_end(&offers, scenario, graph, node);
    else
        offer_start(&offers, scenario, graph, node - graph->job_count);
    if (offers.in_use > offers.best || offers.best >= UNREACHABLE)
        release(scenario, graph, node);
    if (offers.best >= UNREACHABLE)
        return;
    int64_t *potential = &scenario->nodes[node].potential;
    if (scenario->mate[node] != NO_NODE)
        scenario->price += offers.best + (is_end ? *potential : -*potential);
    *potential = is_end ? -offers.best : offers.best;
}

static void reset_node(struct scenario *scenario, const struct graph *graph, int32_t node, bool in_use)
{
    if (!in_use) {
        release(scenario, graph, node);
        scenario->nodes[node].potential = 0;
    }
    for (int way = 0; way < WAY_COUNT; way++)
        scenario->nodes[node].surcharge[way] = in_use ? 0 : BLOCKED;
}

static void reprice_changes(struct scenario *scenario, struct graph *graph, const int32_t *ready_s)
{
    for (int32_t j = 0; j < graph->job_count; j++) {
        const struct job *job = &graph->jobs[j];
        if (job->end_stale)
            reset_node(scenario, graph, j, job->state != LAYOVER_TRIP_CLOSED);
        if (job->start_stale)
            reset_node(scenario, graph, start_node(graph, j), job->state == LAYOVER_TRIP_OPEN);
    }
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t j = graph->active[k];
        if (!graph->jobs[j].end_stale && scenario->ready_s[j] == ready_s[j])
            continue;
        scenario->ready_s[j] = ready_s[j];
        scenario->home_node[j] = graph_home_node(graph, j, ready_s[j]);
        graph_note_time(graph, ready_s[j]);
        scenario_reprice(scenario, graph, j);
    }
    for (int32_t k = 0; k < graph->active_count; k++) {
        const struct job *job = &graph->jobs[graph->active[k]];
        if (job->start_stale && job->state == LAYOVER_TRIP_OPEN)
            scenario_reprice(scenario, graph, start_node(graph, graph->active[k]));
    }
}

/* Counts the excess of the ends and starts, and their part in that of the line. Lists the arrivals. */
static void count_jobs(struct scenario *scenario, const struct graph *graph)
{
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t end = graph->active[k], start = start_node(graph, end), home = scenario->home_node[end];
        bool open = graph->jobs[end].state == LAYOVER_TRIP_OPEN;
        scenario->excess[end] = scenario->mate[end] == NO_NODE;
        scenario->excess[start] = -(open && scenario->mate[start] == NO_NODE);
        scenario->excess[graph->sink] -= !open;
        if (scenario->mate[end] >= graph->first_line_node)
            scenario->excess[scenario->mate[end]]++;
        if (scenario->mate[start] >= graph->first_line_node)
            scenario->excess[scenario->mate[start]]--;
        note_excess(scenario, end);
        note_excess(scenario, start);
        if (home != NO_NODE) {
            scenario->next_arrival[end] = scenario->first_arrival[home];
            scenario->first_arrival[home] = end;
        }
    }
}

/* Buys what the head of the line lacks, as far as the potentials allow. */
static int32_t buses_to_buy(const struct scenario *scenario, const struct graph *graph)
{
    int64_t reduced = graph->costs.vehicle * graph->scale + scenario->nodes[graph->sink].potential -
                      scenario->nodes[graph->head].potential;
    if (reduced != 0)
        return reduced < 0 ? graph->bus_limit : 0;
    return max32(0, min32(graph->bus_limit, -scenario->excess[graph->head]));
}

static void count_excess(struct scenario *scenario, const struct graph *graph)
{
    int32_t *excess = scenario->excess, arriving = 0, parked = 0;
    set_clear(&scenario->surplus);
    set_clear(&scenario->shortage);
    for (int32_t node = graph->head; node < graph->sink; node++) {
        excess[node] = graph->parked[node] + arriving - scenario->standing[node];
        arriving = scenario->standing[node];
        parked += graph->parked[node];
        scenario->first_arrival[node] = NO_NODE;
    }
    excess[graph->sink] = arriving - parked;
    count_jobs(scenario, graph);
    scenario->bought = buses_to_buy(scenario, graph);
    excess[graph->head] += scenario->bought;
    excess[graph->sink] -= scenario->bought;
    for (int32_t node = graph->head; node <= graph->sink; node++)
        note_excess(scenario, node);
}

void scenario_advance(struct scenario *scenario, struct graph *graph, int32_t index)
{
    scenario->price = 0;
    reprice_changes(scenario, graph, graph_ready_s(graph, index));
    count_excess(scenario, graph);
}

bool scenario_count_price(struct scenario *scenario, const struct graph *graph)
{
    const struct node *nodes = scenario->nodes;
    int64_t price = scenario->bought * graph->costs.vehicle * graph->scale;
    int64_t largest = max64(llabs(nodes[graph->head].potential), llabs(nodes[graph->sink].potential));
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t end = graph->active[k], start = start_node(graph, end);
        price += nodes[scenario->mate[end]].potential - nodes[end].potential;
        if (scenario->mate[start] >= graph->first_line_node)
            price += nodes[start].potential - nodes[scenario->mate[start]].potential;
        largest = max64(largest, llabs(nodes[end].potential));
    }
    scenario->price = price;
    return largest <= LARGEST_POTENTIAL;
}

enum way scenario_way(const struct scenario *scenario, const struct graph *graph, int32_t node)
{
    int32_t mate = scenario->mate[node], count = graph->job_count;
    if (mate < graph->first_line_node)
        return link_go_s(graph, min32(node, mate), max32(node, mate) - count) < graph->until_s ? WAY_LINK_NOW
                                                                                               : WAY_LATER;
    if (node >= count)
        return graph->jobs[node - count].pull_out_way;
    return graph->jobs[node].known && mate != graph->sink ? WAY_DEPOT_NOW : WAY_LATER;
}
