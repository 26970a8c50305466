/* The partial giant tours that have served the same number of customers, in a fixed amount of memory. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* How a label came about: enough to read the tour back. */
struct move {
    int32_t parent; /* in the layer before */
    uint8_t customer, type;
    bool opens_route;
};

struct label {
    uint64_t visited;
    int64_t cost;
    double bound; /* on any whole tour that begins so */
    struct move move;
    int32_t load;
    uint8_t used;     /* vehicles of the present type, this one too; 0 where they cannot run out */
    bool owes_anchor; /* see giant_tour.c */
};

struct layer {
    struct label *labels;
    int32_t count, capacity;
    double dropped_from; /* the lowest bound that was dropped for want of room; INFINITY if none was */
};

/* A full layer drops the half with the highest bounds, and from then on takes none as high. */
void layer_add(struct layer *layer, const struct label *label);
/* Brings labels with the same customers together. It may exchange the two layers' arrays. */
void layer_sort(struct layer *layer, struct layer *scratch, int32_t customer_count);
