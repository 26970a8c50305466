/* Taking a step of the paper's planner: one depot's state and knowledge as a layover_step. */
#include <stdlib.h>

#include "dispatch/state.h"
#include "dispatch/two_stage.h"

enum {
    GAP_PPM = 100
};

void two_stage_memory_free(struct two_stage_memory *memory)
{
    if (!memory)
        return;
    layover_dynamic_free(memory->solver);
    solver_view_free(&memory->view);
    drive_table_release(memory->drives);
    free(memory->day_trip);
    free(memory->local_trip);
    free(memory);
}

static struct two_stage_memory *new_memory(struct dispatch *day, int32_t depot)
{
    const struct network *network = day->network;
    struct two_stage_memory *memory = NEW(struct two_stage_memory, 1);
    *memory = (struct two_stage_memory){.timetable_version = day->timetable_version,
                                        .local_trip = NEW(int32_t, network->trip_count),
                                        .drives = drive_table_share(day),
                                        .costs = policy_costs(&day->policy)};
    int32_t count = 0;
    for (int32_t trip = 0; trip < network->trip_count; trip++)
        memory->local_trip[trip] = day->runs[trip].depot == depot ? count++ : NONE;
    memory->day_trip = NEW(int32_t, count);
    for (int32_t trip = 0; trip < network->trip_count; trip++)
        if (memory->local_trip[trip] != NONE)
            memory->day_trip[memory->local_trip[trip]] = trip;
    struct solver_view view = snapshot_view(day, memory->drives, count);
    view.timetable.trip_count = count;
    for (int32_t local = 0; local < count; local++) {
        int32_t next = network->trips[memory->day_trip[local]].linked_to;
        view.trips[local] = solver_trip(network, memory->day_trip[local]);
        view.trips[local].linked_to = next == NONE ? 0 : memory->local_trip[next] + 1;
    }
    memory->view = view;
    const layover_costs *costs = &memory->costs;
    int64_t uncovered =
        min64(LAYOVER_MAX_COST, 10 * (costs->vehicle + costs->late_start) + 36000 * costs->late_square + 600000);
    memory->problem = LAYOVER_INIT(layover_dynamic_problem, .timetable = &memory->view.timetable, .costs = costs,
                                   .depot = depot, .uncovered_cost = fleet_is_fixed(day, depot) ? uncovered : 0);
    return memory;
}

static bool memory_holds(const struct dispatch *day, const struct two_stage_memory *memory, int32_t depot)
{
    if (!memory || memory->timetable_version != day->timetable_version)
        return false;
    for (const struct bus *bus = day->buses; bus < day->buses + day->bus_count; bus++)
        for (int32_t position = 0; bus->depot == depot && position < bus->trip_count; position++)
            if (memory->local_trip[bus->trips[position]] == NONE)
                return false;
    for (int32_t n = 0; n < day->without_bus.count; n++)
        if (day->runs[day->without_bus.items[n]].depot == depot &&
            memory->local_trip[day->without_bus.items[n]] == NONE)
            return false;
    return true;
}

static int32_t *end_of(const struct two_stage_step *step, int32_t scenario, int32_t trip)
{
    size_t count = (size_t)step->memory->view.timetable.trip_count;
    return &step->end_s[(size_t)scenario * count + (size_t)step->memory->local_trip[trip]];
}

