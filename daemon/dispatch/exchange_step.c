/* One step of the exchange planner: the day as a layover_exchange_problem, and its result as duties. */
#include <stdlib.h>

#include "dispatch/outlook.h"
#include "dispatch/snapshot.h"
#include "dispatch/state.h"

enum {
    /* New buses on offer to one step, besides one for each run of uncovered trips. */
    NEW_BUSES = 4,
    /* A proposal is made this much earlier than a change would be, to leave time for the answer. */
    ANSWER_TIME_S = 300,
    /* How far past the horizon the scenarios are followed. */
    KNOCK_ON_S = 2400,
    STANDBY_S = 3600,
    /* For so long after a bus has joined, each step looks for a way back to the blocks. */
    RESTORING_S = 900,
};

/* Trips and buses have local numbers here. */
struct exchange_step {
    layover_exchange_problem problem;
    layover_costs costs;
    struct drive_table *drives;
    struct solver_view view; /* the local trips, and all depots */
    layover_exchange_trip *terms;
    layover_exchange_bus *buses;
    layover_exchange_ban *bans;
    int32_t weights[LAYOVER_EXCHANGE_MAX_SCENARIOS];
    int32_t *running_s, *free_s, *allowed_depots;
    int32_t *from_stops;
    int32_t *in_order;   /* 0, 1, 2...: a bus's trips are numbered in a row */
    struct task *tasks;  /* what each local trip is in the day */
    struct duty *duties; /* and each local bus */
    int32_t day_trip_count;
};

struct taking {
    struct dispatch *day;
    struct exchange_step *step;
    struct belief belief;
    int32_t near_s;
    int32_t *free_lanes;             /* in the step's running_s */
    int32_t *local_trip, *local_bus; /* 1 + the local number */
};

/* Beyond the near trips only lateness that is certain is priced, so that an exchange's effect soon dies out. */
static bool is_near(const struct dispatch *day, int32_t trip, int32_t near_s)
{
    return day->runs[trip].progress == OPEN && day->network->trips[trip].departure_s < near_s;
}

static int32_t take_trip(struct taking *taking, int32_t trip)
{
    struct exchange_step *step = taking->step;
    int32_t local = step->view.timetable.trip_count++;
    taking->local_trip[trip] = local + 1;
    step->in_order[local] = local;
    step->tasks[local] = (struct task){trip, taking->day->runs[trip].flags & TASK_COMMITTED};
    step->terms[local].running_s = least_running_s(&taking->belief, trip);
    if (is_near(taking->day, trip, taking->near_s)) {
        believed_running_s(&taking->belief, trip, taking->free_lanes);
        step->terms[local] = (layover_exchange_trip){.extra_s = taking->free_lanes};
        taking->free_lanes += taking->belief.lanes;
    }
    return local;
}

static layover_exchange_bus *take_slot(struct taking *taking, int32_t bus, int32_t depot, int32_t free_s)
{
    struct exchange_step *step = taking->step;
    int32_t local = step->problem.bus_count++, *lanes = step->free_s + (size_t)local * (size_t)taking->belief.lanes;
    for (int32_t lane = 0; lane < taking->belief.lanes; lane++)
        lanes[lane] = free_s;
    step->duties[local] = (struct duty){.bus = bus, .depot = depot};
    step->buses[local] =
        (layover_exchange_bus){.depot = depot,
                               .last_trip = NONE,
                               .may_stand_by = taking->day->policy.standby && !taking->day->policy.ask_first,
                               .free_s = lanes,
                               .trips = step->in_order + step->view.timetable.trip_count};
    return &step->buses[local];
}

