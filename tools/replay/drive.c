#include "replay/drive.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "dispatch/memory.h"

#define WORTH_A_THREAD_S 0.002

enum {
    /* With no re-plan due, the clock moves by this much. */
    IDLE_STEP_S = 3600
};

/* A bus's trip on the road, as the real world knows it. */
struct journey {
    int32_t trip, end_s;
    bool on_road;
};

struct driver {
    struct replay *replay;
    struct dispatch *day;
    const int32_t *extra_s, *foreseen_s;
    struct journey *journeys;
    int32_t journey_capacity;
    int32_t *start_s; /* each trip's, or NO_TIME */
    int32_t first_unforeseen;
    int32_t threads;
    double last_solves_s;
};

void note_step(struct replay *replay, const struct replan_report *report, double seconds)
{
    replay->solve_seconds += seconds;
    if (seconds > replay->slowest_step_seconds)
        replay->slowest_step_seconds = seconds;
    if (replay->on_step)
        replay->on_step(replay->context, report, seconds);
}

/* A re-plan under way, and the time that it has taken. */
struct timed_replan {
    struct replan *replan;
    layover_budget budget;
    double seconds;
};

static bool begin_timed(struct timed_replan *timed, struct dispatch *day)
{
    double started_s = monotonic_seconds();
    timed->replan = replan_begin(day);
    timed->budget = LAYOVER_INIT(layover_budget, .seed = (uint64_t)dispatch_policy(day)->seed);
    timed->seconds = monotonic_seconds() - started_s;
    return timed->replan != NULL;
}

static void solve_timed(void *each, int32_t index)
{
    struct timed_replan *timed = (struct timed_replan *)each + index;
    double started_s = monotonic_seconds();
    replan_solve(timed->replan, &timed->budget);
    timed->seconds += monotonic_seconds() - started_s;
}

static bool finish_timed(const struct timed_replan *timed, struct replay *replay, struct dispatch *day,
                         layover_error *error)
{
    double started_s = monotonic_seconds();
    struct replan_report report;
    struct plan *plan = replan_finish(day, timed->replan, &report);
    bool adopted = !plan || dispatch_adopt(day, plan, &report.error);
    plan_free(plan);
    if (!adopted || report.outcome == REPLAN_FAILED)
        return refuse(error, "the re-plan at %s on %s failed: %s", time_text(dispatch_now_s(day)).text,
                      date_text(replay->date).text, report.error.message);
    note_step(replay, &report, timed->seconds + monotonic_seconds() - started_s);
    return true;
}

bool replan_due(struct replay *replay, struct dispatch *day, layover_error *error)
{
    for (struct timed_replan timed; begin_timed(&timed, day);) {
        solve_timed(&timed, 0);
        if (!finish_timed(&timed, replay, day, error))
            return false;
    }
    return true;
}

/* The paper's depots share nothing, unless it is a fleet. They are begun together and finished in order, so the day is
 * the same on any number of threads. */
static bool replan_depots(struct driver *driver, layover_error *error)
{
    const struct policy *policy = dispatch_policy(driver->day);
    int32_t most = policy->planner == PLANNER_TWO_STAGE && !policy->fleet ? driver->replay->network->depot_count : 0;
    struct timed_replan *each = NEW(struct timed_replan, most);
    int32_t count = 0;
    while (count < most && begin_timed(&each[count], driver->day))
        count++;
    parallel_for(driver->last_solves_s < WORTH_A_THREAD_S ? 1 : driver->threads, count, solve_timed, each);
    bool sound = true;
    driver->last_solves_s = 0;
    for (int32_t n = 0; n < count; n++) {
        driver->last_solves_s += each[n].seconds;
        if (sound)
            sound = finish_timed(&each[n], driver->replay, driver->day, error);
        else
            replan_discard(each[n].replan);
    }
    free(each);
    return sound && replan_due(driver->replay, driver->day, error);
}

/* When the bus reaches the last stop, which may be before the timetabled arrival. */
static int32_t reaches_s(const struct driver *driver, const int32_t *extra_s, int32_t trip, int32_t start_s)
{
    const struct trip *timetabled = &dispatch_network(driver->day)->trips[trip];
    int32_t extra = trip < driver->replay->network->trip_count ? extra_s[trip] : 0;
    return start_s + max32(0, timetabled->arrival_s - timetabled->departure_s + extra);
}

static bool report(const struct driver *driver, enum event_kind kind, int32_t trip, int32_t time_s)
{
    struct event event = event_of(kind);
    event.trip_id = dispatch_network(driver->day)->trips[trip].id;
    event.time_s = time_s;
    return dispatch_apply(driver->day, &event, NULL) == EVENT_APPLIED;
}

