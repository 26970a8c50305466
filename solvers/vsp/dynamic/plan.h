/* Reading a plan off flows that agree on every node's way. Its first stage is the heaviest scenario's. */
#pragma once

#include "vsp/dynamic/scenario.h"

/* With room for every scenario's moves, but no plan yet. NULL if memory is short. */
layover_step_result *plan_new(const struct graph *graph);
/* Writes the flows' plan into `plan`, unless that holds one already that is no dearer. */
void plan_offer(layover_step_result *plan, const struct graph *graph, const struct scenario *scenarios);
