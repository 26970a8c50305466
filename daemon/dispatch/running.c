/* Buses following their plan. Every move has a time of its own, so the steps of the clock do not matter. */
#include "dispatch/state.h"

int32_t empty_run_s(const struct dispatch *day, int32_t from_place, int32_t to_place)
{
    int32_t drive_s = network_drive_s(day->network, from_place, to_place);
    return drive_s == LAYOVER_NO_DRIVE ? UNREACHABLE_S : drive_s;
}

struct whereabouts in_depot(const struct dispatch *day, int32_t depot, int32_t ready_s)
{
    return (struct whereabouts){.place = depot_place(day->network, depot),
                                .ready_s = ready_s,
                                .last_trip = NONE,
                                .bound_for = NONE,
                                .moved = true,
                                .at_depot = true};
}

struct whereabouts after_trip(const struct dispatch *day, int32_t trip, int32_t end_s)
{
    return (struct whereabouts){.place = trip_destination(day->network, trip),
                                .ready_s = end_s,
                                .last_trip = trip,
                                .last_end_s = end_s,
                                .flags = day->runs[trip].flags & (TASK_THEN_HOME | TASK_THEN_WAIT),
                                .bound_for = NONE};
}

static bool rules_are_waived(const struct dispatch *day, int32_t last, int32_t next)
{
    return day->network->trips[last].linked_to == next ||
           (day->runs[next].operators_link && day->runs[next].block_before == last);
}

static int32_t turn_s(const struct dispatch *day, int32_t last, int32_t next)
{
    const struct network *network = day->network;
    int32_t turn = network->trips[last].turn_s;
    if (!turn || next == NONE || !rules_are_waived(day, last, next))
        return turn;
    int32_t slack_s = network->trips[next].departure_s - network->trips[last].arrival_s -
                      empty_run_s(day, trip_destination(network, last), trip_origin(network, next));
    return max32(0, min32(turn, slack_s));
}

static bool may_go_direct(const struct dispatch *day, const struct whereabouts *at, int32_t next, int32_t direct_s)
{
    const struct network *network = day->network;
    if (at->last_trip == NONE || at->from_depot || rules_are_waived(day, at->last_trip, next))
        return true;
    return network->trips[at->last_trip].group == network->trips[next].group &&
           (!network->longest_empty_run_s || direct_s <= network->longest_empty_run_s);
}

static bool goes_home(const struct dispatch *day, int32_t depot, const struct whereabouts *at, int32_t next,
                      int32_t free_s)
{
    int32_t home = depot_place(day->network, depot), in_s = empty_run_s(day, at->place, home);
    if (at->at_depot || in_s == UNREACHABLE_S || (next != NONE && at->bound_for == next))
        return false;
    if (next == NONE || (at->flags & TASK_THEN_HOME))
        return !(at->flags & TASK_THEN_WAIT);
    int32_t origin = trip_origin(day->network, next), direct_s = empty_run_s(day, at->place, origin);
    int32_t round_s = in_s + empty_run_s(day, home, origin);
    int32_t gap_s = day->network->trips[next].departure_s - free_s;
    if (!may_go_direct(day, at, next, direct_s) || (round_s < direct_s && gap_s < direct_s))
        return true;
    if ((at->flags & TASK_THEN_WAIT) || round_s > gap_s)
        return false;
    int64_t drive_cost = day->policy.drive_cost, wait_cost = day->policy.wait_cost;
    return drive_cost * round_s < drive_cost * direct_s + wait_cost * (gap_s - direct_s);
}

/* A matrix may break the triangle inequality, but a detour never gets a bus there sooner. */
static int32_t earliest_after_detour_s(const struct dispatch *day, int32_t depot, const struct whereabouts *at,
                                       int32_t origin)
{
    int32_t from = trip_destination(day->network, at->last_trip), home = depot_place(day->network, depot);
    int32_t drive_s =
        min32(empty_run_s(day, from, origin), empty_run_s(day, from, home) + empty_run_s(day, home, origin));
    return drive_s < UNREACHABLE_S ? at->last_end_s + drive_s : INT32_MIN;
}

