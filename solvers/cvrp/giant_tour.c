/* A layer holds the labels with so many customers served. All labels that end at customer k with the set S + k come
 * from labels with the set S, so dominance is settled one set at a time, and no table of states is needed.
 *
 * Vehicles of the last type are alike and must serve all who are left, so their routes may come in any order. Only one
 * order is tried: each such route has to serve the "anchor", the heaviest customer left when it sets out.
 */
#include "cvrp/giant_tour.h"

#include "base/numbers.h"
#include "cvrp/layer.h"

enum {
    MOST_RIVALS = 256, /* beyond so many undominated labels of one state, the rest go unchecked */
    EXTENSIONS_PER_STEP = 200,
    STEPS_PER_LOOK = 100,
};

/* The cheapest way to have served a set and be between two vehicles. */
struct changeover {
    int64_t cost;
    int32_t label;
};

/* The labels that share one set. */
struct group {
    const struct label *labels;
    int32_t first, count;
    uint64_t visited;
    int32_t anchor;
    /* Of the unvisited: */
    int64_t demand;
    int32_t weight;
    double prices;
};

struct program {
    struct sweep *sweep;
    const struct instance *instance;
    const struct completions *completions;
    struct layer layer, next;
    struct move *moves[EXACT_CUSTOMERS + 1]; /* by layer */
    struct changeover *changeovers;          /* [type][used, to EXACT_CUSTOMERS] */
    struct label *starters;                  /* empty vehicles at their starts, after the group's set */
    int32_t starter_count;
    struct label rivals[MOST_RIVALS];
    int32_t rival_count;
    int64_t extensions;
};

static size_t starter_capacity(const struct instance *instance)
{
    return (size_t)instance->type_count * (EXACT_CUSTOMERS + 1);
}

int32_t giant_tour_width(const struct instance *instance, size_t memory_bytes)
{
    size_t fixed =
        sizeof(struct program) + starter_capacity(instance) * (sizeof(struct label) + sizeof(struct changeover));
    size_t each = 2 * sizeof(struct label) + instance->customer_count * sizeof(struct move);
    return memory_bytes < fixed ? 0 : (int32_t)min64((int64_t)((memory_bytes - fixed) / each), INT32_MAX / 2);
}

static void describe_unvisited(const struct program *program, struct group *group)
{
    const struct site *sites = program->instance->sites;
    group->anchor = NOBODY;
    for (int32_t customer = 0; customer < program->instance->customer_count; customer++) {
        if (group->visited >> customer & 1)
            continue;
        group->demand += sites[customer].demand;
        group->weight += program->completions->weight[customer];
        group->prices += program->completions->price[customer];
        if (group->anchor == NOBODY || sites[customer].demand > sites[group->anchor].demand)
            group->anchor = customer;
    }
}

static int64_t cost_at_finish(const struct instance *instance, const struct label *label)
{
    return label->cost + leg_between(instance, label->move.customer, depot_site(instance, label->move.type)).cost;
}

static bool can_run_out(const struct instance *instance, int32_t type)
{
    return instance->types[type].count < instance->customer_count;
}

static void close_routes(struct program *program, const struct group *group)
{
    const struct instance *instance = program->instance;
    for (int32_t type = 0; type < instance->type_count; type++)
        for (int32_t used = 0; used <= instance->types[type].count; used++)
            program->changeovers[type * (EXACT_CUSTOMERS + 1) + used].cost = INT64_MAX;
    if (!group->visited)
        program->changeovers[0] = (struct changeover){0, NOBODY};
    for (int32_t i = 0; i < group->count; i++) {
        const struct label *label = &group->labels[i];
        struct changeover *known = &program->changeovers[label->move.type * (EXACT_CUSTOMERS + 1) + label->used];
        if (!label->owes_anchor && cost_at_finish(instance, label) < known->cost)
            *known = (struct changeover){cost_at_finish(instance, label), group->first + i};
    }
}

