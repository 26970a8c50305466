/* Branch and bound, depth first: on the fleet, then on each depot's buses, then on choices. Once all those are whole,
 * each depot is a flow with a whole optimum. It can be left and taken up again. */
#pragma once

#include "vsp/static/relaxation.h"
#include "vsp/static/standing.h"

struct tree {
    struct arena arena;
    struct relaxation relaxation;
    struct branch *path; /* from the root to the node at hand */
    int32_t depth, path_capacity;
    struct experience *experience; /* by choice, and then one for all */
    int64_t root_bound;
    int64_t abandoned_bound; /* of the nodes where simplex failed, or NO_COST */
    int64_t cutoff_at_root;
    bool finished;
};

/* Borrows the estimate. Check `effort->failed`, and free it either way. */
struct tree tree_new(const struct estimate *estimate, struct effort *effort);
void tree_free(struct tree *tree);
/* Goes on until the tree is finished or the effort is spent. */
void tree_search(struct tree *tree, struct standing *standing, struct effort *effort);
/* From 0 to 1, supposing that both sides of a branch are equally large. */
double tree_progress(const struct tree *tree);
