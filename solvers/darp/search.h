/* Large neighbourhood search with simulated annealing. Searches share only the model, so each may have a thread. */
#pragma once

#include "darp/ruin.h"

struct search {
    struct planner planner;
    struct random random;
    struct plan trial, current, best; /* between steps, the trial is the same as the current plan */
    struct ruin ruin;
    struct keyed_request *order;
    bool *is_hopeless; /* by request: proven to fit no vehicle. Shared. */
    int32_t hopeless_count;
    bool reports_progress;
};

/* Check the arena afterwards. */
void search_start(struct search *search, const struct model *model, const struct meter *meter, uint64_t seed,
                  struct arena *arena);
/* Leaves its result in `best`. */
void search_run(struct search *search);
bool plan_is_better(const struct plan *plan, const struct plan *than);
