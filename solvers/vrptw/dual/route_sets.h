/* A centre's bounded set of routes (section 5.2): those of each length come from inserting a customer into the best
 * few that are one shorter. */
#pragma once

#include "vrptw/dual/grouping.h"
#include "vrptw/dual/ranks.h"

enum criterion {
    BY_DISTANCE,
    BY_TRANSITION_QUALITY,
    /* The paper leaves open how the sets are revised. These two bring in routes that the master lacks. */
    BY_BUDGET,  /* distance plus the customers' budgets */
    BY_VACANCY, /* customers that no other route serves come first */
};

struct route_builder;

struct route_builder *route_builder_new(const struct instance *instance, const struct ranks *ranks,
                                        const struct grouping *grouping, struct arena *arena);
/* Adds to the master routes that respect the grouping. If `centre` is not yet a centre, they are on trial. Returns the
 * steps of work done. */
int64_t build_route_set(struct route_builder *builder, int32_t centre, enum criterion criterion, struct master *master);
/* Adds routes near a selected one: it with a string of customers taken out, and those made longer again. */
int64_t revise_route_set(struct route_builder *builder, const struct column *selected, enum criterion criterion,
                         struct master *master);
