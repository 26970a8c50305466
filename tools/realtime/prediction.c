#include "realtime/prediction.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "formats/files/times.h"

enum {
    /* Beyond these an update is about another day's run, or is garbled. */
    MOST_EARLY_S = 6 * 3600,
    MOST_LATE_S = 12 * 3600,
    FURTHEST_DAY_S = 4 * DAY_SECONDS,
};

/* Some producers write a time of 0 for none. */
static bool has_time(const wire_event *event)
{
    return event && event->has_time && event->time != 0;
}

static bool says_something(const wire_event *event)
{
    return has_time(event) || (event && event->has_delay);
}

/* An instant at which the trip is on the road, or near it. */
static int64_t instant_of(const wire_update *update, int64_t now_posix_s)
{
    for (size_t n = 0; n < update->n_stop_time_update; n++) {
        const wire_stop *stop = update->stop_time_update[n];
        const wire_event *event = has_time(stop->arrival) ? stop->arrival : stop->departure;
        if (has_time(event) && event->time > now_posix_s - DAY_SECONDS && event->time < now_posix_s + DAY_SECONDS)
            return event->time;
    }
    return now_posix_s;
}

static int32_t nearest_date(const struct calls *calls, const struct trip *trip, int64_t instant)
{
    int32_t today = local_date(instant), nearest = NO_DATE;
    int64_t least_s = DAY_SECONDS / 2 + 1;
    for (int32_t date = today - 1 - trip->arrival_s / DAY_SECONDS; today != NO_DATE && date <= today + 1; date++) {
        int64_t time_s = instant - service_day_start(date);
        int64_t apart_s = max64(0, max64(trip->departure_s - time_s, time_s - trip->arrival_s));
        if (apart_s < least_s && calls_runs_on(calls, trip, date)) {
            least_s = apart_s;
            nearest = date;
        }
    }
    return nearest;
}

static enum entity_fate match_trip(const wire_update *update, const struct calls *calls, int64_t now_posix_s,
                                   struct prediction *prediction, int32_t *start_s)
{
    const wire_trip *named = update->trip;
    if (!named || (named->start_date && *named->start_date && !parse_date(named->start_date, &prediction->date, NULL)))
        return ENTITY_BROKEN;
    prediction->cancelled =
        named->schedule_relationship == TRIP_IS(CANCELED) || named->schedule_relationship == TRIP_IS(DELETED);
    if (!prediction->cancelled && named->schedule_relationship != TRIP_IS(SCHEDULED) &&
        named->schedule_relationship != TRIP_IS(UNSCHEDULED))
        return ENTITY_UNPLANNED;
    if (named->start_time)
        parse_time(named->start_time, start_s, NULL);
    prediction->trip = calls_find_trip(calls, named->trip_id, *start_s);
    if (!prediction->trip)
        return ENTITY_UNKNOWN_TRIP;
    if (!calls_is_bus_trip(calls, prediction->trip))
        return ENTITY_NOT_A_BUS;
    if (prediction->date == NO_DATE)
        prediction->date = nearest_date(calls, prediction->trip, instant_of(update, now_posix_s));
    bool runs = prediction->date != NO_DATE && calls_runs_on(calls, prediction->trip, prediction->date) &&
                llabs(now_posix_s - service_day_start(prediction->date)) <= FURTHEST_DAY_S;
    return runs ? ENTITY_USED : ENTITY_OTHER_DAY;
}

static int32_t call_by_sequence(struct trip_calls trip, const wire_stop *stop)
{
    for (int32_t low = 0, high = trip.count; stop->has_stop_sequence && low < high;) {
        int32_t middle = (low + high) / 2;
        if (trip.items[middle].sequence == (int64_t)stop->stop_sequence)
            return middle;
        if (trip.items[middle].sequence < (int64_t)stop->stop_sequence)
            low = middle + 1;
        else
            high = middle;
    }
    return NONE;
}

/* The next call at that stop after `previous`. Of a loop's several, the one whose number is nearest. */
static int32_t call_by_stop(const struct calls *calls, struct trip_calls trip, const wire_stop *stop, int32_t previous)
{
    int32_t wanted = calls_find_stop(calls, stop->stop_id), found = NONE;
    bool numbered = stop->has_stop_sequence && trip.items[0].sequence != NONE;
    bool past_the_start = stop->has_stop_sequence ? stop->stop_sequence > 1 : stop->arrival && !stop->departure;
    int64_t sequence = stop->stop_sequence;
    for (int32_t n = previous + 1; wanted != NONE && n < trip.count; n++) {
        if (!calls_same_station(calls, trip.items[n].stop, wanted))
            continue;
        if (found == NONE ||
            (numbered ? llabs(trip.items[n].sequence - sequence) < llabs(trip.items[found].sequence - sequence)
                      : found == 0 && past_the_start))
            found = n;
    }
    return found;
}

/* On a detour some producers number the stops afresh, and then only the stop ids can be believed. */
static bool is_renumbered(const struct calls *calls, struct trip_calls trip, const wire_update *update)
{
    for (size_t n = 0; n < update->n_stop_time_update; n++) {
        const wire_stop *stop = update->stop_time_update[n];
        int32_t named = calls_find_stop(calls, stop->stop_id), index = call_by_sequence(trip, stop);
        if (named != NONE && stop->has_stop_sequence &&
            (index == NONE || !calls_same_station(calls, trip.items[index].stop, named)))
            return true;
    }
    return false;
}

