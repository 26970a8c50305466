/* Solving a problem of any kind: what `layover solve` and the daemon's `solve` request both call.
 * Calls share nothing, so they may run in any threads. `error` must not be NULL. */
#pragma once

#include <jansson.h>
#include <layover/base.h>

enum {
    MAX_PROBLEM_BYTES = 512 << 20
};

/* A zeroed struct takes every default. */
struct solve_options {
    const char *method, *objective;
    int32_t vehicles; /* 0 = as the problem says */
    /* A search may use all of time_limit_ms, which counts reading and writing too. memory_bytes bounds the problem
     * and the search together. `size` need not be set. */
    layover_budget budget;
    int64_t deadline_ms; /* cuts a search short, but unlike a time limit never makes it longer; 0 = none */
    bool want_summary, want_solution, want_drawing;
    bool skip_json;
    bool take_json_text; /* json_text will do in place of json, which is quicker for a long answer */
};

/* The texts are NULL unless they were wanted. */
struct answer {
    json_t *json;
    char *json_text;
    char *summary;  /* for people */
    char *solution; /* in the field's usual format */
    char *drawing;  /* SVG */
};

/* Each reads, solves, and has the independent checker verify the result. A problem without a solution is an answer,
 * with "feasible": false. On failure there is nothing to free. */
bool solve_json(const char *kind, const json_t *problem, const struct solve_options *options, struct answer *answer,
                layover_error *error);
/* `text` is UTF-8 and ends in a zero byte: JSON, or the kind's own format. `name` is for messages. */
bool solve_text(const char *kind, const char *name, const char *text, const struct solve_options *options,
                struct answer *answer, layover_error *error);
void answer_free(struct answer *answer);

/* Whether the kind exists and takes these options, without solving anything. */
bool solve_options_check(const char *kind, const struct solve_options *options, layover_error *error);
