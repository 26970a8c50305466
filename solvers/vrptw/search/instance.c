#include "vrptw/search/instance.h"

#include <string.h>

#include "base/numbers.h"

bool instance_init(struct instance *instance, int32_t customer_count, int32_t type_count, struct arena *arena)
{
    size_t site_count = (size_t)customer_count + type_count;
    *instance = (struct instance){
        .customer_count = customer_count,
        .type_count = type_count,
        .site_count = (int32_t)site_count,
        .sites = ARENA_NEW(arena, struct site, site_count),
        .types = ARENA_NEW(arena, struct vehicle_type, type_count),
        .outgoing = ARENA_NEW(arena, struct leg, site_count * site_count),
        .neighbours = ARENA_NEW(arena, int16_t, (size_t)customer_count * NEIGHBOUR_COUNT),
    };
    return !arena->failed;
}

static bool is_symmetric(const struct instance *instance)
{
    for (int32_t a = 0; a < instance->site_count; a++)
        for (int32_t b = 0; b < a; b++) {
            struct leg there = leg_between(instance, a, b), back = leg_between(instance, b, a);
            if (there.cost != back.cost || there.time != back.time)
                return false;
        }
    return true;
}

static bool transpose(struct instance *instance, bool symmetric, struct arena *arena)
{
    size_t order = instance->site_count;
    instance->incoming = symmetric ? instance->outgoing : ARENA_NEW(arena, struct leg, order * order);
    if (!symmetric && instance->incoming)
        for (size_t to = 0; to < order; to++)
            for (size_t from = 0; from < order; from++)
                instance->incoming[to * order + from] = instance->outgoing[from * order + to];
    return instance->incoming;
}

static void find_neighbours(struct instance *instance, int32_t customer)
{
    int16_t *nearest = &instance->neighbours[(size_t)customer * NEIGHBOUR_COUNT];
    size_t row = (size_t)customer * instance->site_count;
    int32_t gaps[NEIGHBOUR_COUNT], count = 0;
    for (int32_t other = 0; other < instance->customer_count; other++) {
        if (other == customer)
            continue;
        int32_t gap = instance->outgoing[row + other].cost + instance->incoming[row + other].cost;
        int32_t at = count;
        for (; at > 0 && gaps[at - 1] > gap; at--) {
            gaps[at] = gaps[at - 1];
            nearest[at] = nearest[at - 1];
        }
        gaps[at] = gap;
        nearest[at] = (int16_t)other;
        count = min32(count + 1, NEIGHBOUR_COUNT - 1);
    }
    nearest[count] = NOBODY;
}

bool instance_finish(struct instance *instance, struct arena *arena)
{
    if (!transpose(instance, is_symmetric(instance), arena))
        return false;
    for (int32_t customer = 0; customer < instance->customer_count; customer++)
        find_neighbours(instance, customer);
    return true;
}

static void inherit_neighbours(struct instance *part, const struct instance *whole, const int16_t *site_in_whole,
                               int16_t *site_in_part)
{
    for (int32_t customer = 0; customer < whole->customer_count; customer++)
        site_in_part[customer] = NOBODY;
    for (int32_t customer = 0; customer < part->customer_count; customer++)
        site_in_part[site_in_whole[customer]] = (int16_t)customer;
    for (int32_t customer = 0; customer < part->customer_count; customer++) {
        int16_t *kept = &part->neighbours[(size_t)customer * NEIGHBOUR_COUNT];
        for (const int16_t *near = neighbours_of(whole, site_in_whole[customer]); *near != NOBODY; near++)
            if (site_in_part[*near] != NOBODY)
                *kept++ = site_in_part[*near];
        *kept = NOBODY;
    }
}

bool instance_extract(struct instance *part, const struct instance *whole, const int16_t *customers, int32_t count,
                      struct arena *arena)
{
    int16_t *site_in_whole = ARENA_NEW(arena, int16_t, count + whole->type_count);
    int16_t *site_in_part = ARENA_NEW(arena, int16_t, whole->customer_count);
    if (!instance_init(part, count, whole->type_count, arena))
        return false;
    memcpy(part->types, whole->types, whole->type_count * sizeof *part->types);
    for (int32_t site = 0; site < part->site_count; site++) {
        site_in_whole[site] = (int16_t)(site < count ? customers[site] : depot_site(whole, site - count));
        part->sites[site] = whole->sites[site_in_whole[site]];
    }
    struct leg *leg = part->outgoing;
    for (int32_t from = 0; from < part->site_count; from++)
        for (int32_t to = 0; to < part->site_count; to++)
            *leg++ = leg_between(whole, site_in_whole[from], site_in_whole[to]);
    inherit_neighbours(part, whole, site_in_whole, site_in_part);
    return transpose(part, whole->incoming == whole->outgoing, arena);
}

int64_t instance_cost_ceiling(const struct instance *instance)
{
    int64_t ceiling = 1;
    for (int32_t customer = 0; customer < instance->customer_count; customer++) {
        int32_t dearest_exit = 0, dearest_start = 0;
        for (int32_t to = 0; to < instance->site_count; to++)
            dearest_exit = max32(dearest_exit, leg_between(instance, customer, to).cost);
        for (int32_t type = 0; type < instance->type_count; type++)
            dearest_start = max32(dearest_start, leg_between(instance, depot_site(instance, type), customer).cost);
        ceiling += (int64_t)dearest_exit + dearest_start;
    }
    return ceiling;
}
