/* The cheapest feasible place for a request. */
#pragma once

#include "base/random.h"
#include "darp/plan.h"

/* Looks in every vehicle for an insertion that adds less than `bound`; the vehicle is NO_VEHICLE if there is none.
 * Without `blink` the answer is exact, unless the budget ends. With it, a few positions are passed over at random. */
struct insertion cheapest_insertion(struct planner *planner, const struct plan *plan, int32_t request, double bound,
                                    struct random *blink);
