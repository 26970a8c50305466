/* Split deliveries on a tree: vehicles of one capacity leave the root, and several may share a node's demand.
 *
 * An edge must be driven, out and back, by as many vehicles as the demand below it needs. Summed over the edges that is
 * the lower bound, and each method is within a fixed ratio of it. Time is O(n log n) for n nodes and tours, at any
 * depth. Arrays are borrowed, never freed.
 */
#ifndef LAYOVER_TREE_H
#define LAYOVER_TREE_H

#include <layover/base.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_TREE_ROOT (-1)
#define LAYOVER_TREE_MAX_NODES 1000000
#define LAYOVER_TREE_MAX_LOADS 1000000 /* all the demand, divided by the capacity */
#define LAYOVER_TREE_MAX_CAPACITY INT64_C(1000000000000)
#define LAYOVER_TREE_MAX_LENGTH 1e12

typedef enum layover_tree_method {
    LAYOVER_TREE_BEST = 0,   /* the cheapest of the two below and a plain sweep: within 4/3 */
    LAYOVER_TREE_AKK = 1,    /* Asano, Katoh and Kawashima: within (sqrt(41) - 1) / 4 */
    LAYOVER_TREE_CHAINS = 2, /* after Becker: within 4/3 */
} layover_tree_method;

typedef struct layover_tree_node {
    int32_t parent; /* before or after this node; LAYOVER_TREE_ROOT for the depot */
    double length;  /* of the edge to the parent; ignored at the root */
    int64_t demand;
    int32_t reserved[2];
} layover_tree_node;

typedef struct layover_tree_problem {
    size_t size;
    int64_t capacity;
    int32_t node_count;
    const layover_tree_node *nodes;
    layover_tree_method method;
} layover_tree_problem;

typedef struct layover_tree_visit {
    int32_t node;
    int64_t amount;
    int32_t reserved[2];
} layover_tree_visit;

typedef struct layover_tree_result {
    layover_outcome outcome; /* LAYOVER_OPTIMAL if the cost meets the bound, else LAYOVER_FEASIBLE */
    double cost, lower_bound;
    double guarantee;   /* the method's ratio */
    double worst_round; /* the highest ratio of a round's cost to the fall in the bound; at most `guarantee` */
    int32_t tour_count;
    /* Tour t is visits[tour_start[t]] up to, not including, visits[tour_start[t + 1]], in driving order. */
    const int32_t *tour_start;
    const layover_tree_visit *visits;
} layover_tree_result;

/* There is no search, so of the budget only memory_bytes counts. */
LAYOVER_API layover_status layover_tree_solve(const layover_tree_problem *problem, const layover_budget *budget,
                                              layover_tree_result **result, layover_error *error);
LAYOVER_API void layover_tree_result_free(layover_tree_result *result);

/* Checks anyone's tours, and gives what they cost in the order listed and the lower bound; both may be NULL. A broken
 * rule is LAYOVER_ERROR_INPUT, and the message names it. */
LAYOVER_API layover_status layover_tree_check(const layover_tree_problem *problem, int32_t tour_count,
                                              const int32_t *tour_start, const layover_tree_visit *visits, double *cost,
                                              double *lower_bound, layover_error *error);

#ifdef __cplusplus
}
#endif
#endif
