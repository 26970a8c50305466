/* All that goes to disk in one transaction. The loop fills it, and a worker writes it. */
#pragma once

#include "service/clock.h"
#include "service/workers.h"
#include "store/days.h"

struct batch {
    struct job job;
    struct store *store;

    struct dated_entry {
        int32_t date;
        struct journal_entry entry; /* owns its plan, policy or scenarios */
    } * entries;
    struct day_end {
        int32_t date;
        struct dispatch *dispatch; /* owned */
    } * finishes;
    struct day_mark {
        int32_t date, clock_s;
        bool finished;
    } * marks;
    int32_t entry_count, entry_capacity, finish_count, finish_capacity, mark_count, mark_capacity;
    struct names texts;

    struct saved_clock clock;
    int64_t seq_reserved; /* 0 = as it is */
    bool probe;
    struct {
        int32_t today, kept_days, kept_history_days; /* no pruning if kept_days is 0 */
        bool more;
    } prune;

    struct call_queue calls; /* whose replies wait for it */
    bool wanted;             /* it is to be written even if it has no entries */
    bool urgent;
    double first_entry_s, sealed_s; /* as monotonic_seconds */

    bool stored;
    layover_error error;
};

struct batch *batch_new(void);
void batch_add_entry(struct batch *batch, int32_t date, const struct journal_entry *entry);
/* Sets `stored`, or else `error`. */
void batch_write(struct batch *batch);
/* Its calls must have been taken. */
void batch_free(struct batch *batch);
