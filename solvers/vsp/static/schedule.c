#include "vsp/static/schedule.h"

#include <layover/timetable.h>
#include <string.h>

#include "base/numbers.h"

enum {
    VAIN_REPAIR_ROUNDS = 5,
    MAX_PRIZE_FACTOR = 8,
};

struct schedule schedule_new(struct arena *arena, const struct instance *instance)
{
    return (struct schedule){
        .cost = NO_COST,
        .depot_of_job = ARENA_NEW(arena, int32_t, instance->job_count),
        .next_id = ARENA_NEW(arena, int32_t, instance->job_count),
        .depot_costs = ARENA_NEW(arena, int64_t, instance->depot_count),
        .depot_vehicles = ARENA_NEW(arena, int32_t, instance->depot_count),
    };
}

void schedule_copy(struct schedule *to, const struct schedule *from, const struct instance *instance)
{
    size_t job_count = (size_t)instance->job_count, depot_count = (size_t)instance->depot_count;
    to->cost = from->cost;
    memcpy(to->depot_of_job, from->depot_of_job, job_count * sizeof *to->depot_of_job);
    memcpy(to->next_id, from->next_id, job_count * sizeof *to->next_id);
    memcpy(to->depot_costs, from->depot_costs, depot_count * sizeof *to->depot_costs);
    memcpy(to->depot_vehicles, from->depot_vehicles, depot_count * sizeof *to->depot_vehicles);
}

int32_t schedule_vehicle_count(const struct schedule *schedule, const struct instance *instance)
{
    int32_t count = 0;
    for (int32_t d = 0; d < instance->depot_count; d++)
        count += schedule->depot_vehicles[d];
    return count;
}

void schedule_add_up(struct schedule *schedule, const struct instance *instance)
{
    schedule->cost = 0;
    for (int32_t d = 0; d < instance->depot_count && schedule->cost != NO_COST; d++)
        schedule->cost = schedule->depot_costs[d] == NO_COST ? NO_COST : schedule->cost + schedule->depot_costs[d];
    if (instance->fleet_limit != LAYOVER_NO_LIMIT && schedule_vehicle_count(schedule, instance) > instance->fleet_limit)
        schedule->cost = NO_COST;
}

void schedule_take(struct schedule *own, const struct instance *part, const struct schedule *whole)
{
    int32_t own_depots[LAYOVER_MAX_DEPOTS + 1];
    for (int32_t d = 0; d < part->depot_count; d++) {
        own_depots[part->parent_depots[d]] = d;
        own->depot_costs[d] = whole->depot_costs[part->parent_depots[d]];
        own->depot_vehicles[d] = whole->depot_vehicles[part->parent_depots[d]];
    }
    for (int32_t j = 0; j < part->job_count; j++) {
        own->depot_of_job[j] = own_depots[whole->depot_of_job[part->parent_jobs[j]]];
        own->next_id[j] = whole->next_id[part->parent_jobs[j]];
    }
    schedule_add_up(own, part);
}

void schedule_put(const struct schedule *own, const struct instance *part, struct schedule *whole)
{
    for (int32_t d = 0; d < part->depot_count; d++) {
        whole->depot_costs[part->parent_depots[d]] = own->depot_costs[d];
        whole->depot_vehicles[part->parent_depots[d]] = own->depot_vehicles[d];
    }
    for (int32_t j = 0; j < part->job_count; j++) {
        whole->depot_of_job[part->parent_jobs[j]] = part->parent_depots[own->depot_of_job[j]];
        whole->next_id[part->parent_jobs[j]] = own->next_id[j];
    }
}

/* The flows of all depots, one task each. */
struct depot_flows {
    const struct instance *instance;
    struct schedule *schedule;
    const int32_t *vehicle_limits;
    const int32_t *refusals; /* for each job how often it was left out; NULL = none may be */
    const bool *settled;     /* depots to leave as they are; may be NULL */
};

static void solve_depot(void *context, int32_t depot, struct effort *effort)
{
    const struct depot_flows *flows = context;
    const struct instance *instance = flows->instance;
    struct schedule *schedule = flows->schedule;
    if (flows->settled && flows->settled[depot])
        return;
    SCOPED_ARENA(scratch);
    int32_t count = 0, *jobs = ARENA_NEW(&scratch, int32_t, instance->job_count);
    for (int32_t j = 0; jobs && j < instance->job_count; j++)
        if (schedule->depot_of_job[j] == depot)
            jobs[count++] = j;
    struct layer_flow flow = {.next = ARENA_NEW(&scratch, int32_t, count)};
    int64_t *prizes = flows->refusals ? ARENA_NEW(&scratch, int64_t, count) : NULL;
    schedule->depot_costs[depot] = NO_COST;
    if (!effort_require(effort, !scratch.failed))
        return;
    struct layer layer = instance_draw(instance, depot, jobs, count, effort);
    int64_t unit = prizes ? layer_dearest_job(&layer) : 0;
    for (int32_t j = 0; prizes && j < count; j++) {
        bool can_move = job_choice_count(instance, jobs[j]) > 1;
        prizes[j] = unit * (can_move ? min32(1 + flows->refusals[jobs[j]], MAX_PRIZE_FACTOR) : 3 * MAX_PRIZE_FACTOR);
    }
    layer_solve(&layer, (struct layer_terms){flows->vehicle_limits[depot], prizes}, &flow, effort);
    layer_free(&layer);
    if (!flow.feasible)
        return;
    for (int32_t j = 0; j < count; j++) {
        schedule->next_id[jobs[j]] = flow.next[j] < 0 ? flow.next[j] : instance->job_ids[jobs[flow.next[j]]];
        flow.cost += prizes && flow.next[j] != JOB_NOT_RUN ? prizes[j] : 0;
    }
    schedule->depot_costs[depot] = flow.cost;
    schedule->depot_vehicles[depot] = flow.vehicle_count;
}