/* The next vehicle may be another of the same type, or the first of any later type. */
static void find_starters(struct program *program)
{
    const struct instance *instance = program->instance;
    struct changeover earlier = {INT64_MAX, NOBODY};
    program->starter_count = 0;
    for (int32_t type = 0; type < instance->type_count; type++) {
        struct changeover *by_used = &program->changeovers[type * (EXACT_CUSTOMERS + 1)];
        if (earlier.cost < by_used[0].cost)
            by_used[0] = earlier;
        earlier.cost = INT64_MAX;
        for (int32_t used = 0; used <= instance->types[type].count; used++) {
            if (by_used[used].cost >= earlier.cost)
                continue;
            earlier = by_used[used];
            if (used < instance->types[type].count)
                program->starters[program->starter_count++] = (struct label){
                    .cost = earlier.cost + instance->types[type].opening_cost,
                    .move = {.parent = earlier.label, .type = (uint8_t)type, .opens_route = true},
                    .used = (uint8_t)(used + can_run_out(instance, type)),
                    .owes_anchor = type == instance->type_count - 1,
                };
        }
    }
}

static bool dominates(const struct label *a, const struct label *b)
{
    return a->cost <= b->cost && a->load <= b->load && a->move.type == b->move.type && a->used <= b->used &&
           a->owes_anchor <= b->owes_anchor;
}

static void add_rival(struct program *program, const struct label *label)
{
    for (int32_t i = 0; i < program->rival_count; i++)
        if (dominates(&program->rivals[i], label))
            return;
    int32_t kept = 0;
    for (int32_t i = 0; i < program->rival_count; i++)
        if (!dominates(label, &program->rivals[i]))
            program->rivals[kept++] = program->rivals[i];
    program->rival_count = kept;
    if (kept < MOST_RIVALS)
        program->rivals[program->rival_count++] = *label;
    else
        layer_add(&program->next, label);
}

/* `parent` is the label's place in its layer, or NOBODY for a starter. */
static void extend(struct program *program, const struct group *group, const struct label *from, int32_t parent,
                   int32_t customer, int32_t memory)
{
    const struct instance *instance = program->instance;
    const struct completions *completions = program->completions;
    int32_t type = from->move.type, demand = instance->sites[customer].demand;
    int32_t spare_load = instance->types[type].capacity - from->load - demand;
    bool owes_anchor = from->owes_anchor && customer != group->anchor, starts = parent == NOBODY;
    if (spare_load < (owes_anchor ? instance->sites[group->anchor].demand : 0))
        return;
    uint64_t visited = group->visited | UINT64_C(1) << customer;
    int32_t site = starts ? depot_site(instance, type) : from->move.customer;
    int64_t cost = from->cost + leg_between(instance, site, customer).cost;
    int32_t room =
        min32(completions_room(completions, spare_load, ~visited), group->weight - completions->weight[customer]);
    double bound = (double)cost + group->prices - completions->price[customer] +
                   completions_at(completions, type, room, customer)[memory] +
                   bound_later_routes(program->sweep->bound, type, from->used, group->demand - demand - spare_load);
    if (bound > bound_cutoff(program->sweep->cost_to_beat) || bound >= program->next.dropped_from)
        return;
    struct move move = {starts ? from->move.parent : parent, (uint8_t)customer, (uint8_t)type, starts};
    add_rival(program, &(struct label){visited, cost, bound, move, from->load + demand, from->used, owes_anchor});
}

static void extend_group(struct program *program, struct group *group)
{
    describe_unvisited(program, group);
    close_routes(program, group);
    find_starters(program);
    for (int32_t customer = 0; customer < program->instance->customer_count; customer++) {
        if (group->visited >> customer & 1)
            continue;
        int32_t memory = completions_memory(program->completions, customer, group->visited);
        program->rival_count = 0;
        for (int32_t i = 0; i < group->count; i++)
            extend(program, group, &group->labels[i], group->first + i, customer, memory);
        for (int32_t i = 0; i < program->starter_count; i++)
            extend(program, group, &program->starters[i], NOBODY, customer, memory);
        for (int32_t i = 0; i < program->rival_count; i++)
            layer_add(&program->next, &program->rivals[i]);
        program->extensions += 2 + group->count + program->starter_count;
    }
}

