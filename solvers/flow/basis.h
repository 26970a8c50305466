/* The network simplex method's working copy of a network: a spanning tree, and the arcs laid out for pricing.
 *
 * The tree has an extra root. An artificial arc joins it to each node whose balance the real arcs do not yet meet. The
 * tree is strongly feasible, which rules out cycling: every node can send some flow to the root.
 */
#pragma once

#include "flow/network.h"

#define BASIS_ROOT 0
#define BASIS_ENDLESS_ROOM (INT64_MAX / 2)

/* An arc outside the tree points the way in which it has room, so a full arc is stored reversed. */
struct priced_arc {
    int32_t from, to;
    int64_t cost;
};

struct tree_node {
    int32_t parent;
    int32_t size;               /* of its subtree */
    int32_t last;               /* of its subtree, in preorder */
    int32_t arc;                /* to the parent, or NO_ARC for an artificial one */
    int64_t room_up, room_down; /* what that arc can still take towards the parent, and from it */
};

struct basis {
    int32_t node_room, arc_room;
    int32_t node_count; /* with the root */
    int32_t arc_count;  /* without those of no capacity */
    struct priced_arc *arcs;
    int32_t *source_arc; /* the network's index, or its complement while the arc is reversed */
    const struct flow_arc *network_arcs;

    struct tree_node *tree;
    int32_t *next, *previous; /* a ring in preorder */
    int64_t *potential;
    int32_t *source_node;
    int32_t *position;        /* by the network's index: an arc's place in `arcs` */
    int64_t prohibitive_cost; /* more than any path costs */
};

static inline int32_t basis_source_arc(const struct basis *basis, int32_t arc)
{
    int32_t source = basis->source_arc[arc];
    return source < 0 ? ~source : source;
}

static inline void basis_link(struct basis *basis, int32_t first, int32_t second)
{
    basis->next[first] = second;
    basis->previous[second] = first;
}

/* Sets up flow->basis, keeping as much of the last tree, flow and potentials as is still valid. */
layover_status basis_load(layover_flow *flow, layover_error *error);
/* Numbers the nodes in preorder, so that a subtree lies together in memory. Does nothing if memory is short. */
void basis_renumber(struct basis *basis);
/* Writes back the flow, the tree and the potentials. */
void basis_store(const struct basis *basis, layover_flow *flow);
