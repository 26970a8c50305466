/* Taking in a caller's route or problem. Each copies the struct and checks every index, time and limit. */
#pragma once

#include <layover/darp.h>

layover_status darp_route_read(layover_darp_route *route, const layover_darp_route *given, layover_error *error);
layover_status darp_problem_read(layover_darp_problem *problem, const layover_darp_problem *given,
                                 layover_error *error);
/* That each request's stops are absent, or in one run, once and in order. `vehicle_of` gets each request's vehicle, or
 * -1. */
layover_status darp_runs_read(const layover_darp_problem *problem, const layover_darp_run *runs, int32_t *vehicle_of,
                              layover_error *error);

const layover_darp_stop *darp_stop_of(const layover_darp_problem *problem, int32_t stop);
