#include "flow/enumerate.h"

#include <stdlib.h>

#include "base/numbers.h"

enum {
    HOME = ENUMERATE_MOST_TRIPS,
    WAIT,
    TABLE_SIZE = 1 << 14,
};

/* A first stage, and the least that it has cost so far. */
struct stage {
    uint64_t key; /* 0 = an empty slot */
    int32_t scenarios;
    int64_t total, current;
};

struct enumeration {
    const layover_dynamic_problem *problem;
    const layover_timetable *timetable;
    const layover_step *step;
    int32_t scenario;
    int32_t depot[ENUMERATE_MOST_TRIPS], after[ENUMERATE_MOST_TRIPS], before[ENUMERATE_MOST_TRIPS];
    struct stage table[TABLE_SIZE];
    int32_t used[TABLE_SIZE], used_count;
};

static int32_t drive(const struct enumeration *e, int32_t from, int32_t to)
{
    return e->timetable->drive_s[from * e->timetable->place_count + to];
}

static bool is_open(const struct enumeration *e, int32_t t)
{
    return t >= 0 && e->step->states[t] == LAYOVER_TRIP_OPEN;
}

static bool is_bound(const struct enumeration *e, int32_t t)
{
    for (int32_t i = 0; i < e->timetable->trip_count; i++)
        if (e->step->states[i] && e->timetable->trips[i].linked_to == t + 1)
            return true;
    return false;
}

static bool is_elsewhere(const struct enumeration *e, int32_t t)
{
    return e->step->position_count && e->step->positions[0].trip == t;
}

static int32_t place(const struct enumeration *e, int32_t t)
{
    return is_elsewhere(e, t) ? e->step->positions[0].place : e->timetable->trips[t].to;
}

static int32_t ready(const struct enumeration *e, int32_t t)
{
    int32_t free_s = e->step->end_s[e->scenario * e->timetable->trip_count + t] + e->timetable->trips[t].turn_s;
    return max32(e->step->now_s, is_elsewhere(e, t) ? e->step->positions[0].free_s : free_s);
}

static int32_t home_run(const struct enumeration *e, int32_t t)
{
    return drive(e, place(e, t), e->timetable->depots[e->depot[t]].place);
}

static int32_t out_run(const struct enumeration *e, int32_t t)
{
    return drive(e, e->timetable->depots[e->depot[t]].place, e->timetable->trips[t].from);
}

static int64_t penalty(const layover_costs *costs, int64_t late_s)
{
    return costs->late_start * (late_s > costs->tolerance_s) + costs->late_square * late_s * late_s / 3600;
}

static int64_t link_cost(const struct enumeration *e, int32_t i, int32_t j)
{
    const layover_costs *costs = e->problem->costs;
    const layover_trip *a = &e->timetable->trips[i], *b = &e->timetable->trips[j];
    int32_t run = drive(e, place(e, i), b->from), go = b->departure_s - run,
            longest = e->timetable->longest_empty_run_s;
    bool ordered = a->departure_s < b->departure_s || a->arrival_s < b->arrival_s || i < j;
    if (run < 0 || e->depot[i] != e->depot[j] ||
        (a->linked_to != j + 1 && (is_bound(e, j) || a->group != b->group || (longest && run > longest) ||
                                   a->arrival_s + a->turn_s > go || !ordered)))
        return NO_PLAN;
    if (ready(e, i) > go)
        return max64(run * costs->drive_per_s, penalty(costs, ready(e, i) - go));
    int64_t cost = run * costs->drive_per_s + (go - ready(e, i)) * costs->wait_per_s;
    int32_t round_trip = home_run(e, i) + out_run(e, j);
    bool goes_home = a->linked_to != j + 1 && home_run(e, i) >= 0 && out_run(e, j) >= 0 &&
                     ready(e, i) + round_trip <= b->departure_s && round_trip * costs->drive_per_s <= cost;
    return goes_home ? NO_PLAN : cost;
}

static int64_t choice_cost(const struct enumeration *e, int32_t i, int32_t choice)
{
    if (choice == i)
        return is_open(e, i) && e->before[i] < 0 && e->problem->uncovered_cost ? e->problem->uncovered_cost : NO_PLAN;
    int32_t linked = e->timetable->trips[i].linked_to - 1;
    if (is_open(e, linked) && choice != linked)
        return NO_PLAN;
    if (choice < HOME)
        return choice < e->timetable->trip_count && is_open(e, choice) && e->before[choice] < 0
                   ? link_cost(e, i, choice)
                   : NO_PLAN;
    if (home_run(e, i) < 0 || (choice == WAIT && ready(e, i) >= e->step->until_s))
        return NO_PLAN;
    return home_run(e, i) * e->problem->costs->drive_per_s +
           (choice == WAIT ? (e->step->until_s - ready(e, i)) * e->problem->costs->wait_per_s : 0);
}

static bool pulls_out(const struct enumeration *e, int32_t t)
{
    return is_open(e, t) && e->before[t] < 0;
}

static int32_t leave(const struct enumeration *e, int32_t t)
{
    return max32(e->step->now_s, e->timetable->trips[t].departure_s - out_run(e, t));
}

/* The most by which a depot's pull-outs ever outnumber its arrivals. */
static int32_t buses_needed(const struct enumeration *e, int32_t depot)
{
    int32_t most = 0;
    for (int32_t j = 0; j < e->timetable->trip_count; j++) {
        if (!pulls_out(e, j))
            continue;
        int32_t lacking = 0;
        for (int32_t t = 0; t < e->timetable->trip_count; t++) {
            if (!e->step->states[t] || e->depot[t] != depot)
                continue;
            bool begun = !is_open(e, t) || max32(e->step->now_s, e->timetable->trips[t].departure_s) < leave(e, j);
            lacking += pulls_out(e, t) && leave(e, t) <= leave(e, j);
            lacking -= e->after[t] == HOME && begun && ready(e, t) + home_run(e, t) <= leave(e, j);
        }
        for (int32_t bus = 0; bus < e->step->parked_count; bus++)
            lacking -= e->step->parked_s[bus] <= leave(e, j);
        most = max32(most, lacking);
    }
    return most;
}

