#include "tree/problem.h"

#include <inttypes.h>

#include "base/error.h"

static layover_status check_nodes(const layover_tree_problem *problem, layover_error *error)
{
    int32_t root_count = 0;
    int64_t room = problem->capacity * LAYOVER_TREE_MAX_LOADS;
    for (int32_t n = 0; n < problem->node_count; n++) {
        const layover_tree_node *node = &problem->nodes[n];
        if (node->parent < LAYOVER_TREE_ROOT || node->parent >= problem->node_count)
            return fail_input(error, "node %d has the parent %d, which does not exist", n, node->parent);
        if (node->parent != LAYOVER_TREE_ROOT && !(node->length >= 0 && node->length <= LAYOVER_TREE_MAX_LENGTH))
            return fail_input(error, "node %d has a length outside 0 to %g", n, LAYOVER_TREE_MAX_LENGTH);
        if (node->demand < 0)
            return fail_input(error, "node %d has a negative demand", n);
        if (node->demand > room)
            return fail_with(error, LAYOVER_ERROR_LIMIT, "the demand up to node %d needs more than %d tours", n,
                             LAYOVER_TREE_MAX_LOADS);
        room -= node->demand;
        root_count += node->parent == LAYOVER_TREE_ROOT;
    }
    return root_count == 1 ? LAYOVER_OK : fail_input(error, "the tree has %d roots, not one", root_count);
}

layover_status tree_problem_read(layover_tree_problem *problem, const layover_tree_problem *given, layover_error *error)
{
    layover_status status = read_sized(problem, sizeof *problem, given, "the problem", error);
    if (status != LAYOVER_OK)
        return status;
    if (problem->node_count < 1 || !problem->nodes)
        return fail_input(error, "the tree has no nodes");
    if (problem->node_count > LAYOVER_TREE_MAX_NODES)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a tree may have %d nodes", LAYOVER_TREE_MAX_NODES);
    if (problem->capacity < 1 || problem->capacity > LAYOVER_TREE_MAX_CAPACITY)
        return fail_input(error, "the capacity must be from 1 to %" PRId64, LAYOVER_TREE_MAX_CAPACITY);
    if ((unsigned)problem->method > LAYOVER_TREE_CHAINS)
        return fail_input(error, "there is no method %d", problem->method);
    return check_nodes(problem, error);
}
