/* A re-plan in three steps, so that the slow one can run on a worker:
 *
 *     struct replan *replan = replan_begin(dispatch);      takes a snapshot
 *     replan_solve(replan, &budget);                       any thread; touches only the snapshot
 *     plan = replan_finish(dispatch, replan, &report);     then store the plan, and dispatch_adopt it
 *
 * Depots are re-planned apart, so several may be under way. With lending they are one.
 */
#pragma once

#include "dispatch/dispatch.h"

struct replan;

enum replan_outcome {
    REPLAN_CHANGED,
    REPLAN_UNCHANGED,
    REPLAN_STALE,  /* overtaken by events; the depot is due again at once */
    REPLAN_FAILED, /* the last plan stands until the next period */
};

struct replan_report {
    enum replan_outcome outcome;
    int32_t depot;             /* NONE = all */
    int64_t cost, lower_bound; /* as in struct plan */
    bool cut;
    layover_error error; /* REPLAN_FAILED only */
};

/* When the next re-plan that is not under way falls due: perhaps already. INT32_MAX if none does. However many periods
 * the clock has jumped, one re-plan catches up; a driver that wants them all advances to each due time in turn. */
int32_t replan_due_s(const struct dispatch *day);
/* The end of the period that a re-plan begun now would decide: T + l in the paper. */
int32_t replan_horizon_end_s(const struct dispatch *day);
/* A re-plan that is due, the urgent ones first, or NULL. */
struct replan *replan_begin(struct dispatch *day);
/* That depot's, due or not, or NULL if it is under way. For repeating a journal. */
struct replan *replan_begin_depot(struct dispatch *day, int32_t depot);
int32_t replan_depot(const struct replan *replan);
void replan_solve(struct replan *replan, const layover_budget *budget);
/* Frees `replan`. Returns a plan that dispatch_adopt will take if the outcome is REPLAN_CHANGED, and otherwise NULL. */
struct plan *replan_finish(struct dispatch *day, struct replan *replan, struct replan_report *report);
/* Frees a re-plan whose dispatch is gone. A snapshot does not depend on it. */
void replan_discard(struct replan *replan);

/* Begins, solves and adopts whatever is due, on this thread. For "what if" on a clone, and for tests. */
void replan_now(struct dispatch *day, const layover_budget *budget);
