/* The feasibility test of Firat and Woeginger.
 *
 * Take the driving and the service out of every time, and what is left is the idle time so far. It never falls along
 * the route. Windows bound it, and a limit on a ride, a wait or the duration caps its growth over an interval of the
 * route. The least idle times that obey all this are shortest paths in the graph of those intervals, and the route is
 * feasible if they pass no window's end. The paper's labels give the latest schedule; sweeping from the last event to
 * the first gives the earliest.
 *
 * Point 2i is the start of event i, and point 2i + 1 the departure from it. The paper eliminates the former, which is
 * sound only if no event is both a pickup and a delivery. */
#include "darp/tester.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "darp/input.h"

enum {
    NO_RIDE = -1,
    NO_POINT = -1,
    LOOK_AHEAD = 16, /* a long route outgrows the cache, so its parts are fetched this far ahead */
};

/* A lower bound on the idle time at a point, and the constraint that carries it there from `source`. */
struct label {
    double idle;
    int32_t source; /* a point, or NO_POINT for a window */
    layover_darp_rule rule : 4;
    unsigned index : 28;
};

struct event_work {
    double busy;        /* driving and service before the event starts */
    double busy_after;  /* and with its own service */
    double least_idle;  /* by the windows up to here */
    int32_t opener;     /* the event whose window sets that */
    int32_t first_ride; /* of those that start here */
};

/* A ride, as the sweep needs it. */
struct interval {
    double spare;
    int32_t delivery, next_ride; /* with the same pickup */
};

/* As in Atallah, Chen and Lee's algorithm, points that share a label form a group, and a new label swallows the groups
 * that it raises. A bit marks each group's first point; finding one is a bit scan, then a walk over empty words with
 * path halving. With 64 points to a word that is linear time overall (Gabow and Tarjan). */
struct layover_darp_tester {
    struct arena arena; /* if the tester owns its memory */
    int32_t max_events, max_rides;
    struct event_work *events;
    struct interval *intervals;
    int64_t *boarding;
    struct label *labels;
    uint64_t *group_starts;
    int32_t *word_before, *groups, group_count;
    double rounding;

    /* A conflict is `broken` together with the constraints that lead to `cause`, if there is one. */
    layover_darp_constraint broken;
    struct label cause;
    bool has_cause;

    layover_darp_verdict verdict;
    layover_darp_times *schedule;
    layover_darp_constraint *conflict;
};

layover_darp_tester *tester_allocate(struct arena *arena, int32_t max_events, int32_t max_rides)
{
    layover_darp_tester *tester = ARENA_NEW(arena, layover_darp_tester, 1);
    if (!tester)
        return NULL;
    int32_t point_count = 2 * max_events, word_count = point_count / 64 + 1;
    *tester = (layover_darp_tester){
        .max_events = max_events,
        .max_rides = max_rides,
        .events = ARENA_NEW(arena, struct event_work, max_events),
        .intervals = ARENA_NEW(arena, struct interval, max_rides),
        .boarding = ARENA_NEW(arena, int64_t, max_events),
        .labels = ARENA_NEW(arena, struct label, point_count),
        .group_starts = ARENA_NEW(arena, uint64_t, word_count),
        .word_before = ARENA_NEW(arena, int32_t, word_count),
        .groups = ARENA_NEW(arena, int32_t, point_count),
        .schedule = ARENA_NEW(arena, layover_darp_times, max_events),
        .conflict = ARENA_NEW(arena, layover_darp_constraint, point_count + 1),
    };
    return arena->failed ? NULL : tester;
}

static bool record_conflict(layover_darp_tester *tester, layover_darp_rule rule, int32_t index, double excess,
                            const struct label *cause)
{
    tester->broken = (layover_darp_constraint){.rule = rule, .index = index};
    tester->verdict.excess = excess;
    tester->has_cause = cause != NULL;
    if (cause)
        tester->cause = *cause;
    return false;
}

static struct label window_label(const struct event_work *work)
{
    return (struct label){work->least_idle, NO_POINT, LAYOVER_DARP_EARLIEST, (unsigned)work->opener};
}