/* False if the stint ended. */
static bool extend_layer(struct program *program, struct stint *stint)
{
    const struct layer *layer = &program->layer;
    for (int32_t first = 0, end = 0; first < layer->count; first = end) {
        while (end < layer->count && layer->labels[end].visited == layer->labels[first].visited)
            end++;
        extend_group(program, &(struct group){&layer->labels[first], first, end - first,
                                              .visited = layer->labels[first].visited});
        program->sweep->label_count += end - first;
        if (program->extensions < EXTENSIONS_PER_STEP * STEPS_PER_LOOK)
            continue;
        if (!stint_spend(stint, program->extensions / EXTENSIONS_PER_STEP))
            return false;
        program->extensions = 0;
    }
    return true;
}

/* Makes the next layer the present one, and keeps its moves. */
static bool advance(struct program *program, int32_t served, struct arena *arena)
{
    struct layer spent = program->layer;
    program->layer = program->next;
    program->next = (struct layer){spent.labels, 0, spent.capacity, INFINITY};
    program->sweep->dropped_from = fmin(program->sweep->dropped_from, program->layer.dropped_from);
    layer_sort(&program->layer, &program->next, program->instance->customer_count);
    program->moves[served] = ARENA_NEW(arena, struct move, program->layer.count);
    for (int32_t i = 0; i < program->layer.count && !arena->failed; i++)
        program->moves[served][i] = program->layer.labels[i].move;
    return !arena->failed;
}

static void read_tour(const struct program *program, int32_t label, struct tours *tours)
{
    int16_t customers[EXACT_CUSTOMERS];
    tours_clear(tours);
    for (int32_t served = program->instance->customer_count, end = served; served > 0; served--) {
        struct move move = program->moves[served][label];
        customers[served - 1] = move.customer;
        if (move.opens_route) {
            tours_add_route(tours, move.type, &customers[served - 1], end - served + 1);
            end = served - 1;
        }
        label = move.parent;
    }
    tours_list_absent(tours);
}

static void take_cheapest(const struct program *program, struct sweep *sweep)
{
    for (int32_t i = 0; i < program->layer.count; i++) {
        int64_t cost = cost_at_finish(program->instance, &program->layer.labels[i]);
        if (cost < sweep->cost_to_beat) {
            sweep->cost_to_beat = cost;
            read_tour(program, i, sweep->tours);
        }
    }
}

bool giant_tour_sweep(struct sweep *sweep, struct stint *stint)
{
    SCOPED_ARENA(arena);
    const struct instance *instance = sweep->tours->instance;
    struct program program = {
        .sweep = sweep,
        .instance = instance,
        .completions = &sweep->bound->completions,
        .layer = {ARENA_NEW(&arena, struct label, sweep->width), 0, sweep->width, INFINITY},
        .next = {ARENA_NEW(&arena, struct label, sweep->width), 0, sweep->width, INFINITY},
        .changeovers = ARENA_NEW(&arena, struct changeover, starter_capacity(instance)),
        .starters = ARENA_NEW(&arena, struct label, starter_capacity(instance)),
    };
    if (arena.failed)
        return false;
    sweep->dropped_from = INFINITY;
    extend_group(&program, &(struct group){0});
    for (int32_t served = 1; advance(&program, served, &arena); served++) {
        if (served == instance->customer_count) {
            take_cheapest(&program, sweep);
            sweep->finished = true;
            return true;
        }
        if (!extend_layer(&program, stint))
            return true;
    }
    return false;
}
