/* Checks a step's plan from the timetable alone. Shares only the validation of its input with the solver. */
#include <stdlib.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/numbers.h"
#include "vsp/dynamic/input.h"

enum {
    DIGIT_BITS = 6,
    DIGITS = 1 << DIGIT_BITS,
};

struct depot_event {
    int32_t time_s, buses;
};

struct audit {
    struct dynamic_input input;
    layover_step step;
    int32_t *slot;                         /* by trip: its index among the moves */
    const layover_bus_position **position; /* by trip, or NULL */
    bool *bound;                           /* by trip: its bus must come from the trip that is linked to it */
    /* For the scenario in hand. */
    int32_t scenario;
    const layover_moves *moves;
    struct depot_event *events, *sorted; /* the second is room to sort the first */
    int32_t event_count;
    __int128 cost;
};

static int32_t drive_s(const struct audit *audit, int32_t from, int32_t to)
{
    return audit->input.timetable.drive_s[(size_t)from * (size_t)audit->input.timetable.place_count + (size_t)to];
}

static bool is_open(const struct audit *audit, int32_t trip)
{
    return trip >= 0 && trip < audit->input.timetable.trip_count && audit->step.states[trip] == LAYOVER_TRIP_OPEN;
}

static __int128 lateness_cost(const layover_costs *costs, int32_t late_s)
{
    return (late_s > costs->tolerance_s ? costs->late_start : 0) +
           (__int128)costs->late_square * late_s * late_s / 3600;
}

static int32_t ready_s(const struct audit *audit, int32_t t)
{
    const layover_trip *trip = &audit->input.timetable.trips[t];
    int32_t end_s = audit->step.end_s[(size_t)audit->scenario * (size_t)audit->input.timetable.trip_count + (size_t)t];
    if (is_open(audit, t))
        end_s = max32(end_s, trip->arrival_s);
    return max32(audit->step.now_s, audit->position[t] ? audit->position[t]->free_s : end_s + trip->turn_s);
}

static const char *pull_out_fault(struct audit *audit, const layover_moves *moves)
{
    const layover_trip *trip = &audit->input.timetable.trips[moves->trip];
    int32_t run_s = drive_s(audit, audit->input.depot_place, trip->from);
    if (run_s == LAYOVER_NO_DRIVE || audit->bound[moves->trip])
        return "cannot have a bus from the depot";
    int32_t leave_s = max32(audit->step.now_s, trip->departure_s - run_s);
    audit->events[audit->event_count++] = (struct depot_event){leave_s, -1};
    audit->cost += run_s * audit->input.costs.drive_per_s +
                   lateness_cost(&audit->input.costs, leave_s + run_s - trip->departure_s);
    return moves->before_first_stage == (leave_s < audit->step.until_s) ? NULL : "has its pull-out in the wrong stage";
}

static const char *before_fault(struct audit *audit, const layover_moves *moves)
{
    if (!is_open(audit, moves->trip))
        return moves->before == LAYOVER_MOVE_NONE ? NULL : "is given a second bus";
    if (moves->before == LAYOVER_MOVE_DEPOT)
        return pull_out_fault(audit, moves);
    if (moves->before == LAYOVER_MOVE_UNCOVERED)
        return moves->after == LAYOVER_MOVE_UNCOVERED ? NULL : "passes on a bus that it does not have";
    bool exists = moves->before >= 0 && moves->before < audit->input.timetable.trip_count &&
                  audit->step.states[moves->before] != LAYOVER_TRIP_CLOSED;
    return exists && audit->moves[audit->slot[moves->before]].after == moves->trip ? NULL : "has no bus";
}

static const char *link_fault(struct audit *audit, const layover_moves *moves, int32_t place)
{
    const layover_timetable *timetable = &audit->input.timetable;
    if (!is_open(audit, moves->after) || audit->slot[moves->after] <= audit->slot[moves->trip])
        return "is followed by a trip that is not open, or not later";
    const layover_moves *following = &audit->moves[audit->slot[moves->after]];
    const layover_trip *trip = &timetable->trips[moves->trip], *next = &timetable->trips[moves->after];
    int32_t run_s = drive_s(audit, place, next->from), go_s = next->departure_s - run_s;
    bool allowed =
        trip->linked_to - 1 == moves->after ||
        (!audit->bound[moves->after] && trip->group == next->group && trip->arrival_s + trip->turn_s <= go_s &&
         (!timetable->longest_empty_run_s || run_s <= timetable->longest_empty_run_s));
    if (following->before != moves->trip || run_s == LAYOVER_NO_DRIVE || !allowed)
        return "is followed by a trip that its bus may not run";
    const layover_costs *costs = &audit->input.costs;
    int32_t spare_s = go_s - ready_s(audit, moves->trip);
    __int128 empty = run_s * costs->drive_per_s + max32(0, spare_s) * costs->wait_per_s;
    __int128 late = lateness_cost(costs, max32(0, -spare_s));
    audit->cost += late > empty ? late : empty;
    bool first = go_s < audit->step.until_s;
    return moves->after_first_stage == first && following->before_first_stage == first
               ? NULL
               : "has a link in the wrong stage";
}

