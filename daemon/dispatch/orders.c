/* A dispatcher's overrides. They are kept as pins, which no re-plan may break. */
#include <stdlib.h>

#include "dispatch/state.h"

enum {
    /* With no limit set on lateness, an order that makes a trip this late is still a mistake. */
    HOPELESS_S = 6 * 3600
};

static bool is_open(const struct dispatch *day, int32_t trip, layover_error *error)
{
    enum progress progress = day->runs[trip].progress;
    return progress == OPEN || refuse(error, "trip %s %s", trip_name(day, trip),
                                      progress == CANCELLED ? "is cancelled" : "has already left");
}

static bool may_take(const struct dispatch *day, int32_t bus, int32_t trip, layover_error *error)
{
    const struct bus *own = &day->buses[bus];
    if (own->out_of_service)
        return refuse(error, "bus %s is out of service", bus_name(day, bus));
    if (day->runs[trip].bus != bus && !network_allows(day->network, trip, own->depot))
        return refuse(error, "bus %s is of depot %s, which may not run trip %s", bus_name(day, bus),
                      day->network->depots[own->depot].id, trip_name(day, trip));
    return true;
}

static bool starts_in_time(const struct dispatch *day, int32_t bus, const int32_t *trips, int32_t count,
                           layover_error *error)
{
    int32_t *start_s = NEW(int32_t, count), limit_s = day->policy.uncovered_after_s, n = 0;
    forecast_duty(day, bus, day->buses[bus].depot, trips, count, start_s);
    while (n < count && start_s[n] - day->network->trips[trips[n]].departure_s <= (limit_s ? limit_s : HOPELESS_S))
        n++;
    if (n < count && start_s[n] >= UNREACHABLE_S)
        error_set(error, LAYOVER_ERROR_INPUT, "bus %s has no way to the start of trip %s", bus_name(day, bus),
                  trip_name(day, trips[n]));
    else if (n < count)
        error_set(error, LAYOVER_ERROR_INPUT, "bus %s could not start trip %s until %s, %d minutes late",
                  bus_name(day, bus), trip_name(day, trips[n]), minute_text(start_s[n]).text,
                  (start_s[n] - day->network->trips[trips[n]].departure_s) / 60);
    free(start_s);
    return n == count;
}

static bool overlap(const struct dispatch *day, int32_t one, int32_t other)
{
    const struct trip *a = &day->network->trips[one], *b = &day->network->trips[other];
    return a->departure_s < b->arrival_s && b->departure_s < a->arrival_s;
}

static int32_t linked_after(const struct dispatch *day, int32_t trip)
{
    int32_t next = day->network->trips[trip].linked_to;
    return next != NONE && day->runs[next].progress == OPEN ? next : NONE;
}

static int32_t linked_before(const struct dispatch *day, int32_t trip)
{
    int32_t before = trip_before(day, trip);
    return before != NONE && day->network->trips[before].linked_to == trip ? before : NONE;
}

static int32_t first_linked(const struct dispatch *day, int32_t trip)
{
    while (linked_before(day, trip) != NONE && day->runs[linked_before(day, trip)].progress == OPEN)
        trip = linked_before(day, trip);
    return trip;
}

static bool may_part_from_before(const struct dispatch *day, int32_t trip, layover_error *error)
{
    int32_t before = linked_before(day, trip);
    return before == NONE || refuse(error, "trip %s continues trip %s with passengers on board", trip_name(day, trip),
                                    trip_name(day, before));
}

static void set_pin(struct dispatch *day, struct ruling *ruling, int32_t *capacity, int32_t trip, int32_t pinned_by)
{
    *APPEND(ruling->pins, ruling->pin_count, *capacity) = (struct pin_change){trip, day->runs[trip].pinned_by};
    day->runs[trip].pinned_by = pinned_by;
    trip_changed(day, trip);
}

static struct ruling *record(struct dispatch *day, int32_t trip, int32_t bus, char *reason, const struct event *event)
{
    int32_t depot = day->runs[trip].depot, other = day->buses[bus].depot;
    struct ruling *ruling = add_ruling(day, DECISION_ORDER, depot == other ? depot : NONE, reason, event->by);
    ruling->decision.can_undo = true;
    replan_at_once(day, depot);
    replan_at_once(day, other);
    return ruling;
}

