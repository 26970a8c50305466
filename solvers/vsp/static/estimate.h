/* A near solution of a program, values and prices, in time near linear in its size.
 *
 * The method is the primal-dual hybrid gradient with reflection and Halpern's anchor, restarted every round. Each round
 * takes only the columns that carry something or nearly pay. Each depot's line is preconditioned exactly: otherwise a
 * change in the fleet needs as many steps to cross the day as the line has nodes.
 */
#pragma once

#include "vsp/static/pricing.h"
#include "vsp/static/sweep.h"

struct estimate {
    const struct program *program;
    double *prices;        /* row_count + 1 */
    float *values;         /* by column */
    double *choice_values; /* by choice */
    double *bonuses;       /* by choice: taken off its cost; the caller's to change between rounds */
    int32_t least_fleet;   /* likewise */
    double least_weight;   /* likewise */
    double fleet, infeasibility;
    double cost;   /* of the values, without bonuses */
    double error;  /* how far that may be from the optimum; a guess, not a bound */
    double weight; /* a price's step over a value's */
    bool settled;
    int32_t step_count;
    int32_t strained_rounds; /* the latest ones, at the greatest weight */

    struct column_list *candidates; /* by depot */
    struct sweep *sweeps;           /* likewise */
    struct row_arrays rows;
    bool *picked;
};

/* Each starts an estimate, or leaves `effort->failed`. A fork goes on from `parent`, with only the columns that are
 * cheap now. */
struct estimate estimate_new(const struct program *program, struct arena *arena, struct effort *effort);
struct estimate estimate_fork(const struct estimate *parent, struct arena *arena, struct effort *effort);

/* Returns whether the effort allows another. */
bool estimate_round(struct estimate *estimate, int32_t step_count, struct effort *effort);
/* Whether the prices are running away, as they do if there is no solution. */
bool estimate_diverges(const struct estimate *estimate);
/* Runs rounds until the error is small, or it is plain that it will not be. Returns whether it is small. */
bool estimate_settle(struct estimate *estimate, struct effort *effort);
