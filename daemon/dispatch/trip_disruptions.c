/* Trips that are cancelled, restored, added or retimed. */
#include <stdlib.h>

#include "dispatch/state.h"

/* Records "Route 4 at ... is cancelled." and makes the depot due. */
static struct ruling *record(struct dispatch *day, int32_t trip, const char *news, const struct event *event,
                             enum event_kind opposite)
{
    char *what = describe_trip(day, trip);
    struct ruling *ruling =
        add_ruling(day, DECISION_DISRUPTION, day->runs[trip].depot, must_format("%s %s.", what, news), event->by);
    free(what);
    ruling->decision.can_undo = !event->from_feed;
    ruling->has_opposite = true;
    ruling->opposite = opposite;
    ruling->subject = trip;
    replan_at_once(day, day->runs[trip].depot);
    return ruling;
}

/* Reopens a trip that has started, unless later reports fix its place in the bus's past. */
static void reopen(struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    if (run->bus != NONE && !day->buses[run->bus].out_of_service &&
        position_on_bus(day, trip) + 1 >= first_presumed(day, run->bus))
        take_back_starts(day, run->bus, position_on_bus(day, trip));
}

enum event_outcome on_cancel(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    if (trip == NONE)
        return EVENT_REFUSED;
    struct run *run = &day->runs[trip];
    if (run->progress == CANCELLED) {
        bool confirmed = run->cancelled_by_feed && !event->from_feed;
        run->cancelled_by_feed &= event->from_feed;
        return confirmed ? EVENT_APPLIED : EVENT_IGNORED;
    }
    if (is_reported(&run->arrival))
        return refuse_event(error, "trip \"%s\" has already arrived", event->trip_id);
    if (event->from_feed && run->restored_by_order)
        return EVENT_IGNORED;
    int32_t bus = run->bus;
    /* A trip that was only presumed to have run never did, and its bus carried on without it. */
    bool past_corrected = run->progress == FINISHED;
    reopen(day, trip);
    struct roster_edit edit = {0};
    roster_watch_trip(day, &edit, trip);
    release_trip(day, trip, NO_BUS_FREE);
    run->progress = CANCELLED;
    run->cancelled_by_feed = event->from_feed;
    run->pinned_by = 0;
    run->departure = (struct report){NO_TIME, NO_TIME};
    trip_changed(day, trip);
    roster_settle(day, &edit, past_corrected ? NO_TIME : day->now_s,
                  &record(day, trip, "is cancelled", event, EVENT_RESTORE)->decision);
    if (bus != NONE)
        advance_bus(day, bus, day->now_s);
    return EVENT_APPLIED;
}

/* Its old bus is the one to try first, if the gap that it left is still there. */
static bool fits_former_bus(const struct dispatch *day, int32_t trip)
{
    int32_t bus = day->runs[trip].former_bus;
    if (bus == NONE || day->buses[bus].out_of_service || day->network->trips[trip].departure_s < day->now_s)
        return false;
    const struct bus *own = &day->buses[bus];
    int32_t position = position_by_departure(day, bus, trip);
    int32_t before = position ? own->trips[position - 1] : NONE;
    int32_t after = position < own->trip_count ? own->trips[position] : NONE;
    bool rejoins = after == NONE || day->runs[after].block_before == trip || day->runs[after].block_before == NONE;
    return rejoins && (day->runs[trip].block_before == before || day->runs[trip].block_before == NONE);
}

enum event_outcome on_restore(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    if (trip == NONE)
        return EVENT_REFUSED;
    struct run *run = &day->runs[trip];
    if (run->progress != CANCELLED || (event->from_feed && !run->cancelled_by_feed))
        return EVENT_IGNORED;
    struct roster_edit edit = {0};
    roster_watch_trip(day, &edit, trip);
    run->progress = OPEN;
    run->restored_by_order = !event->from_feed;
    index_set_add(&day->without_bus, trip);
    if (fits_former_bus(day, trip)) {
        roster_watch_bus(day, &edit, run->former_bus);
        assign_trip(day, trip, run->former_bus, NONE);
    }
    roster_settle(day, &edit, day->now_s, &record(day, trip, "runs after all", event, EVENT_CANCEL)->decision);
    return EVENT_APPLIED;
}

static bool times_are_sound(const struct event *event, int32_t arrival_s, layover_error *error)
{
    if (event->departure_s == NO_TIME || arrival_s == NO_TIME)
        return refuse(error, "trip \"%s\" needs a departure and an arrival", event->trip_id);
    if (arrival_s < event->departure_s || arrival_s - event->departure_s > 86400 || arrival_s > LAYOVER_MAX_TIME_S)
        return refuse(error, "trip \"%s\" cannot depart at %s and arrive at %s", event->trip_id,
                      time_text(event->departure_s).text, time_text(arrival_s).text);
    return true;
}

