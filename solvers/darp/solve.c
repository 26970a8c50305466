/* Planning a fleet, and placing one booking. */
#include <math.h>

#include "base/error.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "darp/explain.h"
#include "darp/input.h"
#include "darp/insertion.h"
#include "darp/result.h"
#include "darp/search.h"

enum {
    /* Work is shared among a fixed number of searches, so that the answer does not depend on the threads. */
    SEARCHES_SHARING_WORK = 2,
    MOST_SEARCHES = 64,
    /* Reasons are found after the search, within about 10 ms. */
    WORK_FOR_REASONS = 2000000,
    WORK_FOR_REFUSALS = 200000000,
};

static layover_status start(struct model *model, struct meter *meter, struct arena *arena,
                            const layover_darp_problem *problem, const layover_budget *budget,
                            layover_darp_result **result, layover_error *error)
{
    if (!result)
        return fail_input(error, "the result is NULL");
    *result = NULL;
    layover_darp_problem own;
    layover_status status = meter_start(meter, budget, 0, error);
    if (status != LAYOVER_OK || (status = darp_problem_read(&own, problem, error)) != LAYOVER_OK)
        return status;
    arena->limit_bytes = (size_t)meter->budget.memory_bytes;
    model_build(model, &own, arena);
    return arena->failed ? fail_memory(error) : LAYOVER_OK;
}

/* Gives the number of searches, and leaves the meter with the budget of each. */
static int32_t share_budget(struct meter *meter, int64_t request_count)
{
    layover_budget *budget = &meter->budget;
    int64_t cube = request_count * request_count * request_count;
    if (budget->time_limit_ms && !budget->work) {
        /* A small problem is done long before its time is up. */
        budget->work = 20000 * (cube + 1);
        return min32(budget->threads, MOST_SEARCHES);
    }
    if (!budget->work)
        budget->work = min64(5000 * (cube + 1), min64(4000000 * request_count, 1000000000));
    budget->work = max64(budget->work / SEARCHES_SHARING_WORK, 1);
    return SEARCHES_SHARING_WORK;
}

static void run_search(void *searches, int32_t index)
{
    search_run(&((struct search *)searches)[index]);
}

/* Gives the planner a fresh amount of work; the clock goes on. */
static void allow_work(struct planner *planner, int64_t work)
{
    planner->meter.budget.work = planner->meter.work_done + work;
    planner->out_of_budget = false;
}

static void explain_unserved(struct owned_result *owned, struct planner *planner, const struct plan *plan)
{
    allow_work(planner, WORK_FOR_REASONS);
    planner->meter.budget.time_limit_ms = 0;
    planner->meter.budget.should_stop = NULL;
    planner->meter.cut = false;
    for (int32_t n = 0; n < owned->result.unserved_count; n++) {
        struct near_miss nearest = {.insertion.vehicle = NO_VEHICLE};
        for (int32_t vehicle = 0; vehicle < planner->model->vehicle_count && !planner->out_of_budget; vehicle++)
            find_near_miss(planner, plan, owned->result.unserved[n], vehicle, &nearest);
        if (nearest.insertion.vehicle != NO_VEHICLE)
            result_add_refusal(owned, planner, plan, &nearest.insertion);
    }
}

static layover_status report_best(struct search *searches, int32_t count, layover_darp_result **result,
                                  layover_error *error)
{
    struct search *best = searches;
    int64_t work_done = 0;
    bool cut_short = false;
    for (struct search *search = searches; search < searches + count; search++) {
        best = plan_is_better(&search->best, &best->best) ? search : best;
        work_done += search->planner.meter.work_done;
        cut_short |= search->planner.meter.cut;
    }
    struct owned_result *owned = result_of_plan(&best->planner, &best->best);
    if (!owned)
        return fail_memory(error);
    bool tried_all = best->planner.model->request_count <= 1 && !cut_short;
    if (owned->result.unserved_count)
        owned->result.outcome = best->hopeless_count || tried_all ? LAYOVER_INFEASIBLE : LAYOVER_UNKNOWN;
    else
        owned->result.outcome = tried_all ? LAYOVER_OPTIMAL : LAYOVER_FEASIBLE;
    owned->result.work_done = work_done;
    owned->result.cut_short = cut_short;
    explain_unserved(owned, &best->planner, &best->best);
    return result_hand_over(owned, result, error);
}

