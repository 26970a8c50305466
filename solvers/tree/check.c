/* The checker. It finds distances its own way, by heavy paths. */
#include <inttypes.h>

#include "base/arena.h"
#include "base/error.h"
#include "tree/problem.h"

struct checked_node {
    int32_t waiting_children, size;
    int32_t path_top, level;
    int64_t demand_below, delivered;
    long double depth;
};

struct checker {
    layover_tree_problem problem;
    struct checked_node *nodes;
    long double lower_bound;
};

/* Peels leaves off, so that `order` has children before parents. False if a circle is left. */
static bool peel(struct checker *checker, int32_t *order)
{
    const layover_tree_problem *problem = &checker->problem;
    int32_t count = 0;
    for (int32_t n = 0; n < problem->node_count; n++)
        if (problem->nodes[n].parent >= 0)
            checker->nodes[problem->nodes[n].parent].waiting_children++;
    for (int32_t n = 0; n < problem->node_count; n++)
        if (!checker->nodes[n].waiting_children)
            order[count++] = n;
    for (int32_t done = 0; done < count; done++) {
        const layover_tree_node *given = &problem->nodes[order[done]];
        struct checked_node *node = &checker->nodes[order[done]];
        node->size++;
        node->demand_below += given->demand;
        if (given->parent < 0)
            continue;
        int64_t vehicles = node->demand_below / problem->capacity + (node->demand_below % problem->capacity > 0);
        checker->lower_bound += 2.0L * given->length * vehicles;
        struct checked_node *parent = &checker->nodes[given->parent];
        parent->size += node->size;
        parent->demand_below += node->demand_below;
        if (!--parent->waiting_children)
            order[count++] = given->parent;
    }
    return count == problem->node_count;
}

/* A child that holds over half of its parent's subtree continues the parent's path. */
static void lay_paths(struct checker *checker, const int32_t *order)
{
    for (int32_t n = checker->problem.node_count - 1; n >= 0; n--) {
        const layover_tree_node *given = &checker->problem.nodes[order[n]];
        struct checked_node *node = &checker->nodes[order[n]];
        node->path_top = order[n];
        if (given->parent < 0)
            continue;
        const struct checked_node *parent = &checker->nodes[given->parent];
        node->level = parent->level + 1;
        node->depth = parent->depth + given->length;
        if (2 * node->size > parent->size)
            node->path_top = parent->path_top;
    }
}

static long double distance(const struct checker *checker, int32_t a, int32_t b)
{
    const struct checked_node *nodes = checker->nodes;
    long double via_root = nodes[a].depth + nodes[b].depth;
    while (nodes[a].path_top != nodes[b].path_top) {
        int32_t *lower = nodes[nodes[a].path_top].level > nodes[nodes[b].path_top].level ? &a : &b;
        *lower = checker->problem.nodes[nodes[*lower].path_top].parent;
    }
    return via_root - 2 * nodes[nodes[a].level < nodes[b].level ? a : b].depth;
}

static layover_status check_tour(struct checker *checker, int32_t tour, const layover_tree_visit *visits, int32_t count,
                                 long double *cost, layover_error *error)
{
    int64_t room = checker->problem.capacity;
    for (int32_t n = 0; n < count; n++) {
        const layover_tree_visit *visit = &visits[n];
        if (visit->node < 0 || visit->node >= checker->problem.node_count || visit->amount <= 0)
            return fail_input(error, "tour %d has a visit without a node or an amount", tour);
        if (visit->amount > room)
            return fail_input(error, "tour %d carries more than the capacity", tour);
        struct checked_node *node = &checker->nodes[visit->node];
        room -= visit->amount;
        node->delivered += visit->amount;
        if (node->delivered > checker->problem.nodes[visit->node].demand)
            return fail_input(error, "node %d gets more than its demand", visit->node);
        *cost += n ? distance(checker, visits[n - 1].node, visit->node) : node->depth;
        *cost += n == count - 1 ? node->depth : 0;
    }
    return LAYOVER_OK;
}

static layover_status check_tours(struct checker *checker, int32_t tour_count, const int32_t *start,
                                  const layover_tree_visit *visits, long double *cost, layover_error *error)
{
    if (tour_count < 0 || (tour_count && (!start || !visits)))
        return fail_input(error, "the tours are missing");
    for (int32_t tour = 0; tour < tour_count; tour++) {
        if (start[tour] < 0 || start[tour + 1] < start[tour])
            return fail_input(error, "tour %d ends before it starts", tour);
        layover_status status =
            check_tour(checker, tour, visits + start[tour], start[tour + 1] - start[tour], cost, error);
        if (status != LAYOVER_OK)
            return status;
    }
    for (int32_t n = 0; n < checker->problem.node_count; n++)
        if (checker->nodes[n].delivered < checker->problem.nodes[n].demand)
            return fail_input(error, "node %d gets %" PRId64 " of its demand of %" PRId64, n,
                              checker->nodes[n].delivered, checker->problem.nodes[n].demand);
    return LAYOVER_OK;
}

layover_status layover_tree_check(const layover_tree_problem *problem, int32_t tour_count, const int32_t *tour_start,
                                  const layover_tree_visit *visits, double *cost, double *lower_bound,
                                  layover_error *error)
{
    struct checker checker = {0};
    layover_status status = tree_problem_read(&checker.problem, problem, error);
    if (status != LAYOVER_OK)
        return status;
    SCOPED_ARENA(scratch);
    checker.nodes = ARENA_NEW(&scratch, struct checked_node, checker.problem.node_count);
    int32_t *order = ARENA_NEW(&scratch, int32_t, checker.problem.node_count);
    if (scratch.failed)
        return fail_memory(error);
    if (!peel(&checker, order))
        return fail_input(error, "some parents go round in a circle");
    lay_paths(&checker, order);
    long double total = 0;
    status = check_tours(&checker, tour_count, tour_start, visits, &total, error);
    if (cost)
        *cost = (double)total;
    if (lower_bound)
        *lower_bound = (double)checker.lower_bound;
    return status;
}
