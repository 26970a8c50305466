#include "service/batch.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "service/clock.h"
#include "service/log.h"
#include "service/publisher.h"

struct batch *batch_new(void)
{
    struct batch *batch = NEW(struct batch, 1);
    STAILQ_INIT(&batch->calls);
    return batch;
}

void batch_add_entry(struct batch *batch, int32_t date, const struct journal_entry *entry)
{
    struct dated_entry *own = APPEND(batch->entries, batch->entry_count, batch->entry_capacity);
    *own = (struct dated_entry){date, *entry};
    struct event *event = &own->entry.event;
    const char **texts[] = {&event->trip_id,   &event->vehicle_id, &event->depot_id, &event->route_id,
                            &event->from_stop, &event->to_stop,    &event->by};
    for (size_t t = 0; t < COUNT_OF(texts); t++)
        *texts[t] = names_keep(&batch->texts, *texts[t]);
}

static bool write_contents(const struct batch *batch, struct store *store, layover_error *error)
{
    bool worked = true;
    for (int32_t e = 0; worked && e < batch->entry_count; e++)
        worked = store_append(store, batch->entries[e].date, &batch->entries[e].entry, error);
    for (int32_t f = 0; worked && f < batch->finish_count; f++)
        worked = store_finish_day(store, batch->finishes[f].date, batch->finishes[f].dispatch, error);
    for (int32_t m = 0; worked && m < batch->mark_count; m++)
        worked = store_set_clock(store, batch->marks[m].date, batch->marks[m].clock_s, batch->marks[m].finished, error);
    worked = worked && clock_save(store, &batch->clock, error);
    return worked && (!batch->seq_reserved || store_write_state(store, SEQ_STATE, batch->seq_reserved, error));
}

void batch_write(struct batch *batch)
{
    struct store *store = batch->store;
    layover_error *error = &batch->error;
    batch->stored = (!batch->probe || store_probe(store, error)) && store_begin(store, error) &&
                    store_end(store, write_contents(batch, store, error), error);
    /* In a transaction of its own, so that its failure costs no update. */
    if (batch->stored && batch->prune.kept_days &&
        !store_prune(store, batch->prune.today, batch->prune.kept_days, batch->prune.kept_history_days,
                     &batch->prune.more, error)) {
        log_line(LOG_WARNING, "old days could not be removed: %s", error->message);
        batch->prune.more = false;
    }
}

void batch_free(struct batch *batch)
{
    for (int32_t e = 0; e < batch->entry_count; e++) {
        plan_free(batch->entries[e].entry.plan);
        scenarios_free(batch->entries[e].entry.scenarios);
        free(batch->entries[e].entry.policy);
    }
    for (int32_t f = 0; f < batch->finish_count; f++)
        dispatch_free(batch->finishes[f].dispatch);
    names_free(&batch->texts);
    free(batch->entries);
    free(batch->finishes);
    free(batch->marks);
    free(batch);
}
