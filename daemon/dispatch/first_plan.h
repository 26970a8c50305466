/* How the first plan reads the operator's blocks, for commands that compare with them. */
#pragma once

#include "dispatch/network.h"

/* For each trip, the one before it in the operator's blocks and links, or NONE. The caller frees it. */
int32_t *operators_predecessors(const struct network *network);
