/* Reports from the road. They replace what was presumed, and an older one never replaces a newer one. */
#include <stdlib.h>

#include "dispatch/state.h"

enum {
    /* Beyond these a report is about another day's trip, or is garbled. */
    MOST_EARLY_S = 6 * 3600,
    MOST_LATE_S = 24 * 3600,
};

static int32_t stamp_s(const struct dispatch *day, const struct event *event, int32_t previous_s)
{
    if (event->as_of_s != NO_TIME)
        return event->as_of_s;
    return event->time_s != NO_TIME ? event->time_s : max32(day->now_s, previous_s);
}

static bool is_news(const struct report *known, struct report fresh)
{
    return fresh.as_of_s > known->as_of_s || (fresh.as_of_s == known->as_of_s && fresh.value_s != known->value_s);
}

static bool plausible(const struct dispatch *day, int32_t trip, int32_t time_s, layover_error *error)
{
    const struct trip *timetabled = &day->network->trips[trip];
    if (time_s == NO_TIME)
        return refuse(error, "the report on trip \"%s\" has no time", timetabled->id);
    if (time_s < timetabled->departure_s - MOST_EARLY_S || time_s > timetabled->arrival_s + MOST_LATE_S)
        return refuse(error, "%s is too far from trip \"%s\", which runs from %s to %s", time_text(time_s).text,
                      timetabled->id, time_text(timetabled->departure_s).text, time_text(timetabled->arrival_s).text);
    return true;
}

/* A started trip's times have changed. What was only presumed after it is worked out again. */
static void rework_after(struct dispatch *day, int32_t trip)
{
    struct run *run = &day->runs[trip];
    int32_t position = position_on_bus(day, trip), end_s = expected_end_s(day, trip, run->start_s);
    bool awaited = is_reported(&run->departure) && !is_reported(&run->arrival);
    bus_changed(day, run->bus);
    if (run->progress == FINISHED && end_s == run->end_s && !awaited)
        return;
    if (position + 1 < first_presumed(day, run->bus) || day->buses[run->bus].out_of_service) {
        run->end_s = end_s;
        return;
    }
    take_back_starts(day, run->bus, position + 1);
    run->progress = STARTED;
    /* A bus that has been reported in is off the road, even if the clock has not got there yet. */
    if (is_reported(&run->arrival))
        finish_running_trip(day, run->bus, end_s);
    advance_bus(day, run->bus, day->now_s);
}

/* The trip is known to have started by by_s, whatever its bus was thought to be doing. */
static void force_start(struct dispatch *day, int32_t trip, int32_t by_s)
{
    struct run *run = &day->runs[trip];
    if (run->bus == NONE)
        guess_vehicle(day, trip);
    int32_t bus = run->bus;
    advance_bus(day, bus, by_s);
    /* The likeliest reason why the bus still seems to be on an earlier trip is a lost arrival. */
    for (int32_t running; run->progress == OPEN && (running = running_trip(day, &day->buses[bus])) != NONE;) {
        int32_t start_s = day->runs[running].start_s, end_s = expected_end_s(day, running, start_s);
        finish_running_trip(day, bus,
                            is_reported(&day->runs[running].arrival) ? end_s : max32(start_s, min32(end_s, by_s)));
        advance_bus(day, bus, by_s);
    }
    if (run->progress != OPEN)
        return;
    if (next_trip(&day->buses[bus]) != trip) {
        assign_trip(day, trip, bus, day->buses[bus].started);
        expire_proposals(day, bus);
        replan_at_once(day, run->depot);
    }
    start_next_trip(day, bus, max32(day->network->trips[trip].departure_s, by_s));
}

static enum event_outcome on_passing(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    if (trip == NONE || !plausible(day, trip, event->time_s, error))
        return EVENT_REFUSED;
    struct run *run = &day->runs[trip];
    const struct trip *timetabled = &day->network->trips[trip];
    bool departed = event->kind == EVENT_DEPARTED;
    struct report *known = departed ? &run->departure : &run->arrival;
    struct report fresh = {event->time_s, stamp_s(day, event, known->as_of_s)};
    if (run->progress == CANCELLED || fresh.as_of_s < known->as_of_s || event->time_s <= run->void_until_s)
        return EVENT_IGNORED;
    if (!departed && is_reported(&run->departure) && event->time_s < run->departure.value_s)
        return refuse_event(error, "trip \"%s\" cannot arrive at %s: it departed at %s", timetabled->id,
                            time_text(event->time_s).text, time_text(run->departure.value_s).text);
    if (departed && is_reported(&run->arrival) && event->time_s > run->arrival.value_s)
        return EVENT_IGNORED;
    bool other_bus = event->vehicle_id && learn_vehicle(day, trip, event->vehicle_id, event->by);
    if (fresh.value_s == known->value_s && !other_bus)
        return EVENT_IGNORED;
    if (run->progress == OPEN)
        force_start(day, trip,
                    departed                       ? event->time_s
                    : is_reported(&run->departure) ? run->departure.value_s
                                                   : event->time_s - (timetabled->arrival_s - timetabled->departure_s));
    *known = fresh;
    if (is_reported(&run->departure))
        run->start_s = max32(timetabled->departure_s, run->departure.value_s);
    else
        run->start_s = max32(timetabled->departure_s, min32(run->start_s, event->time_s));
    run->leave_s = min32(run->leave_s, run->start_s);
    rework_after(day, trip);
    replan_soon(day, run->depot);
    return EVENT_APPLIED;
}

enum event_outcome on_departed(struct dispatch *day, const struct event *event, layover_error *error)
{
    return on_passing(day, event, error);
}

