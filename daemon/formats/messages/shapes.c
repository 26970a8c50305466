#include "formats/messages/shapes.h"

static const char *const trip_states[] = {
    [TRIP_PLANNED] = "planned",     [TRIP_RUNNING] = "running",     [TRIP_DONE] = "done",
    [TRIP_CANCELLED] = "cancelled", [TRIP_UNCOVERED] = "uncovered",
};

static const char *const decision_kinds[] = {
    [DECISION_REPLAN] = "replan",
    [DECISION_ORDER] = "order",
    [DECISION_DISRUPTION] = "disruption",
};

static const char *const decision_states[] = {
    [DECISION_APPLIED] = "applied",   [DECISION_PROPOSED] = "proposed", [DECISION_ACCEPTED] = "accepted",
    [DECISION_REJECTED] = "rejected", [DECISION_EXPIRED] = "expired",   [DECISION_UNDONE] = "undone",
};

/* With no bus, both names are NULL. */
static struct bus_view bus_or_none(const struct dispatch *dispatch, int32_t bus)
{
    return bus == NONE ? (struct bus_view){0} : dispatch_bus(dispatch, bus);
}

static void put_bus_names(struct writer *out, const char *vehicle_key, const char *fleet_key, struct bus_view bus)
{
    put_text(out, vehicle_key, bus.id);
    put_text(out, fleet_key, bus.fleet_id);
}

static void put_depot_id(struct writer *out, const struct dispatch *dispatch, int32_t depot)
{
    put_text(out, "depot_id", depot == NONE ? NULL : dispatch_network(dispatch)->depots[depot].id);
}

void put_trip_timetable(struct writer *out, struct dispatch *dispatch, int32_t trip)
{
    const struct network *network = dispatch_network(dispatch);
    const struct trip *planned = &network->trips[trip];
    struct route route = planned->route == NONE ? (struct route){0} : network->routes[planned->route];
    put_time(out, "scheduled_departure", planned->departure_s);
    put_time(out, "scheduled_arrival", planned->arrival_s);
    put_text(out, "from_stop", network->stops[planned->from_stop].id);
    put_text(out, "from_name", network->stops[planned->from_stop].name);
    put_text(out, "to_stop", network->stops[planned->to_stop].id);
    put_text(out, "to_name", network->stops[planned->to_stop].name);
    put_text(out, "route_id", route.id);
    put_text(out, "route_name", route.name);
    put_text(out, "headsign", planned->headsign);
    put_text(out, "block_id", planned->block == NONE ? NULL : network->block_ids.text[planned->block]);
    put_text(out, "baseline_fleet_id", bus_or_none(dispatch, dispatch_trip(dispatch, trip)->baseline_bus).fleet_id);
    put_text(out, "feed_id", planned->feed_id);
    put_whole(out, "first_sequence", planned->first_sequence);
    put_whole(out, "last_sequence", planned->last_sequence);
}

static void put_trip_flags(struct writer *out, const struct trip_view *view)
{
    const struct {
        const char *name;
        bool set;
    } flags[] = {
        {"from_depot", view->from_depot},
        {"departure_reported", view->departure_reported},
        {"arrival_reported", view->arrival_reported},
        {"delay_stale", view->delay_stale},
        {"pinned", view->pinned},
        {"changed", view->changed},
    };
    open_array(out, "flags");
    for (size_t n = 0; n < sizeof flags / sizeof *flags; n++)
        if (flags[n].set)
            put_text(out, NULL, flags[n].name);
    close_array(out);
}

void put_trip_live(struct writer *out, struct dispatch *dispatch, int32_t trip)
{
    const struct trip_view *view = dispatch_trip(dispatch, trip);
    put_text(out, "state", trip_states[view->state]);
    put_bus_names(out, "vehicle_id", "fleet_id", bus_or_none(dispatch, view->bus));
    put_depot_id(out, dispatch, view->depot);
    put_time(out, "departure", view->departure_s);
    put_time(out, "arrival", view->arrival_s);
    if (view->delay_s == NO_TIME)
        put_text(out, "delay_s", NULL);
    else
        put_whole(out, "delay_s", view->delay_s);
    put_time(out, "leave", view->leave_s);
    put_time(out, "home", view->home_s);
    put_trip_flags(out, view);
    put_text(out, "reason", view->reason);
}