static void take_bus(struct taking *taking, int32_t bus)
{
    struct dispatch *day = taking->day;
    const struct bus *own = &day->buses[bus];
    int32_t running = running_trip(day, own), last = own->started ? own->trips[own->started - 1] : NONE;
    int32_t local_last = last == NONE ? NONE : take_trip(taking, last);
    bool at_trip_end = running != NONE || (!own->at.moved && own->at.last_trip == last && last != NONE);
    layover_exchange_bus *taken =
        take_slot(taking, bus, own->depot, at_trip_end ? own->at.ready_s : max32(own->at.ready_s, day->now_s));
    taking->local_bus[bus] = taking->step->problem.bus_count;
    struct duty *duty = &taking->step->duties[taking->local_bus[bus] - 1];
    /* A bus that a dispatcher has put somewhere stays there. */
    bool placed = running == NONE && !at_trip_end && !own->standby && (own->at.flags & TASK_THEN_WAIT);
    duty->flags = placed ? TASK_THEN_WAIT : 0;
    duty->standby = own->standby;
    taken->may_stand_by &= !placed;
    taken->standby = own->standby ? day->network->stops[own->standby - 1].place + 1 : 0;
    taking->step->problem.restore_blocks |= own->joined_s != NO_TIME && day->now_s - own->joined_s <= RESTORING_S;
    taken->been_home = own->at.from_depot;
    if (running != NONE)
        believed_end_s(&taking->belief, running, (int32_t *)taken->free_s);
    taken->stance = at_trip_end ? LAYOVER_AT_TRIP_END : own->at.at_depot ? LAYOVER_IN_DEPOT : LAYOVER_ELSEWHERE;
    taken->place = own->at.place;
    taken->last_trip = local_last;
    taken->trip_count = own->trip_count - own->started;
    taken->fixed_count = fixed_trip_count(day, bus);
    taken->unused = !own->trip_count && !own->extra && !fleet_is_fixed(day, own->depot);
    for (int32_t position = own->started; position < own->trip_count; position++)
        take_trip(taking, own->trips[position]);
}

struct orphan {
    int32_t group, departure_s, trip;
};

static int by_group(const void *left, const void *right)
{
    const struct orphan *a = left, *b = right;
    if (a->group != b->group)
        return compare64(a->group, b->group);
    return a->departure_s != b->departure_s ? compare64(a->departure_s, b->departure_s) : compare64(a->trip, b->trip);
}

/* Trips that lost the same bus, or are of one block, fit together, so one bus may take them as they are. */
static int32_t take_uncovered(struct taking *taking, int32_t depot)
{
    const struct dispatch *day = taking->day;
    struct orphan *orphans = NEW(struct orphan, day->without_bus.count);
    int32_t count = 0, runs = 0;
    for (int32_t n = 0; n < day->without_bus.count; n++) {
        int32_t trip = day->without_bus.items[n];
        const struct run *run = &day->runs[trip];
        if (awaits_bus(day, trip) && (depot == NONE || run->depot == depot))
            orphans[count++] = (struct orphan){run->former_bus == NONE ? -1 - run->block_first : run->former_bus,
                                               day->network->trips[trip].departure_s, trip};
    }
    qsort(orphans, (size_t)count, sizeof *orphans, by_group);
    layover_exchange_bus *holder = NULL;
    for (int32_t n = 0; n < count; n++) {
        if (!holder || orphans[n].group != orphans[n - 1].group) {
            holder = take_slot(taking, NONE, NONE, 0);
            holder->stance = LAYOVER_NO_BUS;
            runs++;
        }
        take_trip(taking, orphans[n].trip);
        holder->trip_count++;
    }
    free(orphans);
    return runs;
}

/* The limit on the whole fleet is shared out a bus at a time. */
static void offer_new_buses(struct taking *taking, int32_t only_depot, int32_t wanted)
{
    const struct dispatch *day = taking->day;
    int32_t first = max32(only_depot, 0), count = only_depot == NONE ? day->network->depot_count : 1;
    int32_t left = buses_to_be_had(day, NONE);
    for (int32_t n = 0; n < count; n++) {
        /* The depots take turns at going first, since there may be too few buses for all. */
        int32_t depot = first + (n + abs(day->now_s) / day->policy.period_s) % count;
        int32_t share = min32(min32(wanted, buses_to_be_had(day, depot)), (left + count - n - 1) / (count - n));
        for (left -= share; share > 0; share--)
            take_slot(taking, NONE, depot, day->now_s)->unused = !fleet_is_fixed(day, depot);
    }
}

