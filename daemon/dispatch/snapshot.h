/* What passes between a day and its planners. A step is taken from the day, then solved with no access to it. */
#pragma once

#include <stdatomic.h>

#include "dispatch/dispatch.h"

/* A copy of the driving times, shared by the steps that were taken while it held. */
struct drive_table {
    atomic_int users;
    int32_t drive_s[];
};

struct drive_table *drive_table_share(struct dispatch *day);
void drive_table_release(struct drive_table *table);

/* A timetable that borrows nothing from the day. It has no trips yet. */
struct solver_view snapshot_view(const struct dispatch *day, const struct drive_table *drives, int32_t trip_room);

/* A trip's expected lateness without and with a draft; -1 where it has no bus. */
struct relief {
    int32_t before_s, after_s;
    int32_t percent_late; /* before */
};

/* A planner's answer: duties that may or may not differ from the present ones. A new bus is NONE. */
struct draft {
    struct change duties;
    struct relief *reliefs; /* for each trip of the day; NULL if the planner does not follow delays down a block */
    int64_t cost, lower_bound;
    bool cut;
};

/* The times of one step. */
struct period {
    int32_t next_s;  /* when the next regular step is due */
    int32_t until_s; /* the end of the horizon */
};

/* exchange_step.c; a depot of NONE is all of them */
struct exchange_step;
struct exchange_step *exchange_step_take(struct dispatch *day, int32_t depot, struct period period);
bool exchange_step_solve(struct exchange_step *step, const layover_budget *budget, struct draft *draft,
                         layover_error *error);
void exchange_step_free(struct exchange_step *step);

/* two_stage_step.c */
struct two_stage_step;
struct two_stage_memory;
/* Takes over the depot's memory. */
struct two_stage_step *two_stage_step_take(struct dispatch *day, int32_t depot, struct period period);
bool two_stage_step_solve(struct two_stage_step *step, const layover_budget *budget, struct draft *draft,
                          layover_error *error);
/* Frees the step, and returns its memory for the next. */
struct two_stage_memory *two_stage_step_end(struct two_stage_step *step);
void two_stage_memory_free(struct two_stage_memory *memory);

/* changes.c: the duties that differ, grouped into changes with their reasons. Empties the draft's duties. */
struct plan *plan_from_draft(struct dispatch *day, struct draft *draft);

/* explain.c: sets the reason, the saved trip and the gain of a change that gives trips to other buses. */
void explain_change(struct dispatch *day, struct change *change, const struct relief *reliefs, const struct plan *plan);