void put_trip(struct writer *out, struct dispatch *dispatch, int32_t trip, bool with_timetable)
{
    open_object(out, NULL);
    put_text(out, "trip_id", dispatch_network(dispatch)->trips[trip].id);
    put_trip_live(out, dispatch, trip);
    if (with_timetable)
        put_trip_timetable(out, dispatch, trip);
    close_object(out);
}

void put_vehicle(struct writer *out, const struct dispatch *dispatch, int32_t bus)
{
    struct bus_view view = dispatch_bus(dispatch, bus);
    open_object(out, NULL);
    put_bus_names(out, "vehicle_id", "fleet_id", view);
    put_depot_id(out, dispatch, view.depot);
    put_flag(out, "out_of_service", view.out_of_service);
    struct stop standby =
        view.standby_stop == NONE ? (struct stop){0} : dispatch_network(dispatch)->stops[view.standby_stop];
    put_text(out, "standby_stop", standby.id);
    put_text(out, "standby_name", standby.name);
    close_object(out);
}

static void put_moves(struct writer *out, const struct dispatch *dispatch, const struct decision *decision)
{
    open_array(out, "moves");
    for (int32_t n = 0; n < decision->move_count; n++) {
        const struct trip_move *move = &decision->moves[n];
        open_object(out, NULL);
        put_text(out, "trip_id", dispatch_network(dispatch)->trips[move->trip].id);
        put_bus_names(out, "from_vehicle_id", "from_fleet_id", bus_or_none(dispatch, move->from_bus));
        put_bus_names(out, "to_vehicle_id", "to_fleet_id", bus_or_none(dispatch, move->to_bus));
        close_object(out);
    }
    close_array(out);
}

void put_decision(struct writer *out, const struct dispatch *dispatch, int32_t index)
{
    const struct decision *decision = dispatch_decision(dispatch, index);
    const struct trip *trips = dispatch_network(dispatch)->trips;
    open_object(out, NULL);
    put_whole(out, "number", decision->number);
    put_text(out, "kind", decision_kinds[decision->kind]);
    put_text(out, "state", decision_states[decision->state]);
    put_depot_id(out, dispatch, decision->depot);
    put_time(out, "time", decision->made_s);
    put_time(out, "expires", decision->expires_s);
    put_text(out, "reason", decision->reason);
    put_text(out, "by", decision->by);
    put_text(out, "saved_trip_id", decision->saved_trip == NONE ? NULL : trips[decision->saved_trip].id);
    put_whole(out, "gain_s", decision->gain_s);
    put_flag(out, "can_undo", decision->can_undo);
    put_moves(out, dispatch, decision);
    close_object(out);
}

static int32_t buses_with_work(const struct dispatch *dispatch)
{
    int32_t count = 0;
    for (int32_t bus = 0; bus < dispatch_bus_count(dispatch); bus++)
        count += dispatch_bus(dispatch, bus).trip_count > 0;
    return count;
}

void put_outlook(struct writer *out, const char *key, struct dispatch *dispatch)
{
    const struct network *network = dispatch_network(dispatch);
    int32_t tolerance_s = dispatch_policy(dispatch)->tolerance_s;
    int64_t late_trips = 0, total_late_s = 0, changes = 0, cancelled = 0, uncovered = 0;
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        const struct trip_view *view = dispatch_trip(dispatch, trip);
        int32_t late_s = view->departure_s - network->trips[trip].departure_s;
        late_trips += late_s > tolerance_s;
        total_late_s += late_s > 0 ? late_s : 0;
        changes += view->changed;
        cancelled += view->state == TRIP_CANCELLED;
        uncovered += view->state == TRIP_UNCOVERED;
    }
    open_object(out, key);
    put_whole(out, "trips", network->trip_count - cancelled - uncovered);
    put_whole(out, "late_trips", late_trips);
    put_decimal(out, "late_minutes", (double)total_late_s / 60);
    put_whole(out, "vehicles", buses_with_work(dispatch));
    put_whole(out, "changes", changes);
    put_whole(out, "cancelled", cancelled);
    put_whole(out, "uncovered", uncovered);
    close_object(out);
}
