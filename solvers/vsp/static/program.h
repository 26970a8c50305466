/* An instance as one linear program: the depots' networks side by side, and rows that give each job to one of them.
 *
 * Every row is an equation, and a column has at most three entries: -1 at `tail`, and +1 at `head` and at `cover`. An
 * entry that it lacks points at row_count, where arrays of prices keep a zero. The last row adds up the fleet, and
 * column 0 is its sum.
 */
#pragma once

#include "vsp/static/instance.h"

#define NO_CHOICE (-1)

struct column {
    int32_t tail, head, cover;
    int32_t choice; /* the one that is made by using this column, or NO_CHOICE */
    double cost;
};

/* A depot's rows and columns, which end where the next one's begin. Its first column counts its buses. */
struct block {
    int32_t first_row, first_column;
    int32_t first_link; /* as in a layer */
    int32_t vehicle_limit;
};

struct program {
    const struct instance *instance;
    const struct options *options; /* by depot */
    int32_t row_count, column_count;
    int32_t fleet_limit;
    struct block *blocks; /* depot_count + 1 */
    struct column *columns;
    double *right_sides;
    int32_t *cover_rows; /* for each job; row_count if it has only one choice */
    int64_t cost_step;   /* divides the cost of every schedule */
    double cost_scale;   /* a real cost is this times the program's */
    double largest_cost;
};

/* Check `effort->failed`. */
struct program program_build(const struct instance *instance, struct arena *arena, struct effort *effort);
/* The least that a schedule can cost, given a bound in the program's unit. */
int64_t program_whole_bound(const struct program *program, double bound);

static inline int32_t program_fleet_row(const struct program *program)
{
    return program->row_count - 1;
}

static inline double reduced_cost(const struct column *column, const double *prices)
{
    return column->cost + prices[column->tail] - prices[column->head] - prices[column->cover];
}
