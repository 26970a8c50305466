/* Which buses there are, and which trips each has. */
#include <stdlib.h>
#include <string.h>

#include "dispatch/state.h"

static int32_t register_name(struct dispatch *day, const char *name, int32_t bus)
{
    int32_t number = names_add(&day->bus_names, name);
    day->bus_of_name = must_grow(day->bus_of_name, &day->bus_name_capacity, number + 1, sizeof *day->bus_of_name);
    day->bus_of_name[number] = bus;
    index_set_add(&day->new_buses, bus);
    return number;
}

int32_t dispatch_find_bus(const struct dispatch *day, const char *id)
{
    int32_t number = names_find(&day->bus_names, id);
    return number == NONE ? NONE : day->bus_of_name[number];
}

char *future_bus_name(const struct dispatch *day, int32_t depot, int32_t skipped)
{
    for (int32_t serial = day->depots[depot].buses_named + 1;; serial++) {
        char *name = must_format("%s-%d", day->network->depots[depot].id, serial);
        if (dispatch_find_bus(day, name) == NONE && skipped-- == 0)
            return name;
        free(name);
    }
}

int32_t add_bus(struct dispatch *day, int32_t depot, const char *name, bool extra)
{
    char *made_up = name ? NULL : future_bus_name(day, depot, 0);
    int32_t bus = day->bus_count, number = register_name(day, name ? name : made_up, bus);
    *APPEND(day->buses, day->bus_count, day->bus_capacity) = (struct bus){.name = number,
                                                                          .fleet_name = number,
                                                                          .named = name != NULL,
                                                                          .depot = depot,
                                                                          .extra = extra,
                                                                          .joined_s = NO_TIME,
                                                                          .at = in_depot(day, depot, -UNREACHABLE_S),
                                                                          .ordered_s = day->now_s};
    day->depots[depot].buses_named += !name;
    day->depots[depot].fleet_count += !extra;
    free(made_up);
    return bus;
}

void rename_bus(struct dispatch *day, int32_t bus, const char *name)
{
    struct bus *own = &day->buses[bus];
    own->name = register_name(day, name, bus);
    own->named = true;
    /* Messages name a trip's bus, so its trips are news too. */
    for (int32_t position = 0; position < own->trip_count; position++)
        index_set_add(&day->new_trips, own->trips[position]);
}

bool fleet_is_fixed(const struct dispatch *day, int32_t depot)
{
    return day->policy.fleet || day->network->depots[depot].vehicle_limit != LAYOVER_NO_LIMIT;
}

int32_t buses_to_be_had(const struct dispatch *day, int32_t depot)
{
    int32_t left = MAX_BUSES - day->bus_count, in_all = 0;
    /* The operator's blocks each start with a bus, whatever the limits. */
    if (day->policy.baseline == BASELINE_FEED && day->bus_count == 0)
        return left;
    for (int32_t each = 0; each < day->network->depot_count; each++)
        in_all += day->depots[each].fleet_count;
    if (day->policy.fleet)
        left = min32(left, day->policy.fleet - in_all);
    if (depot != NONE && day->network->depots[depot].vehicle_limit != LAYOVER_NO_LIMIT)
        left = min32(left, day->network->depots[depot].vehicle_limit - day->depots[depot].fleet_count);
    return max32(0, left);
}

int32_t position_on_bus(const struct dispatch *day, int32_t trip)
{
    const struct bus *bus = &day->buses[day->runs[trip].bus];
    int32_t position = bus->trip_count - 1;
    while (bus->trips[position] != trip)
        position--;
    return position;
}

int32_t trip_before(const struct dispatch *day, int32_t trip)
{
    int32_t position = day->runs[trip].bus == NONE ? 0 : position_on_bus(day, trip);
    return position ? day->buses[day->runs[trip].bus].trips[position - 1] : NONE;
}

void release_trip(struct dispatch *day, int32_t trip, enum uncovered_cause cause)
{
    struct run *run = &day->runs[trip];
    if (run->bus == NONE)
        return;
    struct bus *bus = &day->buses[run->bus];
    int32_t position = position_on_bus(day, trip);
    memmove(bus->trips + position, bus->trips + position + 1,
            (size_t)(--bus->trip_count - position) * sizeof *bus->trips);
    bus->started -= position < bus->started;
    bus_changed(day, run->bus);
    run->former_bus = run->bus;
    run->bus = NONE;
    run->flags = 0;
    run->cause = cause;
    /* A feed may have seen it on a bus that was not meant to run it. */
    if (!network_allows(day->network, trip, run->depot))
        run->depot = nearest_depot(day->network, trip);
    index_set_add(&day->without_bus, trip);
}

