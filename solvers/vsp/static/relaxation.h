/* A program's exact optimum under a branch's restrictions, by simplex on a core of columns that grows by pricing. */
#pragma once

#include "vsp/static/estimate.h"

/* Counter 0 is the fleet, and counter 1 + d the buses of depot d. */
struct range {
    int32_t least, most;
};

struct relaxation {
    const struct program *program;
    /* The caller's to change between solves. */
    struct range *counter_ranges;
    int32_t *closures; /* by choice: it may be made only at 0 */
    /* After RELAXATION_SOLVED. */
    double *counter_values, *choice_values;
    double bound; /* in the program's unit; true whatever the solver's tolerances */

    struct lp *lp;
    struct column_list core;        /* in the order of the LP's columns; the counters come first */
    struct column_list *candidates; /* by depot: the columns that a better schedule might use */
    bool *in_core, *picked;
    /* The LP's costs are reduced by these, so that simplex starts from the estimate's prices. */
    const double *base_prices;
    double *prices;
    int32_t fraction_count, widening;
};

enum relaxation_status {
    RELAXATION_SOLVED,
    RELAXATION_CUT_OFF, /* no schedule here is cheaper than the cutoff */
    RELAXATION_STOPPED, /* the effort ran out; solve again to go on */
    RELAXATION_FAILED,
};

/* Borrows the estimate's prices. Check `effort->failed`, and free it either way. */
struct relaxation relaxation_new(const struct estimate *estimate, struct arena *arena, struct effort *effort);
void relaxation_free(struct relaxation *relaxation);

/* `cutoff` is a schedule's cost, or NO_COST. */
enum relaxation_status relaxation_solve(struct relaxation *relaxation, int64_t cutoff, struct effort *effort);
/* After a solve with no restrictions: forgets the columns that no schedule cheaper than `cutoff` can use. Saved bases
 * are void afterwards. */
void relaxation_discard_columns(struct relaxation *relaxation, int64_t cutoff, struct effort *effort);
