/* The days that a daemon ran: how each started, its journal, and how it ended. */
#pragma once

#include "dispatch/view.h"
#include "store/store.h"

struct stored_day {
    int32_t date;
    int64_t start_posix_s;  /* the instant of its 00:00:00 */
    int32_t first_s;        /* its first timetabled departure, or 0 if it has no trips */
    int32_t last_s;         /* its last timetabled arrival, or 0 */
    int32_t clock_s;        /* how far its clock got */
    int64_t entry_count;    /* the position of the last entry */
    bool finished;          /* it was over, and nothing has happened to it since */
    struct figures figures; /* if finished */
};

/* In order of date. NO_DATE leaves an end open. The caller frees *days. */
bool store_list_days(struct store *store, int32_t first, int32_t last, struct stored_day **days, int32_t *count,
                     layover_error *error);
/* A day that is not there is an error, which says what days are. */
bool store_find_day(struct store *store, int32_t date, struct stored_day *day, layover_error *error);

/* The arguments of dispatch_new. */
struct day_start {
    struct network *network; /* with its date, and the time zone in which the day ran */
    struct policy policy;
    struct scenarios *scenarios;
    struct plan *first;
};

/* On failure there is nothing to free. */
bool store_read_start(struct store *store, int32_t date, struct day_start *start, layover_error *error);
void day_start_free(struct day_start *start);

enum entry_kind {
    ENTRY_EVENT,
    ENTRY_PLAN,
    ENTRY_POLICY,
    ENTRY_SCENARIOS,
};

/* One call that changed a day. Only the fields of its kind are set, and all are borrowed. */
struct journal_entry {
    enum entry_kind kind;
    int64_t position;   /* from 1, without gaps */
    int32_t at_s;       /* the day's clock */
    int64_t written_ms; /* the system's clock, as POSIX milliseconds */
    struct event event;
    struct plan *plan;
    /* The plan's re-plan began just after the entry at this position (0 = before any), with the clock at snapshot_s. */
    int64_t snapshot_position;
    int32_t snapshot_s;
    struct policy *policy;
    struct scenarios *scenarios;
};

/* Advances the day to the entry's time and repeats the call. It fails only if the journal does not fit the day. */
bool journal_entry_apply(struct dispatch *dispatch, const struct journal_entry *entry, layover_error *error);

#define END_OF_DAY INT32_MAX

/* Visits the entries made up to until_s, in order. A visitor that returns false has set the error, and ends the walk.
 * It must not use the store. To learn where re-plans began before reaching their plans, walk twice. */
typedef bool (*journal_visitor)(void *context, const struct journal_entry *entry, layover_error *error);
bool store_walk(struct store *store, int32_t date, int32_t until_s, journal_visitor visit, void *context,
                layover_error *error);

/* The day as it stood at until_s, or where its clock stopped if that is earlier. NULL on failure. */
struct dispatch *store_rebuild(struct store *store, int32_t date, int32_t until_s, layover_error *error);

/* For the daemon. */

/* The latest day from `first` to `last` that this release started with the same network and policy, or NO_DATE. */
bool store_find_like_day(struct store *store, const struct day_start *start, int32_t first, int32_t last, int32_t *date,
                         layover_error *error);
/* The scenarios that a day has now. NULL on failure. */
struct scenarios *store_latest_scenarios(struct store *store, int32_t date, layover_error *error);
bool store_has_events(struct store *store, int32_t date, bool *has_events, layover_error *error);
bool store_add_day(struct store *store, const struct day_start *start, int64_t start_posix_s, layover_error *error);
bool store_append(struct store *store, int32_t date, const struct journal_entry *entry, layover_error *error);
bool store_set_clock(struct store *store, int32_t date, int32_t clock_s, bool finished, layover_error *error);
/* Writes the day's trips as run, its decisions, its figures and its running times, in place of any written before. */
bool store_finish_day(struct store *store, int32_t date, struct dispatch *dispatch, layover_error *error);
/* Removes a day and all that was recorded on it. */
bool store_remove_day(struct store *store, int32_t date, layover_error *error);
