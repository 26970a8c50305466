#include "replay/journal.h"

#include <stdlib.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "replay/drive.h"

/* A re-plan that led to a stored plan. */
struct repeat {
    int64_t snapshot_position, position;
    int32_t snapshot_s, depot;
    struct replan *replan;
    double seconds;
};

struct rerun {
    struct replay *replay;
    struct agreement *agreement;
    struct repeat *repeats; /* in the order of their snapshots */
    int32_t count, capacity, begun, first_open;
};

static bool list_repeat(void *context, const struct journal_entry *entry, layover_error *error)
{
    struct rerun *rerun = context;
    (void)error;
    if (entry->kind == ENTRY_PLAN && entry->plan->cut)
        rerun->agreement->cut++;
    else if (entry->kind == ENTRY_PLAN)
        *APPEND(rerun->repeats, rerun->count, rerun->capacity) =
            (struct repeat){entry->snapshot_position, entry->position, entry->snapshot_s, entry->plan->depot, NULL, 0};
    return true;
}

static int by_snapshot(const void *left, const void *right)
{
    const struct repeat *a = left, *b = right;
    if (a->snapshot_position != b->snapshot_position)
        return compare64(a->snapshot_position, b->snapshot_position);
    return a->snapshot_s != b->snapshot_s ? compare64(a->snapshot_s, b->snapshot_s)
                                          : compare64(a->position, b->position);
}

static void begin_repeats(struct rerun *rerun, int64_t before_position)
{
    struct dispatch *day = rerun->replay->day;
    layover_budget budget = LAYOVER_INIT(layover_budget, .seed = (uint64_t)dispatch_policy(day)->seed);
    for (; rerun->begun < rerun->count && rerun->repeats[rerun->begun].snapshot_position < before_position;
         rerun->begun++) {
        struct repeat *repeat = &rerun->repeats[rerun->begun];
        double started_s = monotonic_seconds();
        dispatch_advance(day, repeat->snapshot_s);
        if ((repeat->replan = replan_begin_depot(day, repeat->depot)))
            replan_solve(repeat->replan, &budget);
        repeat->seconds = monotonic_seconds() - started_s;
    }
}

static void compare_plan(struct rerun *rerun, const struct journal_entry *entry)
{
    while (rerun->first_open < rerun->begun && rerun->repeats[rerun->first_open].position < entry->position)
        rerun->first_open++;
    for (struct repeat *repeat = rerun->repeats + rerun->first_open; repeat < rerun->repeats + rerun->begun; repeat++) {
        if (repeat->position != entry->position)
            continue;
        struct replan_report report = {0};
        struct plan *again = repeat->replan ? replan_finish(rerun->replay->day, repeat->replan, &report) : NULL;
        repeat->replan = NULL;
        ++*(again && plan_same_changes(again, entry->plan) ? &rerun->agreement->same : &rerun->agreement->different);
        note_step(rerun->replay, &report, repeat->seconds);
        plan_free(again);
    }
}

static bool repeat_entry(void *context, const struct journal_entry *entry, layover_error *error)
{
    struct rerun *rerun = context;
    begin_repeats(rerun, entry->position);
    dispatch_advance(rerun->replay->day, entry->at_s);
    if (entry->kind == ENTRY_PLAN)
        compare_plan(rerun, entry);
    return journal_entry_apply(rerun->replay->day, entry, error);
}

/* As the daemon would have gone on, had it heard nothing more. */
static bool run_to_end(struct replay *replay, layover_error *error)
{
    struct dispatch *day = replay->day;
    bool sound = true;
    while (sound && !dispatch_is_over(day) && dispatch_now_s(day) < LAYOVER_MAX_TIME_S) {
        dispatch_advance(day, max32(dispatch_now_s(day) + 1, min32(replan_due_s(day), dispatch_now_s(day) + 3600)));
        sound = replan_due(replay, day, error);
    }
    return sound;
}

