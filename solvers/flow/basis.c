#include "flow/basis.h"

#include <string.h>

#include "base/error.h"
#include "base/numbers.h"

/* Until it is renumbered, the basis has the network's node n at n + 1. */
static int32_t tree_index(int32_t network_node)
{
    return network_node + 1;
}

static bool in_tree(const layover_flow *flow, int32_t index)
{
    const struct flow_arc *arc = &flow->arcs[index];
    return flow->nodes[arc->from].tree_arc == index || flow->nodes[arc->to].tree_arc == index;
}

static void load_arc(struct basis *basis, layover_flow *flow, int32_t index, int64_t *excess)
{
    struct flow_arc *arc = &flow->arcs[index];
    int32_t from = tree_index(arc->from), to = tree_index(arc->to), at = basis->arc_count++;
    basis->arcs[at] = (struct priced_arc){from, to, arc->cost};
    basis->source_arc[at] = index;
    basis->position[index] = at;
    if (arc->amount >= arc->capacity && !in_tree(flow, index)) {
        basis->arcs[at] = (struct priced_arc){to, from, -arc->cost};
        basis->source_arc[at] = ~index;
        excess[from] -= arc->capacity;
        excess[to] += arc->capacity;
    }
}

/* Interleaves the arcs, so that a block of them samples the whole network. */
static void load_arcs(struct basis *basis, layover_flow *flow, int64_t *excess)
{
    int32_t stride = max32(3, flow->arc_count / basis->node_count);
    for (int32_t first = 0; first < stride; first++)
        for (int64_t index = first; index < flow->arc_count; index += stride)
            if (flow->arcs[index].capacity > 0)
                load_arc(basis, flow, (int32_t)index, excess);
}

/* Passes a node's excess to its parent. Where the arc cannot take it, the node hangs from the root instead. */
static void settle(struct basis *basis, int32_t index, int64_t *excess)
{
    struct tree_node *node = &basis->tree[index];
    if (node->arc != NO_ARC) {
        struct priced_arc *arc = &basis->arcs[node->arc];
        int64_t capacity = basis->network_arcs[basis->source_arc[node->arc]].capacity;
        int64_t least = arc->from == index ? 0 : -capacity, most = least + capacity;
        int64_t passed = max64(least, min64(most, excess[index]));
        excess[node->parent] += passed;
        excess[index] -= passed;
        node->room_up = most - passed;
        node->room_down = passed - least;
        if (excess[index] == 0 && node->room_up > 0)
            return;
        if (passed != 0) {
            *arc = (struct priced_arc){arc->to, arc->from, -arc->cost};
            basis->source_arc[node->arc] = ~basis->source_arc[node->arc];
        }
    }
    *node = (struct tree_node){.parent = BASIS_ROOT,
                               .arc = NO_ARC,
                               .room_up = excess[index] >= 0 ? BASIS_ENDLESS_ROOM : -excess[index],
                               .room_down = excess[index] >= 0 ? excess[index] : BASIS_ENDLESS_ROOM};
}

/* Fills `order` with the nodes but the root, children before their parents. `waiting` is scratch space. */
static void order_leaves_first(const struct basis *basis, int32_t *order, int32_t *waiting)
{
    memset(waiting, 0, (size_t)basis->node_count * sizeof *waiting);
    for (int32_t index = 1; index < basis->node_count; index++)
        waiting[basis->tree[index].parent]++;
    int32_t count = 0;
    for (int32_t index = 1; index < basis->node_count; index++)
        if (waiting[index] == 0)
            order[count++] = index;
    for (int32_t done = 0; done < count; done++) {
        int32_t parent = basis->tree[order[done]].parent;
        if (--waiting[parent] == 0 && parent != BASIS_ROOT)
            order[count++] = parent;
    }
}

