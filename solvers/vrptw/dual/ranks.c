#include "vrptw/dual/ranks.h"

#include "base/numbers.h"
#include "vrptw/bounds.h"

/* In tenths. */
static int64_t adapted_length(const struct instance *instance, int32_t from, int32_t to)
{
    const struct site *sites = instance->sites;
    struct leg leg = leg_between(instance, from, to);
    return 10 * (int64_t)leg.cost +
           max32(0, sites[to].earliest - sites[from].earliest - sites[from].service - leg.time);
}

/* Ranks are kept in order, with their lengths alongside. */
static void offer_arc(int16_t *list, int64_t *lengths, int32_t other, int64_t length)
{
    int32_t at = RANKED_ARCS - 1;
    if (length >= lengths[at])
        return;
    for (; at > 0 && lengths[at - 1] > length; at--) {
        lengths[at] = lengths[at - 1];
        list[at] = list[at - 1];
    }
    lengths[at] = length;
    list[at] = (int16_t)other;
}

bool ranks_init(struct ranks *ranks, const struct instance *instance, struct arena *arena)
{
    int32_t count = instance->customer_count, size = count * RANKED_ARCS;
    int64_t *outgoing = ARENA_NEW(arena, int64_t, size), *incoming = ARENA_NEW(arena, int64_t, size);
    *ranks = (struct ranks){ARENA_NEW(arena, int16_t, size), ARENA_NEW(arena, int16_t, size)};
    if (arena->failed)
        return false;
    for (int32_t i = 0; i < size; i++) {
        ranks->successors[i] = ranks->predecessors[i] = NOBODY;
        outgoing[i] = incoming[i] = INT64_MAX;
    }
    for (int32_t from = 0; from < count; from++)
        for (int32_t to = 0; to < count; to++)
            if (from != to && can_follow(instance, from, to)) {
                int64_t length = adapted_length(instance, from, to);
                offer_arc(&ranks->successors[from * RANKED_ARCS], &outgoing[from * RANKED_ARCS], to, length);
                offer_arc(&ranks->predecessors[to * RANKED_ARCS], &incoming[to * RANKED_ARCS], from, length);
            }
    return true;
}