struct leg plan_leg(const struct dispatch *day, int32_t depot, const struct whereabouts *at, int32_t next,
                    int32_t ordered_s)
{
    struct leg leg = {NO_TIME, NO_TIME, NO_TIME, NO_TIME, NO_TIME};
    int32_t place = at->place;
    int32_t free_s = max32(at->ready_s + (at->moved ? 0 : turn_s(day, at->last_trip, next)), ordered_s);
    if (goes_home(day, depot, at, next, free_s)) {
        place = depot_place(day->network, depot);
        leg.homeward_s = free_s;
        leg.home_s = free_s += empty_run_s(day, at->place, place);
    }
    if (next == NONE)
        return leg;
    /* Setting off at the last moment keeps the bus free for other work the longest. */
    int32_t origin = trip_origin(day->network, next), drive_s = empty_run_s(day, place, origin);
    leg.leave_s = max32(free_s, day->network->trips[next].departure_s - drive_s);
    leg.start_s = leg.there_s = min32(leg.leave_s + drive_s, 4 * UNREACHABLE_S);
    if (at->moved && at->last_trip != NONE)
        leg.start_s = max32(leg.start_s, earliest_after_detour_s(day, depot, at, origin));
    return leg;
}

int32_t expected_end_s(const struct dispatch *day, int32_t trip, int32_t start_s)
{
    const struct run *run = &day->runs[trip];
    const struct trip *timetabled = &day->network->trips[trip];
    int32_t earliest_s = max32(timetabled->arrival_s, start_s);
    if (is_reported(&run->arrival))
        return max32(earliest_s, run->arrival.value_s);
    int32_t unhindered_s = start_s + timetabled->arrival_s - timetabled->departure_s;
    if (!is_reported(&run->delay))
        return unhindered_s;
    /* A report from the road knows of the late start. One from before may not. */
    return max32(timetabled->arrival_s + run->delay.value_s, run->delay.as_of_s >= start_s ? earliest_s : unhindered_s);
}

void finish_running_trip(struct dispatch *day, int32_t bus, int32_t end_s)
{
    int32_t trip = running_trip(day, &day->buses[bus]);
    day->runs[trip].progress = FINISHED;
    day->runs[trip].end_s = end_s;
    day->runs[trip].home_s = NO_TIME;
    day->buses[bus].at = after_trip(day, trip, end_s);
    bus_changed(day, bus);
}

void start_next_trip(struct dispatch *day, int32_t bus, int32_t start_s)
{
    struct bus *own = &day->buses[bus];
    int32_t trip = own->trips[own->started++];
    struct run *run = &day->runs[trip];
    run->progress = STARTED;
    set_standby(day, bus, 0);
    run->start_s = start_s;
    run->from_depot = own->at.from_depot || own->at.at_depot;
    if (own->at.bound_for == trip || own->at.from_depot)
        run->leave_s = min32(own->at.set_off_s, start_s);
    else
        run->leave_s = start_s - empty_run_s(day, own->at.place, trip_origin(day->network, trip)) % UNREACHABLE_S;
    bus_changed(day, bus);
}

static void send_home(struct dispatch *day, struct bus *bus, int32_t home_s)
{
    struct whereabouts *at = &bus->at;
    if (at->from_depot)
        bus->wasted_s += home_s - at->set_off_s;
    else if (at->last_trip != NONE)
        day->runs[at->last_trip].home_s = home_s;
    at->place = depot_place(day->network, bus->depot);
    at->ready_s = home_s;
    at->flags = 0;
    at->bound_for = NONE;
    at->at_depot = at->moved = true;
    at->from_depot = false;
}

static void drive_to(struct whereabouts *at, int32_t place, int32_t leave_s, int32_t there_s)
{
    if (!at->from_depot)
        at->set_off_s = leave_s;
    at->from_depot |= at->at_depot;
    at->place = place;
    at->ready_s = there_s;
    at->flags = 0;
    at->bound_for = NONE;
    at->at_depot = false;
    at->moved = true;
}

void go_on_standby(const struct dispatch *day, const struct bus *bus, struct whereabouts *at, int32_t until_s)
{
    if (!bus->standby)
        return;
    int32_t place = day->network->stops[bus->standby - 1].place, next = next_trip(bus);
    int32_t leave_s = max32(at->ready_s + (at->moved ? 0 : turn_s(day, at->last_trip, NONE)), bus->ordered_s);
    struct whereabouts there = *at;
    if (place != at->place)
        drive_to(&there, place, leave_s, leave_s + empty_run_s(day, at->place, place));
    there.flags = TASK_THEN_WAIT;
    if (place == at->place || (leave_s < until_s && there.ready_s - leave_s < UNREACHABLE_S &&
                               (next == NONE || plan_leg(day, bus->depot, &there, next, leave_s).start_s <=
                                                    day->network->trips[next].departure_s)))
        *at = there;
}