/* The bus must be able to run `first` and its linked trips along with those pinned to it already. */
static bool pin_is_possible(const struct dispatch *day, int32_t first, int32_t bus, layover_error *error)
{
    const struct bus *own = &day->buses[bus];
    int32_t *fixed = NULL, count = 0, capacity = 0, waiting = first;
    bool possible = day->runs[first].bus == bus || may_part_from_before(day, first, error);
    for (int32_t position = own->started; position <= own->trip_count && possible; position++) {
        int32_t other = position < own->trip_count ? own->trips[position] : NONE;
        if (other != NONE && (!day->runs[other].pinned_by || first_linked(day, other) == first))
            continue;
        for (int32_t trip = first; trip != NONE && possible; trip = linked_after(day, trip))
            possible = may_take(day, bus, trip, error) &&
                       (other == NONE || !overlap(day, trip, other) ||
                        refuse(error, "trip %s overlaps trip %s, which is pinned to bus %s", trip_name(day, trip),
                               trip_name(day, other), bus_name(day, bus)));
        if (other == NONE || day->network->trips[other].departure_s > day->network->trips[first].departure_s)
            for (; waiting != NONE; waiting = linked_after(day, waiting))
                *APPEND(fixed, count, capacity) = waiting;
        if (other != NONE)
            *APPEND(fixed, count, capacity) = other;
    }
    possible = possible && starts_in_time(day, bus, fixed, count, error);
    free(fixed);
    return possible;
}

/* Whether one bus could run the two trips, in either order, both on time. */
static bool get_along(const struct dispatch *day, int32_t depot, int32_t one, int32_t other)
{
    const struct trip *trips = day->network->trips;
    int32_t first = trips[one].departure_s <= trips[other].departure_s ? one : other, second = one + other - first;
    struct whereabouts at = after_trip(day, first, trips[first].arrival_s);
    at.flags = 0;
    return plan_leg(day, depot, &at, second, -UNREACHABLE_S).start_s <= trips[second].departure_s;
}

/* The re-plan that follows finds the displaced trips another bus. */
static void make_room(struct dispatch *day, int32_t bus, int32_t trip)
{
    struct bus *own = &day->buses[bus];
    for (int32_t position = own->started; position < own->trip_count;) {
        int32_t other = own->trips[position], first = first_linked(day, other);
        if (day->runs[other].pinned_by || linked_before(day, first) != NONE ||
            get_along(day, own->depot, trip, other)) {
            position++;
            continue;
        }
        position = position_on_bus(day, first);
        for (; first != NONE && day->runs[first].bus == bus; first = linked_after(day, first))
            release_trip(day, first, DISPLACED_BY_ORDER);
    }
}

enum event_outcome on_pin(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    int32_t bus = trip == NONE ? NONE : known_bus(day, event->vehicle_id, error);
    if (bus == NONE)
        return EVENT_REFUSED;
    if (day->runs[trip].pinned_by && day->runs[trip].bus == bus)
        return EVENT_IGNORED;
    int32_t first = first_linked(day, trip), capacity = 0;
    if (!is_open(day, trip, error) || !pin_is_possible(day, first, bus, error))
        return EVENT_REFUSED;
    char *what = describe_trip(day, trip);
    struct ruling *ruling =
        record(day, trip, bus, must_format("%s is pinned to bus %s.", what, bus_name(day, bus)), event);
    free(what);
    struct roster_edit edit = {0};
    roster_watch_bus(day, &edit, bus);
    for (int32_t each = first; each != NONE; each = linked_after(day, each))
        roster_watch_trip(day, &edit, each);
    for (int32_t each = first; each != NONE; each = linked_after(day, each)) {
        set_pin(day, ruling, &capacity, each, ruling->decision.number);
        if (day->runs[each].bus != bus) {
            make_room(day, bus, each);
            assign_trip(day, each, bus, NONE);
        }
    }
    roster_settle(day, &edit, day->now_s, &ruling->decision);
    return EVENT_APPLIED;
}

