/* Taking back a decision, as far as the buses have not acted on it. */
#include <stdlib.h>

#include "dispatch/state.h"

enum {
    MISTAKE_NOTICED_S = 300
};

static bool stands(const struct decision *decision)
{
    return decision->can_undo && (decision->state == DECISION_APPLIED || decision->state == DECISION_ACCEPTED);
}

static int32_t latest_order(const struct dispatch *day)
{
    for (int32_t n = day->ruling_count - 1; n >= 0; n--) {
        const struct decision *decision = &day->rulings[n].decision;
        if (stands(decision) && (decision->kind != DECISION_REPLAN || decision->state == DECISION_ACCEPTED))
            return decision->number;
    }
    return 0;
}

/* Trips go back only all together, to buses that are in service, and never against a pin. */
static bool moves_can_go_back(const struct dispatch *day, const struct decision *decision)
{
    for (const struct trip_move *move = decision->moves; move < decision->moves + decision->move_count; move++) {
        const struct run *run = &day->runs[move->trip];
        if (run->progress == STARTED || run->progress == FINISHED ||
            (run->pinned_by && run->pinned_by != decision->number) ||
            (move->from_bus != NONE && day->buses[move->from_bus].out_of_service))
            return false;
    }
    return true;
}

static void move_back(struct dispatch *day, const struct decision *undone, struct decision *undo)
{
    const struct trip_move *first = undone->moves, *end = first + undone->move_count;
    struct roster_edit edit = {0};
    for (const struct trip_move *move = first; move < end; move++) {
        roster_watch_trip(day, &edit, move->trip);
        if (move->from_bus != NONE)
            roster_watch_bus(day, &edit, move->from_bus);
    }
    for (const struct trip_move *move = first; move < end; move++) {
        if (day->runs[move->trip].progress != OPEN)
            continue;
        replan_at_once(day, day->runs[move->trip].depot);
        if (move->from_bus == NONE)
            release_trip(day, move->trip, NO_BUS_FREE);
        else
            assign_trip(day, move->trip, move->from_bus, NONE);
        replan_at_once(day, day->runs[move->trip].depot);
    }
    roster_settle(day, &edit, day->now_s, undo);
}

/* Says whether the order still holds, or has freed, a trip that has not left. */
static bool pins_matter(const struct dispatch *day, const struct ruling *ruling)
{
    for (int32_t n = 0; n < ruling->pin_count; n++) {
        const struct run *run = &day->runs[ruling->pins[n].trip];
        bool freed_by_it = !run->pinned_by && ruling->pins[n].pinned_by && run->bus == ruling->subject;
        if (run->progress == OPEN && (run->pinned_by == ruling->decision.number || freed_by_it))
            return true;
    }
    return false;
}

static void restore_pins(struct dispatch *day, const struct ruling *ruling, bool on_old_buses)
{
    for (const struct pin_change *pin = ruling->pins; pin < ruling->pins + ruling->pin_count; pin++) {
        struct run *run = &day->runs[pin->trip];
        if (run->progress != OPEN || (run->pinned_by && run->pinned_by != ruling->decision.number))
            continue;
        bool old_pin_stands = pin->pinned_by && stands(&day->rulings[pin->pinned_by - 1].decision);
        run->pinned_by = on_old_buses && old_pin_stands && run->bus != NONE ? pin->pinned_by : 0;
        trip_changed(day, pin->trip);
        replan_at_once(day, run->depot);
    }
}

static enum event_outcome undo_moves(struct dispatch *day, int32_t number, const char *by, layover_error *error)
{
    const struct ruling *undone = &day->rulings[number - 1];
    bool go_back = moves_can_go_back(day, &undone->decision);
    if (undone->pin_count ? !pins_matter(day, undone) : !go_back)
        return refuse_event(error, "decision %d cannot be undone: its trips have left, or later orders hold them",
                            number);
    char *reason = must_format("Decision %d is undone%s: %s", number,
                               go_back ? "" : " for the trips that have not left", undone->decision.reason);
    struct decision *undo = &add_ruling(day, DECISION_ORDER, undone->decision.depot, reason, by)->decision;
    undone = &day->rulings[number - 1];
    if (go_back)
        move_back(day, &undone->decision, undo);
    restore_pins(day, undone, go_back);
    if (undone->decision.kind == DECISION_REPLAN)
        ban_moves(day, &undone->decision);
    return EVENT_APPLIED;
}

static enum event_outcome undo_disruption(struct dispatch *day, int32_t number, const char *by, layover_error *error)
{
    const struct ruling *undone = &day->rulings[number - 1];
    struct event opposite = event_of(undone->opposite);
    bool about_bus = opposite.kind == EVENT_VEHICLE_IN || opposite.kind == EVENT_VEHICLE_OUT;
    opposite.by = by;
    opposite.trip_id = about_bus ? NULL : trip_name(day, undone->subject);
    opposite.vehicle_id = about_bus ? bus_name(day, undone->subject) : NULL;
    if (opposite.kind == EVENT_RETIME) {
        opposite.departure_s = undone->old_departure_s;
        opposite.arrival_s = undone->old_arrival_s;
    }
    /* A breakdown that is taken back soon was a mistake: the bus is where it was, and gets its trips back. */
    struct whereabouts at = about_bus ? day->buses[undone->subject].at : (struct whereabouts){0};
    int32_t count = day->ruling_count;
    enum event_outcome outcome = dispatch_apply(day, &opposite, error);
    if (outcome == EVENT_REFUSED)
        return outcome;
    if (day->ruling_count == count)
        return EVENT_APPLIED;
    struct decision *undo = &day->rulings[count].decision;
    undo->can_undo = false;
    undone = &day->rulings[number - 1];
    if (opposite.kind == EVENT_VEHICLE_IN && day->now_s - undone->decision.made_s <= MISTAKE_NOTICED_S) {
        day->buses[undone->subject].at = at;
        if (moves_can_go_back(day, &undone->decision))
            move_back(day, &undone->decision, undo);
    }
    return EVENT_APPLIED;
}

enum event_outcome on_undo(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t number = event->number ? event->number : latest_order(day);
    if (!number)
        return refuse_event(error, "there is nothing to undo");
    if (number < 0 || number > day->ruling_count)
        return refuse_event(error, "there is no decision %d", number);
    const struct ruling *ruling = &day->rulings[number - 1];
    if (ruling->decision.state == DECISION_UNDONE)
        return EVENT_IGNORED;
    if (!stands(&ruling->decision))
        return refuse_event(error, "decision %d is not one that can be undone", number);
    enum event_outcome outcome = (ruling->has_opposite ? undo_disruption : undo_moves)(day, number, event->by, error);
    if (outcome == EVENT_APPLIED)
        close_ruling(day, &day->rulings[number - 1], DECISION_UNDONE, event->by);
    return outcome;
}
