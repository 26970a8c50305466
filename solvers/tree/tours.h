/* Loading vehicles. The methods work on leaves of a reshaped tree; each leaf remembers whose demand it holds, so the
 * tours come out on the original tree, where they cost no more. */
#pragma once

#include "tree/rooted.h"

struct leaf {
    int64_t demand;
    double length;
    int32_t first, last; /* its vertices, linked by `next_in_leaf` */
};

struct tours {
    const struct rooted_tree *tree;
    int32_t count, visit_count;
    int32_t *start;
    layover_tree_visit *visits; /* they name vertices, not nodes, until tours_finish */
    int64_t room;               /* in the vehicle that is being loaded */
    int64_t *undelivered;
    int32_t *next_in_leaf;
};

/* `start` and `visits` go in `kept`. Check both arenas afterwards. */
void tours_allocate(struct tours *tours, const struct rooted_tree *tree, struct arena *kept, struct arena *scratch);
/* Sends full loads straight to the vertex (reform R1), and hangs the rest on a leaf of no length (R2). */
struct leaf tours_leaf_at(struct tours *tours, int32_t vertex);
/* Moves all of `other` into `leaf`, whose edge becomes as long as both (R4). */
void tours_join_leaves(struct tours *tours, struct leaf *leaf, struct leaf other);
/* Loads as much of the leaf as fits. */
void tours_load(struct tours *tours, struct leaf *leaf);
/* Sends the vehicle off, unless it is empty. */
void tours_send(struct tours *tours);
/* Puts each tour in driving order, and gives the cost of all. */
double tours_finish(struct tours *tours);