int32_t position_by_departure(const struct dispatch *day, int32_t bus, int32_t trip)
{
    const struct bus *own = &day->buses[bus];
    const struct trip *trips = day->network->trips;
    int32_t position = own->trip_count;
    while (position > own->started && trips[own->trips[position - 1]].departure_s > trips[trip].departure_s)
        position--;
    return position;
}

void assign_trip(struct dispatch *day, int32_t trip, int32_t bus, int32_t position)
{
    release_trip(day, trip, NO_BUS_FREE);
    struct bus *own = &day->buses[bus];
    if (position == NONE)
        position = position_by_departure(day, bus, trip);
    own->trips = must_grow(own->trips, &own->trip_capacity, own->trip_count + 1, sizeof *own->trips);
    memmove(own->trips + position + 1, own->trips + position,
            (size_t)(own->trip_count++ - position) * sizeof *own->trips);
    own->trips[position] = trip;
    day->runs[trip].bus = bus;
    day->runs[trip].depot = own->depot;
    bus_changed(day, bus);
}

void order_bus(struct dispatch *day, int32_t bus, int32_t from_s)
{
    struct bus *own = &day->buses[bus];
    own->ordered_s = max32(own->ordered_s, from_s);
    if (next_trip(own) != NONE)
        day->runs[next_trip(own)].ordered_s = max32(day->runs[next_trip(own)].ordered_s, from_s);
    bus_changed(day, bus);
}

void set_standby(struct dispatch *day, int32_t bus, int32_t standby)
{
    if (day->buses[bus].standby == standby)
        return;
    day->buses[bus].standby = standby;
    index_set_add(&day->new_buses, bus);
    bus_changed(day, bus);
}

static void watch(struct roster_edit *edit, int32_t trip, int32_t bus, int32_t before)
{
    *APPEND(edit->trips, edit->trip_count, edit->trip_capacity) = (struct watched_trip){trip, bus, before};
}

void roster_watch_bus(const struct dispatch *day, struct roster_edit *edit, int32_t bus)
{
    for (int32_t n = 0; n < edit->bus_count; n++)
        if (edit->buses[n].bus == bus)
            return;
    const struct bus *own = &day->buses[bus];
    *APPEND(edit->buses, edit->bus_count, edit->bus_capacity) = (struct watched_bus){bus, next_trip(own)};
    for (int32_t position = own->started; position < own->trip_count; position++)
        watch(edit, own->trips[position], bus, position ? own->trips[position - 1] : NONE);
}

void roster_watch_trip(const struct dispatch *day, struct roster_edit *edit, int32_t trip)
{
    if (day->runs[trip].bus == NONE)
        watch(edit, trip, NONE, NONE);
    else
        roster_watch_bus(day, edit, day->runs[trip].bus);
}

void roster_settle(struct dispatch *day, struct roster_edit *edit, int32_t from_s, struct decision *decision)
{
    if (decision) {
        free(decision->moves);
        decision->moves = NEW(struct trip_move, edit->trip_count);
        decision->move_count = 0;
    }
    for (const struct watched_trip *old = edit->trips; old < edit->trips + edit->trip_count; old++) {
        struct run *run = &day->runs[old->trip];
        bool new_link = trip_before(day, old->trip) != old->before || (old->before == NONE && run->bus != old->bus);
        if (new_link && from_s != NO_TIME)
            run->ordered_s = from_s;
        if (run->bus != old->bus && decision)
            decision->moves[decision->move_count++] = (struct trip_move){old->trip, old->bus, run->bus};
        trip_changed(day, old->trip);
    }
    for (const struct watched_bus *old = edit->buses; old < edit->buses + edit->bus_count; old++) {
        if (next_trip(&day->buses[old->bus]) != old->next && from_s != NO_TIME)
            order_bus(day, old->bus, from_s);
        expire_proposals(day, old->bus);
    }
    free(edit->trips);
    free(edit->buses);
    *edit = (struct roster_edit){0};
}