bool replay_journal(struct store *store, struct replay *replay, struct agreement *agreement, layover_error *error)
{
    struct stored_day stored;
    struct day_start start;
    if (!store_find_day(store, replay->date, &stored, error) || !store_read_start(store, replay->date, &start, error))
        return false;
    replay->policy = start.policy;
    replay->day = dispatch_new(start.network, &start.policy, start.scenarios, start.first, error);
    day_start_free(&start);
    struct rerun rerun = {.replay = replay, .agreement = agreement};
    bool sound = replay->day && store_walk(store, replay->date, stored.clock_s, list_repeat, &rerun, error);
    if (rerun.count)
        qsort(rerun.repeats, (size_t)rerun.count, sizeof *rerun.repeats, by_snapshot);
    sound = sound && store_walk(store, replay->date, stored.clock_s, repeat_entry, &rerun, error);
    for (int32_t n = 0; n < rerun.count; n++)
        replan_discard(rerun.repeats[n].replan);
    free(rerun.repeats);
    if (!sound)
        return false;
    dispatch_advance(replay->day, stored.clock_s);
    sound = run_to_end(replay, error);
    replay->figures = dispatch_figures(replay->day);
    return sound;
}

static bool keep_disruption(void *context, const struct journal_entry *entry, layover_error *error)
{
    struct stored_replay *stored = context;
    enum event_kind kind = entry->event.kind;
    (void)error;
    if (entry->kind != ENTRY_EVENT || kind < EVENT_DEADHEAD || kind > EVENT_VEHICLE_ADD)
        return true;
    struct timed_event *kept = APPEND(stored->events, stored->event_count, stored->event_capacity);
    *kept = (struct timed_event){entry->at_s, entry->event};
    const char **texts[] = {&kept->event.trip_id,  &kept->event.vehicle_id, &kept->event.depot_id,
                            &kept->event.route_id, &kept->event.from_stop,  &kept->event.to_stop,
                            &kept->event.by};
    for (size_t n = 0; n < COUNT_OF(texts); n++)
        *texts[n] = names_keep(&stored->history.texts, *texts[n]);
    return true;
}

/* A trip's running time is what was reported of it: its arrival, or else its last delay. */
static void record_running_times(struct stored_replay *stored, struct dispatch *day, int32_t date)
{
    const struct network *network = stored->start.network;
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        const struct trip_view *view = dispatch_trip(day, trip);
        const struct trip *retimed = &dispatch_network(day)->trips[trip];
        if (view->bus == NONE || view->arrival_reported || view->delay_s == NO_TIME)
            continue;
        int32_t running_s = max32(0, retimed->arrival_s + view->delay_s - view->departure_s);
        history_add(&stored->history, history_day(&stored->history, date),
                    &(struct past_trip){.trip_id = network->trips[trip].id,
                                        .actual_departure_s = network->trips[trip].departure_s,
                                        .actual_arrival_s = network->trips[trip].departure_s + running_s,
                                        .departure_s = NO_TIME,
                                        .arrival_s = NO_TIME});
    }
    dispatch_record_day(day, &stored->history, date);
}

bool stored_replay_read(struct store *store, int32_t date, struct stored_replay *stored, layover_error *error)
{
    *stored = (struct stored_replay){0};
    struct dispatch *day = store_rebuild(store, date, END_OF_DAY, error);
    bool read = day && store_read_start(store, date, &stored->start, error) &&
                store_walk(store, date, END_OF_DAY, keep_disruption, stored, error);
    if (read)
        record_running_times(stored, day, date);
    /* The feed's names for the buses come with reports that a replay leaves out. */
    for (struct timed_event *kept = stored->events; read && kept < stored->events + stored->event_count; kept++) {
        int32_t bus = kept->event.kind == EVENT_VEHICLE_ADD ? NONE : dispatch_find_bus(day, kept->event.vehicle_id);
        if (bus != NONE)
            kept->event.vehicle_id = names_keep(&stored->history.texts, dispatch_bus(day, bus).fleet_id);
    }
    dispatch_free(day);
    return read;
}

void stored_replay_free(struct stored_replay *stored)
{
    day_start_free(&stored->start);
    history_free(&stored->history);
    free(stored->events);
}