/* A walk over a trip's stop updates, which may come in any order. */
struct walk {
    struct prediction *prediction;
    struct trip_calls trip;
    int32_t now_s;
    int32_t start_shift_s; /* a frequency trip's delays count from the start that the feed names */
    int64_t delay_s;
    int32_t delay_rank; /* how far along the trip the update is that gave delay_s */
    int32_t first_call;
    bool broken;
};

static int64_t event_delay_s(struct walk *walk, const wire_event *event, int32_t timetabled_s)
{
    int64_t delay_s = has_time(event)
                          ? (int64_t)service_time_from_posix(walk->prediction->date, event->time) - timetabled_s
                          : (int64_t)event->delay + walk->start_shift_s;
    walk->broken |= delay_s < -MOST_EARLY_S || delay_s > MOST_LATE_S;
    return walk->broken ? 0 : delay_s;
}

static void carry(struct walk *walk, int32_t rank, int64_t delay_s)
{
    if (rank >= walk->delay_rank) {
        walk->delay_rank = rank;
        walk->delay_s = delay_s;
    }
}

static void pass_call(struct walk *walk, const wire_stop *stop, int32_t index)
{
    struct prediction *prediction = walk->prediction;
    bool last = index == walk->trip.count - 1;
    bool by_arrival = last ? says_something(stop->arrival) : !says_something(stop->departure);
    const wire_event *event = by_arrival ? stop->arrival : stop->departure;
    if (!says_something(event))
        return;
    const struct call *call = &walk->trip.items[index];
    int32_t timetabled_s = (by_arrival ? call->arrival_s : call->departure_s) + walk->trip.shift_s;
    int64_t delay_s = event_delay_s(walk, event, timetabled_s);
    /* A bus that stands early at its first stop will still leave on time. */
    if (index == 0 && by_arrival && delay_s < 0)
        delay_s = 0;
    carry(walk, 2 * index, delay_s);
    walk->first_call = min32(walk->first_call, index);
    int32_t time_s = timetabled_s + (int32_t)delay_s;
    if (time_s > walk->now_s || (index == 0 && by_arrival))
        return;
    prediction->under_way = true;
    if (index == 0)
        prediction->departed_s = time_s;
    if (last)
        prediction->arrived_s = time_s;
}

static void walk_stops(struct walk *walk, const wire_update *update, const struct calls *calls)
{
    bool renumbered = is_renumbered(calls, walk->trip, update);
    int32_t previous = NONE;
    for (size_t n = 0; n < update->n_stop_time_update; n++) {
        const wire_stop *stop = update->stop_time_update[n];
        const wire_event *delayed = stop->departure && stop->departure->has_delay ? stop->departure : stop->arrival;
        int32_t index = renumbered && stop->stop_id ? NONE : call_by_sequence(walk->trip, stop);
        if (index == NONE)
            index = call_by_stop(calls, walk->trip, stop, previous);
        previous = index == NONE ? previous : index;
        /* A stop that the timetable lacks lies after the last one that matched, and before the end. */
        int32_t rank = index == NONE ? 2 * min32(max32(previous, 0), walk->trip.count - 2) + 1 : 2 * index;
        if (stop->schedule_relationship == STOP_IS(SKIPPED))
            continue;
        if (stop->schedule_relationship == STOP_IS(NO_DATA))
            carry(walk, rank, NO_TIME);
        else if (index != NONE)
            pass_call(walk, stop, index);
        else if (delayed && delayed->has_delay)
            carry(walk, rank, (int64_t)delayed->delay + walk->start_shift_s);
    }
}

enum entity_fate predict(const wire_update *update, const struct calls *calls, int64_t now_posix_s,
                         struct prediction *prediction)
{
    *prediction = (struct prediction){.date = NO_DATE, .delay_s = NO_TIME, .departed_s = NO_TIME, .arrived_s = NO_TIME};
    int32_t start_s = NO_TIME;
    enum entity_fate fate = match_trip(update, calls, now_posix_s, prediction, &start_s);
    if (fate != ENTITY_USED || prediction->cancelled)
        return fate;
    const struct trip *trip = prediction->trip;
    struct walk walk = {.prediction = prediction,
                        .trip = calls_of(calls, trip),
                        .now_s = service_time_from_posix(prediction->date, now_posix_s),
                        .start_shift_s = trip->feed_id && start_s != NO_TIME ? start_s - trip->departure_s : 0,
                        .delay_s = NO_TIME,
                        .first_call = INT32_MAX};
    if (update->has_delay)
        walk.delay_s = (int64_t)update->delay + walk.start_shift_s;
    walk_stops(&walk, update, calls);
    if (walk.broken || (walk.delay_s != NO_TIME && (walk.delay_s < -MOST_EARLY_S || walk.delay_s > MOST_LATE_S)))
        return ENTITY_BROKEN;
    prediction->delay_s = (int32_t)walk.delay_s;
    /* Most feeds drop the stops that a bus has passed. */
    prediction->under_way |= walk.first_call > 0 && walk.first_call != INT32_MAX && walk.delay_s != NO_TIME &&
                             walk.now_s >= trip->departure_s + max64(0, walk.delay_s);
    if (prediction->arrived_s != NO_TIME && prediction->departed_s > prediction->arrived_s)
        prediction->departed_s = NO_TIME;
    return ENTITY_USED;
}
