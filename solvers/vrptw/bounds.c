#include "vrptw/bounds.h"

#include <string.h>

#include "base/numbers.h"

enum {
    /* Caps the legs looked at in each of the two cubic steps. */
    EFFORT = 200000000,
    MOST_FIRST_CHOICES = 100,
};

/* Without the triangle inequality a detour may be the quickest way, so bounds that are to be proofs use paths. */
struct paths {
    const struct instance *instance;
    int64_t *time;
    bool *settled;
};

/* Dijkstra's method. Forwards, time[s] is the earliest start of service at s after serving `source`. Backwards, it is
 * minus the latest start at s that still reaches `source` in time. Paths pass through customers only. */
static void find_quickest(struct paths *paths, int32_t source, bool forwards)
{
    const struct instance *instance = paths->instance;
    const struct site *sites = instance->sites;
    for (int32_t site = 0; site < instance->site_count; site++) {
        paths->time[site] = INT64_MAX;
        paths->settled[site] = false;
    }
    paths->time[source] = forwards ? sites[source].earliest : -sites[source].latest;
    for (int32_t at = source; at != NOBODY;) {
        const struct leg *legs =
            &(forwards ? instance->outgoing : instance->incoming)[(size_t)at * instance->site_count];
        int32_t nearest = NOBODY;
        paths->settled[at] = true;
        for (int32_t to = 0; to < instance->customer_count; to++) {
            if (paths->settled[to])
                continue;
            int64_t opens = forwards ? sites[to].earliest : -sites[to].latest;
            int64_t closes = forwards ? sites[to].latest : -sites[to].earliest;
            int64_t time = max64(opens, paths->time[at] + legs[to].time + sites[forwards ? at : to].service);
            if (time <= closes)
                paths->time[to] = min64(paths->time[to], time);
            if (paths->time[to] < (nearest == NOBODY ? INT64_MAX : paths->time[nearest]))
                nearest = to;
        }
        at = nearest;
    }
}

/* Returns a customer whose window vanishes or who is too heavy, or NOBODY. */
static int32_t narrow_windows(struct instance *instance, struct paths *paths)
{
    for (int pass = 0; pass < 2; pass++) {
        bool forwards = pass == 0;
        find_quickest(paths, depot_site(instance, 0), forwards);
        for (int32_t customer = 0; customer < instance->customer_count; customer++) {
            struct site *site = &instance->sites[customer];
            if (paths->time[customer] == INT64_MAX || site->demand > instance->types[0].capacity)
                return customer;
            if (forwards)
                site->earliest = (int32_t)paths->time[customer];
            else
                site->latest = (int32_t)-paths->time[customer];
        }
    }
    return NOBODY;
}

static bool fit_together(const struct instance *instance, int32_t a, int32_t b)
{
    return instance->sites[a].demand + instance->sites[b].demand <= instance->types[0].capacity;
}

bool can_follow(const struct instance *instance, int32_t from, int32_t to)
{
    const struct site *sites = instance->sites;
    return sites[from].earliest + sites[from].service + leg_between(instance, from, to).time <= sites[to].latest &&
           fit_together(instance, from, to);
}

static bool compatible(const struct instance *instance, int32_t a, int32_t b)
{
    const struct site *sites = instance->sites;
    int32_t back = instance->incoming[(size_t)a * instance->site_count + b].time;
    return can_follow(instance, a, b) ||
           (sites[b].earliest + sites[b].service + back <= sites[a].latest && fit_together(instance, a, b));
}

/* Grows a set from `first`, each time by the customer with the fewest compatible others. Returns its size. */
static int32_t grow_independent(const struct instance *instance, const int32_t *degree, int32_t first, int16_t *set)
{
    int32_t size = 0, end = instance->customer_count;
    for (int32_t customer = 0; customer < end; customer++)
        set[customer] = (int16_t)customer;
    /* The members come first in `set`, and then those who could still join. */
    for (int32_t chosen = first; size < end;) {
        int16_t member = set[chosen];
        set[chosen] = set[size];
        set[size++] = member;
        int32_t kept = chosen = size;
        for (int32_t i = size; i < end; i++) {
            if (compatible(instance, member, set[i]))
                continue;
            set[kept] = set[i];
            if (degree[set[kept]] < degree[set[chosen]])
                chosen = kept;
            kept++;
        }
        end = kept;
    }
    return size;
}

static void find_independent(struct bounds *bounds, const struct instance *instance, int32_t *degree, int16_t *set)
{
    int32_t count = instance->customer_count;
    for (int32_t a = 0; a < count; a++)
        for (int32_t b = 0; b < a; b++) {
            bool linked = compatible(instance, a, b);
            degree[a] += linked;
            degree[b] += linked;
        }
    int32_t tries = min32(min32(count, MOST_FIRST_CHOICES), EFFORT / count / count), lowest_degree = INT32_MAX;
    for (int32_t try = 0; try < tries; try++) {
        int32_t first = try * count / tries, size = grow_independent(instance, degree, first, set);
        if (size > bounds->independent_count || (size == bounds->independent_count && degree[first] < lowest_degree)) {
            bounds->independent_count = size;
            lowest_degree = degree[first];
            memcpy(bounds->independent, set, size * sizeof *set);
        }
    }
}

/* How many of the independent customers cannot share a route even with others between them. */
static int32_t count_proven_apart(const struct bounds *bounds, struct paths *paths, int16_t *proven)
{
    const struct instance *instance = paths->instance;
    int32_t count = 0, affordable = EFFORT / instance->customer_count / instance->customer_count;
    for (int32_t i = 0; i < bounds->independent_count; i++) {
        int16_t member = bounds->independent[i];
        bool apart = true, decided_by_load = true;
        for (int32_t k = 0; k < count; k++)
            decided_by_load &= !fit_together(instance, member, proven[k]);
        for (int pass = 0; pass < 2 && apart && !decided_by_load; pass++) {
            if (affordable-- <= 0)
                return count;
            find_quickest(paths, member, pass == 0);
            for (int32_t k = 0; k < count; k++)
                apart &= paths->time[proven[k]] == INT64_MAX || !fit_together(instance, member, proven[k]);
        }
        if (apart)
            proven[count++] = member;
    }
    return count;
}

bool find_bounds(struct bounds *bounds, struct instance *instance, struct arena *arena)
{
    struct paths paths = {instance, ARENA_NEW(arena, int64_t, instance->site_count),
                          ARENA_NEW(arena, bool, instance->site_count)};
    int32_t *degree = ARENA_NEW(arena, int32_t, instance->customer_count);
    int16_t *scratch = ARENA_NEW(arena, int16_t, instance->customer_count);
    *bounds = (struct bounds){.independent = ARENA_NEW(arena, int16_t, instance->customer_count)};
    if (arena->failed)
        return false;
    bounds->unservable = narrow_windows(instance, &paths);
    if (bounds->unservable != NOBODY || !instance->customer_count)
        return true;
    int64_t demand = 0, capacity = instance->types[0].capacity;
    for (int32_t customer = 0; customer < instance->customer_count; customer++)
        demand += instance->sites[customer].demand;
    bounds->fewest_vehicles = demand ? (int32_t)((demand + capacity - 1) / capacity) : 1;
    find_independent(bounds, instance, degree, scratch);
    if (bounds->independent_count > bounds->fewest_vehicles)
        bounds->fewest_vehicles = max32(bounds->fewest_vehicles, count_proven_apart(bounds, &paths, scratch));
    return true;
}
