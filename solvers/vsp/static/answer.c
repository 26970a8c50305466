#include "vsp/static/answer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "vsp/static/input.h"
#include "vsp/static/search.h"
#include "vsp/static/shortfall.h"
#include "vsp/static/slack.h"

#define DEFAULT_MEMORY_BYTES (INT64_C(4) << 30)

enum {
    BYTES_PER_ARC = 100, /* in a layer, in the program and in a flow, at the worst moment */
    NAMES_IN_REASON = 4,
    SHORTFALL_WORK = 1000000,
};

struct owned_result {
    layover_mdvsp_result result;
    struct arena arena;
    char reason[sizeof(layover_error){0}.message];
};

void layover_mdvsp_result_free(layover_mdvsp_result *result)
{
    struct owned_result *owned = (struct owned_result *)result;
    if (owned)
        arena_free(&owned->arena);
    free(owned);
}

layover_status answer_begin(struct effort *effort, struct source *source, struct arena *arena,
                            const layover_budget *budget, layover_error *error)
{
    *effort = (struct effort){0};
    layover_status status = meter_start(&effort->meter, budget, 0, error);
    int64_t memory_bytes = effort->meter.budget.memory_bytes ? effort->meter.budget.memory_bytes : DEFAULT_MEMORY_BYTES;
    source->arc_limit = (int32_t)min64(memory_bytes / BYTES_PER_ARC, INT32_MAX / 4);
    arena->limit_bytes = (size_t)memory_bytes;
    return status;
}

/* Appends the job's trips and returns the new end. */
static int32_t *list_trips(const struct request *request, int32_t job, int32_t *end)
{
    const struct jobs *jobs = request->jobs;
    for (int32_t trip = jobs ? jobs->all[job].first_trip : job; trip >= 0;) {
        *end++ = trip;
        trip = jobs ? jobs->timetable.trips[trip].linked_to - 1 : -1;
    }
    return end;
}

static void list_vehicles(struct owned_result *owned, const struct request *request, const struct schedule *schedule)
{
    const struct instance *instance = &request->instance;
    int32_t count = schedule_vehicle_count(schedule, instance);
    layover_mdvsp_vehicle *vehicles = ARENA_NEW(&owned->arena, layover_mdvsp_vehicle, count);
    int32_t *trips = ARENA_NEW(&owned->arena, int32_t, request->trip_count);
    int32_t *next_slot = ARENA_NEW(&owned->arena, int32_t, instance->depot_count);
    bool *follows = ARENA_NEW(&owned->arena, bool, instance->job_count);
    if (owned->arena.failed)
        return;
    for (int32_t d = 1; d < instance->depot_count; d++)
        next_slot[d] = next_slot[d - 1] + schedule->depot_vehicles[d - 1];
    for (int32_t j = 0; j < instance->job_count; j++)
        if (schedule->next_id[j] != NO_JOB)
            follows[schedule->next_id[j]] = true;
    for (int32_t first = 0; first < instance->job_count; first++) {
        if (follows[first])
            continue;
        layover_mdvsp_vehicle *vehicle = &vehicles[next_slot[schedule->depot_of_job[first]]++];
        *vehicle = (layover_mdvsp_vehicle){.depot = schedule->depot_of_job[first], .trips = trips};
        for (int32_t j = first; j != NO_JOB; j = schedule->next_id[j])
            trips = list_trips(request, j, trips);
        vehicle->trip_count = (int32_t)(trips - vehicle->trips);
    }
    owned->result.vehicles = vehicles;
    owned->result.vehicle_count = count;
}

__attribute__((format(printf, 2, 3))) static void say(struct owned_result *owned, const char *format, ...)
{
    size_t length = strlen(owned->reason);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(owned->reason + length, sizeof owned->reason - length, format, arguments);
    va_end(arguments);
}

static const layover_timetable *names_of(const struct request *request)
{
    return request->jobs ? &request->jobs->timetable : NULL;
}

/* Starts the reason with "trips 4, 7 and 12 more". */
static void blame_trips(struct owned_result *owned, const struct request *request, const bool *blamed_jobs)
{
    int32_t *trips = ARENA_NEW(&owned->arena, int32_t, request->trip_count), *end = trips;
    for (int32_t j = 0; trips && j < request->instance.job_count; j++)
        if (blamed_jobs[j])
            end = list_trips(request, j, end);
    int32_t count = trips ? (int32_t)(end - trips) : 0;
    owned->result.blamed_trips = trips;
    owned->result.blamed_trip_count = count;
    say(owned, count == 1 ? "trip" : "trips");
    for (int32_t t = 0; t < min32(count, NAMES_IN_REASON); t++)
        say(owned, "%s %s", t ? "," : "", trip_label(names_of(request), trips[t]).text);
    if (count > NAMES_IN_REASON)
        say(owned, " and %d more", count - NAMES_IN_REASON);
}