static int32_t scenario_end_s(const struct dispatch *day, int32_t scenario, int32_t trip, int32_t start_s)
{
    const struct run *run = &day->runs[trip];
    const struct scenarios *scenarios = day->scenarios;
    int32_t arrival_s = day->network->trips[trip].arrival_s;
    int32_t end_s = start_s + arrival_s - day->network->trips[trip].departure_s;
    if (run->progress == FINISHED || is_reported(&run->arrival))
        return run->progress == FINISHED ? run->end_s : expected_end_s(day, trip, start_s);
    if (run->foreseen_extra_s != NO_TIME && max32(arrival_s, end_s + run->foreseen_extra_s) < day->foreseen_until_s)
        return max32(max32(arrival_s, end_s + run->foreseen_extra_s), day->now_s);
    if (is_reported(&run->delay))
        end_s = expected_end_s(day, trip, start_s);
    else if (trip < scenarios->trip_count)
        end_s += scenarios->extra_s[(size_t)scenario * (size_t)scenarios->trip_count + (size_t)trip];
    int32_t unheard_s = run->progress == STARTED ? minute_start_s(day->now_s) + 60 : day->now_s;
    return min32(max32(max32(arrival_s, end_s), max32(unheard_s, day->foreseen_until_s)), 2 * LAYOVER_MAX_TIME_S);
}

/* The model takes the period as known. Where foresight does not reach that far, the mean stands in for knowledge. */
static void agree_within_period(struct two_stage_step *step, int32_t trip)
{
    int64_t sum = 0, total = 0;
    int32_t until_s = step->step.until_s, earliest_s = INT32_MAX;
    for (int32_t s = 0; s < step->step.scenario_count; s++)
        earliest_s = min32(earliest_s, *end_of(step, s, trip));
    if (earliest_s >= until_s)
        return;
    for (int32_t s = 0; s < step->step.scenario_count; s++) {
        sum += (int64_t)step->weights[s] * *end_of(step, s, trip);
        total += step->weights[s];
    }
    int32_t mean_s = (int32_t)(sum / max64(total, 1));
    for (int32_t s = 0; s < step->step.scenario_count; s++)
        *end_of(step, s, trip) = mean_s < until_s ? mean_s : max32(until_s, *end_of(step, s, trip));
}

static void set_ends(const struct dispatch *day, struct two_stage_step *step, int32_t trip, int32_t start_s)
{
    for (int32_t s = 0; s < step->step.scenario_count; s++)
        *end_of(step, s, trip) = scenario_end_s(day, s, trip, start_s);
    agree_within_period(step, trip);
}

/* A committed trip starts when its bus gets there, which may depend on the scenario. */
static void set_committed_ends(const struct dispatch *day, struct two_stage_step *step, const struct bus *bus,
                               int32_t before, int32_t trip)
{
    for (int32_t s = 0; s < step->step.scenario_count; s++) {
        struct whereabouts at = before == NONE ? bus->at : after_trip(day, before, *end_of(step, s, before));
        int32_t start_s = plan_leg(day, bus->depot, &at, trip, day->runs[trip].ordered_s).start_s;
        *end_of(step, s, trip) = scenario_end_s(day, s, trip, start_s);
    }
    agree_within_period(step, trip);
}

static void open_trip(const struct dispatch *day, struct two_stage_step *step, int32_t trip, int32_t holder)
{
    step->states[step->memory->local_trip[trip]] = LAYOVER_TRIP_OPEN;
    step->holder[step->memory->local_trip[trip]] = holder;
    set_ends(day, step, trip, day->network->trips[trip].departure_s);
}

static void take_idle_bus(const struct dispatch *day, struct two_stage_step *step, struct fleet_bus *taken)
{
    const struct bus *bus = &day->buses[taken->bus];
    const struct whereabouts *at = &bus->at;
    if (at->at_depot || at->last_trip == NONE || day->runs[at->last_trip].bus != taken->bus) {
        taken->home_s = max32(at->ready_s, day->now_s);
        if (!at->at_depot) {
            taken->home_s += empty_run_s(day, at->place, depot_place(day->network, bus->depot));
            taken->duty.flags = TASK_THEN_HOME;
        }
        if (taken->used)
            step->parked_s[step->step.parked_count++] = taken->home_s;
        return;
    }
    taken->last = step->memory->local_trip[at->last_trip];
    set_ends(day, step, at->last_trip, day->runs[at->last_trip].start_s);
    if (at->moved)
        step->positions[step->step.position_count++] =
            (layover_bus_position){.trip = taken->last, .place = at->place, .free_s = at->ready_s};
}

