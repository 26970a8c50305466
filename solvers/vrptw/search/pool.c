#include "vrptw/search/pool.h"

#include <string.h>

#include "base/random.h"

enum {
    STORAGE_PER_ROUTE = 32,
    SLOTS_PER_ROUTE = 2
};

bool pool_init(struct pool *pool, int32_t route_capacity, struct arena *arena)
{
    *pool = (struct pool){
        .routes = ARENA_NEW(arena, struct pooled_route, route_capacity),
        .route_capacity = route_capacity,
        .slots = ARENA_NEW(arena, int32_t, route_capacity * SLOTS_PER_ROUTE),
        .storage = ARENA_NEW(arena, int16_t, route_capacity * STORAGE_PER_ROUTE),
    };
    return !arena->failed;
}

void pool_clear(struct pool *pool)
{
    pool->route_count = pool->stored_count = 0;
    memset(pool->slots, 0, pool->route_capacity * SLOTS_PER_ROUTE * sizeof *pool->slots);
}

/* Where to write the route's customers, or NULL if the pool has as good an order or no room. */
static int16_t *claim(struct pool *pool, const struct pooled_route *route)
{
    uint64_t mask = (uint64_t)pool->route_capacity * SLOTS_PER_ROUTE - 1, at = route->key & mask;
    for (; pool->slots[at]; at = (at + 1) & mask) {
        struct pooled_route *known = &pool->routes[pool->slots[at] - 1];
        if (known->key != route->key || known->count != route->count || known->type != route->type)
            continue;
        if (known->cost <= route->cost)
            return NULL;
        known->cost = route->cost;
        return known->customers;
    }
    if (pool->route_count == pool->route_capacity ||
        pool->stored_count + route->count > pool->route_capacity * STORAGE_PER_ROUTE)
        return NULL;
    struct pooled_route *added = &pool->routes[pool->route_count++];
    pool->slots[at] = pool->route_count;
    *added = *route;
    added->customers = &pool->storage[pool->stored_count];
    pool->stored_count += route->count;
    return added->customers;
}

void pool_add(struct pool *pool, const struct pooled_route *route)
{
    int16_t *customers = claim(pool, route);
    if (customers)
        memcpy(customers, route->customers, route->count * sizeof *customers);
}

void pool_add_tours(struct pool *pool, const struct tours *tours)
{
    for (int32_t route = 0; route < tours->route_count; route++) {
        int32_t type = type_of(tours, route), head = head_of(tours, route), at = head;
        struct pooled_route found = {
            .cost = tours->instance->types[type].opening_cost, .type = type, .count = route_length(tours, route)};
        do {
            const struct visit *visit = &tours->visits[at];
            found.key += random_next(&(struct random){(uint64_t)visit->site});
            found.cost += visit->leg_cost;
            at = visit->next;
        } while (at != head);
        int16_t *customers = claim(pool, &found);
        if (customers)
            tours_read_route(tours, route, customers);
    }
}
