/* What `layover replay` and `layover tradeoff` share. */
#pragma once

#include <jansson.h>

#include "cli/inputs/inputs.h"
#include "replay/journal.h"

/* options.c */
/* Applies the flags that stand for settings, such as --period. Those named in `lists` are left to the caller. */
bool apply_policy_flags(const struct arguments *arguments, bool lists, struct policy *policy, layover_error *error);
/* Whether the arguments ask for other settings than a stored day had. */
bool changes_policy(const struct arguments *arguments);
/* --policy, into the replay's kind and buffer. */
bool read_replay_kind(const struct arguments *arguments, struct replay *replay, layover_error *error);
const char *replay_kind_name(enum replay_kind kind);

/* days.c: the days of --date, from NETWORK or from --db, each as a dynamic replay that is ready to run. */
struct days {
    struct replay *each;
    int32_t count, capacity;
    int32_t threads;
    struct store *store; /* with --db */
    struct stored_replay *stored;
    struct scenarios **scenarios;
    struct inputs inputs;
    struct history history;
    struct network **networks;
    int32_t network_count, network_capacity;
};

/* Call days_close whether or not it works. */
bool days_open(struct days *days, const struct arguments *arguments, bool lists, layover_error *error);
void days_close(struct days *days);

/* Replays to run together. */
struct replays {
    struct replay *each;
    int32_t count, capacity;
};

/* Adds every day again, and returns the first. The pointer holds until more are added. */
struct replay *replays_add(struct replays *replays, const struct days *days);
/* With progress. */
bool replays_run(struct replays *replays, int32_t threads, layover_error *error);
void replays_free(struct replays *replays);

/* results.c */
struct mean_figures {
    double vehicles, late_percent, delay_cost, changes, advice, standbys, empty_minutes, uncovered, solve_seconds;
};

struct mean_figures mean_of(const struct replay *replays, int32_t count);
json_t *mean_json(const struct mean_figures *mean);
json_t *replays_json(const struct replay *replays, int32_t count);
void print_replays(const struct replay *replays, int32_t count);
bool write_trips_as_run(const struct replay *replays, int32_t count, const char *path, layover_error *error);

/* tradeoff.c: adds the days again at other change costs and fleets than their own, for the report. */
void add_trade_offs(struct replays *replays, const struct days *days, int32_t vehicles);
