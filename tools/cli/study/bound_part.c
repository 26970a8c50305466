/* The first period of each day: cluster-reschedule's cost against the Lagrangian bound for all depots together. */
#include <math.h>
#include <pthread.h>
#include <stdlib.h>

#include <layover/dynamic.h>

#include "base/error.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "cli/output.h"
#include "cli/study/study.h"
#include "dispatch/memory.h"

static const enum scenario_mode cases[] = {SCENARIOS_DAYS, SCENARIOS_MEAN};

enum {
    CASES = COUNT_OF(cases)
};

/* One day with one kind of scenario. */
struct comparison {
    const int32_t *depot_of; /* for each trip */
    int64_t cost;
    layover_bound_result bound;
    layover_error error;
};

struct bound_part {
    const struct study *study;
    struct comparison *comparisons; /* [day * CASES + case] */
    pthread_mutex_t lock;
    int32_t done;
};

/* Each trip's depot in the day's first plan. The caller frees it. */
static int32_t *clusters_of(const struct replay *day, int32_t threads, layover_error *error)
{
    struct policy policy = day->policy;
    policy.fleet = 0;
    layover_budget budget = LAYOVER_INIT(layover_budget, .seed = (uint64_t)policy.seed, .threads = threads);
    struct plan *plan = first_plan(day->network, &policy, &budget, error);
    if (!plan)
        return NULL;
    const struct network *network = day->network;
    int32_t *depot_of = NEW(int32_t, network->trip_count);
    /* A trip that the depots' limits leave out goes to its first depot. */
    for (int32_t trip = 0; trip < network->trip_count; trip++)
        depot_of[trip] =
            network->trips[trip].depot_count ? network->allowed_depots[network->trips[trip].first_depot] : 0;
    for (int32_t n = 0; n < plan->changes->duty_count; n++)
        for (int32_t task = 0; task < plan->changes->duties[n].task_count; task++)
            depot_of[plan->changes->duties[n].tasks[task].trip] = plan->changes->duties[n].depot;
    plan_free(plan);
    return depot_of;
}

/* Arrivals in the first period are known, and no other may fall within it. The caller frees it. */
static int32_t *first_period_ends(const struct replay *day, const struct scenarios *scenarios, int32_t until_s)
{
    size_t count = (size_t)day->network->trip_count;
    int32_t *today_s = recorded_extras(day->network, history_find(day->history, day->date));
    int32_t *end_s = NEW(int32_t, count * (size_t)scenarios->count);
    for (size_t trip = 0; trip < count; trip++) {
        int32_t arrival_s = day->network->trips[trip].arrival_s, real_s = arrival_s + max32(0, today_s[trip]);
        for (size_t s = 0; s < (size_t)scenarios->count; s++)
            end_s[s * count + trip] =
                real_s < until_s ? real_s : max32(until_s, arrival_s + max32(0, scenarios->extra_s[s * count + trip]));
    }
    free(today_s);
    return end_s;
}

/* Adds one depot's share of the weighted cost. */
static bool add_cluster_cost(const layover_bound_problem *all, const int32_t *depot_of, int32_t depot,
                             int64_t *weighted, layover_error *error)
{
    uint8_t *states = NEW(uint8_t, all->timetable->trip_count);
    for (int32_t trip = 0; trip < all->timetable->trip_count; trip++)
        states[trip] = depot_of[trip] == depot ? LAYOVER_TRIP_OPEN : LAYOVER_TRIP_CLOSED;
    layover_step step = *all->step;
    step.states = states;
    layover_dynamic_problem problem =
        LAYOVER_INIT(layover_dynamic_problem, .timetable = all->timetable, .costs = all->costs, .depot = depot);
    layover_dynamic *solver = NULL;
    layover_step_result *result = NULL;
    bool solved = layover_dynamic_new(&problem, &solver, error) == LAYOVER_OK &&
                  layover_dynamic_step(solver, &step, NULL, &result, error) == LAYOVER_OK &&
                  layover_step_check(&problem, &step, result, error) == LAYOVER_OK;
    *weighted += solved ? result->weighted_cost : 0;
    layover_step_result_free(result);
    layover_dynamic_free(solver);
    free(states);
    return solved;
}

static void compare_step(struct comparison *comparison, layover_bound_problem *problem, int32_t rounds)
{
    int64_t weighted = 0, total_weight = 0;
    for (int32_t depot = 0; depot < problem->timetable->depot_count; depot++)
        if (!add_cluster_cost(problem, comparison->depot_of, depot, &weighted, &comparison->error))
            return;
    for (int32_t s = 0; s < problem->step->scenario_count; s++)
        total_weight += problem->step->weights[s];
    problem->upper_bound = comparison->cost = weighted / max64(1, total_weight);
    layover_budget budget = LAYOVER_INIT(layover_budget, .work = rounds);
    layover_bound_result *result;
    if (layover_dynamic_bound(problem, &budget, &result, &comparison->error) == LAYOVER_OK)
        comparison->bound = *result;
    layover_bound_result_free(result);
}

