/* Drives a dispatch through a day with known running times, reporting each departure and arrival as a feed would. */
#pragma once

#include "dispatch/replan.h"
#include "dispatch/view.h"

enum replay_kind {
    REPLAY_FEED,
    REPLAY_STATIC,
    REPLAY_BUFFER, /* static, with policy.buffer_s */
    REPLAY_DYNAMIC,
    REPLAY_HINDSIGHT,           /* S-MDVSP on the day's real running times */
    REPLAY_HINDSIGHT_CLUSTERED, /* the same, with each trip kept at the depot of the first plan */
};

struct timed_event {
    int32_t at_s;
    struct event event;
};

struct replay {
    /* Set by the caller, and borrowed. */
    const struct network *network;
    const struct history *history; /* the day's own running times, and the scenarios */
    int32_t date;
    enum replay_kind kind;
    struct policy policy;
    int32_t noise_s;                   /* standard deviation of the real running times about the foreseen ones */
    const struct scenarios *scenarios; /* optional: in place of those from the history */
    const struct timed_event *events;  /* optional: disruptions, in order of time */
    int32_t event_count;
    /* Optional. Called after each solve, on the thread that replays this day. */
    void (*on_step)(void *context, const struct replan_report *report, double seconds);
    void *context;
    bool keep_day;
    bool may_exceed_fleet; /* a fixed schedule takes the buses that it needs, and drops no trip */

    /* Results. */
    struct figures figures;
    double solve_seconds, slowest_step_seconds;
    struct dispatch *day; /* with keep_day; the caller frees it */
};

/* Replays in parallel. Replays of the same network pointer share a first plan where their settings allow it.
 * on_done may be NULL; it is called by one thread at a time. */
bool replay_all(struct replay *replays, int32_t count, int32_t threads, void (*on_done)(void *context, int32_t done),
                void *context, layover_error *error);
