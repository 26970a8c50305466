/* Arcs ranked by their length plus a tenth of the waiting that they cause: equation (2). */
#pragma once

#include "vrptw/search/instance.h"

enum {
    RANKED_ARCS = 12 /* round each customer; every other arc has this rank */
};

struct ranks {
    int16_t *successors, *predecessors; /* [customer][RANKED_ARCS], best first, filled up with NOBODY */
};

bool ranks_init(struct ranks *ranks, const struct instance *instance, struct arena *arena);

/* The place of `other` in a customer's list. */
static inline int32_t rank_in(const int16_t *lists, int32_t customer, int32_t other)
{
    int32_t rank = 0;
    while (rank < RANKED_ARCS && lists[customer * RANKED_ARCS + rank] != other)
        rank++;
    return rank;
}
