/* The tree with its vertices numbered in depth-first order: the root is 0, and a subtree is a run of numbers. A loop
 * from the last vertex down meets children before parents, so nothing recurses. */
#pragma once

#include <layover/tree.h>

#include "base/arena.h"

struct vertex {
    int32_t node; /* the caller's number */
    int32_t parent;
    int32_t level, jump;  /* edges from the root; an ancestor for skipping upwards in O(log n) steps */
    double length, depth; /* the way to the parent, and to the root */
    int64_t demand;
};

struct rooted_tree {
    int64_t capacity, total_demand;
    int32_t count;
    struct vertex *vertices;
    double lower_bound;
};

layover_status rooted_tree_build(struct rooted_tree *tree, const layover_tree_problem *problem, struct arena *arena,
                                 layover_error *error);
/* For earlier <= later. */
int32_t rooted_tree_common_ancestor(const struct rooted_tree *tree, int32_t earlier, int32_t later);

/* The vehicles that a demand needs. */
static inline int64_t traffic_of(int64_t demand, int64_t capacity)
{
    return (demand + capacity - 1) / capacity;
}
