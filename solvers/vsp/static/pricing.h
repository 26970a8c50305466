/* Picking the few columns that matter out of a program's many. */
#pragma once

#include "vsp/static/program.h"

struct column_list {
    int32_t *items;
    int32_t count;
};

/* A row's `per_row` cheapest columns in, and as many out, of those whose reduced cost is below `ceiling`. */
struct pick {
    int32_t per_row;
    double ceiling;
};

/* For each depot a list of all its columns. Check `arena->failed`. */
struct column_list *list_all_columns(const struct program *program, struct arena *arena);
/* Marks what is `picked` among one depot's candidates, and leaves the other marks as they are. */
void pick_cheapest(const struct program *program, int32_t depot, struct column_list candidates, const double *prices,
                   struct pick pick, bool *picked, struct effort *effort);
