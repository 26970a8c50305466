/* Building, changing and reading a flow network. */
#include "flow/network.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"

/* Remembers the first mistake. */
static bool require(layover_flow *flow, bool holds, layover_status status, const char *message)
{
    if (!holds && flow->mistake.status == LAYOVER_OK)
        error_set(&flow->mistake, status, "%s", message);
    return holds;
}

static bool is_node(const layover_flow *flow, int32_t node)
{
    return node >= 0 && node < flow->node_count;
}

static bool is_arc(const layover_flow *flow, int32_t arc)
{
    return arc >= 0 && arc < flow->arc_count;
}

/* The array with room for more, or NULL if it has to stay as it is. */
static void *grown(layover_flow *flow, void *items, int32_t *room, int32_t limit, size_t item_size)
{
    if (!require(flow, *room < limit, LAYOVER_ERROR_LIMIT, "the network has too many nodes or arcs"))
        return NULL;
    int32_t wanted = (int32_t)min64(2 * (int64_t)*room + 64, limit);
    void *larger = realloc(items, (size_t)wanted * item_size);
    if (require(flow, larger != NULL, LAYOVER_ERROR_MEMORY, "out of memory"))
        *room = wanted;
    return larger;
}

int32_t layover_flow_add_node(layover_flow *flow)
{
    if (flow->node_count == flow->node_room) {
        struct flow_node *nodes = grown(flow, flow->nodes, &flow->node_room, LAYOVER_FLOW_MAX_NODES, sizeof *nodes);
        if (!nodes)
            return -1;
        flow->nodes = nodes;
    }
    flow->nodes[flow->node_count] = (struct flow_node){.tree_arc = NO_ARC};
    return flow->node_count++;
}

int32_t layover_flow_add_arc(layover_flow *flow, int32_t from, int32_t to, int32_t capacity, int64_t cost)
{
    if (!require(flow, is_node(flow, from) && is_node(flow, to) && capacity >= 0, LAYOVER_ERROR_INPUT,
                 "an arc has a negative capacity, or a node that does not exist"))
        return -1;
    if (flow->arc_count == flow->arc_room) {
        struct flow_arc *arcs = grown(flow, flow->arcs, &flow->arc_room, LAYOVER_FLOW_MAX_ARCS, sizeof *arcs);
        if (!arcs)
            return -1;
        flow->arcs = arcs;
    }
    flow->arcs[flow->arc_count] = (struct flow_arc){.from = from, .to = to, .capacity = capacity, .cost = cost};
    return flow->arc_count++;
}

void layover_flow_set_supply(layover_flow *flow, int32_t node, int32_t supply)
{
    if (require(flow, is_node(flow, node), LAYOVER_ERROR_INPUT, "a supply was set on a node that does not exist"))
        flow->nodes[node].supply = supply;
}

void layover_flow_set_cost(layover_flow *flow, int32_t arc, int64_t cost)
{
    if (require(flow, is_arc(flow, arc), LAYOVER_ERROR_INPUT, "a cost was set on an arc that does not exist"))
        flow->arcs[arc].cost = cost;
}

void layover_flow_set_capacity(layover_flow *flow, int32_t arc, int32_t capacity)
{
    if (require(flow, is_arc(flow, arc) && capacity >= 0, LAYOVER_ERROR_INPUT,
                "a capacity is negative, or was set on an arc that does not exist"))
        flow->arcs[arc].capacity = capacity;
}

/* A network whose arrays have exactly this room, and nothing in them. */
static layover_flow *allocate(int32_t node_room, int32_t arc_room)
{
    layover_flow *flow = malloc(sizeof *flow);
    if (!flow)
        return NULL;
    *flow = (layover_flow){.nodes = calloc((size_t)node_room + 1, sizeof *flow->nodes),
                           .arcs = calloc((size_t)arc_room + 1, sizeof *flow->arcs),
                           .node_room = node_room,
                           .arc_room = arc_room,
                           .outcome = LAYOVER_UNKNOWN};
    if (flow->nodes && flow->arcs)
        return flow;
    layover_flow_free(flow);
    return NULL;
}

layover_status layover_flow_new(int32_t node_count, layover_flow **flow, layover_error *error)
{
    *flow = NULL;
    if (node_count < 0 || node_count > LAYOVER_FLOW_MAX_NODES)
        return fail_with(error, node_count < 0 ? LAYOVER_ERROR_INPUT : LAYOVER_ERROR_LIMIT,
                         "a network holds from 0 to %d nodes", LAYOVER_FLOW_MAX_NODES);
    *flow = allocate(node_count, 0);
    if (!*flow)
        return fail_memory(error);
    for (int32_t node = 0; node < node_count; node++)
        layover_flow_add_node(*flow);
    return LAYOVER_OK;
}

layover_status layover_flow_copy(const layover_flow *flow, layover_flow **copy, layover_error *error)
{
    layover_flow *own = *copy = allocate(flow->node_count, flow->arc_count);
    if (!own)
        return fail_memory(error);
    own->node_count = flow->node_count;
    own->arc_count = flow->arc_count;
    memcpy(own->nodes, flow->nodes, (size_t)flow->node_count * sizeof *own->nodes);
    memcpy(own->arcs, flow->arcs, (size_t)flow->arc_count * sizeof *own->arcs);
    own->warm = flow->warm;
    own->outcome = flow->outcome;
    own->cost = flow->cost;
    own->mistake = flow->mistake;
    return LAYOVER_OK;
}

void layover_flow_free(layover_flow *flow)
{
    if (!flow)
        return;
    arena_free(&flow->workspace);
    free(flow->nodes);
    free(flow->arcs);
    free(flow);
}

int64_t layover_flow_cost(const layover_flow *flow)
{
    return flow->cost;
}

int32_t layover_flow_amount(const layover_flow *flow, int32_t arc)
{
    return is_arc(flow, arc) ? flow->arcs[arc].amount : 0;
}

int64_t layover_flow_potential(const layover_flow *flow, int32_t node)
{
    return is_node(flow, node) ? flow->nodes[node].potential : 0;
}

int64_t layover_flow_unmet(const layover_flow *flow, int32_t node)
{
    return is_node(flow, node) ? flow->nodes[node].unmet : 0;
}