static void take_bus(struct dispatch *day, struct two_stage_step *step, int32_t bus)
{
    const struct bus *own = &day->buses[bus];
    int32_t last = running_trip(day, own), fixed_end = own->started + fixed_trip_count(day, bus);
    struct fleet_bus *taken = APPEND(step->fleet, step->fleet_count, step->fleet_capacity);
    *taken = (struct fleet_bus){
        .bus = bus,
        .last = NONE,
        .home_s = INT32_MAX,
        .used = fixed_end > 0 || own->extra,
        .duty = {.bus = bus, .depot = own->depot, .flags = last == NONE ? own->at.flags : day->runs[last].flags}};
    taken->duty.flags &= ~TASK_COMMITTED;
    if (last != NONE)
        set_ends(day, step, last, day->runs[last].start_s);
    for (int32_t position = own->started; position < fixed_end; position++) {
        int32_t trip = own->trips[position];
        set_committed_ends(day, step, own, last, trip);
        *APPEND(taken->duty.tasks, taken->duty.task_count, taken->task_capacity) =
            (struct task){trip, day->runs[trip].flags};
        last = trip;
    }
    if (last == NONE)
        take_idle_bus(day, step, taken);
    else
        taken->last = step->memory->local_trip[last];
    if (taken->last != NONE)
        step->states[taken->last] = LAYOVER_TRIP_LAST;
    step->step.further_buses += !taken->used;
    for (int32_t position = fixed_end; position < own->trip_count; position++)
        open_trip(day, step, own->trips[position], step->fleet_count - 1);
}

struct two_stage_step *two_stage_step_take(struct dispatch *day, int32_t depot, struct period period)
{
    struct two_stage_step *step = NEW(struct two_stage_step, 1);
    struct two_stage_memory *memory = day->depots[depot].memory;
    day->depots[depot].memory = NULL;
    if (!memory_holds(day, memory, depot)) {
        two_stage_memory_free(memory);
        memory = new_memory(day, depot);
    }
    size_t trips = (size_t)memory->view.timetable.trip_count, scenarios = (size_t)day->scenarios->count;
    *step = (struct two_stage_step){.memory = memory,
                                    .depot = depot,
                                    .commit_until_s = period.next_s,
                                    .states = NEW(uint8_t, trips),
                                    .weights = COPY(day->scenarios->weights, scenarios),
                                    .end_s = NEW(int32_t, scenarios * trips),
                                    .parked_s = NEW(int32_t, day->bus_count),
                                    .positions = NEW(layover_bus_position, day->bus_count),
                                    .holder = NEW(int32_t, trips)};
    step->step = LAYOVER_INIT(layover_step, .now_s = day->now_s, .until_s = period.until_s, .states = step->states,
                              .scenario_count = day->scenarios->count, .weights = step->weights, .end_s = step->end_s,
                              .positions = step->positions, .parked_s = step->parked_s,
                              .limit_buses = fleet_is_fixed(day, depot), .further_buses = buses_to_be_had(day, depot),
                              .gap_ppm = GAP_PPM);
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        if (day->buses[bus].depot == depot && !day->buses[bus].out_of_service)
            take_bus(day, step, bus);
    for (int32_t n = 0; n < day->without_bus.count; n++)
        if (awaits_bus(day, day->without_bus.items[n]) && day->runs[day->without_bus.items[n]].depot == depot)
            open_trip(day, step, day->without_bus.items[n], NONE);
    return step;
}

struct two_stage_memory *two_stage_step_end(struct two_stage_step *step)
{
    if (!step)
        return NULL;
    struct two_stage_memory *memory = step->memory;
    for (int32_t n = 0; n < step->fleet_count; n++)
        free(step->fleet[n].duty.tasks);
    void *arrays[] = {step->states,    step->weights, step->end_s, step->parked_s,
                      step->positions, step->holder,  step->fleet, step};
    for (size_t n = 0; n < COUNT_OF(arrays); n++)
        free(arrays[n]);
    return memory;
}
