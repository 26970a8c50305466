/* Checking a plan against the day as it is, and putting it into effect. The checks share no code with the solvers. */
#include <stdlib.h>
#include <string.h>

#include "dispatch/state.h"

#define THEN_FLAGS (TASK_THEN_HOME | TASK_THEN_WAIT)

void change_catch_up(const struct dispatch *day, struct change *change)
{
    for (struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++) {
        int32_t gone = 0;
        for (; gone < duty->task_count; gone++) {
            const struct run *run = &day->runs[duty->tasks[gone].trip];
            if (run->progress == OPEN || run->bus != duty->bus || run->bus == NONE)
                break;
            duty->flags = duty->tasks[gone].flags & THEN_FLAGS;
            duty->standby = 0;
        }
        duty->task_count -= gone;
        if (gone)
            memmove(duty->tasks, duty->tasks + gone, (size_t)duty->task_count * sizeof *duty->tasks);
    }
}

struct audit {
    const struct dispatch *day;
    int32_t *bus_of_trip;   /* 1 + the bus that the plan gives it */
    int32_t *change_of_bus; /* 1 + the change that has its duty */
    int32_t *added;         /* new buses, by depot */
    int32_t next_new_bus;
};

static bool bus_is_valid(struct audit *audit, const struct duty *duty, layover_error *error)
{
    const struct dispatch *day = audit->day;
    if (duty->bus < 0 || duty->bus > audit->next_new_bus || duty->depot < 0 || duty->depot >= day->network->depot_count)
        return refuse(error, "it names a bus or a depot that does not exist");
    if (duty->standby < 0 || duty->standby > day->network->stop_count ||
        (duty->standby && day->network->stops[duty->standby - 1].place == NONE))
        return refuse(error, "it names a terminal that does not exist");
    if (audit->change_of_bus[duty->bus])
        return refuse(error, "it gives a bus two duties");
    if (duty->bus < day->bus_count) {
        const struct bus *bus = &day->buses[duty->bus];
        if (bus->depot != duty->depot || (bus->out_of_service && duty->task_count))
            return refuse(error, "bus %s is out of service, or of another depot", bus_name(day, duty->bus));
        return true;
    }
    if (++audit->added[duty->depot] > buses_to_be_had(day, duty->depot) ||
        ++audit->next_new_bus - day->bus_count > buses_to_be_had(day, NONE))
        return refuse(error, "depot %s has no more buses", day->network->depots[duty->depot].id);
    return true;
}

static bool tasks_are_valid(struct audit *audit, const struct duty *duty, layover_error *error)
{
    const struct dispatch *day = audit->day;
    for (int32_t n = 0; n < duty->task_count; n++) {
        int32_t trip = duty->tasks[n].trip;
        if (trip < 0 || trip >= day->network->trip_count)
            return refuse(error, "it names a trip that does not exist");
        const struct run *run = &day->runs[trip];
        if (run->progress != OPEN || audit->bus_of_trip[trip])
            return refuse(error, "trip %s has left, is cancelled, or is listed twice", trip_name(day, trip));
        if (run->depot != duty->depot && !network_allows(day->network, trip, duty->depot))
            return refuse(error, "depot %s may not run trip %s", day->network->depots[duty->depot].id,
                          trip_name(day, trip));
        audit->bus_of_trip[trip] = duty->bus + 1;
    }
    return true;
}

/* Each trip comes from a bus of the same change, and no trip leaves a bus that it is tied to. */
static bool moves_are_valid(const struct audit *audit, const struct duty *duty, layover_error *error)
{
    const struct dispatch *day = audit->day;
    for (int32_t n = 0; n < duty->task_count; n++) {
        int32_t trip = duty->tasks[n].trip, giver = day->runs[trip].bus;
        if (giver != NONE && audit->change_of_bus[giver] != audit->change_of_bus[duty->bus])
            return refuse(error, "trip %s is still with bus %s", trip_name(day, trip), bus_name(day, giver));
    }
    if (duty->bus >= day->bus_count)
        return true;
    const struct bus *bus = &day->buses[duty->bus];
    for (int32_t position = bus->started; position < bus->trip_count; position++) {
        const struct run *run = &day->runs[bus->trips[position]];
        if ((run->pinned_by || (run->flags & TASK_COMMITTED)) &&
            audit->bus_of_trip[bus->trips[position]] != duty->bus + 1)
            return refuse(error, "trip %s must stay with bus %s", trip_name(day, bus->trips[position]),
                          bus_name(day, duty->bus));
    }
    return true;
}

