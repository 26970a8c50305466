/* A dispatch's life: from the first plan to the end of the day. */
#include <stdlib.h>
#include <string.h>

#include "dispatch/first_plan.h"
#include "dispatch/outlook.h"
#include "dispatch/snapshot.h"
#include "dispatch/state.h"

enum {
    /* Where no limit is set, a trip that no bus could take is still given up at some time. */
    GIVEN_UP_S = 12 * 3600
};

void index_set_add(struct index_set *set, int32_t index)
{
    set->listed = must_grow(set->listed, &set->listed_capacity, index + 1, sizeof *set->listed);
    if (!set->listed[index])
        *APPEND(set->items, set->count, set->capacity) = index;
    set->listed[index] = true;
}

void index_set_remove_at(struct index_set *set, int32_t position)
{
    set->listed[set->items[position]] = false;
    set->items[position] = set->items[--set->count];
}

void index_set_clear(struct index_set *set)
{
    while (set->count > 0)
        set->listed[set->items[--set->count]] = false;
}

static void index_set_unshare(struct index_set *set)
{
    set->items = COPY(set->items, set->capacity = set->count);
    set->listed = COPY(set->listed, set->listed_capacity);
}

void open_run(struct dispatch *day, int32_t trip, int32_t depot)
{
    const struct report none = {NO_TIME, NO_TIME};
    day->runs = must_grow(day->runs, &day->run_capacity, trip + 1, sizeof *day->runs);
    day->views = must_grow(day->views, &day->view_capacity, trip + 1, sizeof *day->views);
    day->runs[trip] = (struct run){.bus = NONE,
                                   .depot = depot,
                                   .former_bus = NONE,
                                   .ordered_s = day->now_s,
                                   .void_until_s = NO_TIME,
                                   .departure = none,
                                   .arrival = none,
                                   .delay = none,
                                   .foreseen_extra_s = NO_TIME,
                                   .home_s = NO_TIME,
                                   .block_before = NONE,
                                   .block_first = trip,
                                   .baseline_bus = NONE,
                                   .ends_block = true};
    index_set_add(&day->without_bus, trip);
    trip_changed(day, trip);
}

void forget_covered_trips(struct dispatch *day)
{
    for (int32_t n = day->without_bus.count - 1; n >= 0; n--) {
        const struct run *run = &day->runs[day->without_bus.items[n]];
        if (run->bus != NONE || run->progress != OPEN)
            index_set_remove_at(&day->without_bus, n);
    }
}

bool awaits_bus(const struct dispatch *day, int32_t trip)
{
    int32_t limit_s = day->policy.uncovered_after_s ? day->policy.uncovered_after_s : GIVEN_UP_S;
    return day->runs[trip].progress == OPEN && day->runs[trip].bus == NONE &&
           day->now_s <= day->network->trips[trip].departure_s + limit_s;
}

void trips_changed(struct dispatch *day)
{
    day->timetable_version++;
    outlook_free(day->outlook);
    day->outlook = NULL;
}

void drives_changed(struct dispatch *day)
{
    day->timetable_version++;
    drive_table_release(day->drive_table);
    day->drive_table = NULL;
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        order_bus(day, bus, day->now_s);
    for (int32_t depot = 0; depot < day->network->depot_count; depot++)
        replan_soon(day, depot);
}

/* 00:00:00, or the whole hour before the earliest that any bus might have to pull out. */
static int32_t start_of_day_s(const struct dispatch *day, const struct change *first)
{
    const struct network *network = day->network;
    int32_t start_s = 0;
    for (const struct duty *duty = first->duties; duty < first->duties + first->duty_count; duty++) {
        int32_t trip = duty->task_count ? duty->tasks[0].trip : NONE;
        if (trip == NONE)
            continue;
        int32_t drive_s = empty_run_s(day, depot_place(network, duty->depot), trip_origin(network, trip));
        while (start_s > network->trips[trip].departure_s - drive_s % UNREACHABLE_S)
            start_s -= 3600;
    }
    return start_s;
}

static void note_baseline(struct dispatch *day)
{
    const struct network *network = day->network;
    int32_t *operators = day->policy.baseline == BASELINE_SOLVED ? NULL : operators_predecessors(network);
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        struct run *run = &day->runs[trip];
        bool in_block = operators && network->trips[trip].block != NONE;
        run->baseline_bus = run->bus;
        run->block_before = in_block ? operators[trip] : trip_before(day, trip);
        run->operators_link = in_block && run->block_before != NONE;
        if (run->block_before != NONE) {
            run->block_first = day->runs[run->block_before].block_first;
            day->runs[run->block_before].ends_block = false;
        }
        trip_changed(day, trip);
    }
    free(operators);
}

struct dispatch *dispatch_new(const struct network *network, const struct policy *policy,
                              const struct scenarios *scenarios, const struct plan *first, layover_error *error)
{
    struct dispatch *day = NEW(struct dispatch, 1);
    day->network = network_copy(network);
    day->policy = *policy;
    day->scenarios = scenarios_copy(scenarios);
    day->foreseen_until_s = NO_TIME;
    day->depots = NEW(struct depot_state, network->depot_count);
    for (int32_t trip = 0; trip < network->trip_count; trip++)
        open_run(day, trip, nearest_depot(network, trip));
    layover_error cause;
    if (!changes_are_valid(day, first->changes, first->change_count, &cause)) {
        error_set(error, LAYOVER_ERROR_INPUT, "the first plan does not fit the network: %s", cause.message);
        dispatch_free(day);
        return NULL;
    }
    for (int32_t c = 0; c < first->change_count; c++)
        day->now_s = min32(day->now_s, start_of_day_s(day, &first->changes[c]));
    dispatch_adopt(day, first, NULL);
    note_baseline(day);
    for (int32_t depot = 0; depot < network->depot_count; depot++)
        day->depots[depot].due_s = day->depots[depot].may_hurry_s = day->now_s;
    dispatch_take_news(day);
    return day;
}

