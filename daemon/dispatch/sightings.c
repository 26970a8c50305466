/* Matching the feed's vehicles with our buses. Where they disagree about a trip that is under way, reality wins. */
#include <stdlib.h>

#include "dispatch/state.h"

bool learn_name(struct dispatch *day, int32_t trip, const char *vehicle_id)
{
    const struct run *run = &day->runs[trip];
    if (run->bus == NONE || day->buses[run->bus].named || dispatch_find_bus(day, vehicle_id) != NONE)
        return false;
    /* Until the trip has left, the feed speaks of the bus that began its block. */
    if (!is_reported(&run->departure) && day->runs[run->block_first].bus != run->bus)
        return false;
    rename_bus(day, run->bus, vehicle_id);
    return true;
}

/* A bus of the depot with nothing left to do, or else one more. */
static int32_t idle_bus(struct dispatch *day, int32_t depot, const char *new_name)
{
    for (int32_t bus = 0; bus < day->bus_count; bus++) {
        const struct bus *own = &day->buses[bus];
        if (own->depot != depot || own->out_of_service || next_trip(own) != NONE || running_trip(day, own) != NONE ||
            (new_name && own->named))
            continue;
        if (new_name)
            rename_bus(day, bus, new_name);
        return bus;
    }
    return add_bus(day, depot, new_name, true);
}

void guess_vehicle(struct dispatch *day, int32_t trip)
{
    int32_t bus = idle_bus(day, day->runs[trip].depot, NULL);
    assign_trip(day, trip, bus, NONE);
    expire_proposals(day, bus);
    replan_at_once(day, day->buses[bus].depot);
}

/* The open trips of `bus` from `position` on that `taker` could run instead. */
static int32_t list_movable(const struct dispatch *day, int32_t bus, int32_t position, int32_t taker, int32_t *trips)
{
    const struct bus *own = &day->buses[bus];
    int32_t count = 0;
    for (; position < own->trip_count; position++)
        if (!day->runs[own->trips[position]].pinned_by &&
            network_allows(day->network, own->trips[position], day->buses[taker].depot))
            trips[count++] = own->trips[position];
    return count;
}

/* The two buses have most likely exchanged all their remaining work. */
static void exchange_remaining_work(struct dispatch *day, int32_t trip, int32_t planned, int32_t seen)
{
    int32_t *given = NEW(int32_t, day->buses[planned].trip_count), *taken = NEW(int32_t, day->buses[seen].trip_count);
    int32_t given_count = list_movable(day, planned, position_on_bus(day, trip) + 1, seen, given);
    int32_t taken_count = list_movable(day, seen, day->buses[seen].started, planned, taken);
    for (int32_t n = 0; n < taken_count; n++)
        if (day->network->trips[taken[n]].arrival_s > day->network->trips[trip].departure_s)
            assign_trip(day, taken[n], planned, NONE);
    for (int32_t n = 0; n < given_count; n++)
        assign_trip(day, given[n], seen, NONE);
    free(given);
    free(taken);
}

/* Whatever the bus was presumed to be running at the time, it was not. */
static void clear_the_way(struct dispatch *day, int32_t bus, int32_t trip)
{
    struct bus *own = &day->buses[bus];
    int32_t position = first_presumed(day, bus);
    while (position < own->started &&
           day->network->trips[own->trips[position]].arrival_s <= day->network->trips[trip].departure_s)
        position++;
    take_back_starts(day, bus, position);
}

static void move_to_seen_bus(struct dispatch *day, int32_t trip, int32_t seen, const char *by)
{
    struct run *run = &day->runs[trip];
    int32_t planned = run->bus;
    char *what = describe_trip(day, trip);
    char *reason = planned == NONE ? must_format("Bus %s is running %s.", bus_name(day, seen), what)
                                   : must_format("Bus %s is running %s in place of bus %s.", bus_name(day, seen), what,
                                                 bus_name(day, planned));
    free(what);
    if (planned != NONE)
        take_back_starts(day, planned, position_on_bus(day, trip));
    clear_the_way(day, seen, trip);
    struct roster_edit edit = {0};
    roster_watch_trip(day, &edit, trip);
    roster_watch_bus(day, &edit, seen);
    replan_at_once(day, run->depot);
    if (planned != NONE && !day->buses[planned].out_of_service)
        exchange_remaining_work(day, trip, planned, seen);
    assign_trip(day, trip, seen, NONE);
    run->pinned_by = 0;
    run->flags = TASK_COMMITTED;
    roster_settle(day, &edit, NO_TIME, &add_ruling(day, DECISION_DISRUPTION, run->depot, reason, by)->decision);
    replan_at_once(day, run->depot);
    if (planned != NONE)
        advance_bus(day, planned, day->now_s);
}

bool learn_vehicle(struct dispatch *day, int32_t trip, const char *vehicle_id, const char *by)
{
    const struct run *run = &day->runs[trip];
    int32_t seen = dispatch_find_bus(day, vehicle_id);
    if (seen == NONE && run->bus != NONE && !day->buses[run->bus].named) {
        rename_bus(day, run->bus, vehicle_id);
        return true;
    }
    /* The feed may lag behind a breakdown, and later reports on the planned bus outweigh this one. */
    if ((seen != NONE && (seen == run->bus || day->buses[seen].out_of_service)) || day->bus_count >= MAX_BUSES ||
        (run->bus != NONE && position_on_bus(day, trip) + 1 < first_presumed(day, run->bus)) ||
        (run->bus != NONE && day->buses[run->bus].out_of_service))
        return false;
    move_to_seen_bus(day, trip, seen == NONE ? idle_bus(day, run->depot, vehicle_id) : seen, by);
    return true;
}
