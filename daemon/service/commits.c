#include "service/commits.h"

#include <stdlib.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "service/batch.h"
#include "service/service.h"
#include "service/updates.h"

/* Updates that nobody is waiting for gather this long, since a commit costs the same for one as for hundreds. */
#define GATHER_S 0.02
#define PROBE_EVERY_S 0.25
#define SAVE_CLOCK_EVERY_S 60
#define SLOW_AFTER_S 10

enum {
    MAX_BATCH_ENTRIES = 5000,
    HISTORY_KEPT_FOR_SCENARIO = 7, /* days of history for each day that serves as a scenario: Sundays are rare */
};

static bool has_contents(const struct batch *batch)
{
    return batch->entry_count || batch->wanted || !STAILQ_EMPTY(&batch->calls);
}

void commits_add_entry(struct service *service, int32_t date, const struct journal_entry *entry)
{
    struct batch *batch = service->commits.filling;
    if (!batch->entry_count)
        batch->first_entry_s = monotonic_seconds();
    batch->urgent = batch->urgent || entry->kind != ENTRY_EVENT;
    batch_add_entry(batch, date, entry);
}

void commits_want(struct service *service)
{
    service->commits.filling->wanted = service->commits.filling->urgent = true;
}

void commits_add_finish(struct service *service, const struct day *day)
{
    struct batch *batch = service->commits.filling;
    *APPEND(batch->finishes, batch->finish_count, batch->finish_capacity) =
        (struct day_end){day->date, dispatch_clone(day->working)};
    commits_want(service);
}

bool commits_are_idle(const struct service *service)
{
    return !service->commits.writing && !has_contents(service->commits.filling);
}

bool commits_are_behind(const struct service *service)
{
    return service->commits.filling->entry_count >= MAX_BATCH_ENTRIES;
}

bool commits_hold_a_finish(const struct service *service)
{
    const struct commits *commits = &service->commits;
    return commits->filling->finish_count || (commits->writing && commits->writing->finish_count);
}

int64_t commits_covering_now(struct service *service)
{
    struct commits *commits = &service->commits;
    commits->filling->urgent |= has_contents(commits->filling);
    return commits->ended + (commits->writing != NULL) + has_contents(commits->filling);
}

static void answer(struct service *service, struct call *call)
{
    if (call->request.kind != REQUEST_CLOCK) {
        updates_answer(service, call);
        return;
    }
    struct writer reply = {0};
    reply_open(&reply, call->request.id);
    call_reply(service, call, &reply);
}

void commits_hold_reply(struct service *service, struct call *call)
{
    struct commits *commits = &service->commits;
    if (commits_are_idle(service)) {
        answer(service, call);
        return;
    }
    /* Even a repeat is answered only when the first of its kind is on disk. */
    struct batch *batch = has_contents(commits->filling) ? commits->filling : commits->writing;
    STAILQ_INSERT_TAIL(&batch->calls, call, link);
    commits->filling->urgent |= batch == commits->filling && !call_was_pushed(call);
}

static void take_into_durable_copies(struct service *service, const struct batch *batch)
{
    for (const struct dated_entry *own = batch->entries; own < batch->entries + batch->entry_count; own++) {
        struct day *day = days_find(service, own->date);
        layover_error error;
        if (!day)
            continue;
        if (!journal_entry_apply(day->durable, &own->entry, &error))
            log_line(LOG_ERR, "%s: %s", date_text(own->date).text, error.message);
        day->durable_position = own->entry.position;
    }
    for (const struct day_mark *mark = batch->marks; mark < batch->marks + batch->mark_count; mark++) {
        struct day *day = days_find(service, mark->date);
        if (!day)
            continue;
        dispatch_advance(day->durable, mark->clock_s);
        day->durably_finished = mark->finished;
        publisher_take_news(service, day);
    }
}

static void batch_stored(struct service *service, struct batch *batch)
{
    alarm_clear(&service->alarms, ALARM_STORAGE);
    service->tally.commits++;
    service->clock.durable_posix_s = batch->clock.posix_s;
    service->clock.durable_anchor_date = batch->clock.anchor_date;
    service->publisher.seq_reserved = max64(service->publisher.seq_reserved, batch->seq_reserved);
    service->commits.prune_due |= batch->prune.more;
    take_into_durable_copies(service, batch);
    for (struct call *call; (call = call_queue_take(&batch->calls));)
        answer(service, call);
}

/* A pushed message has nobody to tell, so it is kept and tried again. */
static void turn_back(struct service *service, struct call *call, struct call_queue *pushed)
{
    call_forget_results(call);
    if (call_was_pushed(call))
        STAILQ_INSERT_TAIL(pushed, call, link);
    else
        call_refuse(service, call, CODE_STORAGE, "%s", service->alarms.messages[ALARM_STORAGE]);
}