enum event_outcome on_arrived(struct dispatch *day, const struct event *event, layover_error *error)
{
    return on_passing(day, event, error);
}

static void set_delay(struct dispatch *day, int32_t trip, struct report fresh)
{
    struct run *run = &day->runs[trip];
    int32_t old_s = max32(0, run->delay.value_s);
    run->delay = fresh;
    trip_changed(day, trip);
    if (run->progress != OPEN && !is_reported(&run->arrival))
        rework_after(day, trip);
    replan_soon(day, run->depot);
    if (run->bus != NONE && fresh.value_s - old_s > day->policy.tolerance_s)
        replan_in_a_hurry(day, run->depot);
}

enum event_outcome on_delay(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    if (trip == NONE)
        return EVENT_REFUSED;
    if (event->delay_s < -MOST_LATE_S || event->delay_s > MOST_LATE_S)
        return refuse_event(error, "a delay of %d seconds on trip \"%s\" is more than a day", event->delay_s,
                            event->trip_id);
    struct run *run = &day->runs[trip];
    struct report fresh = {event->delay_s, stamp_s(day, event, run->delay.as_of_s)};
    bool stamped = event->as_of_s != NO_TIME || event->time_s != NO_TIME;
    if (run->progress == CANCELLED || (stamped && is_reported(&run->arrival) && fresh.as_of_s < run->arrival.value_s))
        return EVENT_IGNORED;
    /* A prediction names the bus that the feed expects, which says nothing against a change of ours. */
    bool named = event->vehicle_id && learn_name(day, trip, event->vehicle_id);
    if (!is_news(&run->delay, fresh))
        return named ? EVENT_APPLIED : EVENT_IGNORED;
    set_delay(day, trip, fresh);
    return EVENT_APPLIED;
}

enum event_outcome on_delay_clear(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t first = event->trip_id ? known_trip(day, event->trip_id, error) : 0;
    if (first == NONE)
        return EVENT_REFUSED;
    enum event_outcome outcome = EVENT_IGNORED;
    for (int32_t trip = first; trip < (event->trip_id ? first + 1 : day->network->trip_count); trip++) {
        struct run *run = &day->runs[trip];
        struct report withdrawn = {NO_TIME, stamp_s(day, event, run->delay.as_of_s)};
        /* A finished trip's delay is no prediction any more. */
        if (!is_reported(&run->delay) || !is_news(&run->delay, withdrawn) || run->progress == FINISHED)
            continue;
        run->delay = withdrawn;
        trip_changed(day, trip);
        if (run->progress == STARTED) {
            /* As far as we knew, the bus was on the road until now. */
            order_bus(day, run->bus, day->now_s);
            advance_bus(day, run->bus, day->now_s);
        }
        outcome = EVENT_APPLIED;
    }
    return outcome;
}

enum event_outcome on_vehicle_seen(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    if (trip == NONE)
        return EVENT_REFUSED;
    if (!event->vehicle_id)
        return refuse_event(error, "no vehicle is named");
    struct run *run = &day->runs[trip];
    bool had_started = run->progress != OPEN;
    int32_t start_s = run->start_s;
    if (run->progress == CANCELLED || !learn_vehicle(day, trip, event->vehicle_id, event->by))
        return EVENT_IGNORED;
    if (had_started && run->progress == OPEN) {
        force_start(day, trip, start_s);
        run->start_s = start_s;
        rework_after(day, trip);
    }
    return EVENT_APPLIED;
}

/* Says whether no newer report on the pair is known, and notes this one. */
static bool note_deadhead(struct dispatch *day, int32_t from, int32_t to, const struct event *event, bool differs)
{
    char *pair = must_format("%d %d", from, to);
    int32_t number = names_find(&day->changed_deadheads, pair);
    int32_t known_s = number == NONE ? NO_TIME : day->deadhead_as_of_s[number];
    int32_t as_of_s = stamp_s(day, event, known_s);
    bool news = as_of_s > known_s ? differs || number != NONE : as_of_s == known_s && differs;
    if (news) {
        number = names_add(&day->changed_deadheads, pair);
        day->deadhead_as_of_s = must_grow(day->deadhead_as_of_s, &day->deadhead_capacity, number + 1, sizeof(int32_t));
        day->deadhead_as_of_s[number] = as_of_s;
    }
    free(pair);
    return news;
}

enum event_outcome on_deadhead(struct dispatch *day, const struct event *event, layover_error *error)
{
    struct network *network = day->network;
    int32_t from_stop = known_stop(day, event->from_stop, error);
    int32_t to_stop = from_stop == NONE ? NONE : known_stop(day, event->to_stop, error);
    if (to_stop == NONE)
        return EVENT_REFUSED;
    if (event->drive_s < 0 || event->drive_s > MOST_LATE_S)
        return refuse_event(error, "an empty run takes from 0 to %d seconds, not %d", MOST_LATE_S, event->drive_s);
    int32_t from = network->stops[from_stop].place, to = network->stops[to_stop].place;
    if (from == to && event->drive_s)
        return refuse_event(error, "\"%s\" and \"%s\" are one terminal", event->from_stop, event->to_stop);
    bool differs = network_drive_s(network, from, to) != event->drive_s;
    if (!note_deadhead(day, from, to, event, differs))
        return EVENT_IGNORED;
    if (differs) {
        network->drive_s[(size_t)from * (size_t)network->place_count + (size_t)to] = event->drive_s;
        drives_changed(day);
    }
    return EVENT_APPLIED;
}
