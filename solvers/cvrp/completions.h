/* The cheapest way to finish a route, when each customer served earns a price.
 *
 * The table relaxes routes in two ways, so its entries are lower bounds for any prices. Loads are rounded down to
 * "weights". And a route remembers only those customers that have been near it ever since it served them (the ng-routes
 * of Baldacci, Mingozzi and Roberti), so it may come back to others.
 */
#pragma once

#include <layover/cvrp.h>

#include "vrptw/search/instance.h"

enum {
    EXACT_CUSTOMERS = LAYOVER_CVRP_MAX_EXACT_CUSTOMERS
};

struct completions {
    const struct instance *instance;
    int32_t load_per_weight;
    int32_t weight[EXACT_CUSTOMERS];
    uint64_t light; /* the customers whose weight was raised from 0 to 1, which earns a route one more of room */
    int32_t most_room;
    int32_t remembered;   /* neighbours of each customer; a "memory" has a bit for each */
    int16_t *next_memory; /* [from][to][memory], or NOBODY if `to` is remembered */
    double *table;        /* [type][room][customer][memory] */
    double price[EXACT_CUSTOMERS];
};

/* Takes the finest table whose filling needs about `effort` additions. */
bool completions_init(struct completions *completions, const struct instance *instance, int64_t effort,
                      struct arena *arena);
/* Call after setting `price`. Returns the additions made. */
int64_t completions_fill(struct completions *completions);

/* The weight that a vehicle with `spare_load` can still take from the `unvisited`. */
static inline int32_t completions_room(const struct completions *completions, int32_t spare_load, uint64_t unvisited)
{
    int32_t room = spare_load / completions->load_per_weight;
    if (completions->light)
        room += __builtin_popcountll(completions->light & unvisited);
    return room < completions->most_room ? room : completions->most_room;
}

/* By memory: from `customer`, whose own price is not counted, to the type's finish. */
static inline double *completions_at(const struct completions *completions, int32_t type, int32_t room,
                                     int32_t customer)
{
    size_t row =
        ((size_t)type * (completions->most_room + 1) + room) * completions->instance->customer_count + customer;
    return &completions->table[row << completions->remembered];
}

int32_t completions_memory(const struct completions *completions, int32_t customer, uint64_t visited);

/* The priced cost, with the opening cost, of the best whole route that begins with `first`; INFINITY if none does. */
double completions_best_route(const struct completions *completions, int32_t type, int32_t first);
/* Counts that route's visits to each customer, and returns its plain cost. */
int64_t completions_trace(const struct completions *completions, int32_t type, int32_t first, double *visits);