static const char *return_fault(struct audit *audit, const layover_moves *moves, int32_t place)
{
    int32_t run_s = drive_s(audit, place, audit->input.depot_place), free_s = ready_s(audit, moves->trip);
    int32_t until_s = audit->step.until_s;
    if (run_s == LAYOVER_NO_DRIVE)
        return "has no way home";
    audit->cost += run_s * audit->input.costs.drive_per_s;
    if (moves->after == LAYOVER_MOVE_WAIT) {
        audit->cost += (until_s - free_s) * audit->input.costs.wait_per_s;
        return free_s < until_s && !moves->after_first_stage ? NULL : "waits out a period that is over";
    }
    int32_t back_s = free_s + run_s;
    if (is_open(audit, moves->trip))
        back_s = max32(back_s, max32(audit->step.now_s, audit->input.timetable.trips[moves->trip].departure_s) + 1);
    audit->events[audit->event_count++] = (struct depot_event){back_s, 1};
    return moves->after_first_stage == (free_s < until_s) ? NULL : "has its return in the wrong stage";
}

static const char *after_fault(struct audit *audit, const layover_moves *moves)
{
    const layover_trip *trip = &audit->input.timetable.trips[moves->trip];
    if (moves->after == LAYOVER_MOVE_UNCOVERED) {
        audit->cost += audit->input.uncovered_cost;
        bool first = trip->departure_s < audit->step.until_s;
        bool valid = audit->input.uncovered_cost > 0 && moves->before == LAYOVER_MOVE_UNCOVERED &&
                     moves->before_first_stage == first && moves->after_first_stage == first;
        return valid ? NULL : "may not be left uncovered in this way";
    }
    if (is_open(audit, trip->linked_to - 1) && moves->after != trip->linked_to - 1)
        return "is not followed by the trip that it is linked to";
    int32_t place = audit->position[moves->trip] ? audit->position[moves->trip]->place : trip->to;
    bool returns = moves->after == LAYOVER_MOVE_DEPOT || moves->after == LAYOVER_MOVE_WAIT;
    return returns ? return_fault(audit, moves, place) : link_fault(audit, moves, place);
}

static const char *stage_fault(const layover_moves *moves, const layover_moves *shown)
{
    bool same = moves->before_first_stage == shown->before_first_stage &&
                moves->after_first_stage == shown->after_first_stage &&
                (!moves->before_first_stage || moves->before == shown->before) &&
                (!moves->after_first_stage || moves->after == shown->after);
    return same ? NULL : "has a first stage that the other scenarios do not share";
}

/* By time, and returns before pull-outs. */
static uint32_t event_rank(struct depot_event event, int32_t first_s)
{
    return 2 * (uint32_t)(event.time_s - first_s) + (event.buses < 0);
}

/* A radix sort, since qsort would take longer than all the rest of the check. */
static void sort_events(struct audit *audit)
{
    int32_t first_s = INT32_MAX;
    uint32_t largest = 0;
    for (int32_t e = 0; e < audit->event_count; e++)
        first_s = min32(first_s, audit->events[e].time_s);
    for (int32_t e = 0; e < audit->event_count; e++)
        largest |= event_rank(audit->events[e], first_s);
    for (int shift = 0; shift < 32 && largest >> shift; shift += DIGIT_BITS) {
        int32_t begins[DIGITS + 1] = {0};
        struct depot_event *from = audit->events, *to = audit->sorted;
        for (int32_t e = 0; e < audit->event_count; e++)
            begins[(event_rank(from[e], first_s) >> shift) % DIGITS + 1]++;
        for (int digit = 0; digit < DIGITS; digit++)
            begins[digit + 1] += begins[digit];
        for (int32_t e = 0; e < audit->event_count; e++)
            to[begins[(event_rank(from[e], first_s) >> shift) % DIGITS]++] = from[e];
        audit->events = to;
        audit->sorted = from;
    }
}

