/* A lower bound on what any partial giant tour has still to pay.
 *
 * Give each customer a price. The rest of the tour then costs the prices of the unvisited, plus the priced cost of
 * finishing the present route, plus that of the later vehicles' routes. Good prices come from column generation.
 */
#pragma once

#include <math.h>

#include "cvrp/completions.h"
#include "cvrp/fleet.h"
#include "vrptw/search/stint.h"

/* What the vehicles from some point of the giant tour onward can do. */
struct reserve {
    int64_t capacity;
    int32_t largest;
    double gain;       /* the sum of their best routes' priced costs, where those are negative */
    double least_loss; /* for each vehicle that must be used */
};

struct bound {
    struct completions completions;
    struct reserve *reserves; /* [type][vehicles of it used, to EXACT_CUSTOMERS] */
    double whole;             /* for the whole tour */
};

/* Stops early once the bound shows that nothing is cheaper than `cost_to_beat`. False if memory ran out. */
bool bound_init(struct bound *bound, const struct fleet *fleet, int64_t effort, int64_t cost_to_beat,
                struct stint *stint, struct arena *arena);

/* Costs are whole, and a bound carries rounding errors far below a tenth. */
static inline double bound_cutoff(int64_t cost_to_beat)
{
    return (double)cost_to_beat - 0.9;
}

static inline int64_t bound_rounded(double bound)
{
    return (int64_t)ceil(bound - 0.1);
}

/* The priced cost of the vehicles after `used` of `type`, if they must carry `demand`. */
static inline double bound_later_routes(const struct bound *bound, int32_t type, int32_t used, int64_t demand)
{
    const struct reserve *reserve = &bound->reserves[type * (EXACT_CUSTOMERS + 1) + used];
    if (demand <= 0)
        return reserve->gain;
    if (demand > reserve->capacity)
        return INFINITY;
    int64_t needed = (demand + reserve->largest - 1) / reserve->largest;
    return reserve->gain + (double)needed * reserve->least_loss;
}