static void blame_depots(struct owned_result *owned, const struct request *request, const bool *blamed_depots)
{
    const struct instance *instance = &request->instance;
    int32_t count = 0, *depots = ARENA_NEW(&owned->arena, int32_t, instance->depot_count);
    for (int32_t d = 0; depots && d < instance->depot_count; d++) {
        if (!blamed_depots[d])
            continue;
        if (count < NAMES_IN_REASON)
            say(owned, "%s depot %s is at its limit of %d", count ? "," : ":", depot_label(names_of(request), d).text,
                instance->vehicle_limits[d]);
        depots[count++] = d;
    }
    if (count > NAMES_IN_REASON)
        say(owned, ", and %d more are at theirs", count - NAMES_IN_REASON);
    owned->result.blamed_depots = depots;
    owned->result.blamed_depot_count = count;
}

static void explain_shortfall(struct owned_result *owned, const struct request *request, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    struct effort own = *effort;
    own.meter.budget.work = own.meter.work_done + SHORTFALL_WORK;
    own.meter.budget.on_progress = NULL;
    struct shortfall shortfall = find_shortfall(&request->instance, &scratch, &own);
    if (!effort_require(effort, !own.failed))
        return;
    if (!shortfall.job_count) {
        bool fleet_limited = request->instance.fleet_limit != LAYOVER_NO_LIMIT;
        say(owned, "no schedule runs every trip within the limits of the depots%s",
            fleet_limited ? " and the fleet" : "");
        return;
    }
    blame_trips(owned, request, shortfall.left_over);
    say(owned, " cannot be run");
    blame_depots(owned, request, shortfall.depot_full);
    if (shortfall.fleet_full)
        say(owned, "%s the fleet is at its limit of %d", owned->result.blamed_depot_count ? "," : ":",
            request->instance.fleet_limit);
    else if (!owned->result.blamed_depot_count)
        say(owned, ": no bus of an allowed depot has a way there and back");
}

/* Returns whether there are any. */
static bool explain_jobs_without_depot(struct owned_result *owned, const struct request *request)
{
    bool any = false, *without = ARENA_NEW(&owned->arena, bool, request->instance.job_count);
    for (int32_t j = 0; without && j < request->instance.job_count; j++) {
        without[j] = job_choice_count(&request->instance, j) == 0;
        any = any || without[j];
    }
    if (any) {
        blame_trips(owned, request, without);
        say(owned, " cannot be run: linked trips need a depot that all of them allow");
    }
    return any;
}

static void solve_into(struct owned_result *owned, const struct request *request, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    layover_mdvsp_result *result = &owned->result;
    int64_t fixed_cost = request->jobs ? request->jobs->fixed_cost : 0;
    struct standing standing = {
        .best = schedule_new(&scratch, &request->instance),
        .lower_bound = request->plain_bound,
        .other_cost = (double)fixed_cost,
        .other_bound = (double)fixed_cost,
    };
    if (!effort_require(effort, !scratch.failed))
        return;
    search(&request->instance, &standing, effort);
    if (effort->failed)
        return;
    if (standing.lower_bound == NO_COST) {
        explain_shortfall(owned, request, effort);
        return;
    }
    result->lower_bound = fixed_cost + min64(standing.lower_bound, standing.best.cost);
    if (standing.best.cost == NO_COST) {
        result->outcome = LAYOVER_UNKNOWN;
        say(owned, "the search ended before it found a schedule within the limits");
        return;
    }
    if (request->jobs)
        effort_require(effort, even_out_slack(request->jobs, standing.best.depot_of_job, standing.best.next_id));
    result->outcome = standing_is_final(&standing) ? LAYOVER_OPTIMAL : LAYOVER_FEASIBLE;
    result->cost = fixed_cost + standing.best.cost;
    list_vehicles(owned, request, &standing.best);
}

layover_status answer(const struct request *request, struct effort *effort, layover_mdvsp_result **result,
                      layover_error *error)
{
    struct owned_result *owned = calloc(1, sizeof *owned);
    if (!owned)
        return fail_memory(error);
    layover_budget *budget = &effort->meter.budget;
    effort->by_default = !budget->work && !budget->time_limit_ms;
    if (effort->by_default)
        budget->work = search_default_work(&request->instance);
    owned->result = (layover_mdvsp_result){.outcome = LAYOVER_INFEASIBLE, .reason = owned->reason};
    if (!explain_jobs_without_depot(owned, request))
        solve_into(owned, request, effort);
    if (effort->failed || owned->arena.failed) {
        layover_mdvsp_result_free(&owned->result);
        return fail_with(error, LAYOVER_ERROR_MEMORY, "the problem needs more memory than it may have");
    }
    owned->result.work_done = effort->meter.work_done;
    owned->result.cut_short =
        effort->meter.cut && (owned->result.outcome == LAYOVER_FEASIBLE || owned->result.outcome == LAYOVER_UNKNOWN);
    *result = &owned->result;
    return LAYOVER_OK;
}