/* Reports the bus's arrivals up to until_s, and its departures before that. */
static void run_bus(struct driver *driver, int32_t bus, int32_t until_s)
{
    struct journey *journey = &driver->journeys[bus];
    for (int32_t start_s;;) {
        if (journey->on_road && journey->end_s > until_s)
            return;
        if (journey->on_road)
            report(driver, EVENT_ARRIVED, journey->trip, journey->end_s);
        journey->on_road = false;
        int32_t trip = dispatch_next_start(driver->day, bus, &start_s);
        if (trip == NONE || start_s >= until_s || !report(driver, EVENT_DEPARTED, trip, start_s))
            return;
        *journey = (struct journey){trip, reaches_s(driver, driver->extra_s, trip, start_s), true};
        if (trip < driver->replay->network->trip_count)
            driver->start_s[trip] = start_s;
    }
}

static void run_until(struct driver *driver, int32_t until_s)
{
    int32_t bus_count = dispatch_bus_count(driver->day);
    driver->journeys = must_grow(driver->journeys, &driver->journey_capacity, bus_count, sizeof *driver->journeys);
    for (int32_t bus = 0; bus < bus_count; bus++)
        run_bus(driver, bus, until_s);
    dispatch_advance(driver->day, until_s);
}

/* The paper's first period is long, and is known to its end. */
static void foresee(struct driver *driver)
{
    const struct policy *policy = dispatch_policy(driver->day);
    const struct network *network = driver->replay->network;
    int32_t foresight_s = policy_foresight_s(policy), until_s = dispatch_now_s(driver->day) + foresight_s;
    if (!foresight_s)
        return;
    if (foresight_s >= policy_horizon_s(policy))
        until_s = max32(until_s, replan_horizon_end_s(driver->day));
    bool all_so_far = true;
    for (int32_t trip = driver->first_unforeseen;
         trip < network->trip_count && network->trips[trip].departure_s < until_s; trip++) {
        const struct trip *timetabled = &network->trips[trip];
        int32_t start_s = max32(timetabled->departure_s, driver->start_s[trip]);
        bool foreseen = max32(timetabled->arrival_s, reaches_s(driver, driver->foreseen_s, trip, start_s)) < until_s;
        if (foreseen)
            dispatch_foresee_trip(driver->day, trip, driver->foreseen_s[trip]);
        all_so_far &= foreseen;
        driver->first_unforeseen += all_so_far;
    }
    dispatch_foresee_until(driver->day, until_s);
}

/* A bus that has lost its trip to a breakdown or a cancellation never arrives with it. */
static void apply_disruption(struct driver *driver, const struct event *event)
{
    dispatch_apply(driver->day, event, NULL);
    for (int32_t bus = 0; bus < driver->journey_capacity; bus++)
        driver->journeys[bus].on_road &= driver->journeys[bus].on_road &&
                                         dispatch_trip(driver->day, driver->journeys[bus].trip)->state == TRIP_RUNNING;
}

bool drive_day(struct replay *replay, struct dispatch *day, const int32_t *extra_s, const int32_t *foreseen_s,
               int32_t threads, layover_error *error)
{
    struct driver driver = {replay,
                            day,
                            extra_s,
                            foreseen_s,
                            .start_s = NEW(int32_t, replay->network->trip_count),
                            .threads = threads,
                            .last_solves_s = WORTH_A_THREAD_S};
    for (int32_t trip = 0; trip < replay->network->trip_count; trip++)
        driver.start_s[trip] = NO_TIME;
    bool sound = true;
    for (int32_t next_event = 0; sound && (!dispatch_is_over(day) || next_event < replay->event_count);) {
        int32_t until_s = min32(replan_due_s(day), dispatch_now_s(day) + IDLE_STEP_S);
        run_until(&driver,
                  next_event < replay->event_count ? min32(until_s, replay->events[next_event].at_s) : until_s);
        for (; next_event < replay->event_count && replay->events[next_event].at_s <= dispatch_now_s(day); next_event++)
            apply_disruption(&driver, &replay->events[next_event].event);
        foresee(&driver);
        sound = replan_depots(&driver, error);
        if (sound && dispatch_now_s(day) > LAYOVER_MAX_TIME_S)
            sound = refuse(error, "the day %s does not end within a week", date_text(replay->date).text);
    }
    /* Buses that are held at a terminal are sent home. */
    if (sound && replan_due_s(day) != INT32_MAX) {
        dispatch_advance(day, replan_due_s(day));
        sound = replan_due(replay, day, error);
    }
    free(driver.journeys);
    free(driver.start_s);
    return sound;
}