static int32_t first_trip_of_route(const struct network *network, int32_t route)
{
    for (int32_t trip = 0; trip < network->trip_count && route != NONE; trip++)
        if (network->trips[trip].route == route)
            return trip;
    return NONE;
}

/* An added trip follows the rules of its route. */
static int32_t add_to_network(struct network *network, const struct event *event, int32_t from, int32_t to)
{
    int32_t route = event->route_id ? network_add_route(network, event->route_id, NULL) : NONE;
    int32_t like = first_trip_of_route(network, route), trip = network_add_trip(network, event->trip_id);
    struct trip *added = &network->trips[trip];
    added->from_stop = from;
    added->to_stop = to;
    added->departure_s = event->departure_s;
    added->arrival_s = event->arrival_s;
    added->route = route;
    if (like != NONE) {
        added->turn_s = network->trips[like].turn_s;
        added->group = network->trips[like].group;
        added->first_depot = network->trips[like].first_depot;
        added->depot_count = network->trips[like].depot_count;
    }
    return trip;
}

enum event_outcome on_add_trip(struct dispatch *day, const struct event *event, layover_error *error)
{
    struct network *network = day->network;
    if (!event->trip_id)
        return refuse_event(error, "no trip is named");
    int32_t from = known_stop(day, event->from_stop, error);
    int32_t to = from == NONE ? NONE : known_stop(day, event->to_stop, error);
    int32_t depot = event->depot_id ? known_depot(day, event->depot_id, error) : 0;
    if (to == NONE || depot == NONE || !times_are_sound(event, event->arrival_s, error))
        return EVENT_REFUSED;
    int32_t trip = names_find(&network->trip_ids, event->trip_id);
    if (trip != NONE) {
        const struct trip *old = &network->trips[trip];
        if (old->from_stop == from && old->to_stop == to && old->departure_s == event->departure_s &&
            old->arrival_s == event->arrival_s)
            return EVENT_IGNORED;
        return refuse_event(error, "there is a trip \"%s\" already", event->trip_id);
    }
    if (network->trip_count >= LAYOVER_MAX_TRIPS)
        return refuse_event(error, "a day holds at most %d trips", LAYOVER_MAX_TRIPS);
    trip = add_to_network(network, event, from, to);
    if (event->depot_id)
        network_allow_depots(network, trip, &depot, 1);
    open_run(day, trip, nearest_depot(network, trip));
    trips_changed(day);
    index_set_add(&day->new_trips, trip);
    record(day, trip, "is added", event, EVENT_CANCEL);
    return EVENT_APPLIED;
}

static bool keeps_links(const struct dispatch *day, int32_t trip, int32_t departure_s, int32_t arrival_s,
                        layover_error *error)
{
    const struct network *network = day->network;
    for (int32_t other = 0; other < network->trip_count; other++)
        if ((network->trips[trip].linked_to == other && network->trips[other].departure_s < arrival_s) ||
            (network->trips[other].linked_to == trip && network->trips[other].arrival_s > departure_s))
            return refuse(error,
                          "trip \"%s\" would overlap trip \"%s\", which the same bus must run; retime that first",
                          trip_name(day, trip), trip_name(day, other));
    return true;
}

enum event_outcome on_retime(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    if (trip == NONE)
        return EVENT_REFUSED;
    struct run *run = &day->runs[trip];
    struct trip *timetabled = &day->network->trips[trip], old = *timetabled;
    int32_t arrival_s = event->arrival_s == NO_TIME && event->departure_s != NO_TIME
                            ? event->departure_s + old.arrival_s - old.departure_s
                            : event->arrival_s;
    if (!times_are_sound(event, arrival_s, error) || !keeps_links(day, trip, event->departure_s, arrival_s, error))
        return EVENT_REFUSED;
    if (event->departure_s == old.departure_s && arrival_s == old.arrival_s)
        return EVENT_IGNORED;
    if (run->progress == STARTED || run->progress == FINISHED)
        return refuse_event(error, "trip \"%s\" has already left", event->trip_id);
    char *news = must_format("now leaves at %s", minute_text(event->departure_s).text);
    struct ruling *ruling = record(day, trip, news, event, EVENT_RETIME);
    free(news);
    ruling->old_departure_s = old.departure_s;
    ruling->old_arrival_s = old.arrival_s;
    timetabled->departure_s = event->departure_s;
    timetabled->arrival_s = arrival_s;
    run->delay = (struct report){NO_TIME, day->now_s};
    struct roster_edit edit = {0};
    roster_watch_trip(day, &edit, trip);
    if (run->bus != NONE) {
        assign_trip(day, trip, run->bus, NONE);
        run->ordered_s = day->now_s;
    }
    roster_settle(day, &edit, day->now_s, NULL);
    trips_changed(day);
    index_set_add(&day->new_trips, trip);
    return EVENT_APPLIED;
}
