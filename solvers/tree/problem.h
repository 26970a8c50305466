/* Taking in a caller's tree. */
#pragma once

#include <layover/tree.h>

/* Copies the problem, and checks all but that every node leads to the root. */
layover_status tree_problem_read(layover_tree_problem *problem, const layover_tree_problem *given,
                                 layover_error *error);
