/* The routing problem as the search sees it. CVRP and VRPTW both translate into this.
 *
 * Sites are the customers, from 0, and then one depot for each type of vehicle. Legs leave a depot from the type's
 * start and reach it at the type's finish.
 */
#pragma once

#include <stdint.h>

#include "base/arena.h"

struct site {
    int32_t demand, earliest, latest, service;
};

struct leg {
    int32_t cost, time;
};

struct vehicle_type {
    int32_t capacity, count;
    int64_t opening_cost; /* of using one more; negative where an idle vehicle costs more than a busy one */
};

enum {
    NEIGHBOUR_COUNT = 96,
    NOBODY = -1
};

struct instance {
    int32_t customer_count, type_count, site_count;
    struct site *sites;
    struct vehicle_type *types;
    struct leg *outgoing; /* [from][to] */
    struct leg *incoming; /* [to][from] */
    int16_t *neighbours;  /* [customer][NEIGHBOUR_COUNT], nearest first; each list ends with NOBODY */
};

/* Allocates the arrays. Fill in the sites, the types and `outgoing`, then call instance_finish. */
bool instance_init(struct instance *instance, int32_t customer_count, int32_t type_count, struct arena *arena);
bool instance_finish(struct instance *instance, struct arena *arena);
/* The same problem with only the given customers, renumbered in their order. */
bool instance_extract(struct instance *part, const struct instance *whole, const int16_t *customers, int32_t count,
                      struct arena *arena);

static inline struct leg leg_between(const struct instance *instance, int32_t from, int32_t to)
{
    return instance->outgoing[(size_t)from * instance->site_count + to];
}

static inline int32_t depot_site(const struct instance *instance, int32_t type)
{
    return instance->customer_count + type;
}

static inline const int16_t *neighbours_of(const struct instance *instance, int32_t customer)
{
    return &instance->neighbours[(size_t)customer * NEIGHBOUR_COUNT];
}

/* More than any set of routes can cost in legs. */
int64_t instance_cost_ceiling(const struct instance *instance);