/* Says whether the bus is off the road by until_s. */
static bool let_arrive(struct dispatch *day, int32_t bus, int32_t until_s)
{
    int32_t trip = running_trip(day, &day->buses[bus]);
    if (trip == NONE)
        return true;
    const struct run *run = &day->runs[trip];
    int32_t end_s = expected_end_s(day, trip, run->start_s);
    if (is_reported(&run->departure) && !is_reported(&run->arrival))
        end_s += day->policy.arrival_timeout_s;
    if (end_s <= until_s)
        finish_running_trip(day, bus, end_s);
    return end_s <= until_s;
}

void advance_bus(struct dispatch *day, int32_t bus, int32_t until_s)
{
    struct bus *own = &day->buses[bus];
    while (let_arrive(day, bus, until_s) && !own->out_of_service) {
        int32_t next = next_trip(own);
        go_on_standby(day, own, &own->at, until_s);
        struct leg leg =
            plan_leg(day, own->depot, &own->at, next, next == NONE ? own->ordered_s : day->runs[next].ordered_s);
        if (leg.homeward_s != NO_TIME && leg.homeward_s < until_s) {
            send_home(day, own, leg.home_s);
            set_standby(day, bus, 0);
        }
        if (next == NONE || leg.leave_s >= until_s || leg.there_s - leg.leave_s >= UNREACHABLE_S)
            return;
        if (own->at.bound_for != next)
            drive_to(&own->at, trip_origin(day->network, next), leg.leave_s, leg.there_s);
        own->at.bound_for = next;
        set_standby(day, bus, 0);
        if (leg.start_s >= until_s)
            return;
        start_next_trip(day, bus, leg.start_s);
    }
}

int32_t first_presumed(const struct dispatch *day, int32_t bus)
{
    const struct bus *own = &day->buses[bus];
    int32_t position = own->started;
    for (; position > 0; position--) {
        const struct run *run = &day->runs[own->trips[position - 1]];
        if (is_reported(&run->departure) || is_reported(&run->arrival))
            break;
    }
    return position;
}

void take_back_starts(struct dispatch *day, int32_t bus, int32_t position)
{
    struct bus *own = &day->buses[bus];
    if (position >= own->started)
        return;
    for (int32_t later = position; later < own->started; later++) {
        day->runs[own->trips[later]].progress = OPEN;
        day->runs[own->trips[later]].flags |= TASK_COMMITTED;
    }
    own->started = position;
    own->at = in_depot(day, own->depot, -UNREACHABLE_S);
    if (position > 0) {
        struct run *last = &day->runs[own->trips[position - 1]];
        own->at = after_trip(day, own->trips[position - 1], last->end_s);
        last->home_s = NO_TIME;
    }
    bus_changed(day, bus);
}

void dispatch_advance(struct dispatch *day, int32_t time_s)
{
    time_s = min32(time_s, 2 * LAYOVER_MAX_TIME_S);
    if (time_s <= day->now_s)
        return;
    /* Overdue arrivals and stale delays are judged by the minute. */
    bool new_minute = minute_start_s(time_s) != minute_start_s(day->now_s);
    day->now_s = time_s;
    for (int32_t bus = 0; bus < day->bus_count; bus++) {
        advance_bus(day, bus, time_s);
        day->buses[bus].view_outdated |= new_minute;
    }
    expire_proposals(day, NONE);
}

int32_t dispatch_next_start(const struct dispatch *day, int32_t bus, int32_t *start_s)
{
    const struct bus *own = &day->buses[bus];
    int32_t next = next_trip(own);
    if (next == NONE || running_trip(day, own) != NONE)
        return NONE;
    struct whereabouts at = own->at;
    go_on_standby(day, own, &at, INT32_MAX);
    struct leg leg = plan_leg(day, own->depot, &at, next, day->runs[next].ordered_s);
    *start_s = leg.start_s;
    return leg.there_s - leg.leave_s < UNREACHABLE_S ? next : NONE;
}
