/* A flow network as its user numbers it, with the last solve's flow and spanning tree. */
#pragma once

#include <layover/flow.h>

#include "base/arena.h"

#define NO_ARC (-1)

struct flow_arc {
    int32_t from, to;
    int32_t capacity, amount;
    int64_t cost;
};

struct flow_node {
    int32_t supply;
    int32_t tree_arc; /* to its parent; NO_ARC if it hangs from the root */
    int64_t potential;
    int64_t unmet;
};

struct layover_flow {
    struct flow_node *nodes;
    struct flow_arc *arcs;
    int32_t node_count, node_room;
    int32_t arc_count, arc_room;
    /* The simplex method's memory is kept between solves: touching fresh pages takes longer than a warm solve. */
    struct arena workspace;
    struct basis *basis; /* in the workspace, or NULL */
    bool warm;           /* it has been solved before */
    layover_outcome outcome;
    int64_t cost;
    layover_error mistake; /* the first one */
};