struct dispatch *dispatch_clone(const struct dispatch *day)
{
    struct dispatch *copy = COPY(day, 1);
    int32_t trip_count = day->network->trip_count;
    copy->network = network_copy(day->network);
    copy->scenarios = scenarios_copy(day->scenarios);
    copy->runs = COPY(day->runs, copy->run_capacity = trip_count);
    copy->views = COPY(day->views, copy->view_capacity = trip_count);
    copy->buses = COPY(day->buses, copy->bus_capacity = day->bus_count);
    for (struct bus *bus = copy->buses; bus < copy->buses + copy->bus_count; bus++)
        bus->trips = COPY(bus->trips, bus->trip_capacity = bus->trip_count);
    copy->bus_names = names_copy(&day->bus_names);
    copy->bus_of_name = COPY(day->bus_of_name, day->bus_name_capacity);
    copy->depots = COPY(day->depots, day->network->depot_count);
    for (struct depot_state *depot = copy->depots; depot < copy->depots + day->network->depot_count; depot++) {
        depot->urgent |= depot->under_way;
        depot->under_way = false;
        depot->memory = NULL;
    }
    copy->rulings = NEW(struct ruling, copy->ruling_capacity = day->ruling_count);
    for (int32_t n = 0; n < day->ruling_count; n++)
        ruling_copy(&copy->rulings[n], &day->rulings[n]);
    copy->bans = COPY(day->bans, copy->ban_capacity = day->ban_count);
    copy->changed_deadheads = names_copy(&day->changed_deadheads);
    copy->deadhead_as_of_s = COPY(day->deadhead_as_of_s, day->deadhead_capacity);
    struct index_set *sets[] = {&copy->proposals, &copy->without_bus, &copy->new_trips, &copy->new_buses,
                                &copy->new_decisions};
    for (size_t n = 0; n < COUNT_OF(sets); n++)
        index_set_unshare(sets[n]);
    copy->drive_table = NULL;
    copy->outlook = NULL;
    return copy;
}

void dispatch_free(struct dispatch *day)
{
    if (!day)
        return;
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        free(day->buses[bus].trips);
    for (int32_t depot = 0; depot < day->network->depot_count; depot++)
        two_stage_memory_free(day->depots[depot].memory);
    for (int32_t n = 0; n < day->ruling_count; n++)
        ruling_free(&day->rulings[n]);
    struct index_set *sets[] = {&day->proposals, &day->without_bus, &day->new_trips, &day->new_buses,
                                &day->new_decisions};
    for (size_t n = 0; n < COUNT_OF(sets); n++) {
        free(sets[n]->items);
        free(sets[n]->listed);
    }
    void *arrays[] = {day->runs,   day->views,   day->buses, day->bus_of_name,
                      day->depots, day->rulings, day->bans,  day->deadhead_as_of_s};
    for (size_t n = 0; n < COUNT_OF(arrays); n++)
        free(arrays[n]);
    names_free(&day->bus_names);
    names_free(&day->changed_deadheads);
    drive_table_release(day->drive_table);
    outlook_free(day->outlook);
    scenarios_free(day->scenarios);
    network_free(day->network);
    free(day);
}

const struct network *dispatch_network(const struct dispatch *day)
{
    return day->network;
}

const struct policy *dispatch_policy(const struct dispatch *day)
{
    return &day->policy;
}

int32_t dispatch_now_s(const struct dispatch *day)
{
    return day->now_s;
}

bool dispatch_is_over(const struct dispatch *day)
{
    for (const struct bus *bus = day->buses; bus < day->buses + day->bus_count; bus++) {
        int32_t next = next_trip(bus);
        if (running_trip(day, bus) != NONE ||
            (next != NONE && day->now_s < day->network->trips[next].departure_s + 2 * GIVEN_UP_S))
            return false;
    }
    for (int32_t n = 0; n < day->without_bus.count && day->policy.planner != PLANNER_NONE; n++)
        if (awaits_bus(day, day->without_bus.items[n]))
            return false;
    return true;
}

static void replan_everything(struct dispatch *day)
{
    trips_changed(day);
    for (int32_t depot = 0; depot < day->network->depot_count; depot++) {
        day->depots[depot].version++;
        day->depots[depot].urgent = true;
    }
}

void dispatch_set_policy(struct dispatch *day, const struct policy *policy)
{
    day->policy = *policy;
    for (int32_t bus = 0; bus < day->bus_count; bus++) {
        order_bus(day, bus, day->now_s);
        advance_bus(day, bus, day->now_s);
    }
    replan_everything(day);
}

void dispatch_set_scenarios(struct dispatch *day, const struct scenarios *scenarios)
{
    scenarios_free(day->scenarios);
    day->scenarios = scenarios_copy(scenarios);
    replan_everything(day);
}

void dispatch_foresee_trip(struct dispatch *day, int32_t trip, int32_t extra_s)
{
    day->runs[trip].foreseen_extra_s = extra_s;
}

void dispatch_foresee_until(struct dispatch *day, int32_t until_s)
{
    day->foreseen_until_s = until_s;
}
