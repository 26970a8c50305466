/* The parts of `layover study`. Each adds some of the paper's tables and figures to `results`, as arrays of rows. */
#pragma once

#include "cli/replaying/replaying.h"

enum {
    MOST_PERIODS = 16
};

struct study {
    struct days days;
    int32_t periods_min[MOST_PERIODS], period_count; /* a count of 0 leaves each part the paper's own */
    int32_t noise_runs, bound_rounds;
    const char *part; /* the one under way */
    json_t *results;
};

bool study_static(struct study *study, layover_error *error);    /* tables 2 to 4 */
bool study_dynamic(struct study *study, layover_error *error);   /* figures 7 to 9 */
bool study_bound(struct study *study, layover_error *error);     /* figure 10 */
bool study_hindsight(struct study *study, layover_error *error); /* figure 11 */
bool study_noise(struct study *study, layover_error *error);     /* figure 12 */

/* With progress. */
bool study_replay(struct study *study, struct replays *replays, layover_error *error);
/* Adds a row to a table of the results, and takes the reference. */
void study_add_row(struct study *study, const char *table, json_t *row);
/* The means of buses, late starts and delay cost. */
json_t *punctuality_json(const struct replay *replays, int32_t count);
/* "none", "days" or "mean", as in --scenarios. */
const char *case_name(enum scenario_mode mode);

void print_study(const json_t *results);