static void compare(void *context, int32_t index)
{
    struct bound_part *part = context;
    const struct replay *day = &part->study->days.each[index / CASES];
    struct policy policy = day->policy;
    policy.scenario_mode = cases[index % CASES];
    struct scenarios *scenarios = scenarios_build(day->network, day->history, day->date, &policy);
    struct solver_view view = network_solver_view(day->network);
    layover_costs costs = policy_costs(&policy);
    int32_t until_s = policy.first_period_end_s ?: day->network->trips->departure_s + policy.period_s;
    int32_t *end_s = first_period_ends(day, scenarios, until_s);
    uint8_t *states = NEW(uint8_t, day->network->trip_count);
    for (int32_t trip = 0; trip < day->network->trip_count; trip++)
        states[trip] = LAYOVER_TRIP_OPEN;
    layover_step step = LAYOVER_INIT(layover_step, .now_s = -86400, .until_s = until_s, .states = states,
                                     .scenario_count = scenarios->count, .weights = scenarios->weights, .end_s = end_s);
    compare_step(&part->comparisons[index],
                 &LAYOVER_INIT(layover_bound_problem, .timetable = &view.timetable, .costs = &costs, .step = &step),
                 part->study->bound_rounds);
    free(states);
    free(end_s);
    solver_view_free(&view);
    scenarios_free(scenarios);
    pthread_mutex_lock(&part->lock);
    print_progress("Part bound: %d of %d", ++part->done, CASES * part->study->days.count);
    pthread_mutex_unlock(&part->lock);
}

static double gap_percent(int64_t cost, int64_t bound)
{
    return cost ? 100 * (double)(cost - bound) / (double)cost : 0;
}

static void add_day_row(struct study *study, const struct comparison *comparisons, int32_t day)
{
    json_t *row = json_pack("{ss}", "date", date_text(study->days.each[day].date).text);
    for (int32_t c = 0; c < CASES; c++) {
        const struct comparison *own = &comparisons[day * CASES + c];
        json_object_set_new(row, case_name(cases[c]),
                            json_pack("{sf sf sf sf}", "cost", (double)own->cost / 60, "lower_bound",
                                      (double)own->bound.lower_bound / 60, "first_gap_percent",
                                      gap_percent(own->cost, own->bound.first_bound), "gap_percent",
                                      gap_percent(own->cost, own->bound.lower_bound)));
    }
    study_add_row(study, "figure10", row);
}

static void add_summary_rows(struct study *study, const struct comparison *comparisons)
{
    static const char *const names[] = {"minimum", "maximum", "mean"};
    double gaps[CASES][COUNT_OF(names)] = {{100, 0, 0}, {100, 0, 0}};
    for (int32_t n = 0; n < CASES * study->days.count; n++) {
        double gap = gap_percent(comparisons[n].cost, comparisons[n].bound.lower_bound), *own = gaps[n % CASES];
        own[0] = fmin(own[0], gap);
        own[1] = fmax(own[1], gap);
        own[2] += gap / study->days.count;
    }
    for (size_t k = 0; k < COUNT_OF(names); k++)
        study_add_row(study, "figure10",
                      json_pack("{ss s{sf} s{sf}}", "summary", names[k], case_name(cases[0]), "gap_percent", gaps[0][k],
                                case_name(cases[1]), "gap_percent", gaps[1][k]));
}

bool study_bound(struct study *study, layover_error *error)
{
    const struct days *days = &study->days;
    struct bound_part part = {study, NEW(struct comparison, CASES * days->count), PTHREAD_MUTEX_INITIALIZER, 0};
    int32_t **clusters = NEW(int32_t *, days->count);
    const int32_t *depot_of = NULL;
    bool done = true;
    for (int32_t day = 0; day < days->count && done; day++) {
        if (day == 0 || days->each[day].network != days->each[day - 1].network)
            done = (depot_of = clusters[day] = clusters_of(&days->each[day], days->threads, error)) != NULL;
        for (int32_t c = 0; c < CASES; c++)
            part.comparisons[day * CASES + c].depot_of = depot_of;
    }
    parallel_for(days->threads, done ? CASES * days->count : 0, compare, &part);
    for (int32_t n = 0; n < CASES * days->count && done; n++)
        if (part.comparisons[n].error.status != LAYOVER_OK)
            done = refuse(error, "the bound for %s: %s", date_text(days->each[n / CASES].date).text,
                          part.comparisons[n].error.message);
    for (int32_t day = 0; day < days->count; day++) {
        add_day_row(study, part.comparisons, day);
        free(clusters[day]);
    }
    add_summary_rows(study, part.comparisons);
    free((void *)clusters);
    free(part.comparisons);
    return done;
}
