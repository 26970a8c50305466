/* Buses that break down, return or are added. */
#include <stdlib.h>

#include "dispatch/state.h"

static struct ruling *record(struct dispatch *day, int32_t bus, char *reason, const struct event *event,
                             enum event_kind opposite)
{
    struct ruling *ruling = add_ruling(day, DECISION_DISRUPTION, day->buses[bus].depot, reason, event->by);
    ruling->decision.can_undo = !event->from_feed;
    ruling->has_opposite = true;
    ruling->opposite = opposite;
    ruling->subject = bus;
    index_set_add(&day->new_buses, bus);
    bus_changed(day, bus);
    replan_at_once(day, day->buses[bus].depot);
    return ruling;
}

/* Passengers are stranded along the route, so the trip is offered to another bus from its start. */
static void abandon_trip(struct dispatch *day, int32_t trip)
{
    struct run *run = &day->runs[trip];
    take_back_starts(day, run->bus, position_on_bus(day, trip));
    run->void_until_s = max32(run->start_s, day->now_s - 1);
    run->departure = run->delay = (struct report){NO_TIME, NO_TIME};
}

enum event_outcome on_vehicle_out(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t bus = known_bus(day, event->vehicle_id, error);
    if (bus == NONE)
        return EVENT_REFUSED;
    struct bus *own = &day->buses[bus];
    if (own->out_of_service)
        return EVENT_IGNORED;
    int32_t abandoned = running_trip(day, own);
    if (abandoned != NONE && is_reported(&day->runs[abandoned].arrival))
        abandoned = NONE;
    char *what = abandoned == NONE ? NULL : describe_trip(day, abandoned);
    char *reason = must_format("Bus %s is out of service%s%s.", bus_name(day, bus), what ? ", part-way through " : "",
                               what ? what : "");
    free(what);
    if (abandoned != NONE)
        abandon_trip(day, abandoned);
    struct roster_edit edit = {0};
    roster_watch_bus(day, &edit, bus);
    while (own->trip_count > own->started) {
        int32_t trip = own->trips[own->trip_count - 1];
        day->runs[trip].pinned_by = 0;
        release_trip(day, trip, trip == abandoned ? BUS_BROKE_DOWN_ON_TRIP : BUS_BROKE_DOWN);
    }
    own->out_of_service = true;
    set_standby(day, bus, 0);
    roster_settle(day, &edit, day->now_s, &record(day, bus, reason, event, EVENT_VEHICLE_IN)->decision);
    return EVENT_APPLIED;
}

/* Where and when the event says that the bus is ready. */
static void place_bus(struct dispatch *day, int32_t bus, int32_t stop, const struct event *event)
{
    struct bus *own = &day->buses[bus];
    int32_t running = running_trip(day, own), ready_s = max32(day->now_s, event->time_s);
    own->joined_s = day->now_s;
    if (running != NONE)
        return;
    struct whereabouts at = in_depot(day, own->depot, ready_s);
    at.last_trip = own->at.last_trip;
    at.last_end_s = own->at.last_end_s;
    if (stop != NONE && day->network->stops[stop].place != at.place) {
        at.place = day->network->stops[stop].place;
        at.at_depot = false;
        at.from_depot = true;
        at.set_off_s = ready_s;
        at.flags = TASK_THEN_WAIT;
    }
    own->at = at;
    own->ordered_s = day->now_s;
}

enum event_outcome on_vehicle_in(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t bus = known_bus(day, event->vehicle_id, error);
    int32_t stop = bus != NONE && event->from_stop ? known_stop(day, event->from_stop, error) : NONE;
    if (bus == NONE || (event->from_stop && stop == NONE))
        return EVENT_REFUSED;
    if (!day->buses[bus].out_of_service)
        return EVENT_IGNORED;
    day->buses[bus].out_of_service = false;
    place_bus(day, bus, stop, event);
    record(day, bus, must_format("Bus %s is back in service.", bus_name(day, bus)), event, EVENT_VEHICLE_OUT);
    return EVENT_APPLIED;
}

enum event_outcome on_vehicle_add(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t depot = known_depot(day, event->depot_id, error);
    int32_t stop = depot != NONE && event->from_stop ? known_stop(day, event->from_stop, error) : NONE;
    if (depot == NONE || (event->from_stop && stop == NONE))
        return EVENT_REFUSED;
    int32_t bus = dispatch_find_bus(day, event->vehicle_id);
    if (bus != NONE && day->buses[bus].extra && day->buses[bus].depot == depot)
        return EVENT_IGNORED;
    if (bus != NONE)
        return refuse_event(error, "there is a vehicle \"%s\" already", event->vehicle_id);
    if (day->bus_count >= MAX_BUSES)
        return refuse_event(error, "a day holds at most %d vehicles", MAX_BUSES);
    bus = add_bus(day, depot, event->vehicle_id, true);
    place_bus(day, bus, stop, event);
    record(day, bus, must_format("Spare bus %s joins depot %s.", bus_name(day, bus), day->network->depots[depot].id),
           event, EVENT_VEHICLE_OUT);
    return EVENT_APPLIED;
}
