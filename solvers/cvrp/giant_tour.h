/* Van Hoorn's dynamic program: all routes are one tour, on which the vehicles follow each other in a fixed order. */
#pragma once

#include "cvrp/bound.h"
#include "vrptw/search/tours.h"

struct sweep {
    /* Given: */
    const struct bound *bound;
    int32_t width; /* the most labels in a layer */
    /* Given, and replaced if the sweep finds a cheaper tour: */
    int64_t cost_to_beat;
    struct tours *tours;
    /* Found: */
    bool finished;       /* before the stint ended */
    double dropped_from; /* no cheaper tour was missed below this; INFINITY if no label was dropped */
    int64_t label_count;
};

/* The widest sweep that fits. */
int32_t giant_tour_width(const struct instance *instance, size_t memory_bytes);
/* False if memory ran out. */
bool giant_tour_sweep(struct sweep *sweep, struct stint *stint);
