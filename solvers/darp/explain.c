#include "darp/explain.h"

static bool is_nearer(const struct near_miss *miss, const struct near_miss *than)
{
    if (than->insertion.vehicle == NO_VEHICLE)
        return true;
    if (miss->stage != than->stage)
        return miss->stage > than->stage;
    return miss->excess != than->excess ? miss->excess < than->excess : miss->stops_between < than->stops_between;
}

void find_near_miss(struct planner *planner, const struct plan *plan, int32_t request, int32_t vehicle,
                    struct near_miss *nearest)
{
    int32_t end = end_of(planner->model, vehicle);
    struct insertion trial = {
        .request = request, .vehicle = vehicle, .pickup_after = start_of(planner->model, vehicle)};
    for (; trial.pickup_after != end; trial.pickup_after = plan->visits[trial.pickup_after].next) {
        int32_t stops_between = 0;
        for (trial.delivery_after = trial.pickup_after; trial.delivery_after != end;
             trial.delivery_after = plan->visits[trial.delivery_after].next) {
            struct near_miss miss = {trial, planner_test(planner, plan, vehicle, &trial), stops_between++, 0};
            miss.excess = tester_verdict(planner->tester, &planner->route)->excess;
            if (is_nearer(&miss, nearest))
                *nearest = miss;
            if (planner->out_of_budget)
                return;
        }
    }
}

const layover_darp_refusal *refusal_of(struct planner *planner, const struct plan *plan,
                                       const struct insertion *insertion, struct arena *arena)
{
    planner_test(planner, plan, insertion->vehicle, insertion);
    const layover_darp_verdict *verdict = tester_verdict(planner->tester, &planner->route);
    layover_darp_refusal *refusal = ARENA_NEW(arena, layover_darp_refusal, 1);
    layover_darp_constraint *conflict = ARENA_NEW(arena, layover_darp_constraint, verdict->conflict_count);
    if (arena->failed)
        return NULL;
    for (int32_t n = 0; n < verdict->conflict_count; n++) {
        conflict[n] = verdict->conflict[n];
        int32_t index = conflict[n].index;
        conflict[n].index =
            planner->stop_at[conflict[n].rule == LAYOVER_DARP_MAX_RIDE ? planner->rides[index].pickup : index];
    }
    *refusal = (layover_darp_refusal){
        .request = insertion->request,
        .vehicle = insertion->vehicle,
        .pickup_position = planner->pickup_event[insertion->request] - 1,
        .conflict_count = verdict->conflict_count,
        .conflict = conflict,
        .excess = verdict->excess,
    };
    while (planner->stop_at[refusal->delivery_position + 1] != planner->model->request_count + insertion->request)
        refusal->delivery_position++;
    return refusal;
}

/* Other stops can only fill a wait, or offer a shortcut. Without either, what a lone request misses stays missed. */
static bool fails_with_any_company(struct planner *planner, const struct plan *empty, int32_t request, int32_t vehicle)
{
    int32_t start = start_of(planner->model, vehicle);
    struct insertion alone = {.request = request, .vehicle = vehicle, .pickup_after = start, .delivery_after = start};
    if (planner_test(planner, empty, vehicle, &alone) == PASSED)
        return false;
    for (int32_t n = 0; n < planner->route.event_count; n++) {
        planner->events[n].limits_wait = false;
        if (!planner->model->problem.direct_is_fastest)
            planner->events[n].travel = 0;
    }
    return tester_decide(planner->tester, &planner->route) != PASSED;
}

bool request_is_hopeless(struct planner *planner, const struct plan *empty, int32_t request)
{
    for (int32_t vehicle = 0; vehicle < planner->model->vehicle_count; vehicle++)
        if (!fails_with_any_company(planner, empty, request, vehicle))
            return false;
    return true;
}
