/* The best schedule so far, and what is known of the optimum. */
#pragma once

#include <math.h>

#include "vsp/static/schedule.h"

struct standing {
    struct schedule best;
    int64_t lower_bound;            /* NO_COST once it is proven that there is no schedule */
    double other_cost, other_bound; /* of what lies outside the instance, for on_progress */
};

static inline bool standing_is_final(const struct standing *standing)
{
    return standing->lower_bound >= standing->best.cost;
}

static inline void standing_report(const struct standing *standing, const char *phase, const struct effort *effort)
{
    int64_t cost = standing->best.cost, bound = standing->lower_bound < cost ? standing->lower_bound : cost;
    meter_report(&effort->meter, phase, cost == NO_COST ? NAN : standing->other_cost + (double)cost,
                 bound == NO_COST ? NAN : standing->other_bound + (double)bound);
}
