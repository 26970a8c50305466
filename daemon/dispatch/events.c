/* The way in for every event, and the look-ups that their handlers share. */
#include "dispatch/state.h"

static int32_t known(int32_t index, const char *kind, const char *id, layover_error *error)
{
    if (!id)
        error_set(error, LAYOVER_ERROR_INPUT, "no %s is named", kind);
    else if (index == NONE)
        error_set(error, LAYOVER_ERROR_INPUT, "unknown %s \"%s\"", kind, id);
    return index;
}

int32_t known_trip(const struct dispatch *day, const char *id, layover_error *error)
{
    return known(names_find(&day->network->trip_ids, id), "trip", id, error);
}

int32_t known_bus(const struct dispatch *day, const char *id, layover_error *error)
{
    return known(dispatch_find_bus(day, id), "vehicle", id, error);
}

int32_t known_stop(const struct dispatch *day, const char *id, layover_error *error)
{
    int32_t stop = names_find(&day->network->stop_ids, id);
    return known(stop != NONE && day->network->stops[stop].place != NONE ? stop : NONE, "terminal", id, error);
}

int32_t known_depot(const struct dispatch *day, const char *id, layover_error *error)
{
    if (!id && day->network->depot_count == 1)
        return 0;
    return known(names_find(&day->network->depot_ids, id), "depot", id, error);
}

static event_handler *const handlers[] = {
    [EVENT_DEPARTED] = on_departed,
    [EVENT_ARRIVED] = on_arrived,
    [EVENT_DELAY] = on_delay,
    [EVENT_DELAY_CLEAR] = on_delay_clear,
    [EVENT_VEHICLE_SEEN] = on_vehicle_seen,
    [EVENT_DEADHEAD] = on_deadhead,
    [EVENT_CANCEL] = on_cancel,
    [EVENT_RESTORE] = on_restore,
    [EVENT_ADD_TRIP] = on_add_trip,
    [EVENT_RETIME] = on_retime,
    [EVENT_VEHICLE_OUT] = on_vehicle_out,
    [EVENT_VEHICLE_IN] = on_vehicle_in,
    [EVENT_VEHICLE_ADD] = on_vehicle_add,
    [EVENT_PIN] = on_pin,
    [EVENT_UNPIN] = on_unpin,
    [EVENT_SWAP] = on_swap,
    [EVENT_UNDO] = on_undo,
    [EVENT_ACCEPT] = on_accept,
    [EVENT_REJECT] = on_reject,
};

static bool in_range(int32_t time_s)
{
    return time_s == NO_TIME || (time_s >= -LAYOVER_MAX_TIME_S && time_s <= LAYOVER_MAX_TIME_S);
}

enum event_outcome dispatch_apply(struct dispatch *day, const struct event *event, layover_error *error)
{
    if ((size_t)event->kind >= COUNT_OF(handlers))
        return refuse_event(error, "unknown kind of event");
    if (!in_range(event->time_s) || !in_range(event->departure_s) || !in_range(event->arrival_s) ||
        !in_range(event->as_of_s))
        return refuse_event(error, "a time is more than seven days from the service day");
    enum event_outcome outcome = handlers[event->kind](day, event, error);
    if (outcome == EVENT_APPLIED)
        withdraw_needless_proposals(day);
    return outcome;
}
