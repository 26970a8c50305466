/* Choosing the centre of one more vehicle (section 5.4). */
#pragma once

#include "vrptw/dual/route_sets.h"

/* Puts the routes of a few badly served customers on trial in the master, and returns the customer that the chosen
 * ones serve most. NOBODY if no one is free, or if the stint or the memory ran out. */
int32_t choose_centre(const struct instance *instance, const struct grouping *grouping, struct route_builder *builder,
                      struct master *master, struct stint *stint);

/* Moves each centre to another customer that its routes serve in full, as far as can be from the other centres. Two
 * centres that belong on one route can part that way. Only before any grouping. */
void move_centres(const struct instance *instance, struct grouping *grouping, struct master *master);