bool changes_are_valid(const struct dispatch *day, const struct change *changes, int32_t count, layover_error *error)
{
    int32_t duty_count = 0;
    for (int32_t c = 0; c < count; c++)
        duty_count += changes[c].duty_count;
    struct audit audit = {day, NEW(int32_t, day->network->trip_count), NEW(int32_t, day->bus_count + duty_count + 1),
                          NEW(int32_t, day->network->depot_count), day->bus_count};
    bool valid = true;
    for (int32_t c = 0; c < count && valid; c++) {
        if (changes[c].saved_trip < NONE || changes[c].saved_trip >= day->network->trip_count)
            valid = refuse(error, "it names a trip that does not exist");
        for (int32_t n = 0; n < changes[c].duty_count && valid; n++) {
            const struct duty *duty = &changes[c].duties[n];
            valid = bus_is_valid(&audit, duty, error) && tasks_are_valid(&audit, duty, error);
            if (valid)
                audit.change_of_bus[duty->bus] = c + 1;
        }
    }
    for (int32_t c = 0; c < count && valid; c++)
        for (int32_t n = 0; n < changes[c].duty_count && valid; n++)
            valid = moves_are_valid(&audit, &changes[c].duties[n], error);
    free(audit.bus_of_trip);
    free(audit.change_of_bus);
    free(audit.added);
    return valid;
}

static void set_what_follows(struct dispatch *day, const struct duty *duty, int32_t from_s)
{
    struct bus *bus = &day->buses[duty->bus];
    int32_t running = running_trip(day, bus);
    int32_t *flags = running == NONE ? &bus->at.flags : &day->runs[running].flags;
    if ((*flags & THEN_FLAGS) == (duty->flags & THEN_FLAGS) && bus->standby == duty->standby)
        return;
    *flags = (*flags & ~THEN_FLAGS) | (duty->flags & THEN_FLAGS);
    set_standby(day, duty->bus, duty->standby);
    order_bus(day, duty->bus, duty->standby ? from_s : day->now_s);
}

void apply_change(struct dispatch *day, const struct change *change, int32_t from_s, struct decision *decision)
{
    const struct duty *first = change->duties, *end = first + change->duty_count;
    struct roster_edit edit = {0};
    for (const struct duty *duty = first; duty < end; duty++) {
        roster_watch_bus(day, &edit, duty->bus);
        for (int32_t n = 0; n < duty->task_count; n++)
            if (day->runs[duty->tasks[n].trip].bus == NONE)
                roster_watch_trip(day, &edit, duty->tasks[n].trip);
    }
    for (const struct duty *duty = first; duty < end; duty++)
        for (struct bus *bus = &day->buses[duty->bus]; bus->trip_count > bus->started;)
            release_trip(day, bus->trips[bus->trip_count - 1], NO_BUS_FREE);
    for (const struct duty *duty = first; duty < end; duty++) {
        for (int32_t n = 0; n < duty->task_count; n++) {
            assign_trip(day, duty->tasks[n].trip, duty->bus, day->buses[duty->bus].trip_count);
            day->runs[duty->tasks[n].trip].flags = duty->tasks[n].flags;
        }
        set_what_follows(day, duty, from_s);
    }
    roster_settle(day, &edit, from_s, decision);
    forget_covered_trips(day);
}

static void adopt_change(struct dispatch *day, const struct change *change)
{
    int32_t depot = change->duty_count ? change->duties[0].depot : NONE;
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++) {
        if (duty->bus == day->bus_count)
            add_bus(day, duty->depot, NULL, false);
        depot = duty->depot == depot ? depot : NONE;
    }
    if (!change->reason) {
        apply_change(day, change, day->now_s, NULL);
        return;
    }
    struct ruling *ruling = add_ruling(day, DECISION_REPLAN, depot, must_strdup(change->reason), NULL);
    ruling->decision.saved_trip = change->saved_trip;
    ruling->decision.gain_s = change->gain_s;
    if (change->proposed)
        propose(day, ruling, change);
    else
        apply_change(day, change, day->now_s + day->policy.lead_time_s, &ruling->decision);
    ruling->decision.can_undo = !change->proposed && ruling->decision.move_count;
}

bool dispatch_adopt(struct dispatch *day, const struct plan *plan, layover_error *error)
{
    layover_error cause;
    if (!changes_are_valid(day, plan->changes, plan->change_count, &cause))
        return refuse(error, "the plan does not fit the day: %s", cause.message);
    for (int32_t c = 0; c < plan->change_count; c++)
        adopt_change(day, &plan->changes[c]);
    return true;
}
