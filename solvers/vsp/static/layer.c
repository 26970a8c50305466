#include "vsp/static/layer.h"

#include <layover/flow.h>
#include <layover/timetable.h>
#include <stdlib.h>

#include "base/arena.h"
#include "base/numbers.h"

void layer_add_arc(struct layer *layer, int32_t tail, int32_t head, int64_t cost)
{
    if (layer->arc_count == layer->arc_capacity) {
        int32_t capacity = (int32_t)min64(2 * (int64_t)layer->arc_capacity + 256, layer->arc_limit);
        bool may_grow = !layer->failed && capacity > layer->arc_count;
        struct arc *arcs = may_grow ? realloc(layer->arcs, (size_t)capacity * sizeof *arcs) : NULL;
        if (!arcs) {
            layer->failed = true;
            return;
        }
        layer->arcs = arcs;
        layer->arc_capacity = capacity;
    }
    layer->arcs[layer->arc_count++] = (struct arc){tail, head, cost};
}

void layer_free(struct layer *layer)
{
    free(layer->arcs);
    *layer = (struct layer){0};
}

int64_t layer_dearest_job(const struct layer *layer)
{
    int64_t dearest_arc = 0;
    for (int32_t a = 0; a < layer->arc_count; a++)
        dearest_arc = max64(dearest_arc, layer->arcs[a].cost);
    return 3 * dearest_arc + 1;
}

static bool must_run(struct layer_terms terms, int32_t job)
{
    return !terms.prizes || terms.prizes[job] == MUST_RUN;
}

static void load_flow(layover_flow *flow, const struct layer *layer, struct layer_terms terms, int32_t *supplies)
{
    for (int32_t j = 0; j < layer->job_count; j++) {
        const struct arc *arc = &layer->arcs[j];
        if (!must_run(terms, j)) {
            layover_flow_add_arc(flow, arc->tail, arc->head, 1, -terms.prizes[j]);
            continue;
        }
        layover_flow_add_arc(flow, arc->tail, arc->head, 0, 0);
        supplies[arc->tail]--;
        supplies[arc->head]++;
    }
    for (int32_t a = layer->job_count; a < layer->arc_count; a++) {
        const struct arc *arc = &layer->arcs[a];
        bool limited = a == layer->job_count && terms.vehicle_limit != LAYOVER_NO_LIMIT;
        layover_flow_add_arc(flow, arc->tail, arc->head, limited ? terms.vehicle_limit : layer->job_count + 1,
                             arc->cost);
    }
    for (int32_t node = 0; node < layer->node_count; node++)
        layover_flow_set_supply(flow, node, supplies[node]);
}

/* The arcs that still carry buses, as a list for each node. */
struct carried {
    int32_t *first, *after, *amount;
};

/* Follows one bus through its day. Returns whether it ran anything. */
static bool follow_bus(const struct layer *layer, struct carried *carried, int32_t *next)
{
    const struct arc *fleet = &layer->arcs[layer->job_count];
    int32_t last_job = NO_JOB;
    for (int32_t node = fleet->head; node != fleet->tail;) {
        int32_t a = carried->first[node];
        if (--carried->amount[a] == 0)
            carried->first[node] = carried->after[a];
        node = layer->arcs[a].head;
        if (a >= layer->job_count)
            continue;
        if (last_job != NO_JOB)
            next[last_job] = a;
        next[a] = NO_JOB;
        last_job = a;
    }
    return last_job != NO_JOB;
}

static bool split_into_buses(const struct layer *layer, const layover_flow *flow, struct layer_terms terms,
                             struct layer_flow *result)
{
    SCOPED_ARENA(scratch);
    struct carried carried = {
        .first = ARENA_NEW(&scratch, int32_t, layer->node_count),
        .after = ARENA_NEW(&scratch, int32_t, layer->arc_count),
        .amount = ARENA_NEW(&scratch, int32_t, layer->arc_count),
    };
    if (scratch.failed)
        return false;
    for (int32_t a = layer->arc_count - 1; a >= 0; a--) {
        int32_t amount = a < layer->job_count && must_run(terms, a) ? 1 : layover_flow_amount(flow, a);
        if (!amount)
            continue;
        carried.amount[a] = amount;
        carried.after[a] = carried.first[layer->arcs[a].tail];
        carried.first[layer->arcs[a].tail] = a;
    }
    for (int32_t j = 0; j < layer->job_count; j++)
        result->next[j] = JOB_NOT_RUN;
    result->vehicle_count = 0;
    for (int32_t bus = 0; bus < carried.amount[layer->job_count]; bus++)
        result->vehicle_count += follow_bus(layer, &carried, result->next);
    return true;
}

void layer_solve(const struct layer *layer, struct layer_terms terms, struct layer_flow *result, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    int32_t *supplies = ARENA_NEW(&scratch, int32_t, layer->node_count);
    layover_flow *flow = NULL;
    layover_outcome outcome = LAYOVER_UNKNOWN;
    if (effort_require(effort,
                       supplies && !layer->failed && layover_flow_new(layer->node_count, &flow, NULL) == LAYOVER_OK)) {
        load_flow(flow, layer, terms, supplies);
        effort_require(effort, layover_flow_solve(flow, NULL, &outcome, NULL) == LAYOVER_OK);
    }
    result->feasible = outcome == LAYOVER_OPTIMAL;
    if (result->feasible) {
        result->cost = layover_flow_cost(flow);
        result->vehicle_count = layover_flow_amount(flow, layer->job_count);
        if (result->next)
            result->feasible = effort_require(effort, split_into_buses(layer, flow, terms, result));
    }
    layover_flow_free(flow);
    effort_spend(effort, 10 + layer->node_count + layer->arc_count / 8);
}
