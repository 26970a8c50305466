/* Simulated annealing over steps of ruin and recreate. */
#pragma once

#include "base/random.h"
#include "vrptw/search/pool.h"
#include "vrptw/search/stint.h"

/* One thread's state. Customers may be absent from `current`, each at a price that rises while it stays out; that
 * lets the search cross between solutions when the fleet is tight. */
struct annealer {
    struct tours current, best, trial;
    int64_t *absence_price;
    struct pool *pool; /* collects the routes of good solutions; may be NULL */
    double unit;       /* the cost of a typical leg */
    struct random random;
};

bool annealer_init(struct annealer *annealer, const struct instance *instance, struct arena *arena);
/* Sets `current` and `best`. */
void annealer_start(struct annealer *annealer, const struct tours *tours, double unit, uint64_t seed);
/* After that, replaces both by routes built greedily in a random order. */
void annealer_start_afresh(struct annealer *annealer);

/* Cools from `hot` to `cold`, both in units, over the whole stint. */
void anneal(struct annealer *annealer, double hot, double cold, struct stint *stint);
/* Searches until nobody is absent from `current`, which it reports, or until the stint ends. */
bool seat_everyone(struct annealer *annealer, struct stint *stint);

/* The mean over the routes, and never 0. */
double typical_leg_cost(const struct tours *tours);