static void solve_depots(struct depot_flows flows, struct effort *effort)
{
    effort_run_tasks(effort, effort->meter.budget.threads, flows.instance->depot_count, solve_depot, &flows);
    schedule_add_up(flows.schedule, flows.instance);
    if (effort->failed)
        flows.schedule->cost = NO_COST;
}

static double choice_liking(const struct instance *instance, const double *liking, int32_t job, int32_t choice)
{
    const struct source *source = instance->source;
    int32_t depot_id = instance->depot_ids[instance->choice_depots[choice]];
    return liking ? liking[choice] : -(double)source->round_trip_cost(source, depot_id, instance->job_ids[job]);
}

int32_t ranked_depot(const struct instance *instance, const double *liking, int32_t job, int32_t rank)
{
    int32_t chosen = -1;
    double ceiling = 0;
    for (int32_t r = 0; r <= rank % job_choice_count(instance, job); r++) {
        int32_t best = -1;
        double best_liking = 0;
        for (int32_t c = instance->first_choice[job]; c < instance->first_choice[job + 1]; c++) {
            double value = choice_liking(instance, liking, job, c);
            bool ranks_later = chosen < 0 || value < ceiling || (value == ceiling && c > chosen);
            if (ranks_later && (best < 0 || value > best_liking)) {
                best = c;
                best_liking = value;
            }
        }
        chosen = best;
        ceiling = best_liking;
    }
    return instance->choice_depots[chosen];
}

/* Sends the jobs that were left out to their next depots. Returns how many there were, or -1 if none can move. */
static int32_t move_refused(struct schedule *schedule, const struct instance *instance, const double *liking,
                            int32_t *refusals, bool *settled)
{
    int32_t refused = 0, moved = 0;
    memset(settled, true, (size_t)instance->depot_count);
    for (int32_t j = 0; j < instance->job_count; j++) {
        if (schedule->next_id[j] != JOB_NOT_RUN)
            continue;
        refused++;
        moved += job_choice_count(instance, j) > 1;
        schedule->depot_of_job[j] = ranked_depot(instance, liking, j, ++refusals[j]);
        settled[schedule->depot_of_job[j]] = false;
    }
    return refused && !moved ? -1 : refused;
}

/* A job's prize grows each time it is left out, so it ends up pushing out one that has somewhere else to go. */
static void repair(struct depot_flows flows, const double *liking, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    int32_t *refusals = ARENA_NEW(&scratch, int32_t, flows.instance->job_count);
    bool *settled = ARENA_NEW(&scratch, bool, flows.instance->depot_count);
    if (!effort_require(effort, !scratch.failed))
        return;
    for (int32_t d = 0; d < flows.instance->depot_count; d++)
        settled[d] = flows.schedule->depot_costs[d] != NO_COST;
    flows.refusals = refusals;
    flows.settled = settled;
    int32_t refused = 1, fewest = INT32_MAX;
    for (int32_t vain_rounds = 0; vain_rounds < VAIN_REPAIR_ROUNDS && refused > 0 && effort_spend(effort, 1);) {
        solve_depots(flows, effort);
        refused = move_refused(flows.schedule, flows.instance, liking, refusals, settled);
        vain_rounds = refused < fewest - fewest / 8 ? 0 : vain_rounds + 1;
        fewest = min32(fewest, refused);
    }
    if (refused || effort->failed)
        flows.schedule->cost = NO_COST;
}

void schedule_guess(struct schedule *best, const struct instance *instance, struct wishes wishes, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    struct schedule guess = schedule_new(&scratch, instance);
    if (!effort_require(effort, !scratch.failed))
        return;
    for (int32_t j = 0; j < instance->job_count; j++)
        guess.depot_of_job[j] = ranked_depot(instance, wishes.liking, j, 0);
    struct depot_flows flows = {
        .instance = instance,
        .schedule = &guess,
        .vehicle_limits = wishes.vehicle_limits ? wishes.vehicle_limits : instance->vehicle_limits,
    };
    solve_depots(flows, effort);
    if (guess.cost == NO_COST && instance_choice_count(instance) > instance->job_count)
        repair(flows, wishes.liking, effort);
    if (guess.cost < best->cost)
        schedule_copy(best, &guess, instance);
}
