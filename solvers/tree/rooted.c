#include "tree/rooted.h"

#include "base/error.h"

struct family {
    int32_t first_child, next_sibling; /* 1 + a node; 0 = none */
    int32_t vertex;                    /* 1 + its number, once it is reached */
};

static int32_t add_vertex(struct rooted_tree *tree, const layover_tree_problem *problem, int32_t node, int32_t parent)
{
    struct vertex *vertices = tree->vertices, *vertex = &vertices[tree->count];
    *vertex = (struct vertex){.node = node, .parent = parent, .demand = problem->nodes[node].demand};
    if (parent >= 0) {
        /* Myers's jump pointers: two equal jumps in a row combine into one. */
        const struct vertex *above = &vertices[parent], *jumped = &vertices[above->jump];
        bool combine = above->level - jumped->level == jumped->level - vertices[jumped->jump].level;
        vertex->jump = combine ? jumped->jump : parent;
        vertex->level = above->level + 1;
        vertex->length = problem->nodes[node].length;
        vertex->depth = above->depth + vertex->length;
    }
    return tree->count++;
}

static void number_vertices(struct rooted_tree *tree, const layover_tree_problem *problem, struct family *families)
{
    int32_t root = 0;
    for (int32_t node = problem->node_count - 1; node >= 0; node--) {
        int32_t parent = problem->nodes[node].parent;
        if (parent == LAYOVER_TREE_ROOT) {
            root = node;
            continue;
        }
        families[node].next_sibling = families[parent].first_child;
        families[parent].first_child = node + 1;
    }
    for (int32_t at = add_vertex(tree, problem, root, -1); at >= 0;) {
        struct family *family = &families[tree->vertices[at].node];
        int32_t child = family->first_child - 1;
        family->vertex = at + 1;
        if (child >= 0)
            family->first_child = families[child].next_sibling;
        at = child >= 0 ? add_vertex(tree, problem, child, at) : tree->vertices[at].parent;
    }
}

static void find_lower_bound(struct rooted_tree *tree, int64_t *demand_below)
{
    for (int32_t v = tree->count - 1; v >= 0; v--) {
        const struct vertex *vertex = &tree->vertices[v];
        demand_below[v] += vertex->demand;
        tree->lower_bound += 2 * vertex->length * (double)traffic_of(demand_below[v], tree->capacity);
        if (v)
            demand_below[vertex->parent] += demand_below[v];
    }
    tree->total_demand = demand_below[0];
}

layover_status rooted_tree_build(struct rooted_tree *tree, const layover_tree_problem *problem, struct arena *arena,
                                 layover_error *error)
{
    *tree = (struct rooted_tree){.capacity = problem->capacity};
    tree->vertices = ARENA_NEW(arena, struct vertex, problem->node_count);
    struct family *families = ARENA_NEW(arena, struct family, problem->node_count);
    int64_t *demand_below = ARENA_NEW(arena, int64_t, problem->node_count);
    if (arena->failed)
        return fail_memory(error);
    number_vertices(tree, problem, families);
    for (int32_t node = 0; node < problem->node_count; node++)
        if (!families[node].vertex)
            return fail_input(error, "the parents of node %d go round in a circle", node);
    find_lower_bound(tree, demand_below);
    return LAYOVER_OK;
}

int32_t rooted_tree_common_ancestor(const struct rooted_tree *tree, int32_t earlier, int32_t later)
{
    while (later > earlier) {
        const struct vertex *vertex = &tree->vertices[later];
        later = vertex->jump > earlier ? vertex->jump : vertex->parent;
    }
    return later;
}
