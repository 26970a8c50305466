/* Routes seen in good solutions: the cheapest order of each set of customers on each type of vehicle. */
#pragma once

#include "vrptw/search/tours.h"

struct pooled_route {
    uint64_t key; /* a hash of the set and the type */
    int64_t cost; /* with the opening cost */
    int32_t type, count;
    int16_t *customers;
};

struct pool {
    struct pooled_route *routes;
    int32_t route_count, route_capacity;
    int32_t *slots; /* open addressing: 1 + an index into `routes` */
    int16_t *storage;
    int32_t stored_count;
};

/* `route_capacity` is a power of two. A full pool takes no new sets. */
bool pool_init(struct pool *pool, int32_t route_capacity, struct arena *arena);
void pool_clear(struct pool *pool);
void pool_add(struct pool *pool, const struct pooled_route *route);
void pool_add_tours(struct pool *pool, const struct tours *tours);
