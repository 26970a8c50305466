/* Set partitioning: the cheapest way to serve everyone with routes from a pool. */
#pragma once

#include "vrptw/search/pool.h"
#include "vrptw/search/search.h"

/* Looks, with bounded effort, for a choice that beats the search's tours, and offers it. It leaves in the pool the
 * routes that are most likely to help again. False if memory ran out. */
bool recombine(struct search *search, struct pool *pool, struct pool *spare, struct stint *stint);
