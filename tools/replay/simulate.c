/* Setting up each replayed day under its policy, and running the days side by side. */
#include "replay/simulate.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "base/random.h"
#include "dispatch/memory.h"
#include "replay/drive.h"

/* A first plan, and the replays that start from it. */
struct start {
    const struct network *network;
    struct policy policy;
    bool whole;
    struct plan *plan;
};

struct batch {
    struct replay *replays;
    struct start *starts;
    int32_t *start_of; /* for each replay, or NONE */
    int32_t start_count, threads, threads_a_day, done;
    void (*on_done)(void *context, int32_t done);
    void *context;
    pthread_mutex_t lock;
    bool failed;
    layover_error error;
};

static void note_failure(struct batch *batch, const layover_error *error)
{
    pthread_mutex_lock(&batch->lock);
    if (!batch->failed)
        batch->error = *error;
    batch->failed = true;
    pthread_mutex_unlock(&batch->lock);
}

static struct policy first_plan_policy(const struct replay *replay)
{
    struct policy policy = replay->policy;
    if (replay->kind != REPLAY_DYNAMIC)
        policy.baseline = replay->kind == REPLAY_FEED ? BASELINE_FEED : BASELINE_SOLVED;
    if (replay->kind != REPLAY_DYNAMIC && replay->kind != REPLAY_BUFFER)
        policy.buffer_s = 0;
    return policy;
}

static bool same_trip(const struct network *a, const struct network *b, int32_t trip)
{
    const struct trip *one = &a->trips[trip], *other = &b->trips[trip];
    layover_trip times[2] = {solver_trip(a, trip), solver_trip(b, trip)};
    return times[0].from == times[1].from && times[0].to == times[1].to && one->departure_s == other->departure_s &&
           one->arrival_s == other->arrival_s && one->turn_s == other->turn_s && one->group == other->group &&
           one->block == other->block && one->linked_to == other->linked_to && one->depot_count == other->depot_count &&
           (!one->depot_count || memcmp(a->allowed_depots + one->first_depot, b->allowed_depots + other->first_depot,
                                        (size_t)one->depot_count * sizeof(int32_t)) == 0);
}

/* A feed gives a network for each date, and most weekdays' are the same. */
static bool same_timetable(const struct network *a, const struct network *b)
{
    if (a == b)
        return true;
    bool same = a->trip_count == b->trip_count && a->place_count == b->place_count &&
                a->depot_count == b->depot_count && a->longest_empty_run_s == b->longest_empty_run_s &&
                memcmp(a->drive_s, b->drive_s, (size_t)a->place_count * (size_t)a->place_count * sizeof(int32_t)) == 0;
    for (int32_t depot = 0; depot < a->depot_count && same; depot++)
        same = depot_place(a, depot) == depot_place(b, depot) &&
               a->depots[depot].vehicle_limit == b->depots[depot].vehicle_limit;
    for (int32_t trip = 0; trip < a->trip_count && same; trip++)
        same = same_trip(a, b, trip);
    return same;
}

static int32_t find_start(struct batch *batch, const struct replay *replay)
{
    struct policy own = first_plan_policy(replay);
    for (int32_t n = 0; n < batch->start_count; n++) {
        const struct policy *other = &batch->starts[n].policy;
        if (own.baseline == other->baseline && own.buffer_s == other->buffer_s && own.fleet == other->fleet &&
            own.vehicle_cost == other->vehicle_cost && own.drive_cost == other->drive_cost &&
            own.wait_cost == other->wait_cost && own.seed == other->seed &&
            replay->may_exceed_fleet == batch->starts[n].whole &&
            same_timetable(replay->network, batch->starts[n].network))
            return n;
    }
    batch->starts[batch->start_count] = (struct start){replay->network, own, replay->may_exceed_fleet, NULL};
    return batch->start_count++;
}

static void solve_start(void *context, int32_t index)
{
    struct batch *batch = context;
    struct start *start = &batch->starts[index];
    layover_budget budget = LAYOVER_INIT(layover_budget, .seed = (uint64_t)start->policy.seed,
                                         .threads = max32(1, batch->threads / batch->start_count));
    layover_error error;
    if (!(start->plan = (start->whole ? whole_plan : first_plan)(start->network, &start->policy, &budget, &error)))
        note_failure(batch, &error);
}

/* Planned on the real arrivals, no trip starts late. `clusters` may be NULL. */
static struct plan *hindsight_plan(const struct replay *replay, const int32_t *extra_s, const struct plan *clusters,
                                   layover_error *error)
{
    struct network *known = network_copy(replay->network);
    for (int32_t trip = 0; trip < known->trip_count; trip++) {
        struct trip *own = &known->trips[trip];
        own->arrival_s += max32(0, extra_s[trip]);
        if (own->linked_to != NONE)
            own->arrival_s = min32(own->arrival_s, known->trips[own->linked_to].departure_s);
    }
    for (int32_t n = 0; clusters && n < clusters->changes->duty_count; n++) {
        const struct duty *duty = &clusters->changes->duties[n];
        for (int32_t task = 0; task < duty->task_count; task++)
            network_allow_depots(known, duty->tasks[task].trip, &duty->depot, 1);
    }
    struct policy policy = first_plan_policy(replay);
    layover_budget budget = LAYOVER_INIT(layover_budget, .seed = (uint64_t)policy.seed);
    struct plan *plan = (replay->may_exceed_fleet ? whole_plan : first_plan)(known, &policy, &budget, error);
    network_free(known);
    return plan;
}