static bool windows_hold(layover_darp_tester *tester, const layover_darp_route *route)
{
    struct event_work work = {.least_idle = -INFINITY, .first_ride = NO_RIDE};
    double worst_excess = -INFINITY;
    int32_t worst = 0;
    for (int32_t n = 0; n < route->event_count; n++) {
        const layover_darp_event *event = &route->events[n];
        work.busy = n ? work.busy_after + event->travel : 0;
        work.busy_after = work.busy + event->service;
        double least_idle = event->earliest - work.busy;
        work.opener = least_idle > work.least_idle ? n : work.opener;
        work.least_idle = least_idle > work.least_idle ? least_idle : work.least_idle;
        tester->events[n] = work;
        double excess = work.least_idle + work.busy - event->latest;
        worst = excess > worst_excess ? n : worst;
        worst_excess = excess > worst_excess ? excess : worst_excess;
    }
    tester->rounding = rounding_at(fabs(work.least_idle) + work.busy);
    if (worst_excess <= tester->rounding)
        return true;
    struct label cause = window_label(&tester->events[worst]);
    return record_conflict(tester, LAYOVER_DARP_LATEST, worst, worst_excess, &cause);
}

static bool seats_suffice(layover_darp_tester *tester, const layover_darp_route *route)
{
    memset(tester->boarding, 0, (size_t)route->event_count * sizeof *tester->boarding);
    for (int32_t n = 0; n < route->ride_count; n++) {
        tester->boarding[route->rides[n].pickup] += route->rides[n].load;
        tester->boarding[route->rides[n].delivery] -= route->rides[n].load;
    }
    int64_t on_board = 0;
    for (int32_t n = 0; n < route->event_count; n++) {
        on_board += tester->boarding[n];
        if (on_board > route->seats)
            return record_conflict(tester, LAYOVER_DARP_SEATS, n, (double)(on_board - route->seats), NULL);
    }
    return true;
}

/* The idle time that a limit leaves between the end of one event and the start of a later one. */
static double spare_time(const layover_darp_tester *tester, int32_t from, int32_t to, double limit)
{
    return limit - (tester->events[to].busy - tester->events[from].busy_after);
}

static bool limits_duration(const layover_darp_route *route)
{
    return route->max_duration > 0 && route->event_count > 1;
}

static double spare_duration(const layover_darp_tester *tester, const layover_darp_route *route)
{
    return spare_time(tester, 0, route->event_count - 1, route->max_duration);
}

/* The sweep needs every interval's weight to be at least zero. This also files the rides under their pickups. */
static bool limits_allow_driving(layover_darp_tester *tester, const layover_darp_route *route)
{
    for (int32_t n = 0; n < route->ride_count; n++) {
        const layover_darp_ride *ride = &route->rides[n];
        if (n + LOOK_AHEAD < route->ride_count) {
            __builtin_prefetch(&tester->events[ride[LOOK_AHEAD].pickup]);
            __builtin_prefetch(&tester->events[ride[LOOK_AHEAD].delivery]);
        }
        double spare = spare_time(tester, ride->pickup, ride->delivery, ride->max_ride);
        if (spare < -tester->rounding)
            return record_conflict(tester, LAYOVER_DARP_MAX_RIDE, n, -spare, NULL);
        tester->intervals[n] = (struct interval){spare, ride->delivery, tester->events[ride->pickup].first_ride};
        tester->events[ride->pickup].first_ride = n;
    }
    if (limits_duration(route) && spare_duration(tester, route) < -tester->rounding)
        return record_conflict(tester, LAYOVER_DARP_DURATION, 0, -spare_duration(tester, route), NULL);
    return true;
}

static inline int32_t group_of(layover_darp_tester *tester, int32_t point)
{
    int32_t word = point / 64;
    uint64_t starts = tester->group_starts[word] & (UINT64_MAX >> (63 - point % 64));
    while (!starts) {
        int32_t before = tester->word_before[word];
        if (!tester->group_starts[before])
            before = tester->word_before[word] = tester->word_before[before];
        word = before;
        starts = tester->group_starts[word];
    }
    return word * 64 + 63 - __builtin_clzll(starts);
}

