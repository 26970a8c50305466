/* One scenario of D-MDVSP-T, relaxed to a flow: the depots' graphs, joined at the trips and at one sink.
 *
 * A bus may reach a trip by one depot's arc and leave it by another's. A multiplier for each depot and trip charges the
 * first and refunds the second. Each first-stage arc has a multiplier too.
 */
#pragma once

#include <layover/flow.h>

#include "vsp/dynamic/graph.h"

/* Indices of multipliers. Number 0 is always worth 0, and stands for none. */
struct charged_arc {
    int32_t refunded, charged, first_stage;
    int64_t cost;
};

struct joint_flow {
    layover_flow *flow;
    struct charged_arc *arcs; /* the flow's first ones */
    int32_t arc_count;
    /* Those from first_shared on belong to the first stage, and mean the same in every scenario. */
    int32_t first_shared, multiplier_count;
    double *multipliers;
    double *slope; /* of the flow's cost in each multiplier */
    layover_outcome outcome;
    layover_error error;
    struct arena arena;
};

/* Each leaves a failure in `error`. */
void joint_flow_build(struct joint_flow *joint, const struct graph *graphs, int32_t depot_count, int32_t scenario);
/* The multipliers must be whole numbers. */
void joint_flow_solve(struct joint_flow *joint);
void joint_flow_free(struct joint_flow *joint);
