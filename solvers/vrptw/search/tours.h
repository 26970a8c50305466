/* A set of routes, in flat arrays so that a copy is cheap.
 *
 * Each route is a ring of visits through its head, which stands for both ends. Visit c is customer c, and visit
 * customer_count + r is the head of route r. Customers on no route are "absent".
 */
#pragma once

#include "vrptw/search/instance.h"

struct visit {
    int16_t next, previous;
    int16_t route; /* NOBODY if absent */
    int16_t site;
    int32_t position;       /* from 1; at a head, the number of customers */
    int32_t load;           /* up to and including this visit; at a head, the whole route's */
    int32_t departure;      /* the earliest */
    int32_t latest_arrival; /* that keeps the rest of the route on time */
    int32_t leg_cost;       /* to the next visit */
    int32_t reserved;       /* pads the struct to a power of two */
};

struct tours {
    const struct instance *instance;
    int32_t route_count, absent_count;
    int32_t route_limit; /* over all types */
    int64_t cost;        /* legs and opening costs */
    struct visit *visits;
    int16_t *absent;
    int32_t *used; /* by type */
};

/* Starts with everyone absent. */
bool tours_init(struct tours *tours, const struct instance *instance, struct arena *arena);
void tours_clear(struct tours *tours);
void tours_copy(struct tours *to, const struct tours *from);
/* Fewer absent, then cheaper. */
bool tours_better(const struct tours *a, const struct tours *b);

bool tours_can_open(const struct tours *tours, int32_t type);
/* Returns the head of a new, empty route. */
int32_t tours_open(struct tours *tours, int32_t type);
/* Renumbers the routes. */
void tours_close_empty(struct tours *tours);
/* Adds a whole route, which must be feasible. Call tours_list_absent after the last. */
void tours_add_route(struct tours *tours, int32_t type, const int16_t *customers, int32_t count);
void tours_list_absent(struct tours *tours);
/* Returns the number of customers written. */
int32_t tours_read_route(const struct tours *tours, int32_t route, int16_t *customers);

/* Puts a customer after a visit, where it must fit. The caller takes it off the list of the absent. */
void tours_insert(struct tours *tours, int32_t customer, int32_t after);

/* These three leave times and loads stale until tours_refresh. */
void tours_remove(struct tours *tours, int32_t customer);
/* Gives each of two routes what follows the other's visit. */
void tours_swap_tails(struct tours *tours, int32_t a, int32_t b);
void tours_set_type(struct tours *tours, int32_t route, int32_t type);
/* Returns whether the route is on time and within its capacity. Without the triangle inequality, even a removal can
 * make it late. */
bool tours_refresh(struct tours *tours, int32_t route);

static inline int32_t head_of(const struct tours *tours, int32_t route)
{
    return tours->instance->customer_count + route;
}

static inline int32_t type_of(const struct tours *tours, int32_t route)
{
    return tours->visits[head_of(tours, route)].site - tours->instance->customer_count;
}

static inline int32_t route_length(const struct tours *tours, int32_t route)
{
    return tours->visits[head_of(tours, route)].position;
}
