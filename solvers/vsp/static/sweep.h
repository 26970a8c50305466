/* The inner loop of an estimate: primal-dual steps on one depot's active columns and its own rows.
 *
 * It works in single precision, on reduced costs and on the change of prices since the round began, so precision grows
 * as the estimate settles. No sum is ever reordered, so vector code gives the same bits as plain code.
 */
#pragma once

#include <stdint.h>

#include "base/arena.h"

/* Indexed by row, and after the rows by slot: a depot's own share of a row that several depots touch. */
struct row_arrays {
    float *change;   /* of the price */
    float *activity; /* what the columns put in */
    float *right_side;
    float *step;
    float *coupling; /* of a row to the next in the factors of the depot's line */
};

struct sweep {
    int32_t count, slotted_count; /* the columns that have a slot come first; the very first counts the buses */
    int32_t *columns, *tails, *heads, *slots;
    float *costs, *values, *anchors, *steps, *reflected;
    float vehicle_limit;
    int32_t first_row, first_line_row, end_row;
};

/* How a step's end is mixed with where the round began: `reach` is 2 to reflect it and 1 to stop at it. */
struct stride {
    float keep, reach;
};

/* Check `arena->failed`. */
struct sweep sweep_new(struct arena *arena, int32_t capacity);
void sweep_run(const struct sweep *sweep, const struct row_arrays *rows, struct stride stride);
