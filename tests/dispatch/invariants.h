/* What must hold of a day at every moment, judged from its views alone. */
#pragma once

#include "dispatch/fixture.h"

enum {
    MOST_TRIPS = 64
};

/* What has been seen so far. A zeroed struct has seen nothing. */
struct witness {
    struct trip_view views[MOST_TRIPS]; /* kept up to date by the news alone */
    int32_t pinned_to[MOST_TRIPS];      /* 1 + the bus */
    int32_t trip_count;
};

/* What the step just made is allowed to have done. */
struct licence {
    bool to_move_pins;
    int32_t to_reopen; /* a running trip that a breakdown or a cancellation has ended, or NONE */
};

/* NULL, or what is wrong. */
const char *broken_invariant(struct dispatch *day, struct witness *witness, struct licence licence);
bool same_views(struct dispatch *a, struct dispatch *b);
