/* A caller's problem, checked. */
#pragma once

#include <layover/vrptw.h>

/* Copies it, with `travel_time` filled in, and checks every value. */
layover_status vrptw_read_problem(layover_vrptw_problem *own, const layover_vrptw_problem *given, layover_error *error);
