/* The route centres, and which customers are tied to them (section 5.3).
 *
 * A customer next to a centre's central path is first linked to it, then given a side, and then fixed into the path.
 */
#pragma once

#include "vrptw/dual/master.h"

enum tie {
    TIE_NONE,
    TIE_LINKED,
    TIE_BEFORE,
    TIE_AFTER,
    TIE_FIXED, /* on the central path, as a centre is */
};

struct membership {
    enum tie tie;
    int16_t centre;         /* or NOBODY */
    int16_t previous, next; /* over a fixed arc: a customer or the depot's site; else NOBODY */
    int16_t group_size;     /* at a centre: the customers tied to it, itself too */
};

struct grouping {
    int32_t customer_count, centre_count;
    int16_t *centres;
    struct membership *members; /* by customer */
    double *flow;               /* scratch, by site */
};

bool grouping_init(struct grouping *grouping, int32_t customer_count, struct arena *arena);
/* Both drop the columns that the change rules out. */
void grouping_add_centre(struct grouping *grouping, int32_t customer, struct master *master);
/* Takes a step on the best arc at an end of a central path, and on every such arc that is fully selected. False if
 * all routes are fixed from depot to depot. */
bool grouping_advance(struct grouping *grouping, struct master *master);

/* Before any grouping: replaces centres[index]. Afterwards give each column to the one centre that it visits. */
void grouping_move_centre(struct grouping *grouping, int32_t index, int32_t customer);
void grouping_adopt_columns(const struct grouping *grouping, struct master *master);

/* The first or the last customer of a central path. A candidate centre is a path by itself. */
int32_t central_path_end(const struct grouping *grouping, int32_t centre, bool last);
