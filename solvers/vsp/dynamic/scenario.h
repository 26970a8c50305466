/* One scenario's flow, with the potentials that prove it optimal.
 *
 * Every arc's reduced price, its price plus the potential of its tail less that of its head, is at least 0, and is 0 on
 * an arc in use. A change keeps that true by giving up arcs; shortest paths then restore the balance.
 */
#pragma once

#include "vsp/dynamic/graph.h"

/* A surcharge that forbids a way. Anything from UNREACHABLE up counts as no arc at all. */
#define BLOCKED (INT64_C(1) << 61)
#define UNREACHABLE (INT64_C(1) << 60)

struct node {
    int64_t potential;
    int64_t surcharge[WAY_COUNT]; /* added to the price of each of its arcs */
};

struct node_set {
    int32_t *nodes; /* may still hold some that no longer belong */
    bool *listed;
    int32_t count;
};

struct scenario {
    struct node *nodes;
    int32_t *excess;   /* buses that have yet to leave the node; negative while it lacks some */
    int32_t *mate;     /* where an end's bus goes, or a start's comes from; or NO_NODE */
    int32_t *standing; /* by line node: the buses that stay on to the next */
    int32_t bought;
    int32_t *ready_s;                      /* by job, as its arcs were last priced */
    int32_t *home_node;                    /* by job */
    int32_t *first_arrival, *next_arrival; /* by line node, a list of the jobs whose home_node it is */
    struct node_set surplus, shortage;
    int64_t price; /* of the arcs in use, surcharges and all; right from scenario_count_price on */
};

void scenario_allocate(struct scenario *scenario, const struct graph *graph, struct arena *arena);
void scenario_copy(struct scenario *scenario, const struct scenario *original, const struct graph *graph);
/* Takes in the graph's new step, with that scenario's times. Clears the surcharges of stale nodes. */
void scenario_advance(struct scenario *scenario, struct graph *graph, int32_t index);
/* To be called after a change to the surcharges of an end or a start. */
void scenario_reprice(struct scenario *scenario, const struct graph *graph, int32_t node);
/* Returns false if the potentials have drifted so far that the flow should be started afresh. */
bool scenario_count_price(struct scenario *scenario, const struct graph *graph);
/* The way of an end or a start that has a mate. */
enum way scenario_way(const struct scenario *scenario, const struct graph *graph, int32_t node);

/* What pricing a link reads, gathered so that a loop can keep it in registers. */
struct link_pricing {
    const struct graph *graph;
    const struct node *nodes;
    int64_t wait_price;
    int32_t until_s;
};

static inline struct link_pricing scenario_pricing(const struct scenario *scenario, const struct graph *graph)
{
    return (struct link_pricing){graph, scenario->nodes, graph->wait_price, graph->until_s};
}

/* An arc's price with both its nodes' surcharges. If it does not exist, that is UNREACHABLE or more. */
static inline int64_t charged_link(const struct link_pricing *pricing, int32_t end, int32_t ready_s, int32_t start,
                                   const struct link *link)
{
    enum way way = link->go_s < pricing->until_s ? WAY_LINK_NOW : WAY_LATER;
    int64_t price = pricing->nodes[end].surcharge[way] + pricing->nodes[start].surcharge[way];
    if (ready_s > link->go_s)
        return price >= UNREACHABLE ? BLOCKED : price + late_link_price(pricing->graph, end, ready_s, link);
    return price + link->price_from_zero - ready_s * pricing->wait_price + (ready_s <= link->ready_after_s) * BLOCKED;
}

static inline int64_t charged_home(const struct scenario *scenario, const struct graph *graph, int32_t job)
{
    const struct job *own = &graph->jobs[job];
    return home_cost(graph, own) * graph->scale +
           scenario->nodes[job].surcharge[own->known ? WAY_DEPOT_NOW : WAY_LATER];
}

static inline int64_t charged_wait(const struct scenario *scenario, const struct graph *graph, int32_t job)
{
    const struct job *own = &graph->jobs[job];
    if (!own->known || own->home_s == LAYOVER_NO_DRIVE)
        return BLOCKED;
    return wait_cost(graph, own, scenario->ready_s[job]) * graph->scale + scenario->nodes[job].surcharge[WAY_LATER];
}

static inline int64_t charged_pull_out(const struct scenario *scenario, const struct graph *graph, int32_t job)
{
    const struct job *own = &graph->jobs[job];
    return own->pull_out_price + scenario->nodes[start_node(graph, job)].surcharge[own->pull_out_way];
}

/* The line node from which a job's bus would pull out, or NO_NODE. */
static inline int32_t pull_out_node(const struct graph *graph, int32_t job)
{
    const struct job *own = &graph->jobs[job];
    return own->pull_out_s == LAYOVER_NO_DRIVE ? NO_NODE : max32(graph->head, own->leave_node);
}
