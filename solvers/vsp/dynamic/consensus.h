/* Making the scenarios agree on the first stage.
 *
 * A decision is whether one node takes one first-stage way. Where the scenarios differ on a decision, each is asked
 * what the other answer would cost it, and surcharges then give them all the weighted mean of those costs. The
 * surcharges sum to nothing, so they are Lagrangian multipliers: the flows' prices stay a lower bound, and it rises.
 * Where that does not bring agreement, the search branches.
 */
#pragma once

#include "base/meter.h"
#include "vsp/dynamic/paths.h"

/* Starts from balanced flows with no surcharges, and fills in `plan`. Marks the nodes that it surcharges as stale. */
layover_status consensus_find(struct graph *graph, struct scenario *scenarios, struct paths *paths, struct meter *meter,
                              int32_t gap_ppm, layover_step_result *plan, layover_error *error);
