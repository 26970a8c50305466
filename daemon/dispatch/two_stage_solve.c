/* Solving a step of the paper's planner, and putting real buses on its flow. */
#include <stdlib.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "dispatch/two_stage.h"

struct dealing {
    struct two_stage_step *step;
    const layover_trip *trips;
    const layover_moves **moves_of; /* for each local trip */
    const int32_t *end_s;           /* the heaviest scenario's */
    int32_t home;
};

static int32_t drive_s(const struct dealing *dealing, int32_t from, int32_t to)
{
    const layover_timetable *timetable = &dealing->step->memory->view.timetable;
    return max32(0, timetable->drive_s[(size_t)from * (size_t)timetable->place_count + (size_t)to]);
}

static layover_bus_position position_after(const struct dealing *dealing, int32_t trip)
{
    const layover_step *step = &dealing->step->step;
    for (int32_t n = 0; n < step->position_count; n++)
        if (step->positions[n].trip == trip)
            return step->positions[n];
    return (layover_bus_position){
        .trip = trip, .place = dealing->trips[trip].to, .free_s = dealing->end_s[trip] + dealing->trips[trip].turn_s};
}

/* With k < l, only what begins before the next step is binding. */
static void add_task(const struct dealing *dealing, struct fleet_bus *bus, int32_t from, int32_t trip)
{
    int32_t leave_s = dealing->trips[trip].departure_s - drive_s(dealing, from, dealing->trips[trip].from);
    bool binding = dealing->moves_of[trip]->before_first_stage && leave_s < dealing->step->commit_until_s;
    *APPEND(bus->duty.tasks, bus->duty.task_count, bus->task_capacity) =
        (struct task){dealing->step->memory->day_trip[trip], binding ? TASK_COMMITTED : 0};
}

/* Gives the bus all that follows `trip` until it is back in the depot. */
static void follow(const struct dealing *dealing, struct fleet_bus *bus, int32_t trip)
{
    for (;;) {
        int32_t after = dealing->moves_of[trip]->after;
        int32_t *flags = bus->duty.task_count ? &bus->duty.tasks[bus->duty.task_count - 1].flags : &bus->duty.flags;
        layover_bus_position at = position_after(dealing, trip);
        *flags = (*flags & TASK_COMMITTED) | (after == LAYOVER_MOVE_DEPOT ? TASK_THEN_HOME : TASK_THEN_WAIT);
        bus->home_s = INT32_MAX;
        if (after == LAYOVER_MOVE_DEPOT)
            bus->home_s = max32(at.free_s, dealing->step->step.now_s) + drive_s(dealing, at.place, dealing->home);
        if (after < 0)
            return;
        add_task(dealing, bus, at.place, after);
        trip = after;
    }
}

/* A bus that is paid for comes first, and among equals the one that has the trip now. */
static struct fleet_bus *bus_for_pull_out(struct two_stage_step *step, int32_t trip, int32_t leave_s)
{
    int32_t best = NONE, best_rank = -1;
    for (int32_t n = 0; n < step->fleet_count; n++) {
        const struct fleet_bus *bus = &step->fleet[n];
        int32_t rank = 2 * bus->used + (step->holder[trip] == n);
        if ((bus->home_s <= leave_s || !bus->used) && rank > best_rank) {
            best = n;
            best_rank = rank;
        }
    }
    if (best != NONE)
        return &step->fleet[best];
    struct fleet_bus *added = APPEND(step->fleet, step->fleet_count, step->fleet_capacity);
    *added = (struct fleet_bus){.bus = NONE, .last = NONE, .duty = {.bus = NONE, .depot = step->depot}};
    return added;
}

struct pull_out {
    int32_t leave_s, order, trip;
};

static int by_leaving(const void *left, const void *right)
{
    const struct pull_out *a = left, *b = right;
    return a->leave_s != b->leave_s ? compare64(a->leave_s, b->leave_s) : compare64(a->order, b->order);
}

static void deal(struct two_stage_step *step, const layover_step_result *result)
{
    const layover_timetable *timetable = &step->memory->view.timetable;
    struct dealing dealing = {step, timetable->trips, NEW(const layover_moves *, timetable->trip_count),
                              step->end_s + (size_t)result->heaviest * (size_t)timetable->trip_count,
                              timetable->depots[step->depot].place};
    struct pull_out *pull_outs = NEW(struct pull_out, result->move_count);
    int32_t count = 0;
    for (int32_t n = 0; n < result->move_count; n++) {
        const layover_trip *trip = &dealing.trips[result->moves[n].trip];
        dealing.moves_of[result->moves[n].trip] = &result->moves[n];
        if (result->moves[n].before == LAYOVER_MOVE_DEPOT)
            pull_outs[count++] = (struct pull_out){
                max32(step->step.now_s, trip->departure_s - drive_s(&dealing, dealing.home, trip->from)), n,
                result->moves[n].trip};
    }
    for (int32_t n = 0; n < step->fleet_count; n++)
        if (step->fleet[n].last != NONE)
            follow(&dealing, &step->fleet[n], step->fleet[n].last);
    qsort(pull_outs, (size_t)count, sizeof *pull_outs, by_leaving);
    for (int32_t n = 0; n < count; n++) {
        struct fleet_bus *bus = bus_for_pull_out(step, pull_outs[n].trip, pull_outs[n].leave_s);
        bus->used = true;
        add_task(&dealing, bus, dealing.home, pull_outs[n].trip);
        follow(&dealing, bus, pull_outs[n].trip);
    }
    free(pull_outs);
    free((void *)dealing.moves_of);
}

static bool accept_result(struct two_stage_step *step, const layover_step_result *result, struct draft *draft,
                          layover_error *error)
{
    if (result->outcome != LAYOVER_OPTIMAL && result->outcome != LAYOVER_FEASIBLE)
        return refuse(error, "the step has no plan: %s",
                      result->outcome == LAYOVER_INFEASIBLE ? "a trip is out of every bus's reach" : "it was stopped");
    if (layover_step_check(&step->memory->problem, &step->step, result, error) != LAYOVER_OK)
        return false;
    deal(step, result);
    *draft = (struct draft){.duties = {.duty_count = step->fleet_count, .duties = NEW(struct duty, step->fleet_count)},
                            .cost = result->cost,
                            .lower_bound = result->lower_bound,
                            .cut = result->cut};
    for (int32_t n = 0; n < step->fleet_count; n++) {
        draft->duties.duties[n] = step->fleet[n].duty;
        step->fleet[n].duty.tasks = NULL;
    }
    return true;
}

bool two_stage_step_solve(struct two_stage_step *step, const layover_budget *budget, struct draft *draft,
                          layover_error *error)
{
    struct two_stage_memory *memory = step->memory;
    layover_step_result *result;
    if ((!memory->solver && layover_dynamic_new(&memory->problem, &memory->solver, error) != LAYOVER_OK) ||
        layover_dynamic_step(memory->solver, &step->step, budget, &result, error) != LAYOVER_OK)
        return false;
    bool accepted = accept_result(step, result, draft, error);
    layover_step_result_free(result);
    return accepted;
}
