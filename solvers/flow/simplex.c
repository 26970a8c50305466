/* The primal network simplex method, with block pricing. */
#include <math.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "flow/basis.h"

enum {
    PENALTY_GROWTH = 8,
    PIVOTS_BETWEEN_CLOCK_READS = 256,
    /* Renumbering pays once the potential updates have jumped about in memory this often for each node and arc. */
    JUMPS_BEFORE_RENUMBERING = 2,
};

struct simplex {
    struct basis basis;
    int32_t block_size, next_arc;
    int64_t pivots, jumps;
};

/* The cycle that an entering arc closes. Flow goes down from `top` to the arc's tail, and up from its head. */
struct cycle {
    int32_t top;
    int64_t room;
    int32_t leaving; /* the node under the arc that fills first; BASIS_ROOT if that is the entering arc */
    bool on_tail_side;
};

static int64_t reduced_cost(const struct basis *basis, int32_t index)
{
    const struct priced_arc *arc = &basis->arcs[index];
    return arc->cost + basis->potential[arc->from] - basis->potential[arc->to];
}

/* The best arc of the next block that has an improving one, or NO_ARC at the optimum. */
static int32_t find_entering(struct simplex *simplex)
{
    const struct basis *basis = &simplex->basis;
    int32_t best = NO_ARC;
    int64_t least = 0;
    for (int32_t left = basis->arc_count; left > 0 && best == NO_ARC;) {
        int32_t first = simplex->next_arc, end = min32(first + simplex->block_size, basis->arc_count);
        for (int32_t arc = first; arc < end; arc++) {
            int64_t cost = reduced_cost(basis, arc);
            best = cost < least ? arc : best;
            least = min64(least, cost);
        }
        left -= end - first;
        simplex->next_arc = end < basis->arc_count ? end : 0;
    }
    return best;
}

/* Of the arcs that fill together, the last along the cycle leaves: that keeps the tree strongly feasible. */
static struct cycle find_cycle(const struct basis *basis, int32_t entering, int64_t capacity)
{
    const struct tree_node *tree = basis->tree;
    int32_t down = basis->arcs[entering].from, up = basis->arcs[entering].to;
    int32_t tail_leaving = BASIS_ROOT, head_leaving = BASIS_ROOT;
    int64_t tail_room = capacity, head_room = INT64_MAX;
    while (down != up) {
        if (tree[down].size < tree[up].size) {
            tail_leaving = tree[down].room_down < tail_room ? down : tail_leaving;
            tail_room = min64(tail_room, tree[down].room_down);
            down = tree[down].parent;
        } else {
            head_leaving = tree[up].room_up <= head_room ? up : head_leaving;
            head_room = min64(head_room, tree[up].room_up);
            up = tree[up].parent;
        }
    }
    if (head_room <= tail_room)
        return (struct cycle){.top = up, .room = head_room, .leaving = head_leaving};
    return (struct cycle){.top = up, .room = tail_room, .leaving = tail_leaving, .on_tail_side = true};
}

static void send_up(struct tree_node *tree, int32_t index, int32_t top, int64_t amount)
{
    for (; index != top; index = tree[index].parent) {
        tree[index].room_up -= amount;
        tree[index].room_down += amount;
    }
}

static void reverse_arc(struct basis *basis, int32_t index)
{
    struct priced_arc *arc = &basis->arcs[index];
    *arc = (struct priced_arc){arc->to, arc->from, -arc->cost};
    basis->source_arc[index] = ~basis->source_arc[index];
}

/* Takes the subtree of `old_top` out of the ring, in the preorder that it has with `new_top` on top. Returns its end.
 */
static int32_t unthread(struct basis *basis, int32_t new_top, int32_t old_top)
{
    struct tree_node *tree = basis->tree;
    int32_t end = tree[new_top].last, before = basis->previous[new_top], after = basis->next[end];
    for (int32_t child = new_top; child != old_top; child = tree[child].parent) {
        int32_t parent = tree[child].parent, before_parent = basis->previous[parent];
        basis_link(basis, end, parent);
        end = before;
        if (tree[parent].last != tree[child].last) {
            basis_link(basis, end, after);
            end = tree[parent].last;
            after = basis->next[end];
        }
        before = before_parent;
    }
    basis_link(basis, before, after);
    int32_t old_end = tree[old_top].last;
    for (int32_t above = tree[old_top].parent; tree[above].last == old_end; above = tree[above].parent)
        tree[above].last = before;
    return end;
}

