/* Minimum-cost flow with warm starts.
 *
 * Build a network, solve it, change any costs, capacities or supplies, add nodes or arcs, and solve again: each solve
 * starts from the last one's flow. Nodes and arcs are numbered from 0 in the order they were added. Costs may be
 * negative. To take an arc away, set its capacity to 0; to force a unit along it, move that unit between the supplies
 * of its two nodes.
 *
 * The calls that build or change a network return nothing. The first mistake or lack of memory is remembered, and
 * every later layover_flow_solve reports it.
 */
#ifndef LAYOVER_FLOW_H
#define LAYOVER_FLOW_H

#include <layover/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The largest capacity and supply. It is an ordinary capacity, so no network is unbounded. */
#define LAYOVER_FLOW_UNLIMITED INT32_MAX
#define LAYOVER_FLOW_MAX_NODES 100000000
#define LAYOVER_FLOW_MAX_ARCS 1000000000
/* Neither the largest cost times the number of nodes nor the cost of the flow may exceed this. */
#define LAYOVER_FLOW_MAX_COST (INT64_C(1) << 59)

typedef struct layover_flow layover_flow;

/* A network of `node_count` nodes with no supplies and no arcs. */
LAYOVER_API layover_status layover_flow_new(int32_t node_count, layover_flow **flow, layover_error *error);
/* The copy starts warm too. */
LAYOVER_API layover_status layover_flow_copy(const layover_flow *flow, layover_flow **copy, layover_error *error);
LAYOVER_API void layover_flow_free(layover_flow *flow);

/* Each returns the new index, or -1 after a mistake. */
LAYOVER_API int32_t layover_flow_add_node(layover_flow *flow);
LAYOVER_API int32_t layover_flow_add_arc(layover_flow *flow, int32_t from, int32_t to, int32_t capacity, int64_t cost);

/* What leaves the node less what enters it. Supplies that do not sum to zero are infeasible. */
LAYOVER_API void layover_flow_set_supply(layover_flow *flow, int32_t node, int32_t supply);
LAYOVER_API void layover_flow_set_cost(layover_flow *flow, int32_t arc, int64_t cost);
LAYOVER_API void layover_flow_set_capacity(layover_flow *flow, int32_t arc, int32_t capacity);

/* Ends in LAYOVER_OPTIMAL or LAYOVER_INFEASIBLE; if the budget ends first, in LAYOVER_FEASIBLE or LAYOVER_UNKNOWN, and
 * the next solve goes on from there. Work counts pivots, and has no limit by default. */
LAYOVER_API layover_status layover_flow_solve(layover_flow *flow, const layover_budget *budget,
                                              layover_outcome *outcome, layover_error *error);

/* What the last solve found, until the network is next changed. An index out of range gives 0. */
LAYOVER_API int64_t layover_flow_cost(const layover_flow *flow);
LAYOVER_API int32_t layover_flow_amount(const layover_flow *flow, int32_t arc);
/* At an optimum, cost + potential(from) - potential(to) is at least 0 on every arc with room left, and at most 0 on
 * every arc that carries flow. Only differences between potentials mean anything. */
LAYOVER_API int64_t layover_flow_potential(const layover_flow *flow, int32_t node);
/* After LAYOVER_INFEASIBLE: what is left over at the node (positive) or missing there (negative). No path with room
 * leads from the one kind of node to the other. */
LAYOVER_API int64_t layover_flow_unmet(const layover_flow *flow, int32_t node);

/* Checks the last solve's outcome: capacities, balances and cost; an optimum by its potentials; infeasibility by a cut.
 * Returns LAYOVER_ERROR_INPUT with the first fault. */
LAYOVER_API layover_status layover_flow_check(const layover_flow *flow, layover_error *error);

#ifdef __cplusplus
}
#endif
#endif
