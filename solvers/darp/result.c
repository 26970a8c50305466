#include "darp/result.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "darp/explain.h"

/* The earliest schedule has the vehicle set out at once, and riders wait on board. Starting and picking up later, with
 * every delivery where it is, only shortens rides and the day. */
static void postpone_pickups(const struct planner *planner, layover_darp_times *times)
{
    const layover_darp_event *events = planner->events;
    int32_t count = planner->route.event_count;
    for (int32_t n = 1; n < count; n++)
        if (events[n].limits_wait)
            return;
    for (int32_t n = count - 2; n >= 0; n--) {
        double just_in_time = times[n + 1].event - events[n + 1].travel - events[n].service;
        if (n == 0 || planner->stop_at[n] < planner->model->request_count)
            times[n].event = greater(times[n].event, lesser(events[n].latest, just_in_time));
        times[n].departure = times[n].event + events[n].service;
        times[n + 1].arrival = lesser(times[n].departure + events[n + 1].travel, times[n + 1].event);
    }
    times[0].arrival = times[0].event;
}

static layover_darp_run run_of(struct planner *planner, const struct plan *plan, int32_t vehicle, struct arena *arena)
{
    if (route_is_empty(plan, planner->model, vehicle) || planner_test(planner, plan, vehicle, NULL) != PASSED)
        return (layover_darp_run){0};
    int32_t count = planner->route.event_count;
    int32_t *stops = ARENA_NEW(arena, int32_t, count - 2);
    layover_darp_times *times = ARENA_NEW(arena, layover_darp_times, count);
    if (arena->failed)
        return (layover_darp_run){0};
    memcpy(stops, planner->stop_at + 1, (size_t)(count - 2) * sizeof *stops);
    memcpy(times, tester_verdict(planner->tester, &planner->route)->schedule, (size_t)count * sizeof *times);
    postpone_pickups(planner, times);
    return (layover_darp_run){.stop_count = count - 2, .stops = stops, .times = times};
}

struct owned_result *result_of_plan(struct planner *planner, const struct plan *plan)
{
    const struct model *model = planner->model;
    struct owned_result *owned = calloc(1, sizeof *owned);
    if (!owned)
        return NULL;
    layover_darp_run *runs = ARENA_NEW(&owned->arena, layover_darp_run, model->vehicle_count);
    int32_t *unserved = ARENA_NEW(&owned->arena, int32_t, model->request_count);
    owned->refusals =
        ARENA_NEW(&owned->arena, const layover_darp_refusal *, model->request_count + model->vehicle_count);
    layover_darp_result *result = &owned->result;
    if (owned->arena.failed) {
        layover_darp_result_free(result);
        return NULL;
    }
    *result = (layover_darp_result){.runs = runs,
                                    .unserved = unserved,
                                    .refusals = owned->refusals,
                                    .vehicle = -1,
                                    .pickup_position = -1,
                                    .delivery_position = -1};
    for (int32_t vehicle = 0; vehicle < model->vehicle_count; vehicle++) {
        runs[vehicle] = run_of(planner, plan, vehicle, &owned->arena);
        result->cost += plan->route_cost[vehicle];
    }
    for (int32_t request = 0; request < model->request_count; request++)
        if (plan->visits[request].vehicle == NO_VEHICLE)
            unserved[result->unserved_count++] = request;
    return owned;
}

void result_add_refusal(struct owned_result *owned, struct planner *planner, const struct plan *plan,
                        const struct insertion *insertion)
{
    const layover_darp_refusal *refusal = refusal_of(planner, plan, insertion, &owned->arena);
    if (refusal && refusal->conflict_count)
        owned->refusals[owned->result.refusal_count++] = refusal;
}

layover_status result_hand_over(struct owned_result *owned, layover_darp_result **result, layover_error *error)
{
    if (owned->arena.failed) {
        layover_darp_result_free(&owned->result);
        return fail_memory(error);
    }
    *result = &owned->result;
    return LAYOVER_OK;
}

void layover_darp_result_free(layover_darp_result *result)
{
    if (result)
        arena_free(&((struct owned_result *)result)->arena);
    free(result);
}
