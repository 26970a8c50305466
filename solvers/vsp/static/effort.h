/* What a search has spent, and whether it ran out of memory. A step of work is about a microsecond. */
#pragma once

#include "base/meter.h"

struct effort {
    struct meter meter;
    bool failed;
    bool by_default; /* the caller set no limit */
};

/* Adds work and says whether the search may go on. */
static inline bool effort_spend(struct effort *effort, int64_t work)
{
    return meter_spend(&effort->meter, work) && !effort->failed;
}

/* Notes a failure unless `worked`, and returns `worked`. */
static inline bool effort_require(struct effort *effort, bool worked)
{
    effort->failed = effort->failed || !worked;
    return worked;
}

int64_t effort_left(const struct effort *effort);

/* A silent, one-thread effort for one task, with at most `work` to spend. What it may spend does not depend on the
 * tasks beside it, so neither does its answer. */
struct effort effort_share(const struct effort *whole, int64_t work);
void effort_collect(struct effort *whole, const struct effort *share);

/* Calls task(context, index, its own effort) for each index on up to `threads` threads, and charges the whole. */
void effort_run_tasks(struct effort *whole, int32_t threads, int32_t count,
                      void (*task)(void *context, int32_t index, struct effort *effort), void *context);
