/* The two approximation methods. Both climb from the leaves to the root, reshape each subtree into a few leaves and at
 * most one chain without changing the lower bound, and play a round whenever there would be more. */
#pragma once

#include "tree/tours.h"

/* `method` is LAYOVER_TREE_AKK or LAYOVER_TREE_CHAINS. Gives the ratio of the worst round; check `scratch` afterwards.
 */
double tree_reform_and_serve(struct tours *tours, layover_tree_method method, struct arena *scratch);
