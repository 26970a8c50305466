/* Cutting a search short. A budget's own time limit would not do: some solvers take it as leave to search for longer,
 * and then a replay, which has none, would not repeat them. */
#pragma once

#include <layover/base.h>
#include <stdatomic.h>

struct deadline {
    double until_s;             /* as monotonic_seconds */
    const atomic_bool *give_up; /* ends the search before that */
};

/* Starts the deadline. The budget points to it. */
layover_budget deadline_budget(struct deadline *deadline, int64_t allowed_ms, const atomic_bool *give_up, int32_t seed);
