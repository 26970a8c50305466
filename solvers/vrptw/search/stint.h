/* A share of a budget, for one phase or one thread. */
#pragma once

#include "base/meter.h"

struct stint {
    struct meter meter;
    /* The caller gave an amount of work, so the clock may end the search but must not steer it. */
    bool repeatable;
};

/* Without work or a time limit, the budget gets `default_work`. */
layover_status stint_start(struct stint *stint, const layover_budget *budget, int64_t default_work,
                           layover_error *error);
/* A share, up to 1, of what is left, and at most `most_work` unless that is 0. */
struct stint stint_share(const struct stint *whole, double share, int64_t most_work);
/* Adds work, such as a finished share's, and says whether any budget is left. */
bool stint_spend(struct stint *stint, int64_t work);
/* From 0 to 1. */
double stint_progress(const struct stint *stint);
/* The budget's memory, or 1 GiB. */
size_t stint_memory_bytes(const struct stint *stint);
layover_status stint_fail_memory(const struct stint *stint, int32_t customer_count, layover_error *error);
