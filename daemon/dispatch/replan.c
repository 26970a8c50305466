/* When each depot is re-planned, by which planner, and what becomes of the answer. */
#include "dispatch/replan.h"

#include <stdlib.h>

#include "dispatch/snapshot.h"
#include "dispatch/state.h"

enum {
    HURRY_EVERY_S = 15
};

struct replan {
    int32_t depot, version;
    int32_t next_s;
    struct exchange_step *exchange; /* one of these two */
    struct two_stage_step *two_stage;
    bool solved;
    struct draft draft;
    layover_error error;
};

/* With lending, the first depot's state stands for all. */
static struct depot_state *state_of(const struct dispatch *day, int32_t depot)
{
    return &day->depots[day->policy.lending || depot == NONE ? 0 : depot];
}

static int32_t group_count(const struct dispatch *day)
{
    return day->policy.planner == PLANNER_NONE ? 0 : day->policy.lending ? 1 : day->network->depot_count;
}

/* The first regular step after time_s. */
static int32_t period_end_s(const struct policy *policy, int32_t time_s)
{
    if (policy->first_period_end_s && time_s < policy->first_period_end_s)
        return policy->first_period_end_s;
    int32_t into_s = ((time_s - policy->first_period_end_s) % policy->period_s + policy->period_s) % policy->period_s;
    return time_s - into_s + policy->period_s;
}

int32_t replan_horizon_end_s(const struct dispatch *day)
{
    return period_end_s(&day->policy, day->now_s) + policy_horizon_s(&day->policy) - day->policy.period_s;
}

void replan_at_once(struct dispatch *day, int32_t depot)
{
    state_of(day, depot)->version++;
    state_of(day, depot)->urgent = true;
}

void replan_soon(struct dispatch *day, int32_t depot)
{
    struct depot_state *state = state_of(day, depot);
    state->due_s = min32(state->due_s, period_end_s(&day->policy, day->now_s));
}

void replan_in_a_hurry(struct dispatch *day, int32_t depot)
{
    struct depot_state *state = state_of(day, depot);
    if (day->policy.planner != PLANNER_EXCHANGE)
        return;
    state->due_s = min32(state->due_s, max32(day->now_s, state->may_hurry_s));
    state->hurried = true;
}

int32_t replan_due_s(const struct dispatch *day)
{
    int32_t due_s = INT32_MAX;
    for (const struct depot_state *state = day->depots; state < day->depots + group_count(day); state++)
        if (!state->under_way)
            due_s = min32(due_s, state->urgent ? day->now_s : state->due_s);
    return due_s;
}

/* What a depot has before it. */
struct workload {
    int32_t first_departure_s; /* INT32_MAX if no trip is open */
    bool bus_out, bus_held, has_pins;
};

static struct workload workload_of(const struct dispatch *day, int32_t depot)
{
    struct workload work = {.first_departure_s = INT32_MAX};
    for (const struct bus *bus = day->buses; bus < day->buses + day->bus_count; bus++) {
        if ((depot != NONE && bus->depot != depot) || bus->out_of_service)
            continue;
        work.bus_out |= running_trip(day, bus) != NONE;
        int32_t flags = present_flags(day, bus);
        work.bus_held |= bus->standby || ((flags & TASK_THEN_WAIT) && day->policy.planner == PLANNER_TWO_STAGE);
        if (next_trip(bus) != NONE)
            work.first_departure_s = min32(work.first_departure_s, day->network->trips[next_trip(bus)].departure_s);
        for (int32_t position = bus->started; position < bus->trip_count; position++)
            work.has_pins |= day->runs[bus->trips[position]].pinned_by != 0;
    }
    for (int32_t n = 0; n < day->without_bus.count; n++) {
        int32_t trip = day->without_bus.items[n];
        if (awaits_bus(day, trip) && (depot == NONE || day->runs[trip].depot == depot))
            work.first_departure_s = min32(work.first_departure_s, day->network->trips[trip].departure_s);
    }
    return work;
}

/* A depot sleeps through the night, and once its last trip has left. */
static int32_t next_due_s(const struct dispatch *day, const struct workload *work, int32_t next_s)
{
    const struct policy *policy = &day->policy;
    if (work->first_departure_s < day->now_s - 86400)
        return INT32_MAX;
    if (work->first_departure_s == INT32_MAX)
        return work->bus_held ? next_s : INT32_MAX;
    if (policy->planner != PLANNER_EXCHANGE || work->bus_out || work->bus_held)
        return next_s;
    int32_t wake_s = work->first_departure_s - policy_horizon_s(policy) - policy->lead_time_s - policy->period_s;
    return max32(next_s, period_end_s(policy, wake_s));
}

