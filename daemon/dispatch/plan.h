/* What a solve decided, as plain data for the journal. Every array and string is owned, and freed by plan_free. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Bits of a task's flags. The journal stores the numbers, so they never change. */
enum {
    TASK_COMMITTED = 1, /* no later re-plan may move it */
    TASK_THEN_HOME = 2, /* the bus goes to its depot afterwards */
    TASK_THEN_WAIT = 4, /* it stays at the terminal; with neither, it goes home if there is time and that pays */
};

struct task {
    int32_t trip;
    int32_t flags;
};

/* All the trips that a bus has yet to start. */
struct duty {
    int32_t bus; /* the first number past the fleet adds a bus */
    int32_t depot;
    int32_t flags; /* TASK_THEN_HOME or TASK_THEN_WAIT, for the trip that it is on or has just finished */
    int32_t task_count;
    struct task *tasks;
    int32_t standby; /* 1 + the stop at which it waits in reserve until its next trip; 0 = none */
};

/* Duties that stand or fall together. A trip that loses its bus and gets no other is uncovered. */
struct change {
    int32_t duty_count;
    struct duty *duties;
    bool proposed;      /* waits for a dispatcher */
    char *reason;       /* NULL for the first plan, and for upkeep that gives no trip to another bus */
    int32_t saved_trip; /* or NONE */
    int32_t gain_s;     /* expected lateness saved, over all trips */
};

struct plan {
    int32_t depot; /* NONE = all */
    int32_t change_count;
    struct change *changes;
    int64_t cost, lower_bound; /* sixtieths; the bound is -1 where the planner has none */
    bool cut;                  /* a deadline stopped the search, so a replay may not repeat it */
};

bool plan_same_changes(const struct plan *a, const struct plan *b);
struct change change_copy(const struct change *change);
void change_free(struct change *change); /* what it owns, not itself */
void plan_free(struct plan *plan);