/* Normal noise by Box and Muller, in whole minutes where the running times are. */
static int32_t *with_noise(const struct replay *replay, const int32_t *foreseen_s)
{
    int32_t count = replay->network->trip_count, *extra_s = COPY(foreseen_s, count), unit_s = 60;
    struct random random = {(uint64_t)replay->policy.seed << 32 | (uint32_t)replay->date};
    for (int32_t trip = 0; trip < count; trip++)
        unit_s = foreseen_s[trip] % 60 ? 1 : unit_s;
    for (int32_t trip = 0; trip < count && replay->noise_s; trip++) {
        double radius = sqrt(-2 * log(1 - random_unit(&random))), angle = 2 * M_PI * random_unit(&random);
        extra_s[trip] += (int32_t)lround(replay->noise_s * radius * cos(angle) / unit_s) * unit_s;
    }
    return extra_s;
}

static struct network *without_limits(const struct network *network)
{
    struct network *copy = network_copy(network);
    for (int32_t depot = 0; depot < copy->depot_count; depot++)
        copy->depots[depot].vehicle_limit = LAYOVER_NO_LIMIT;
    return copy;
}

static struct dispatch *open_day(const struct replay *replay, const struct plan *first, layover_error *error)
{
    struct policy policy = replay->policy;
    if (replay->kind != REPLAY_DYNAMIC)
        policy.planner = PLANNER_NONE;
    if (replay->kind == REPLAY_FEED)
        policy.baseline = BASELINE_FEED;
    /* Every arrival is reported, and no dispatcher is there to ask. */
    policy.arrival_timeout_s = LAYOVER_MAX_TIME_S;
    policy.ask_first = false;
    struct scenarios *built = NULL;
    if (!replay->scenarios)
        built = scenarios_build(replay->network, replay->kind == REPLAY_DYNAMIC ? replay->history : NULL, replay->date,
                                &policy);
    struct network *unlimited = replay->may_exceed_fleet ? without_limits(replay->network) : NULL;
    policy.fleet = unlimited ? 0 : policy.fleet;
    struct dispatch *day =
        dispatch_new(unlimited ? unlimited : replay->network, &policy, built ? built : replay->scenarios, first, error);
    network_free(unlimited);
    scenarios_free(built);
    return day;
}

static bool replay_one(struct replay *replay, const struct plan *first, int32_t threads, layover_error *error)
{
    int32_t *foreseen_s =
        recorded_extras(replay->network, replay->history ? history_find(replay->history, replay->date) : NULL);
    int32_t *extra_s = with_noise(replay, foreseen_s);
    struct plan *own = NULL;
    if (replay->kind == REPLAY_HINDSIGHT || replay->kind == REPLAY_HINDSIGHT_CLUSTERED)
        first = own = hindsight_plan(replay, extra_s, first, error);
    struct dispatch *day = first ? open_day(replay, first, error) : NULL;
    bool done = day && drive_day(replay, day, extra_s, foreseen_s, threads, error);
    if (done)
        replay->figures = dispatch_figures(day);
    if (done && replay->keep_day)
        replay->day = day;
    else
        dispatch_free(day);
    plan_free(own);
    free(foreseen_s);
    free(extra_s);
    return done;
}

static void run_replay(void *context, int32_t index)
{
    struct batch *batch = context;
    layover_error error;
    int32_t start = batch->start_of[index];
    if (!replay_one(&batch->replays[index], start == NONE ? NULL : batch->starts[start].plan, batch->threads_a_day,
                    &error))
        note_failure(batch, &error);
    pthread_mutex_lock(&batch->lock);
    if (batch->on_done)
        batch->on_done(batch->context, ++batch->done);
    pthread_mutex_unlock(&batch->lock);
}

bool replay_all(struct replay *replays, int32_t count, int32_t threads, void (*on_done)(void *context, int32_t done),
                void *context, layover_error *error)
{
    for (int32_t n = 0; n < count; n++)
        if (!policy_check(&replays[n].policy, error))
            return false;
    struct batch batch = {replays,
                          NEW(struct start, count),
                          NEW(int32_t, count),
                          .threads = threads,
                          .threads_a_day = max32(1, threads / max32(1, count)),
                          .on_done = on_done,
                          .context = context,
                          .lock = PTHREAD_MUTEX_INITIALIZER};
    for (int32_t n = 0; n < count; n++) {
        replays[n].solve_seconds = replays[n].slowest_step_seconds = 0;
        replays[n].day = NULL;
        batch.start_of[n] = replays[n].kind == REPLAY_HINDSIGHT ? NONE : find_start(&batch, &replays[n]);
    }
    parallel_for(threads, batch.start_count, solve_start, &batch);
    if (!batch.failed)
        parallel_for(threads, count, run_replay, &batch);
    for (int32_t n = 0; n < batch.start_count; n++)
        plan_free(batch.starts[n].plan);
    free(batch.starts);
    free(batch.start_of);
    if (batch.failed && error)
        *error = batch.error;
    return !batch.failed;
}