/* Cuts the arc above the cycle's leaving node, and hangs that subtree by its node `new_top`, as `hung` says. */
static void rehang(struct basis *basis, const struct cycle *cycle, int32_t new_top, struct tree_node hung)
{
    struct tree_node *tree = basis->tree;
    int32_t size = tree[cycle->leaving].size, end = unthread(basis, new_top, cycle->leaving);
    for (int32_t above = tree[cycle->leaving].parent; above != cycle->top; above = tree[above].parent)
        tree[above].size -= size;
    for (int32_t above = hung.parent; above != cycle->top; above = tree[above].parent)
        tree[above].size += size;
    basis_link(basis, end, basis->next[hung.parent]);
    basis_link(basis, hung.parent, new_top);
    for (int32_t above = hung.parent; tree[above].last == hung.parent; above = tree[above].parent)
        tree[above].last = end;

    hung.size = size;
    hung.last = end;
    for (int32_t index = new_top;;) {
        struct tree_node old = tree[index];
        tree[index] = hung;
        if (index == cycle->leaving)
            break;
        hung = (struct tree_node){index, size - old.size, end, old.arc, old.room_down, old.room_up};
        index = old.parent;
    }
}

/* Raises a subtree's potentials, or lowers all the others if they are fewer. */
static void shift_potentials(struct simplex *simplex, int32_t top, int64_t shift)
{
    struct basis *basis = &simplex->basis;
    int32_t index = top, count = basis->tree[top].size;
    int64_t root_after = basis->potential[BASIS_ROOT] - shift;
    if (2 * count > basis->node_count && max64(root_after, -root_after) <= 4 * LAYOVER_FLOW_MAX_COST) {
        index = basis->next[basis->tree[top].last];
        count = basis->node_count - count;
        shift = -shift;
    }
    const int32_t *next = basis->next;
    int64_t *potential = basis->potential;
    while (count > 0) {
        /* Within a run of consecutive nodes, the processor need not wait for one link to follow the next. */
        do
            potential[index++] += shift;
        while (--count > 0 && next[index - 1] == index);
        index = next[index - 1];
        simplex->jumps++;
    }
}

static void pivot(struct simplex *simplex, int32_t entering)
{
    struct basis *basis = &simplex->basis;
    int32_t tail = basis->arcs[entering].from, head = basis->arcs[entering].to;
    int64_t capacity = basis->network_arcs[basis_source_arc(basis, entering)].capacity;
    int64_t gain = -reduced_cost(basis, entering);
    struct cycle cycle = find_cycle(basis, entering, capacity);
    if (cycle.room > 0) {
        send_up(basis->tree, tail, cycle.top, -cycle.room);
        send_up(basis->tree, head, cycle.top, cycle.room);
    }
    if (cycle.leaving == BASIS_ROOT) {
        reverse_arc(basis, entering);
        return;
    }
    int32_t leaving_arc = basis->tree[cycle.leaving].arc;
    if (leaving_arc != NO_ARC && (basis->arcs[leaving_arc].from == cycle.leaving) != cycle.on_tail_side)
        reverse_arc(basis, leaving_arc);
    int64_t left = capacity - cycle.room;
    if (cycle.on_tail_side) {
        rehang(basis, &cycle, tail,
               (struct tree_node){.parent = head, .arc = entering, .room_up = left, .room_down = cycle.room});
        shift_potentials(simplex, tail, gain);
    } else {
        rehang(basis, &cycle, head,
               (struct tree_node){.parent = tail, .arc = entering, .room_up = cycle.room, .room_down = left});
        shift_potentials(simplex, head, -gain);
    }
}

