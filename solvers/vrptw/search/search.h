/* The phases of the search. Each changes `tours` only for the better, and returns false if memory ran out. */
#pragma once

#include "base/random.h"
#include "vrptw/search/stint.h"
#include "vrptw/search/tours.h"

struct search {
    struct tours *tours;
    struct random random;
    size_t memory_bytes; /* that a phase may take */
    bool vehicles_first; /* a vehicle costs more than all legs together */
    /* Told of each better solution that serves everyone; may be NULL. */
    void (*on_better)(void *context, const char *phase, const struct tours *tours);
    void *context;
};

/* Inserts the absent, searching for room if need be. */
bool search_complete(struct search *search, struct stint *stint);
/* Takes out one route after another, down to `fewest`. Nobody may be absent. */
bool search_eliminate(struct search *search, int32_t fewest, struct stint *stint);
/* Lowers the cost of a small problem by many short annealing runs, whose routes are recombined. */
bool search_by_restarts(struct search *search, struct stint *stint);
/* Lowers the cost of a large problem by one long run, on groups of neighbouring routes in parallel. */
bool search_by_parts(struct search *search, struct stint *stint);
/* Whichever of those two suits. Nobody may be absent. */
bool search_improve(struct search *search, struct stint *stint);

/* Adopts `found` if it is better, and says so. */
bool search_offer(struct search *search, const char *phase, const struct tours *found);
/* How many runs go side by side. A repeatable search must not depend on the number of threads. */
int32_t search_lane_count(const struct stint *stint, int32_t if_repeatable);
