/* Random and hard trees. The benchmarks use them too. */
#pragma once

#include <layover/tree.h>

#include "base/random.h"

enum tree_shape {
    SHAPE_PATH,
    SHAPE_STAR,
    SHAPE_RANDOM,
    SHAPE_DEEP,  /* each parent is one of the last few nodes */
    SHAPE_BROOM, /* a handle, then leaves: where the ratios are tight */
    SHAPE_COMB,  /* a spine with two leaves at each step: long chains */
    SHAPE_FORKS, /* stems with three leaves, beside single leaves */
    SHAPE_COUNT,
};

static inline int32_t random_parent(struct random *random, enum tree_shape shape, int32_t node)
{
    switch (shape) {
    case SHAPE_PATH:
        return node - 1;
    case SHAPE_STAR:
        return 0;
    case SHAPE_DEEP:
        return node - 1 - random_below(random, node < 4 ? node : 4);
    case SHAPE_BROOM:
        return node > 1;
    case SHAPE_COMB:
        return node == 1 ? 0 : (node - 2) / 3 * 3 + 1;
    case SHAPE_FORKS:
        return node == 1 ? 0 : node % 5 == 2 || node % 5 == 1 ? 1 : node - (node - 2) % 5;
    default:
        return random_below(random, node);
    }
}

/* A hard tree has leaves of a little over half a load, which never share a vehicle whole, and lengths of about one
 * size, so that no strategy is much better than another. */
static inline layover_tree_problem random_tree(struct random *random, enum tree_shape shape, bool hard, int32_t count,
                                               layover_tree_node *nodes)
{
    int32_t capacity = hard ? 1000 : random_between(random, 1, 100);
    int32_t spread = 1 << random_between(random, 2, 9), jitter = 1 << random_between(random, 0, 8);
    int32_t inner_length = random_below(random, 2) ? 8 : 200;
    nodes[0] = (layover_tree_node){.parent = LAYOVER_TREE_ROOT, .demand = hard ? 0 : random_below(random, capacity)};
    for (int32_t n = 1; n < count; n++) {
        layover_tree_node *node = &nodes[n];
        node->parent = random_parent(random, shape, n);
        node->length = hard ? 100 + random_below(random, jitter) : random_below(random, 50);
        if (!hard)
            node->demand = random_below(random, random_below(random, 10) ? capacity + 1 : 3 * capacity);
        else
            node->demand = random_below(random, 12) ? 501 + random_below(random, spread) : random_below(random, 500);
        if (hard && node->parent > 0 && shape != SHAPE_PATH) {
            nodes[node->parent].demand = 0;
            nodes[node->parent].length = random_below(random, node->parent == 1 ? 450 : inner_length);
        }
    }
    return LAYOVER_INIT(layover_tree_problem, .capacity = capacity, .node_count = count, .nodes = nodes);
}

/* The cost over the lower bound as the checker finds them, or -1 if the solver fails or claims other figures. */
static inline double checked_ratio(layover_tree_problem problem, layover_tree_method method, double *worst_round)
{
    layover_tree_result *result;
    double cost = 0, bound = 0;
    problem.method = method;
    bool sound = layover_tree_solve(&problem, NULL, &result, NULL) == LAYOVER_OK &&
                 layover_tree_check(&problem, result->tour_count, result->tour_start, result->visits, &cost, &bound,
                                    NULL) == LAYOVER_OK &&
                 cost == result->cost && bound == result->lower_bound;
    *worst_round = sound ? result->worst_round : -1;
    layover_tree_result_free(result);
    return !sound ? -1 : cost == bound ? 1 : cost / bound;
}
