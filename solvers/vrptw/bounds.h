/* What can be said before any search (sections 3.2 and 3.2.1 of Firat, Dellaert and Nuijten). The instance has one
 * type of vehicle. */
#pragma once

#include "vrptw/search/instance.h"

struct bounds {
    int32_t unservable; /* a customer that no route can serve, or NOBODY; if there is one, the rest is not set */
    int32_t fewest_vehicles;
    int32_t independent_count;
    int16_t *independent; /* a maximal set of customers no two of which can follow each other */
};

/* Also narrows each window to the times at which a vehicle can be there and still get home. */
bool find_bounds(struct bounds *bounds, struct instance *instance, struct arena *arena);

/* Whether a vehicle can go straight from one customer to the other. */
bool can_follow(const struct instance *instance, int32_t from, int32_t to);
