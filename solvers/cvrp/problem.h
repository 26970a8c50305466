/* A caller's problem, checked. */
#pragma once

#include <layover/cvrp.h>

/* Copies it and checks every index and value. */
layover_status cvrp_read_problem(layover_cvrp_problem *own, const layover_cvrp_problem *given, layover_error *error);
