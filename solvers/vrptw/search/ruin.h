/* The first half of a step: removing strings of neighbouring customers (Christiaens and Vanden Berghe). */
#pragma once

#include "base/random.h"
#include "vrptw/search/tours.h"

/* Cuts strings out of a few routes that pass near `seed`. Now and then it also swaps two of the cut routes' tails,
 * splits one, or gives one another vehicle, which reinsertion alone could hardly do. False if it left a route
 * infeasible: discard the tours then. */
bool ruin(struct tours *tours, int32_t seed, struct random *random);
