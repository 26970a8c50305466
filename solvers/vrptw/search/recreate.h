/* The second half of a step: putting each absent customer where it costs least. */
#pragma once

#include "base/random.h"
#include "vrptw/search/tours.h"

/* A customer who fits nowhere stays absent, at its price in `absence_price`, which may be NULL. Gives up, returning
 * false, as soon as the cost and those prices pass `limit`: discard the tours then. */
bool recreate(struct tours *tours, const int64_t *absence_price, int64_t limit, struct random *random);

/* The cost with the prices of the absent. */
int64_t priced_cost(const struct tours *tours, const int64_t *absence_price);
