/* One depot's network. Its buses are a circulation, and every cycle passes through the fleet arc. */
#pragma once

#include "vsp/static/effort.h"

#define NO_JOB (-1)

struct arc {
    int32_t tail, head;
    int64_t cost;
};

/* Arc j runs the j-th job, and arc job_count is the fleet arc. Those from first_link on lead from one job to another;
 * they are the bulk, and few of them are ever of use. */
struct layer {
    int32_t job_count, node_count, arc_count, first_link;
    int32_t arc_capacity, arc_limit;
    struct arc *arcs;
    bool failed; /* out of memory, or past arc_limit */
};

void layer_add_arc(struct layer *layer, int32_t tail, int32_t head, int64_t cost);
void layer_free(struct layer *layer);
/* More than one job can add to a schedule, as a rule. */
int64_t layer_dearest_job(const struct layer *layer);

#define MUST_RUN INT64_MAX

struct layer_terms {
    int32_t vehicle_limit; /* or LAYOVER_NO_LIMIT */
    const int64_t *prizes; /* for each job that is run, or MUST_RUN; NULL = all must */
};

#define JOB_NOT_RUN (-2)

struct layer_flow {
    bool feasible;
    int32_t vehicle_count;
    int64_t cost;  /* less the prizes */
    int32_t *next; /* the caller's, or NULL: for each job the next on its bus, NO_JOB or JOB_NOT_RUN */
};

/* Runs to the end whatever the budget. */
void layer_solve(const struct layer *layer, struct layer_terms terms, struct layer_flow *result, struct effort *effort);
