/* What a kind of problem provides. To add one, define `x_kind` and add 'x' to problem_kinds in meson.build. */
#pragma once

#include <stdio.h>

#include "formats/problems/drawing.h"
#include "formats/problems/fields.h"
#include "formats/problems/scanner.h"
#include "formats/problems/solve.h"

/* The steps run in this order on one zeroed `state`, and stop at the first failure; `release`, if any, always runs.
 * A reader
 * allocates from its scanner's or its fields' arena, which outlives the state, and fails by leaving `failed` set. */
struct problem_kind {
    const char *name;
    const char *const *methods, *const *objectives; /* each ends with NULL, the default first; NULL = no choice */
    bool takes_vehicles;
    size_t state_size;

    void (*read_json)(void *state, struct fields *fields, const json_t *problem);
    void (*read_text)(void *state, struct scanner *scanner); /* NULL = JSON only */
    /* Here the method and the objective are from the lists above, and the budget is ready for the library. */
    bool (*solve)(void *state, const struct solve_options *options, layover_error *error);
    bool (*check)(const void *state, layover_error *error);

    json_t *(*to_json)(const void *state);
    void (*write_json)(const void *state, FILE *out); /* in place of to_json, where the answer can be very long */
    void (*summarise)(const void *state, FILE *out);
    void (*write_solution)(const void *state, FILE *out);
    void (*draw)(const void *state, struct drawing *drawing);
    void (*release)(void *state);
};

/* Ends with NULL. */
extern const struct problem_kind *const all_kinds[];
