/* Restoring a scenario's balance along shortest paths.
 *
 * The search runs from both sides at once. Most paths pass through the depot, from which the whole day is near, so two
 * searches that meet there read far less than one that goes on through it.
 */
#pragma once

#include "vsp/dynamic/scenario.h"

struct label {
    int64_t distance; /* UNREACHABLE between searches */
    int32_t via;
    int32_t heap_index; /* 0 = not in the heap */
};

struct heap_entry {
    int64_t distance;
    int32_t node;
};

struct frontier {
    struct label *labels;
    int32_t *labelled;
    int32_t *level; /* a queue of the nodes at exactly `radius`, which skip the heap */
    struct heap_entry *heap;
    int32_t labelled_count, level_next, level_count, heap_count;
    int64_t radius; /* every nearer node has been expanded */
    int64_t effort;
};

struct paths {
    const struct graph *graph;
    struct scenario *scenario;
    struct frontier forward, backward;
    int64_t shortest;
    int32_t meeting;
    int32_t *reached; /* in a sweep, the nodes that lack a bus, nearest first */
    bool sweeping;
    int64_t searches;
};

enum balance {
    BALANCED,
    UNBALANCED, /* there is more to do */
    STRANDED,   /* a bus has nowhere to go: there is no flow */
};

void paths_allocate(struct paths *paths, const struct graph *graph, struct arena *arena);
/* If many buses are astray, places most of them with a few searches from all at once. Shuffles the rest. Comes between
 * scenario_advance and paths_balance, and does not keep the scenario's price. */
void paths_sweep(struct paths *paths, struct scenario *scenario);
/* Makes at most `limit` searches. */
enum balance paths_balance(struct paths *paths, struct scenario *scenario, int32_t limit);
