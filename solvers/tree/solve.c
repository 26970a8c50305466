#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/meter.h"
#include "tree/problem.h"
#include "tree/reform.h"

#define ROUNDING 1e-10

struct owned_result {
    layover_tree_result result;
    struct arena arena; /* holds the tours */
};

static double guarantee_of(layover_tree_method method)
{
    return method == LAYOVER_TREE_AKK ? (sqrt(41) - 1) / 4 : 4.0 / 3;
}

/* Fills one vehicle after another in depth-first order, from the far end. It has no good ratio, but is optimal on a
 * path and often close elsewhere. */
static void sweep(struct tours *tours)
{
    struct leaf rest = {0};
    for (int32_t vertex = tours->tree->count - 1; vertex >= 0; vertex--) {
        struct leaf leaf = tours_leaf_at(tours, vertex);
        if (!rest.demand)
            rest = leaf;
        else if (leaf.demand)
            tours_join_leaves(tours, &rest, leaf);
        if (rest.demand >= tours->tree->capacity || vertex == 0) {
            tours_load(tours, &rest);
            tours_send(tours);
        }
    }
    tours_load(tours, &rest);
    tours_send(tours);
}

/* Runs one method, or for LAYOVER_TREE_BEST the sweep, and keeps its tours if they are the best so far. */
static layover_status try_method(const struct rooted_tree *tree, layover_tree_method method, size_t limit_bytes,
                                 struct owned_result *best, layover_error *error)
{
    SCOPED_ARENA(kept);
    SCOPED_ARENA(scratch);
    kept.limit_bytes = scratch.limit_bytes = limit_bytes;
    struct tours tours;
    tours_allocate(&tours, tree, &kept, &scratch);
    if (kept.failed || scratch.failed)
        return fail_memory(error);
    double worst_round = 1;
    if (method == LAYOVER_TREE_BEST)
        sweep(&tours);
    else
        worst_round = tree_reform_and_serve(&tours, method, &scratch);
    if (scratch.failed || (limit_bytes && kept.used_bytes + scratch.used_bytes + best->arena.used_bytes > limit_bytes))
        return fail_memory(error);
    if (worst_round > guarantee_of(method) * (1 + ROUNDING))
        return fail_with(error, LAYOVER_ERROR_INTERNAL, "a round cost %.6f times its share of the bound", worst_round);
    layover_tree_result *result = &best->result;
    if (!result->visits)
        result->worst_round = worst_round;
    double cost = tours_finish(&tours);
    if (!result->visits || cost < result->cost || (cost == result->cost && tours.count < result->tour_count)) {
        struct arena beaten = best->arena;
        best->arena = kept;
        kept = beaten;
        result->cost = cost;
        result->tour_count = tours.count;
        result->tour_start = tours.start;
        result->visits = tours.visits;
    }
    return LAYOVER_OK;
}

static layover_status solve_into(const layover_tree_problem *problem, size_t limit_bytes, struct owned_result *best,
                                 layover_error *error)
{
    SCOPED_ARENA(arena);
    arena.limit_bytes = limit_bytes;
    struct rooted_tree tree;
    layover_status status = rooted_tree_build(&tree, problem, &arena, error);
    size_t left_bytes = limit_bytes ? limit_bytes - arena.used_bytes + 1 : 0;
    /* The first gives the guarantee; the others can only improve on it. */
    const layover_tree_method all[] = {LAYOVER_TREE_CHAINS, LAYOVER_TREE_AKK, LAYOVER_TREE_BEST};
    bool try_all = problem->method == LAYOVER_TREE_BEST;
    for (int n = 0; n < (try_all ? 3 : 1) && status == LAYOVER_OK; n++)
        status = try_method(&tree, try_all ? all[n] : problem->method, left_bytes, best, error);
    layover_tree_result *result = &best->result;
    result->guarantee = guarantee_of(problem->method);
    result->outcome = result->cost <= tree.lower_bound * (1 + 1e-13) ? LAYOVER_OPTIMAL : LAYOVER_FEASIBLE;
    result->lower_bound = fmin(tree.lower_bound, result->cost);
    return status;
}

layover_status layover_tree_solve(const layover_tree_problem *problem, const layover_budget *budget,
                                  layover_tree_result **result, layover_error *error)
{
    if (!result)
        return fail_input(error, "the result is NULL");
    *result = NULL;
    layover_tree_problem own;
    struct meter meter;
    layover_status status = tree_problem_read(&own, problem, error);
    if (status != LAYOVER_OK || (status = meter_start(&meter, budget, 0, error)) != LAYOVER_OK)
        return status;
    struct owned_result *best = calloc(1, sizeof *best);
    if (!best)
        return fail_memory(error);
    status = solve_into(&own, (size_t)meter.budget.memory_bytes, best, error);
    if (status == LAYOVER_OK)
        *result = &best->result;
    else
        layover_tree_result_free(&best->result);
    return status;
}

void layover_tree_result_free(layover_tree_result *result)
{
    if (result)
        arena_free(&((struct owned_result *)result)->arena);
    free(result);
}
