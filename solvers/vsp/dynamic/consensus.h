/* Making the scenarios agree on the first stage.
 *
 * Surcharges on the first-stage decisions sum to nothing over the scenarios, so they are Lagrangian multipliers: the
 * flows' prices stay a lower bound. A bundle method raises that bound, plans come from imposing one scenario's first
 * stage on all, and where a gap remains the search branches.
 */
#pragma once

#include "base/meter.h"
#include "vsp/dynamic/paths.h"

/* Starts from balanced flows with no surcharges, and fills in `plan`. Marks the nodes that it surcharges as stale. */
layover_status consensus_find(struct graph *graph, struct scenario *scenarios, struct paths *paths, struct meter *meter,
                              int32_t gap_ppm, layover_step_result *plan, layover_error *error);
