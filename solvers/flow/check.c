/* Checks a flow against its certificate. Shares nothing with the simplex method. */
#include "base/arena.h"
#include "base/error.h"
#include "flow/network.h"

static layover_status check_amounts(const layover_flow *flow, int64_t *left, layover_error *error)
{
    __int128 cost = 0;
    for (int32_t a = 0; a < flow->arc_count; a++) {
        const struct flow_arc *arc = &flow->arcs[a];
        if (arc->amount < 0 || arc->amount > arc->capacity)
            return fail_input(error, "arc %d carries %d, and its capacity is %d", a, arc->amount, arc->capacity);
        left[arc->from] -= arc->amount;
        left[arc->to] += arc->amount;
        cost += (__int128)arc->amount * arc->cost;
    }
    bool solved = flow->outcome == LAYOVER_OPTIMAL || flow->outcome == LAYOVER_FEASIBLE;
    for (int32_t n = 0; n < flow->node_count; n++) {
        left[n] += flow->nodes[n].supply;
        if (left[n] != flow->nodes[n].unmet || (solved && left[n] != 0))
            return fail_input(error, "node %d is out of balance", n);
    }
    return cost == flow->cost ? LAYOVER_OK : fail_input(error, "the cost is not that of the flow");
}

static layover_status check_potentials(const layover_flow *flow, layover_error *error)
{
    for (int32_t a = 0; a < flow->arc_count; a++) {
        const struct flow_arc *arc = &flow->arcs[a];
        __int128 reduced = (__int128)arc->cost + flow->nodes[arc->from].potential - flow->nodes[arc->to].potential;
        if ((reduced < 0 && arc->amount < arc->capacity) || (reduced > 0 && arc->amount > 0))
            return fail_input(error, "the potentials do not prove arc %d's flow optimal", a);
    }
    return LAYOVER_OK;
}

/* Something must be left over, and no path with room may lead from a surplus to a shortage. */
static layover_status check_cut(const layover_flow *flow, const int64_t *left, bool *reached, layover_error *error)
{
    bool balanced = true;
    for (int32_t n = 0; n < flow->node_count; n++) {
        reached[n] = left[n] > 0;
        balanced &= left[n] == 0;
    }
    if (balanced)
        return fail_input(error, "the flow is feasible");
    for (bool grew = true; grew;) {
        grew = false;
        for (int32_t a = 0; a < flow->arc_count; a++) {
            const struct flow_arc *arc = &flow->arcs[a];
            if (reached[arc->from] != reached[arc->to] &&
                (reached[arc->from] ? arc->amount < arc->capacity : arc->amount > 0))
                grew = reached[arc->from] = reached[arc->to] = true;
        }
    }
    for (int32_t n = 0; n < flow->node_count; n++)
        if (reached[n] && left[n] < 0)
            return fail_input(error, "node %d's demand could be met", n);
    return LAYOVER_OK;
}

layover_status layover_flow_check(const layover_flow *flow, layover_error *error)
{
    SCOPED_ARENA(scratch);
    int64_t *left = ARENA_NEW(&scratch, int64_t, flow->node_count);
    bool *reached = ARENA_NEW(&scratch, bool, flow->node_count);
    if (scratch.failed)
        return fail_memory(error);
    layover_status status = check_amounts(flow, left, error);
    if (status == LAYOVER_OK && flow->outcome == LAYOVER_OPTIMAL)
        return check_potentials(flow, error);
    if (status == LAYOVER_OK && flow->outcome == LAYOVER_INFEASIBLE)
        return check_cut(flow, left, reached, error);
    return status;
}