layover_status layover_darp_solve(const layover_darp_problem *problem, const layover_budget *budget,
                                  layover_darp_result **result, layover_error *error)
{
    SCOPED_ARENA(arena);
    struct model model;
    struct meter meter;
    layover_status status = start(&model, &meter, &arena, problem, budget, result, error);
    if (status != LAYOVER_OK)
        return status;
    int32_t count = share_budget(&meter, model.request_count), hopeless_count = 0;
    struct random seeds = {meter.budget.seed};
    struct search *searches = ARENA_NEW(&arena, struct search, count);
    bool *is_hopeless = ARENA_NEW(&arena, bool, model.request_count);
    for (int32_t n = 0; n < count && !arena.failed; n++)
        search_start(&searches[n], &model, &meter, random_next(&seeds), &arena);
    if (arena.failed)
        return fail_memory(error);
    for (int32_t request = 0; request < model.request_count; request++) {
        is_hopeless[request] = request_is_hopeless(&searches->planner, &searches->best, request);
        hopeless_count += is_hopeless[request];
    }
    for (int32_t n = 0; n < count; n++) {
        searches[n].is_hopeless = is_hopeless;
        searches[n].hopeless_count = hopeless_count;
        searches[n].reports_progress = n == 0 || meter.budget.threads == 1;
    }
    parallel_for(meter.budget.threads, count, run_search, searches);
    return report_best(searches, count, result, error);
}

static layover_status load_runs(struct planner *planner, struct plan *plan, const layover_darp_run *runs,
                                layover_error *error)
{
    static const char *const breaks[] = {[FAILED_WINDOWS] = "misses a time window",
                                         [FAILED_SEATS] = "has too few seats",
                                         [FAILED_LIMITS] = "cannot keep its limits on rides, waits and duration"};
    const struct model *model = planner->model;
    for (int32_t vehicle = 0; vehicle < model->vehicle_count; vehicle++) {
        for (int32_t n = runs[vehicle].stop_count - 1; n >= 0; n--)
            plan_link(plan, runs[vehicle].stops[n], start_of(model, vehicle));
        plan->unserved_count -= runs[vehicle].stop_count / 2;
        enum test_stage stage =
            plan_refresh(plan, model, vehicle) ? planner_test(planner, plan, vehicle, NULL) : PASSED;
        if (stage != PASSED)
            return fail_input(error, "the route of vehicle %d %s even without the booking", vehicle + 1, breaks[stage]);
    }
    return LAYOVER_OK;
}

static void record_insertion(layover_darp_result *result, const struct model *model, const struct insertion *insertion)
{
    const layover_darp_run *run = &result->runs[insertion->vehicle];
    result->vehicle = insertion->vehicle;
    result->added_cost = insertion->added_cost;
    for (int32_t n = 0; n < run->stop_count; n++) {
        if (run->stops[n] == insertion->request)
            result->pickup_position = n;
        if (run->stops[n] == model->request_count + insertion->request)
            result->delivery_position = n;
    }
}

static layover_status place_request(struct planner *planner, struct plan *plan, int32_t request,
                                    layover_darp_result **result, layover_error *error)
{
    struct insertion best = cheapest_insertion(planner, plan, request, INFINITY, NULL);
    bool placed = best.vehicle != NO_VEHICLE, tried_all = !planner->out_of_budget;
    if (placed)
        plan_insert(plan, planner->model, &best);
    struct owned_result *owned = result_of_plan(planner, plan);
    if (!owned)
        return fail_memory(error);
    owned->result.cut_short = planner->meter.cut;
    if (placed) {
        owned->result.outcome = tried_all ? LAYOVER_OPTIMAL : LAYOVER_FEASIBLE;
        record_insertion(&owned->result, planner->model, &best);
    } else {
        owned->result.outcome = tried_all ? LAYOVER_INFEASIBLE : LAYOVER_UNKNOWN;
        allow_work(planner, WORK_FOR_REFUSALS);
    }
    for (int32_t vehicle = 0; !placed && tried_all && vehicle < planner->model->vehicle_count; vehicle++) {
        struct near_miss nearest = {.insertion.vehicle = NO_VEHICLE};
        find_near_miss(planner, plan, request, vehicle, &nearest);
        result_add_refusal(owned, planner, plan, &nearest.insertion);
    }
    owned->result.work_done = planner->meter.work_done + planner->unmetered_work;
    return result_hand_over(owned, result, error);
}

layover_status layover_darp_insert(const layover_darp_problem *problem, const layover_darp_run *runs, int32_t request,
                                   const layover_budget *budget, layover_darp_result **result, layover_error *error)
{
    SCOPED_ARENA(arena);
    struct model model;
    struct meter meter;
    layover_status status = start(&model, &meter, &arena, problem, budget, result, error);
    if (status != LAYOVER_OK)
        return status;
    struct planner planner;
    struct plan plan;
    int32_t *vehicle_of = ARENA_NEW(&arena, int32_t, model.request_count);
    planner_start(&planner, &model, &meter, &arena);
    plan_start_empty(&plan, &model, &arena);
    status = arena.failed ? fail_memory(error) : darp_runs_read(&model.problem, runs, vehicle_of, error);
    if (status != LAYOVER_OK)
        return status;
    if (request < 0 || request >= model.request_count || vehicle_of[request] != NO_VEHICLE)
        return fail_input(error, "the booking must be a request that is in no route");
    status = load_runs(&planner, &plan, runs, error);
    return status == LAYOVER_OK ? place_request(&planner, &plan, request, result, error) : status;
}