enum event_outcome on_unpin(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error), capacity = 0;
    if (trip == NONE)
        return EVENT_REFUSED;
    if (!day->runs[trip].pinned_by)
        return EVENT_IGNORED;
    if (!is_open(day, trip, error))
        return EVENT_REFUSED;
    char *what = describe_trip(day, trip);
    struct ruling *ruling = record(day, trip, day->runs[trip].bus, must_format("%s is no longer pinned.", what), event);
    free(what);
    ruling->subject = day->runs[trip].bus;
    for (int32_t each = first_linked(day, trip); each != NONE; each = linked_after(day, each))
        set_pin(day, ruling, &capacity, each, 0);
    return EVENT_APPLIED;
}

/* One half of a swap: what the bus keeps of its open trips, and then the other's from `from` on. */
struct half {
    int32_t bus, kept, count;
    int32_t *trips;
};

static struct half half_of_swap(const struct dispatch *day, int32_t bus, int32_t cut, int32_t giver, int32_t from)
{
    const struct bus *own = &day->buses[bus], *other = &day->buses[giver];
    struct half half = {bus, cut - own->started, 0, NEW(int32_t, own->trip_count + other->trip_count)};
    for (int32_t position = own->started; position < cut; position++)
        half.trips[half.count++] = own->trips[position];
    for (int32_t position = from; position < other->trip_count; position++)
        half.trips[half.count++] = other->trips[position];
    return half;
}

static bool half_is_possible(const struct dispatch *day, const struct half *half, layover_error *error)
{
    if (half->count == half->kept)
        return true;
    for (int32_t n = half->kept; n < half->count; n++)
        if (!may_take(day, half->bus, half->trips[n], error))
            return false;
    return may_part_from_before(day, half->trips[half->kept], error) &&
           starts_in_time(day, half->bus, half->trips, half->kept + 1, error);
}

/* The other bus gives up its trips from the first that it could not finish before `trip` leaves. */
static int32_t swap_position(const struct dispatch *day, int32_t bus, int32_t trip)
{
    const struct bus *own = &day->buses[bus];
    int32_t position = own->started;
    while (position < own->trip_count &&
           day->network->trips[own->trips[position]].departure_s < day->network->trips[trip].departure_s &&
           !overlap(day, own->trips[position], trip))
        position++;
    return position;
}

static void carry_out_swap(struct dispatch *day, int32_t trip, const struct half halves[2], const struct event *event)
{
    char *what = describe_trip(day, trip);
    char *reason = must_format("Buses %s and %s swap their work from %s on.", bus_name(day, halves[0].bus),
                               bus_name(day, halves[1].bus), what);
    free(what);
    struct ruling *ruling = record(day, trip, halves[1].bus, reason, event);
    struct roster_edit edit = {0};
    int32_t capacity = 0;
    roster_watch_bus(day, &edit, halves[0].bus);
    roster_watch_bus(day, &edit, halves[1].bus);
    for (const struct half *half = halves; half < halves + 2; half++)
        for (int32_t n = half->kept; n < half->count; n++) {
            assign_trip(day, half->trips[n], half->bus, day->buses[half->bus].trip_count);
            set_pin(day, ruling, &capacity, half->trips[n], ruling->decision.number);
        }
    roster_settle(day, &edit, day->now_s, &ruling->decision);
}

enum event_outcome on_swap(struct dispatch *day, const struct event *event, layover_error *error)
{
    int32_t trip = known_trip(day, event->trip_id, error);
    int32_t taker = trip == NONE ? NONE : known_bus(day, event->vehicle_id, error);
    if (taker == NONE)
        return EVENT_REFUSED;
    int32_t giver = day->runs[trip].bus;
    if (giver == taker && day->runs[trip].pinned_by)
        return EVENT_IGNORED;
    if (!is_open(day, trip, error))
        return EVENT_REFUSED;
    if (giver == NONE || giver == taker)
        return refuse_event(error, "trip %s has %s; pin it instead", trip_name(day, trip),
                            giver == NONE ? "no bus to swap with" : "that bus already");
    int32_t giver_cut = position_on_bus(day, trip), taker_cut = swap_position(day, taker, trip);
    struct half halves[2] = {half_of_swap(day, giver, giver_cut, taker, taker_cut),
                             half_of_swap(day, taker, taker_cut, giver, giver_cut)};
    bool possible = half_is_possible(day, &halves[1], error) && half_is_possible(day, &halves[0], error);
    if (possible)
        carry_out_swap(day, trip, halves, event);
    free(halves[0].trips);
    free(halves[1].trips);
    return possible ? EVENT_APPLIED : EVENT_REFUSED;
}