static void give_up_batch(struct service *service, struct batch *batch, struct call_queue *pushed)
{
    for (struct call *call; (call = call_queue_take(&batch->calls));)
        turn_back(service, call, pushed);
    for (int32_t e = 0; e < batch->entry_count; e++) {
        struct day *day = days_find(service, batch->entries[e].date);
        if (day && batch->entries[e].entry.kind == ENTRY_SCENARIOS)
            day->scenarios_outdated = true;
    }
}

/* The batch that is filling builds on the one that failed, so it goes too. */
static void batch_failed(struct service *service, struct batch *batch)
{
    struct commits *commits = &service->commits;
    struct call_queue pushed = STAILQ_HEAD_INITIALIZER(pushed);
    alarm_raise(&service->alarms, ALARM_STORAGE, "nothing can be stored, so no update is taken: %s",
                batch->error.message);
    service->tally.failed_commits++;
    give_up_batch(service, batch, &pushed);
    give_up_batch(service, commits->filling, &pushed);
    batch_free(commits->filling);
    commits->filling = batch_new();
    commits->ended++;
    for (int32_t d = 0; d < service->days.count; d++) {
        replans_abandon(service, service->days.open[d]);
        day_roll_back(service->days.open[d]);
    }
    struct call *clock_call = clock_roll_back(service);
    if (clock_call)
        turn_back(service, clock_call, &pushed);
    STAILQ_CONCAT(&pushed, &service->inbox.returned);
    STAILQ_CONCAT(&service->inbox.returned, &pushed);
}

static void write_batch(struct job *job)
{
    batch_write((struct batch *)job);
}

static void batch_done(struct job *job, struct service *service)
{
    struct batch *batch = (struct batch *)job;
    service->commits.writing = NULL;
    service->commits.ended++;
    service->commits.last_ended_s = monotonic_seconds();
    alarm_clear(&service->alarms, ALARM_STORAGE_SLOW);
    if (batch->stored)
        batch_stored(service, batch);
    else
        batch_failed(service, batch);
    batch_free(batch);
}

static void seal(struct service *service, struct batch *batch)
{
    const struct settings *settings = service->settings;
    for (int32_t d = 0; d < service->days.count; d++) {
        const struct day *day = service->days.open[d];
        *APPEND(batch->marks, batch->mark_count, batch->mark_capacity) =
            (struct day_mark){day->date, dispatch_now_s(day->working), day->finished};
    }
    batch->clock = clock_to_save(service);
    batch->seq_reserved = publisher_seq_to_reserve(&service->publisher);
    if (service->commits.prune_due && service->days.count && !service->days.wanted_count) {
        service->commits.prune_due = false;
        batch->prune.today = service->days.open[0]->date;
        batch->prune.kept_days = settings->service.retention_days;
        batch->prune.kept_history_days =
            max32(settings->service.retention_days, HISTORY_KEPT_FOR_SCENARIO * settings->policy.scenario_days);
    }
    batch->job = (struct job){.run = write_batch, .done = batch_done};
    batch->store = service->commits.store;
    batch->sealed_s = monotonic_seconds();
}

static void want_upkeep(struct service *service)
{
    struct commits *commits = &service->commits;
    double idle_s = monotonic_seconds() - commits->last_ended_s;
    if (service->phase != PHASE_SERVING || has_contents(commits->filling))
        return;
    commits->filling->probe = storage_is_failing(service) && idle_s >= PROBE_EVERY_S;
    if (commits->filling->probe || idle_s >= SAVE_CLOCK_EVERY_S || (commits->prune_due && idle_s >= PROBE_EVERY_S))
        commits_want(service);
}

void commits_tend(struct service *service)
{
    struct commits *commits = &service->commits;
    struct batch *batch = commits->filling;
    if (commits->writing) {
        if (monotonic_seconds() - commits->writing->sealed_s > SLOW_AFTER_S)
            alarm_raise(&service->alarms, ALARM_STORAGE_SLOW, "a commit has been waiting for over %d seconds",
                        SLOW_AFTER_S);
        return;
    }
    want_upkeep(service);
    if (!has_contents(batch))
        return;
    double wait_s = batch->first_entry_s + GATHER_S - monotonic_seconds();
    if (!batch->urgent && wait_s > 0 && !commits_are_behind(service)) {
        service_wake_in(service, wait_s);
        return;
    }
    /* The inbox may have stopped for this batch. */
    if (commits_are_behind(service))
        service_wake_in(service, 0);
    seal(service, batch);
    commits->writing = batch;
    commits->filling = batch_new();
    workers_submit(service->workers, LANE_DISK, &batch->job);
}