/* Raises the label, if the idle time at a later point, less what may be spent on the way there, is more. */
static inline void raise_label(layover_darp_tester *tester, struct label *label, int32_t later, double spare,
                               layover_darp_rule rule, int32_t index)
{
    int32_t group = group_of(tester, later);
    double idle = tester->labels[group].idle - (spare > 0 ? spare : 0);
    if (idle > label->idle)
        *label = (struct label){idle, group, rule, (unsigned)index};
}

static inline void start_group(layover_darp_tester *tester, int32_t point, struct label label)
{
    int32_t count = tester->group_count;
    for (; count && tester->labels[tester->groups[count - 1]].idle < label.idle; count--) {
        uint32_t swallowed = (uint32_t)tester->groups[count - 1];
        tester->group_starts[swallowed / 64] &= ~(UINT64_C(1) << swallowed % 64);
    }
    tester->groups[count] = point;
    tester->group_count = count + 1;
    tester->group_starts[(uint32_t)point / 64] |= UINT64_C(1) << (uint32_t)point % 64;
    tester->labels[point] = label;
}

static struct label label_of_event(layover_darp_tester *tester, const layover_darp_route *route, int32_t n)
{
    struct label label = window_label(&tester->events[n]);
    for (int32_t ride = tester->events[n].first_ride; ride != NO_RIDE; ride = tester->intervals[ride].next_ride) {
        const struct interval *interval = &tester->intervals[ride];
        raise_label(tester, &label, 2 * interval->delivery, interval->spare, LAYOVER_DARP_MAX_RIDE, ride);
    }
    if (n == 0 && route->event_count > 1 && route->events[1].limits_wait)
        raise_label(tester, &label, 3, route->events[1].max_wait, LAYOVER_DARP_MAX_WAIT, 1);
    if (n == 0 && limits_duration(route))
        raise_label(tester, &label, 2 * route->event_count - 2, spare_duration(tester, route), LAYOVER_DARP_DURATION,
                    0);
    return label;
}

/* Unless it is inlined first, GCC drops it as a function without effects. */
__attribute__((always_inline)) static inline void fetch_ahead(const layover_darp_tester *tester,
                                                              const layover_darp_route *route, int32_t n)
{
    if (n < 2 * LOOK_AHEAD)
        return;
    __builtin_prefetch(&route->events[n - LOOK_AHEAD]);
    __builtin_prefetch(&tester->labels[2 * (n - LOOK_AHEAD)]);
    __builtin_prefetch(&tester->events[n - 2 * LOOK_AHEAD]);
    __builtin_prefetch(&tester->intervals[max32(tester->events[n - LOOK_AHEAD].first_ride, 0)]);
}

static bool sweep_back(layover_darp_tester *tester, const layover_darp_route *route)
{
    for (int32_t word = 0; word <= route->event_count / 32; word++) {
        tester->group_starts[word] = 0;
        tester->word_before[word] = word - 1;
    }
    tester->group_count = 0;
    double most_idle = INFINITY; /* by the windows from here on */
    int32_t closer = 0;
    for (int32_t n = route->event_count - 1; n >= 0; n--) {
        const layover_darp_event *event = &route->events[n];
        fetch_ahead(tester, route, n);
        double own_most = event->latest - tester->events[n].busy;
        closer = own_most < most_idle ? n : closer;
        most_idle = own_most < most_idle ? own_most : most_idle;
        struct label label = label_of_event(tester, route, n);
        if (label.idle > most_idle + tester->rounding)
            return record_conflict(tester, LAYOVER_DARP_LATEST, closer, label.idle - most_idle, &label);
        start_group(tester, 2 * n, label);
        if (n < 2 || !event->limits_wait)
            continue;
        /* Only a limit on this wait can delay the departure before it. */
        label = window_label(&tester->events[n - 1]);
        raise_label(tester, &label, 2 * n + 1, event->max_wait, LAYOVER_DARP_MAX_WAIT, n);
        if (label.source == NO_POINT)
            continue;
        if (label.idle > most_idle + tester->rounding)
            return record_conflict(tester, LAYOVER_DARP_LATEST, closer, label.idle - most_idle, &label);
        start_group(tester, 2 * n - 1, label);
    }
    return true;
}