/* Returns whether it reached the optimum. */
static bool optimise(struct simplex *simplex, struct meter *meter)
{
    struct basis *basis = &simplex->basis;
    for (;;) {
        int32_t entering = find_entering(simplex);
        if (entering == NO_ARC)
            return true;
        pivot(simplex, entering);
        int64_t pivots = ++simplex->pivots;
        bool due = pivots % PIVOTS_BETWEEN_CLOCK_READS == 0 || pivots == meter->budget.work;
        if (due && !meter_spend(meter, pivots - meter->work_done))
            return false;
        if (simplex->jumps > JUMPS_BEFORE_RENUMBERING * ((int64_t)basis->node_count + basis->arc_count)) {
            basis_renumber(basis);
            simplex->jumps = 0;
        }
    }
}

/* Makes the artificial arcs that carry flow dearer by `raise`; with 0, makes all of them prohibitive. Returns whether
 * any carries flow. */
static bool penalise(struct simplex *simplex, int64_t raise)
{
    const struct basis *basis = &simplex->basis;
    bool in_use = false;
    for (int32_t top = basis->next[BASIS_ROOT]; top != BASIS_ROOT; top = basis->next[basis->tree[top].last]) {
        const struct tree_node *node = &basis->tree[top];
        bool upward = node->room_up > node->room_down, carries = min64(node->room_up, node->room_down) > 0;
        int64_t shift = upward ? -raise : raise;
        if (!raise)
            shift = basis->potential[BASIS_ROOT] + (upward ? 0 : basis->prohibitive_cost) - basis->potential[top];
        if (carries || !raise)
            shift_potentials(simplex, top, shift);
        in_use |= carries;
    }
    return in_use;
}

/* A warm start keeps the old potentials, and raises the artificial arcs' costs by degrees. Flow then leaves them by
 * the nearest detours, where a prohibitive cost at once would turn the whole tree over. */
static bool solve(struct simplex *simplex, bool warm, struct meter *meter)
{
    struct basis *basis = &simplex->basis;
    simplex->block_size = max32(10, (int32_t)sqrt(basis->arc_count));
    for (int64_t raise = PENALTY_GROWTH; warm && raise < basis->prohibitive_cost / 2; raise *= PENALTY_GROWTH) {
        if (!optimise(simplex, meter))
            return false;
        if (!penalise(simplex, raise))
            return true;
    }
    penalise(simplex, 0);
    return optimise(simplex, meter);
}

static layover_status conclude(layover_flow *flow, bool finished, layover_error *error)
{
    __int128 cost = 0;
    for (int32_t arc = 0; arc < flow->arc_count; arc++)
        cost += (__int128)flow->arcs[arc].amount * flow->arcs[arc].cost;
    if (cost > LAYOVER_FLOW_MAX_COST || cost < -LAYOVER_FLOW_MAX_COST)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "the cost of the flow is too large");
    bool balanced = true;
    for (int32_t node = 0; node < flow->node_count; node++)
        balanced &= flow->nodes[node].unmet == 0;
    flow->cost = (int64_t)cost;
    if (finished)
        flow->outcome = balanced ? LAYOVER_OPTIMAL : LAYOVER_INFEASIBLE;
    else
        flow->outcome = balanced ? LAYOVER_FEASIBLE : LAYOVER_UNKNOWN;
    return LAYOVER_OK;
}

layover_status layover_flow_solve(layover_flow *flow, const layover_budget *budget, layover_outcome *outcome,
                                  layover_error *error)
{
    *outcome = flow->outcome = LAYOVER_UNKNOWN;
    if (flow->mistake.status != LAYOVER_OK)
        return fail_with(error, flow->mistake.status, "%s", flow->mistake.message);
    struct meter meter;
    layover_status status = meter_start(&meter, budget, 0, error);
    if (status != LAYOVER_OK)
        return status;
    status = basis_load(flow, error);
    if (status == LAYOVER_OK) {
        struct simplex simplex = {.basis = *flow->basis};
        bool finished = solve(&simplex, flow->warm, &meter);
        basis_store(&simplex.basis, flow);
        status = conclude(flow, finished, error);
    }
    *outcome = flow->outcome;
    return status;
}
