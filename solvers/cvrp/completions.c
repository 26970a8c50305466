#include "cvrp/completions.h"

#include <math.h>

#include "base/numbers.h"

enum {
    MOST_REMEMBERED = 8,
    FINEST_ROOM = 160,
};

static int32_t common_divisor(int32_t a, int32_t b)
{
    return b ? common_divisor(b, a % b) : a;
}

static void choose_weights(struct completions *completions, int32_t finest_room)
{
    const struct instance *instance = completions->instance;
    int64_t demand = 0;
    int32_t divisor = 0, capacity = 0, total_weight = 0;
    for (int32_t customer = 0; customer < instance->customer_count; customer++) {
        demand += instance->sites[customer].demand;
        divisor = common_divisor(instance->sites[customer].demand, divisor);
    }
    for (int32_t type = 0; type < instance->type_count; type++)
        capacity = max32(capacity, (int32_t)min64(instance->types[type].capacity, demand));
    completions->load_per_weight = max32(divisor, capacity / (finest_room + 1) + 1);
    for (int32_t customer = 0; customer < instance->customer_count; customer++) {
        int32_t weight = instance->sites[customer].demand / completions->load_per_weight;
        completions->light |= (uint64_t)!weight << customer;
        completions->weight[customer] = max32(weight, 1);
        total_weight += completions->weight[customer];
    }
    completions->most_room = total_weight;
    completions->most_room = completions_room(completions, capacity, UINT64_MAX);
}

int32_t completions_memory(const struct completions *completions, int32_t customer, uint64_t visited)
{
    const int16_t *near = neighbours_of(completions->instance, customer);
    int32_t memory = 0;
    for (int32_t bit = 0; bit < completions->remembered; bit++)
        memory |= (int32_t)(visited >> near[bit] & 1) << bit;
    return memory;
}

static int16_t *next_memories(const struct completions *completions, int32_t from, int32_t to)
{
    return &completions
                ->next_memory[(size_t)(from * completions->instance->customer_count + to) << completions->remembered];
}

static void link_memories(struct completions *completions, int32_t from)
{
    const int16_t *near = neighbours_of(completions->instance, from);
    for (int32_t memory = 0; memory < 1 << completions->remembered; memory++) {
        uint64_t known = UINT64_C(1) << from;
        for (int32_t bit = 0; bit < completions->remembered; bit++)
            known |= (uint64_t)(memory >> bit & 1) << near[bit];
        for (int32_t to = 0; to < completions->instance->customer_count; to++)
            next_memories(completions, from, to)[memory] =
                (int16_t)(known >> to & 1 ? NOBODY : completions_memory(completions, to, known));
    }
}

bool completions_init(struct completions *completions, const struct instance *instance, int64_t effort,
                      struct arena *arena)
{
    *completions = (struct completions){.instance = instance};
    int64_t count = instance->customer_count, per_room = count * count * instance->type_count;
    choose_weights(completions, (int32_t)min64(FINEST_ROOM, 1 + effort / per_room));
    int64_t additions = per_room * (completions->most_room + 1);
    while (completions->remembered < min64(MOST_REMEMBERED, count - 1) && 2 * additions <= effort) {
        completions->remembered++;
        additions *= 2;
    }
    completions->next_memory = ARENA_NEW(arena, int16_t, count * count << completions->remembered);
    completions->table = ARENA_NEW(arena, double, additions / count);
    for (int32_t from = 0; from < count && !arena->failed; from++)
        link_memories(completions, from);
    return !arena->failed;
}

static void fill_entry(struct completions *completions, int32_t type, int32_t room, int32_t from)
{
    const struct instance *instance = completions->instance;
    int32_t memory_count = 1 << completions->remembered;
    double *best = completions_at(completions, type, room, from);
    double whatever_the_memory = leg_between(instance, from, depot_site(instance, type)).cost;
    for (int32_t memory = 0; memory < memory_count; memory++)
        best[memory] = INFINITY;
    for (int32_t to = 0; to < instance->customer_count; to++) {
        if (to == from || completions->weight[to] > room)
            continue;
        const int16_t *next = next_memories(completions, from, to);
        const double *rest = completions_at(completions, type, room - completions->weight[to], to);
        double step = leg_between(instance, from, to).cost - completions->price[to], cheapest = step + rest[next[0]];
        if (cheapest >= whatever_the_memory)
            continue;
        if (next[0] == next[memory_count - 1]) {
            whatever_the_memory = cheapest;
            continue;
        }
        for (int32_t memory = 0; memory < memory_count; memory++) {
            double cost = next[memory] == NOBODY ? INFINITY : step + rest[next[memory]];
            best[memory] = cost < best[memory] ? cost : best[memory];
        }
    }
    for (int32_t memory = 0; memory < memory_count; memory++)
        best[memory] = whatever_the_memory < best[memory] ? whatever_the_memory : best[memory];
}

int64_t completions_fill(struct completions *completions)
{
    const struct instance *instance = completions->instance;
    int64_t entries = 0;
    for (int32_t type = 0; type < instance->type_count; type++)
        for (int32_t room = 0; room <= completions_room(completions, instance->types[type].capacity, UINT64_MAX);
             room++)
            for (int32_t from = 0; from < instance->customer_count; from++, entries++)
                fill_entry(completions, type, room, from);
    return entries * instance->customer_count << completions->remembered;
}

static int32_t room_after_first(const struct completions *completions, int32_t type, int32_t first)
{
    return completions_room(completions, completions->instance->types[type].capacity, UINT64_MAX) -
           completions->weight[first];
}

double completions_best_route(const struct completions *completions, int32_t type, int32_t first)
{
    const struct instance *instance = completions->instance;
    if (instance->sites[first].demand > instance->types[type].capacity)
        return INFINITY;
    return (double)(instance->types[type].opening_cost +
                    leg_between(instance, depot_site(instance, type), first).cost) -
           completions->price[first] +
           *completions_at(completions, type, room_after_first(completions, type, first), first);
}

int64_t completions_trace(const struct completions *completions, int32_t type, int32_t first, double *visits)
{
    const struct instance *instance = completions->instance;
    int32_t depot = depot_site(instance, type), room = room_after_first(completions, type, first), memory = 0;
    int64_t cost = instance->types[type].opening_cost + leg_between(instance, depot, first).cost;
    for (int32_t at = first; at != depot;) {
        int32_t best = depot;
        double cheapest = leg_between(instance, at, depot).cost;
        for (int32_t to = 0; to < instance->customer_count; to++) {
            int32_t next = next_memories(completions, at, to)[memory];
            if (next == NOBODY || completions->weight[to] > room)
                continue;
            double onward = leg_between(instance, at, to).cost - completions->price[to] +
                            completions_at(completions, type, room - completions->weight[to], to)[next];
            if (onward < cheapest) {
                cheapest = onward;
                best = to;
            }
        }
        visits[at]++;
        cost += leg_between(instance, at, best).cost;
        if (best != depot) {
            memory = next_memories(completions, at, best)[memory];
            room -= completions->weight[best];
        }
        at = best;
    }
    return cost;
}