static enum test_stage run_stages(layover_darp_tester *tester, const layover_darp_route *route)
{
    if (!windows_hold(tester, route))
        return FAILED_WINDOWS;
    if (route->seats && !seats_suffice(tester, route))
        return FAILED_SEATS;
    return limits_allow_driving(tester, route) && sweep_back(tester, route) ? PASSED : FAILED_LIMITS;
}

enum test_stage tester_decide(layover_darp_tester *tester, const layover_darp_route *route)
{
    enum test_stage stage = run_stages(tester, route);
    tester->verdict.feasible = stage == PASSED;
    return stage;
}

static double idle_at(const layover_darp_tester *tester, uint32_t point, double idle_before)
{
    return tester->group_starts[point / 64] >> point % 64 & 1 ? tester->labels[point].idle : idle_before;
}

static void write_schedule(layover_darp_tester *tester, const layover_darp_route *route)
{
    double idle = route->event_count ? tester->labels[0].idle : 0;
    for (int32_t n = 0; n < route->event_count; n++) {
        layover_darp_times *times = &tester->schedule[n];
        double busy = tester->events[n].busy;
        times->arrival = busy + idle;
        idle = idle_at(tester, 2 * (uint32_t)n, idle);
        times->event = busy + idle;
        idle = idle_at(tester, 2 * (uint32_t)n + 1, idle);
        times->departure = tester->events[n].busy_after + idle;
    }
}

/* From the window that opens too late to the constraint that then breaks. */
static int32_t write_conflict(layover_darp_tester *tester)
{
    layover_darp_constraint *conflict = tester->conflict;
    int32_t count = 0;
    conflict[count++] = tester->broken;
    for (const struct label *label = tester->has_cause ? &tester->cause : NULL; label;
         label = label->source == NO_POINT ? NULL : &tester->labels[label->source])
        conflict[count++] = (layover_darp_constraint){.rule = label->rule, .index = (int32_t)label->index};
    for (int32_t n = 0; n < count / 2; n++) {
        layover_darp_constraint last = conflict[count - 1 - n];
        conflict[count - 1 - n] = conflict[n];
        conflict[n] = last;
    }
    return count;
}

const layover_darp_verdict *tester_verdict(layover_darp_tester *tester, const layover_darp_route *route)
{
    layover_darp_verdict *verdict = &tester->verdict;
    if (verdict->feasible) {
        write_schedule(tester, route);
        *verdict = (layover_darp_verdict){.feasible = true, .schedule = tester->schedule};
    } else {
        *verdict = (layover_darp_verdict){
            .conflict_count = write_conflict(tester), .conflict = tester->conflict, .excess = verdict->excess};
    }
    return verdict;
}

layover_status layover_darp_tester_new(int32_t max_events, int32_t max_rides, layover_darp_tester **tester,
                                       layover_error *error)
{
    if (!tester || max_events < 0 || max_rides < 0)
        return fail_input(error, "the tester is NULL or its size is negative");
    *tester = NULL;
    if (max_events > LAYOVER_DARP_MAX_EVENTS || max_rides > LAYOVER_DARP_MAX_EVENTS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a route may have %d events and rides", LAYOVER_DARP_MAX_EVENTS);
    struct arena arena = {0};
    *tester = tester_allocate(&arena, max_events, max_rides);
    if (!*tester) {
        arena_free(&arena);
        return fail_memory(error);
    }
    (*tester)->arena = arena;
    return LAYOVER_OK;
}

void layover_darp_tester_free(layover_darp_tester *tester)
{
    struct arena arena = tester ? tester->arena : (struct arena){0};
    arena_free(&arena);
}

layover_status layover_darp_test(layover_darp_tester *tester, const layover_darp_route *route,
                                 const layover_darp_verdict **verdict, layover_error *error)
{
    if (!tester || !verdict)
        return fail_input(error, "the tester or the verdict is NULL");
    layover_darp_route own;
    layover_status status = darp_route_read(&own, route, error);
    if (status != LAYOVER_OK)
        return status;
    if (own.event_count > tester->max_events || own.ride_count > tester->max_rides)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "the tester has room for %d events and %d rides",
                         tester->max_events, tester->max_rides);
    tester_decide(tester, &own);
    *verdict = tester_verdict(tester, &own);
    return LAYOVER_OK;
}