static layover_status check_depot(struct audit *audit, int32_t further_buses, layover_error *error)
{
    if (further_buses < 0 || (audit->step.limit_buses && further_buses > audit->step.further_buses))
        return fail_input(error, "scenario %d has more buses than it may", audit->scenario);
    audit->cost += (__int128)further_buses * audit->input.costs.vehicle;
    for (int32_t bus = 0; bus < audit->step.parked_count; bus++)
        audit->events[audit->event_count++] = (struct depot_event){audit->step.parked_s[bus], 1};
    sort_events(audit);
    int64_t standing = further_buses;
    for (int32_t e = 0; e < audit->event_count; e++) {
        standing += audit->events[e].buses;
        if (standing < 0)
            return fail_input(error, "in scenario %d, a bus leaves an empty depot", audit->scenario);
    }
    return LAYOVER_OK;
}

static layover_status check_scenario(struct audit *audit, const layover_step_result *result, layover_error *error)
{
    audit->moves = result->all_moves + (size_t)audit->scenario * (size_t)result->move_count;
    audit->event_count = 0;
    audit->cost = 0;
    for (int32_t k = 0; k < result->move_count; k++) {
        const layover_moves *moves = &audit->moves[k];
        const char *fault = moves->trip != result->moves[k].trip ? "is out of order" : before_fault(audit, moves);
        fault = fault ?: after_fault(audit, moves);
        fault = fault ?: stage_fault(moves, &result->moves[k]);
        if (fault)
            return fail_input(error, "in scenario %d, the trip at index %d %s", audit->scenario, moves->trip, fault);
    }
    return check_depot(audit, result->further_buses[audit->scenario], error);
}

static layover_status index_trips(struct audit *audit, const layover_step_result *result, layover_error *error)
{
    const layover_timetable *timetable = &audit->input.timetable;
    int32_t count = 0;
    for (int32_t t = 0; t < timetable->trip_count; t++) {
        audit->slot[t] = -1;
        count += audit->step.states[t] != LAYOVER_TRIP_CLOSED;
        if (audit->step.states[t] != LAYOVER_TRIP_CLOSED && timetable->trips[t].linked_to)
            audit->bound[timetable->trips[t].linked_to - 1] = true;
    }
    for (int32_t p = 0; p < audit->step.position_count; p++)
        audit->position[audit->step.positions[p].trip] = &audit->step.positions[p];
    if (result->move_count != count)
        return fail_input(error, "the plan has %d trips, and the step %d", result->move_count, count);
    for (int32_t k = 0; k < count; k++) {
        int32_t t = result->moves[k].trip;
        if (t < 0 || t >= timetable->trip_count || audit->step.states[t] == LAYOVER_TRIP_CLOSED || audit->slot[t] >= 0)
            return fail_input(error, "the plan has a trip twice, or one that is not the step's");
        audit->slot[t] = k;
    }
    return LAYOVER_OK;
}

static layover_status check_plan(struct audit *audit, const layover_step_result *result, layover_error *error)
{
    __int128 weighted = 0;
    int64_t total_weight = 0;
    for (audit->scenario = 0; audit->scenario < audit->step.scenario_count; audit->scenario++) {
        layover_status status = check_scenario(audit, result, error);
        if (status != LAYOVER_OK)
            return status;
        int32_t weight = audit->step.weights ? audit->step.weights[audit->scenario] : 1;
        weighted += weight * audit->cost;
        total_weight += weight;
    }
    if (weighted != result->weighted_cost || weighted / max64(1, total_weight) != result->cost)
        return fail_input(error, "the cost is not that of the plan");
    if (result->lower_bound > result->cost ||
        (result->outcome == LAYOVER_OPTIMAL && result->lower_bound < result->cost))
        return fail_input(error, "the lower bound does not fit the cost");
    return LAYOVER_OK;
}

layover_status layover_step_check(const layover_dynamic_problem *problem, const layover_step *step,
                                  const layover_step_result *result, layover_error *error)
{
    struct audit audit = {0};
    layover_status status = input_read_problem(&audit.input, problem, error);
    status = status ?: input_read_step(&audit.step, step, &audit.input.timetable, error);
    if (status != LAYOVER_OK)
        return status;
    if (!result || (result->outcome != LAYOVER_OPTIMAL && result->outcome != LAYOVER_FEASIBLE))
        return fail_input(error, "there is no plan to check");
    SCOPED_ARENA(scratch);
    int32_t trip_count = audit.input.timetable.trip_count;
    audit.slot = ARENA_NEW(&scratch, int32_t, trip_count);
    audit.position = ARENA_NEW(&scratch, const layover_bus_position *, trip_count);
    audit.bound = ARENA_NEW(&scratch, bool, trip_count);
    audit.events = ARENA_NEW(&scratch, struct depot_event, 2 * trip_count + audit.step.parked_count);
    audit.sorted = ARENA_NEW(&scratch, struct depot_event, 2 * trip_count + audit.step.parked_count);
    if (scratch.failed)
        return fail_memory(error);
    return index_trips(&audit, result, error) ?: check_plan(&audit, result, error);
}
