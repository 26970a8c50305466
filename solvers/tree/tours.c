#include "tree/tours.h"

#include <stdlib.h>

#include "base/numbers.h"

void tours_allocate(struct tours *tours, const struct rooted_tree *tree, struct arena *kept, struct arena *scratch)
{
    /* A tour that is not full finishes a vertex, and only a tour's last visit leaves one unfinished. */
    int64_t full_tours = tree->total_demand / tree->capacity;
    *tours = (struct tours){
        .tree = tree,
        .room = tree->capacity,
        .start = ARENA_NEW(kept, int32_t, full_tours + tree->count + 1),
        .visits = ARENA_NEW(kept, layover_tree_visit, full_tours + tree->count),
        .undelivered = ARENA_NEW(scratch, int64_t, tree->count),
        .next_in_leaf = ARENA_NEW(scratch, int32_t, tree->count),
    };
}

struct leaf tours_leaf_at(struct tours *tours, int32_t vertex)
{
    struct leaf leaf = {.demand = tours->tree->vertices[vertex].demand, .first = vertex, .last = vertex};
    tours->undelivered[vertex] = leaf.demand;
    while (leaf.demand >= tours->tree->capacity) {
        tours_load(tours, &leaf);
        tours_send(tours);
    }
    return leaf;
}

void tours_join_leaves(struct tours *tours, struct leaf *leaf, struct leaf other)
{
    tours->next_in_leaf[leaf->last] = other.first;
    leaf->last = other.last;
    leaf->demand += other.demand;
    leaf->length += other.length;
}

void tours_load(struct tours *tours, struct leaf *leaf)
{
    while (leaf->demand && tours->room) {
        int32_t vertex = leaf->first;
        int64_t amount = min64(tours->undelivered[vertex], tours->room);
        tours->visits[tours->visit_count++] = (layover_tree_visit){.node = vertex, .amount = amount};
        tours->undelivered[vertex] -= amount;
        tours->room -= amount;
        leaf->demand -= amount;
        if (!tours->undelivered[vertex])
            leaf->first = tours->next_in_leaf[vertex];
    }
}

void tours_send(struct tours *tours)
{
    if (tours->room < tours->tree->capacity)
        tours->start[++tours->count] = tours->visit_count;
    tours->room = tours->tree->capacity;
}

static int by_vertex(const void *a, const void *b)
{
    return compare64(((const layover_tree_visit *)a)->node, ((const layover_tree_visit *)b)->node);
}

double tours_finish(struct tours *tours)
{
    const struct vertex *vertices = tours->tree->vertices;
    long double one_way = 0;
    for (int32_t tour = 0; tour < tours->count; tour++) {
        layover_tree_visit *visits = &tours->visits[tours->start[tour]];
        int32_t count = tours->start[tour + 1] - tours->start[tour], previous = 0;
        qsort(visits, (size_t)count, sizeof *visits, by_vertex);
        for (int32_t n = 0; n < count; n++) {
            int32_t vertex = visits[n].node;
            int32_t fork = rooted_tree_common_ancestor(tours->tree, previous, vertex);
            one_way += vertices[vertex].depth - vertices[fork].depth;
            visits[n].node = vertices[vertex].node;
            previous = vertex;
        }
    }
    return (double)(2 * one_way);
}