static void describe_trips(struct taking *taking, bool lending)
{
    const struct dispatch *day = taking->day;
    struct exchange_step *step = taking->step;
    for (int32_t local = 0; local < step->view.timetable.trip_count; local++) {
        int32_t trip = step->tasks[local].trip;
        const struct run *run = &day->runs[trip];
        const struct trip *timetabled = &day->network->trips[trip];
        int32_t next = timetabled->linked_to, first_bus = day->runs[run->block_first].bus;
        bool block_begun = day->runs[run->block_first].progress != OPEN && first_bus != NONE;
        layover_trip *taken = &step->view.trips[local];
        *taken = solver_trip(day->network, trip);
        taken->linked_to = next == NONE ? 0 : taking->local_trip[next];
        if (lending) {
            taken->depot_count = timetabled->depot_count;
            taken->depots = step->allowed_depots + timetabled->first_depot;
        }
        step->from_stops[local] = timetabled->from_stop;
        int32_t before = run->block_before == NONE ? LAYOVER_BLOCK_START : taking->local_trip[run->block_before] - 1;
        step->terms[local] = (layover_exchange_trip){
            .running_s = step->terms[local].running_s,
            .extra_s = step->terms[local].extra_s,
            .block_before = run->block_before != NONE && before == NONE ? LAYOVER_BLOCK_BROKEN : before,
            .own_bus = run->ends_block && block_begun ? taking->local_bus[first_bus] - 1 : NONE,
            .earliest_end_s = timetabled->arrival_s + max32(0, run->delay.value_s),
            .operators_link = run->operators_link,
            .pinned = run->pinned_by != 0};
    }
}

static void take_bans(struct taking *taking)
{
    struct exchange_step *step = taking->step;
    const struct dispatch *day = taking->day;
    step->bans = NEW(layover_exchange_ban, day->ban_count);
    for (const struct ban *ban = day->bans; ban < day->bans + day->ban_count; ban++) {
        int32_t trip = taking->local_trip[ban->trip] - 1;
        if (trip != NONE && taking->local_bus[ban->bus])
            step->bans[step->problem.ban_count++] =
                (layover_exchange_ban){.trip = trip, .bus = taking->local_bus[ban->bus] - 1};
    }
}

static bool takes_part(const struct dispatch *day, int32_t bus, int32_t depot)
{
    return (depot == NONE || day->buses[bus].depot == depot) && !day->buses[bus].out_of_service &&
           !bus_awaits_answer(day, bus);
}

static struct exchange_step *step_with_room(struct dispatch *day, int32_t depot, int32_t lanes, int32_t near_s)
{
    const struct network *network = day->network;
    size_t trips = (size_t)day->without_bus.count, depots = depot == NONE ? (size_t)network->depot_count : 1;
    size_t buses = trips + depots * (NEW_BUSES + trips), near = trips;
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        if (takes_part(day, bus, depot)) {
            trips += (size_t)(day->buses[bus].trip_count - day->buses[bus].started) + 1;
            buses++;
            for (int32_t position = day->buses[bus].started; position < day->buses[bus].trip_count; position++)
                near += is_near(day, day->buses[bus].trips[position], near_s);
        }
    struct exchange_step *step = NEW(struct exchange_step, 1);
    *step = (struct exchange_step){.costs = policy_costs(&day->policy),
                                   .drives = drive_table_share(day),
                                   .terms = NEW(layover_exchange_trip, trips),
                                   .buses = NEW(layover_exchange_bus, buses),
                                   .running_s = NEW(int32_t, near * (size_t)lanes),
                                   .free_s = NEW(int32_t, buses * (size_t)lanes),
                                   .allowed_depots =
                                       COPY(network->allowed_depots, depot == NONE ? network->allowed_count : 0),
                                   .from_stops = NEW(int32_t, trips),
                                   .in_order = NEW(int32_t, trips),
                                   .tasks = NEW(struct task, trips),
                                   .duties = NEW(struct duty, buses),
                                   .day_trip_count = network->trip_count};
    step->view = snapshot_view(day, step->drives, (int32_t)trips);
    return step;
}