static uint64_t first_stage_key(const struct enumeration *e)
{
    uint64_t key = 1;
    for (int32_t t = 0; t < e->timetable->trip_count; t++) {
        if (!e->step->states[t])
            continue;
        int32_t next = e->after[t], begins_s = next == HOME ? ready(e, t) : e->step->until_s;
        if (next < HOME)
            begins_s = e->timetable->trips[next].departure_s -
                       (next == t ? 0 : drive(e, place(e, t), e->timetable->trips[next].from));
        int32_t digit =
            (begins_s < e->step->until_s ? 1 + next : 0) + 10 * (pulls_out(e, t) && leave(e, t) < e->step->until_s);
        key = 64 * key + (uint64_t)(digit + (digit ? 20 * e->depot[t] : 0));
    }
    return key;
}

static void record(struct enumeration *e, int64_t cost)
{
    const layover_costs *costs = e->problem->costs;
    for (int32_t t = 0; t < e->timetable->trip_count; t++) {
        if (!pulls_out(e, t))
            continue;
        if (out_run(e, t) < 0 || is_bound(e, t))
            return;
        cost += out_run(e, t) * costs->drive_per_s +
                penalty(costs, leave(e, t) + out_run(e, t) - e->timetable->trips[t].departure_s);
    }
    int32_t buses = buses_needed(e, 0) + buses_needed(e, 1);
    if (e->step->limit_buses && buses > e->step->further_buses)
        return;
    uint64_t key = first_stage_key(e), slot = key * UINT64_C(0x9E3779B97F4A7C15) >> 50;
    while (e->table[slot].key && e->table[slot].key != key)
        slot = (slot + 1) % TABLE_SIZE;
    if (!e->table[slot].key) {
        if (e->used_count == TABLE_SIZE - 1)
            abort();
        e->table[slot] = (struct stage){.key = key, .current = NO_PLAN};
        e->used[e->used_count++] = (int32_t)slot;
    }
    e->table[slot].current = min64(e->table[slot].current, cost + buses * costs->vehicle);
}

static void choose_successors(struct enumeration *e, int32_t i, int64_t cost)
{
    if (i == e->timetable->trip_count) {
        record(e, cost);
        return;
    }
    if (!e->step->states[i]) {
        choose_successors(e, i + 1, cost);
        return;
    }
    for (int32_t choice = 0; choice <= WAIT; choice++) {
        int64_t added = choice_cost(e, i, choice);
        if (added == NO_PLAN)
            continue;
        e->after[i] = choice;
        if (choice < HOME)
            e->before[choice] = i;
        choose_successors(e, i + 1, cost + added);
        if (choice < HOME)
            e->before[choice] = -1;
    }
}

static void choose_depots(struct enumeration *e, int32_t t)
{
    if (t == e->timetable->trip_count) {
        choose_successors(e, 0, 0);
        return;
    }
    const layover_trip *trip = &e->timetable->trips[t];
    for (int32_t k = 0; k < (trip->depot_count ?: e->timetable->depot_count); k++) {
        e->depot[t] = trip->depot_count ? trip->depots[k] : k;
        choose_depots(e, t + 1);
    }
}

/* Adds the scenario's costs to the totals, and returns its least. */
static int64_t close_scenario(struct enumeration *e)
{
    int64_t least = NO_PLAN;
    for (int32_t k = 0; k < e->used_count; k++) {
        struct stage *stage = &e->table[e->used[k]];
        if (stage->current == NO_PLAN)
            continue;
        least = min64(least, stage->current);
        stage->total += e->step->weights[e->scenario] * stage->current;
        stage->scenarios++;
        stage->current = NO_PLAN;
    }
    return least;
}

static struct optimum enumerate(const layover_dynamic_problem *problem, const layover_step *step, bool all_depots)
{
    static struct enumeration kept; /* zeroing its whole table would take longer than most enumerations */
    struct enumeration *e = &kept;
    while (e->used_count > 0)
        e->table[e->used[--e->used_count]].key = 0;
    e->scenario = 0;
    e->problem = problem;
    e->timetable = problem->timetable;
    e->step = step;
    for (int32_t t = 0; t < ENUMERATE_MOST_TRIPS; t++) {
        e->before[t] = -1;
        e->depot[t] = problem->depot;
    }
    struct optimum optimum = {NO_PLAN, 0};
    for (; e->scenario < step->scenario_count && optimum.apart != NO_PLAN; e->scenario++) {
        all_depots ? choose_depots(e, 0) : choose_successors(e, 0, 0);
        int64_t least = close_scenario(e);
        optimum.apart = least == NO_PLAN ? NO_PLAN : optimum.apart + step->weights[e->scenario] * least;
    }
    for (int32_t k = 0; k < e->used_count; k++)
        if (e->table[e->used[k]].scenarios == step->scenario_count)
            optimum.shared = min64(optimum.shared, e->table[e->used[k]].total);
    return optimum;
}

struct optimum enumerate_step(const layover_dynamic_problem *problem, const layover_step *step)
{
    return enumerate(problem, step, false);
}

struct optimum enumerate_depots(const layover_dynamic_problem *problem, const layover_step *step)
{
    return enumerate(problem, step, true);
}
