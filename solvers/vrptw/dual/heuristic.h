/* The heuristic of Firat, Dellaert and Nuijten (their section 5). */
#pragma once

#include "vrptw/bounds.h"
#include "vrptw/search/stint.h"
#include "vrptw/search/tours.h"

/* Fills `tours`, which start empty. If the stint or the fleet runs out first, some customers stay absent. False if
 * memory ran out. */
bool dual_heuristic(struct tours *tours, const struct bounds *bounds, struct stint *stint, size_t memory_bytes);