struct replan *replan_begin_depot(struct dispatch *day, int32_t depot)
{
    if (depot < NONE || depot >= day->network->depot_count || state_of(day, depot)->under_way)
        return NULL;
    if (day->policy.lending)
        depot = NONE;
    struct depot_state *state = state_of(day, depot);
    struct workload work = workload_of(day, depot);
    struct period period = {period_end_s(&day->policy, day->now_s), replan_horizon_end_s(day)};
    struct replan *replan = NEW(struct replan, 1);
    *replan = (struct replan){.depot = depot, .version = state->version, .next_s = period.next_s};
    if (state->hurried)
        state->may_hurry_s = day->now_s + HURRY_EVERY_S;
    state->hurried = false;
    state->due_s = next_due_s(day, &work, period.next_s);
    state->under_way = true;
    state->urgent = false;
    /* A flow cannot tie a trip to one bus, so exchanges stand in for it while a pin lasts. */
    if (day->policy.planner == PLANNER_TWO_STAGE && !work.has_pins && depot != NONE)
        replan->two_stage = two_stage_step_take(day, depot, period);
    else
        replan->exchange = exchange_step_take(day, depot, period);
    return replan;
}

struct replan *replan_begin(struct dispatch *day)
{
    int32_t chosen = NONE, chosen_s = day->now_s + 1;
    for (int32_t depot = 0; depot < group_count(day); depot++) {
        const struct depot_state *state = &day->depots[depot];
        int32_t due_s = state->urgent ? INT32_MIN : state->due_s;
        if (!state->under_way && due_s < chosen_s) {
            chosen = depot;
            chosen_s = due_s;
        }
    }
    return chosen == NONE ? NULL : replan_begin_depot(day, chosen);
}

int32_t replan_depot(const struct replan *replan)
{
    return replan->depot;
}

void replan_solve(struct replan *replan, const layover_budget *budget)
{
    replan->solved = replan->two_stage ? two_stage_step_solve(replan->two_stage, budget, &replan->draft, &replan->error)
                                       : exchange_step_solve(replan->exchange, budget, &replan->draft, &replan->error);
}

void replan_discard(struct replan *replan)
{
    if (!replan)
        return;
    exchange_step_free(replan->exchange);
    two_stage_memory_free(two_stage_step_end(replan->two_stage));
    change_free(&replan->draft.duties);
    free(replan->draft.reliefs);
    free(replan);
}

static struct plan *checked_plan(struct dispatch *day, struct replan *replan, struct replan_report *report)
{
    struct plan *plan = plan_from_draft(day, &replan->draft);
    plan->depot = replan->depot;
    if (!plan->change_count)
        report->outcome = REPLAN_UNCHANGED;
    else if (changes_are_valid(day, plan->changes, plan->change_count, &report->error))
        return plan;
    else
        report->outcome = REPLAN_STALE;
    plan_free(plan);
    return NULL;
}

struct plan *replan_finish(struct dispatch *day, struct replan *replan, struct replan_report *report)
{
    /* Not state_of: the policy may have changed since. */
    struct depot_state *state = &day->depots[max32(replan->depot, 0)];
    *report = (struct replan_report){REPLAN_CHANGED,    replan->depot, replan->draft.cost, replan->draft.lower_bound,
                                     replan->draft.cut, replan->error};
    state->under_way = false;
    if (replan->two_stage && replan->solved) {
        two_stage_memory_free(state->memory);
        state->memory = two_stage_step_end(replan->two_stage);
        replan->two_stage = NULL;
    }
    struct plan *plan = NULL;
    if (replan->version != state->version)
        report->outcome = REPLAN_STALE;
    else if (!replan->solved)
        report->outcome = REPLAN_FAILED;
    else
        plan = checked_plan(day, replan, report);
    /* A plan that is refused again and again while nothing else changes is a fault, and must not spin. */
    bool refused = report->outcome == REPLAN_STALE && replan->version == state->version;
    state->refusals = refused ? state->refusals + 1 : 0;
    if (state->refusals > 3)
        report->outcome = REPLAN_FAILED;
    if (report->outcome == REPLAN_FAILED) {
        state->refusals = 0;
        state->due_s = min32(state->due_s, replan->next_s);
    }
    state->urgent |= report->outcome == REPLAN_STALE;
    replan_discard(replan);
    return plan;
}

void replan_now(struct dispatch *day, const layover_budget *budget)
{
    for (struct replan *replan; (replan = replan_begin(day));) {
        struct replan_report report;
        replan_solve(replan, budget);
        struct plan *plan = replan_finish(day, replan, &report);
        if (plan)
            dispatch_adopt(day, plan, NULL);
        plan_free(plan);
    }
}