struct exchange_step *exchange_step_take(struct dispatch *day, int32_t depot, struct period period)
{
    const struct policy *policy = &day->policy;
    int32_t answer_s = policy->ask_first ? min32(ANSWER_TIME_S, policy->proposal_life_s) : 0;
    struct taking taking = {.day = day,
                            .belief = belief_now(day, depot),
                            .near_s = period.until_s + policy->lead_time_s + answer_s + KNOCK_ON_S,
                            .local_trip = NEW(int32_t, day->network->trip_count),
                            .local_bus = NEW(int32_t, day->bus_count)};
    struct exchange_step *step = taking.step = step_with_room(day, depot, taking.belief.lanes, taking.near_s);
    taking.free_lanes = step->running_s;
    step->problem = LAYOVER_INIT(
        layover_exchange_problem, .timetable = &step->view.timetable, .costs = &step->costs, .trips = step->terms,
        .buses = step->buses, .scenario_count = taking.belief.lanes, .weights = step->weights, .standby_s = STANDBY_S,
        .now_s = day->now_s, .notice_s = policy->lead_time_s,
        .decide_until_s = period.next_s + policy->lead_time_s + answer_s,
        .horizon_s = period.until_s - day->now_s + answer_s, .uncovered_after_s = policy->uncovered_after_s);
    for (int32_t lane = 0; lane < taking.belief.lanes; lane++)
        step->weights[lane] = taking.belief.weights[lane];
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        if (takes_part(day, bus, depot))
            take_bus(&taking, bus);
    offer_new_buses(&taking, depot, NEW_BUSES + take_uncovered(&taking, depot));
    describe_trips(&taking, depot == NONE);
    take_bans(&taking);
    step->problem.bans = step->bans;
    belief_free(&taking.belief);
    free(taking.local_trip);
    free(taking.local_bus);
    return step;
}

static void draft_duties(const struct exchange_step *step, const layover_exchange_result *result, struct draft *draft)
{
    int32_t capacity = 0;
    for (int32_t bus = 0; bus < step->problem.bus_count; bus++) {
        if (step->buses[bus].stance == LAYOVER_NO_BUS)
            continue;
        struct duty *duty = APPEND(draft->duties.duties, draft->duties.duty_count, capacity);
        int32_t task_capacity = 0;
        *duty = step->duties[bus];
        if (result->standby[bus] != step->buses[bus].standby)
            duty->standby = result->standby[bus] ? step->from_stops[result->guarded_trip[bus]] + 1 : 0;
        duty->flags |= duty->standby ? TASK_THEN_WAIT : 0;
        for (int32_t trip = result->first_trip[bus]; trip != NONE; trip = result->next_trip[trip])
            *APPEND(duty->tasks, duty->task_count, task_capacity) = step->tasks[trip];
    }
    draft->reliefs = NEW(struct relief, step->day_trip_count);
    for (int32_t trip = 0; trip < step->view.timetable.trip_count; trip++)
        draft->reliefs[step->tasks[trip].trip] =
            (struct relief){result->late_before_s[trip], result->late_after_s[trip], result->percent_late_before[trip]};
}

bool exchange_step_solve(struct exchange_step *step, const layover_budget *budget, struct draft *draft,
                         layover_error *error)
{
    layover_exchange_result *result;
    if (layover_exchange_solve(&step->problem, budget, &result, error) != LAYOVER_OK)
        return false;
    bool sound = !result->exchange_count || layover_exchange_check(&step->problem, result, error) == LAYOVER_OK;
    *draft = (struct draft){.cost = result->cost, .lower_bound = -1, .cut = result->cut};
    if (sound && (result->exchange_count || result->standby_count))
        draft_duties(step, result, draft);
    layover_exchange_result_free(result);
    return sound;
}

void exchange_step_free(struct exchange_step *step)
{
    if (!step)
        return;
    void *arrays[] = {step->terms,          step->buses,    step->bans,  step->running_s, step->free_s,
                      step->allowed_depots, step->in_order, step->tasks, step->duties,    step->from_stops};
    for (size_t n = 0; n < COUNT_OF(arrays); n++)
        free(arrays[n]);
    solver_view_free(&step->view);
    drive_table_release(step->drives);
    free(step);
}