/* Sets the ring, the subtrees and the potentials from the parents. */
static void thread_tree(struct basis *basis, const int32_t *leaves_first, const layover_flow *flow)
{
    struct tree_node *tree = basis->tree;
    basis_link(basis, BASIS_ROOT, BASIS_ROOT);
    for (int32_t k = basis->node_count - 2; k >= 0; k--) {
        int32_t index = leaves_first[k], parent = tree[index].parent;
        basis_link(basis, index, basis->next[parent]);
        basis_link(basis, parent, index);
        tree[index].last = index;
        if (tree[index].arc == NO_ARC) {
            int64_t limit = basis->prohibitive_cost, last = flow->nodes[basis->source_node[index]].potential;
            basis->potential[index] = max64(-limit, min64(limit, last));
        } else {
            const struct priced_arc *arc = &basis->arcs[tree[index].arc];
            basis->potential[index] = basis->potential[parent] + (arc->to == index ? arc->cost : -arc->cost);
        }
    }
    /* Each child went in ahead of its elder siblings, so the last one seen here ends its parent's subtree. */
    for (int32_t k = 0; k < basis->node_count - 1; k++) {
        struct tree_node *node = &tree[leaves_first[k]];
        tree[node->parent].size += ++node->size;
        tree[node->parent].last = node->last;
    }
    tree[BASIS_ROOT].size++;
}

/* More than any path costs, or -1 if that is too much. */
static int64_t prohibitive_cost(const layover_flow *flow)
{
    int64_t least = 0, most = 0, limit = LAYOVER_FLOW_MAX_COST / max32(1, flow->node_count);
    for (int32_t index = 0; index < flow->arc_count; index++) {
        least = min64(least, flow->arcs[index].cost);
        most = max64(most, flow->arcs[index].cost);
    }
    return least < -limit || most > limit ? -1 : max64(most, -least) * flow->node_count + 1;
}

static void allocate_nodes(struct basis *basis, struct arena *arena)
{
    basis->tree = ARENA_NEW(arena, struct tree_node, basis->node_count);
    basis->next = ARENA_NEW(arena, int32_t, basis->node_count);
    basis->previous = ARENA_NEW(arena, int32_t, basis->node_count);
    basis->potential = ARENA_NEW(arena, int64_t, basis->node_count);
    basis->source_node = ARENA_NEW(arena, int32_t, basis->node_count);
}

/* The network's basis, with room for all of it, or NULL. */
static struct basis *roomy_basis(layover_flow *flow)
{
    if (flow->basis && flow->basis->node_room == flow->node_room && flow->basis->arc_room == flow->arc_room)
        return flow->basis;
    struct arena *arena = &flow->workspace;
    arena_free(arena);
    struct basis basis = {.node_room = flow->node_room,
                          .arc_room = flow->arc_room,
                          .node_count = flow->node_room + 1,
                          .arcs = ARENA_NEW(arena, struct priced_arc, flow->arc_room),
                          .source_arc = ARENA_NEW(arena, int32_t, flow->arc_room),
                          .position = ARENA_NEW(arena, int32_t, flow->arc_room),
                          .network_arcs = flow->arcs};
    allocate_nodes(&basis, arena);
    flow->basis = arena->failed ? NULL : ARENA_NEW(arena, struct basis, 1);
    if (flow->basis)
        *flow->basis = basis;
    return flow->basis;
}

/* Each node keeps its parent, unless the arc to it has lost all capacity. */
static void load_nodes(struct basis *basis, const layover_flow *flow, int64_t *excess)
{
    basis->tree[BASIS_ROOT] = (struct tree_node){.arc = NO_ARC};
    basis->potential[BASIS_ROOT] = 0;
    for (int32_t node = 0; node < flow->node_count; node++) {
        int32_t index = tree_index(node), tree_arc = flow->nodes[node].tree_arc;
        basis->tree[index] = (struct tree_node){.parent = BASIS_ROOT, .arc = NO_ARC};
        basis->source_node[index] = node;
        excess[index] += flow->nodes[node].supply;
        if (tree_arc == NO_ARC || flow->arcs[tree_arc].capacity == 0)
            continue;
        basis->tree[index].parent = tree_index(flow->arcs[tree_arc].from + flow->arcs[tree_arc].to - node);
        basis->tree[index].arc = basis->position[tree_arc];
    }
}

layover_status basis_load(layover_flow *flow, layover_error *error)
{
    SCOPED_ARENA(scratch);
    int64_t *excess = ARENA_NEW(&scratch, int64_t, flow->node_count + 1);
    int32_t *leaves_first = ARENA_NEW(&scratch, int32_t, flow->node_count);
    struct basis *basis = roomy_basis(flow);
    if (scratch.failed || !basis)
        return fail_memory(error);
    basis->node_count = flow->node_count + 1;
    basis->arc_count = 0;
    basis->prohibitive_cost = prohibitive_cost(flow);
    if (basis->prohibitive_cost < 0)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "an arc's cost is too large for a network of %d nodes",
                         flow->node_count);
    load_arcs(basis, flow, excess);
    load_nodes(basis, flow, excess);
    order_leaves_first(basis, leaves_first, basis->next);
    for (int32_t k = 0; k < flow->node_count; k++)
        settle(basis, leaves_first[k], excess);
    thread_tree(basis, leaves_first, flow);
    return LAYOVER_OK;
}

void basis_renumber(struct basis *basis)
{
    SCOPED_ARENA(scratch);
    size_t count = (size_t)basis->node_count;
    struct basis old = {.node_count = basis->node_count};
    allocate_nodes(&old, &scratch);
    if (scratch.failed)
        return;
    memcpy(old.tree, basis->tree, count * sizeof *old.tree);
    memcpy(old.potential, basis->potential, count * sizeof *old.potential);
    memcpy(old.source_node, basis->source_node, count * sizeof *old.source_node);
    int32_t *rank = old.next;
    for (int32_t k = 0, index = BASIS_ROOT; k < basis->node_count; k++, index = basis->next[index])
        rank[index] = k;

    for (int32_t index = 0; index < basis->node_count; index++) {
        int32_t k = rank[index];
        basis->tree[k] = old.tree[index];
        basis->tree[k].parent = rank[old.tree[index].parent];
        basis->tree[k].last = rank[old.tree[index].last];
        basis->potential[k] = old.potential[index];
        basis->source_node[k] = old.source_node[index];
        basis_link(basis, k, k + 1 < basis->node_count ? k + 1 : BASIS_ROOT);
    }
    for (int32_t arc = 0; arc < basis->arc_count; arc++) {
        basis->arcs[arc].from = rank[basis->arcs[arc].from];
        basis->arcs[arc].to = rank[basis->arcs[arc].to];
    }
}

void basis_store(const struct basis *basis, layover_flow *flow)
{
    for (int32_t index = 0; index < flow->arc_count; index++)
        flow->arcs[index].amount = 0;
    for (int32_t arc = 0; arc < basis->arc_count; arc++) {
        int32_t source = basis->source_arc[arc];
        if (source < 0)
            flow->arcs[~source].amount = flow->arcs[~source].capacity;
    }
    for (int32_t index = 1; index < basis->node_count; index++) {
        const struct tree_node *own = &basis->tree[index];
        struct flow_node *node = &flow->nodes[basis->source_node[index]];
        node->potential = basis->potential[index] - basis->potential[BASIS_ROOT];
        if (own->arc == NO_ARC) {
            node->tree_arc = NO_ARC;
            node->unmet = own->room_up > own->room_down ? own->room_down : -own->room_up;
        } else {
            node->tree_arc = basis_source_arc(basis, own->arc);
            node->unmet = 0;
            struct flow_arc *arc = &flow->arcs[node->tree_arc];
            arc->amount = (int32_t)(arc->from == basis->source_node[index] ? own->room_down : own->room_up);
        }
    }
    flow->warm = true;
}
