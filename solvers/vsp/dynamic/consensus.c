#include "vsp/dynamic/consensus.h"

#include <math.h>

#include "base/error.h"
#include "vsp/dynamic/bundle.h"
#include "vsp/dynamic/decisions.h"
#include "vsp/dynamic/plan.h"

#define NEARLY_WHOLE 0.3   /* mixtures this close to a ballot make it worth imposing */
#define UNIT_TOLERANCE 0.2 /* the share of a unit of cost that is not worth another round */
#define PAINLESS_RISE 0.5  /* the share of the allowed gap that an answer may cost without a look at the other */
#define LEAST_DOUBT 0.01   /* a mixture nearer than this to 0 or 1 is whole */

enum {
    MOST_ROUNDS = 300, /* before branching */
    ROUNDS_BETWEEN_TRIALS = 12,
    FIRST_STRIDE_S = 600,  /* of driving or waiting */
    MOST_DEAD_ENDS = 1000, /* once the budget is spent, in search of a first plan */
};

struct consensus {
    struct graph *graph;
    struct scenario *scenarios;
    struct paths *paths;
    struct meter *meter;
    layover_step_result *plan;
    struct decisions decisions;
    struct bundle bundle;
    int64_t *first_prices; /* by scenario; the bundle's costs count from these, to keep their precision */
    int32_t *imposed;      /* the decisions that are fixed for a trial */
    int32_t gap_ppm;
    int64_t cost_unit;
    int64_t lower_bound; /* the least over the branches that have been left */
    int64_t rounds;
    int32_t dead_ends;
    bool spent;
};

static bool balance_all(struct consensus *consensus)
{
    for (int32_t s = 0; s < consensus->graph->scenario_count; s++)
        if (paths_balance(consensus->paths, &consensus->scenarios[s], INT32_MAX) != BALANCED)
            return false;
    return true;
}

/* The weighted cost below which no plan of this branch lies. */
static int64_t current_bound(const struct consensus *consensus)
{
    const struct graph *graph = consensus->graph;
    __int128 price = -(__int128)graph->total_weight * graph->active_count * graph->tie_range;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        price += (__int128)graph->weights[s] * consensus->scenarios[s].price;
    for (int32_t d = 0; d < consensus->decisions.count; d++)
        price -= max64(0, consensus->decisions.list[d].residue);
    __int128 unit = (__int128)consensus->cost_unit * graph->scale;
    return price <= 0 ? 0 : (int64_t)((price + unit - 1) / unit) * consensus->cost_unit;
}

static bool has_plan(const struct consensus *consensus)
{
    return consensus->plan->outcome == LAYOVER_FEASIBLE;
}

static bool is_close_enough(const struct consensus *consensus, int64_t bound)
{
    return has_plan(consensus) &&
           (__int128)(consensus->plan->weighted_cost - bound) * 1000000 <= (__int128)bound * consensus->gap_ppm;
}

static bool may_go_on(struct consensus *consensus)
{
    int64_t work = consensus->paths->searches + ++consensus->rounds;
    if (!consensus->spent)
        consensus->spent = !meter_spend(consensus->meter, work - consensus->meter->work_done);
    return !consensus->spent;
}

/* Adds the polled flows to the bundle, and returns their value at its multipliers. */
static double cast_ballots(struct consensus *consensus, bool imposed)
{
    const struct decisions *decisions = &consensus->decisions;
    double value = 0;
    for (int32_t s = 0; s < consensus->graph->scenario_count; s++) {
        const struct voter *voter = &consensus->bundle.voters[s];
        const int32_t *dissents = decisions->dissents + (size_t)s * (size_t)decisions->count;
        double cost =
            (double)(decisions_bare_price(decisions, s) - consensus->first_prices[s]) / (double)consensus->graph->scale;
        bundle_add(&consensus->bundle, s, dissents, decisions->dissent_counts[s], cost)->imposed |= imposed;
        for (int32_t k = 0; k < decisions->dissent_counts[s]; k++)
            cost += voter->multipliers[dissents[k]];
        value += voter->probability * cost;
    }
    return value;
}

/* Fixes a decision, and returns the bound that follows: INT64_MAX if a scenario has no flow. */
static int64_t try_answer(struct consensus *consensus, int32_t decision, bool dissent)
{
    decision_fix(&consensus->decisions, decision, dissent);
    return balance_all(consensus) ? current_bound(consensus) : INT64_MAX;
}

/* Fixes a decision as suggested, unless that is dear and the other answer is cheaper. Returns the new bound. */
static int64_t settle(struct consensus *consensus, int32_t decision, bool dissent, int64_t bound)
{
    int64_t suggested = try_answer(consensus, decision, dissent);
    if ((double)(suggested - bound) * 1e6 <= PAINLESS_RISE * (double)bound * consensus->gap_ppm)
        return suggested;
    decision_free(&consensus->decisions, decision);
    int64_t other = try_answer(consensus, decision, !dissent);
    if (other < suggested)
        return other;
    decision_free(&consensus->decisions, decision);
    return try_answer(consensus, decision, dissent);
}

/* Settles the disputes one at a time, guided by the ballot, until the scenarios agree or cannot beat the plan. Taken
 * whole, a ballot often costs some other scenario a bus or a late start. Leaves the flows unbalanced. */
static void impose(struct consensus *consensus, struct ballot *ballot)
{
    struct decisions *decisions = &consensus->decisions;
    ballot->imposed = true;
    int32_t count = 0, d = 0;
    int64_t bound = current_bound(consensus), limit = has_plan(consensus) ? consensus->plan->weighted_cost : INT64_MAX;
    while (bound < limit && !decisions_poll(decisions)) {
        while (!decisions->list[d].disputed)
            d = (d + 1) % decisions->count;
        bound = settle(consensus, d, ballot_dissents(ballot, d), bound);
        consensus->imposed[count++] = d;
    }
    if (bound < limit) {
        plan_offer(consensus->plan, consensus->graph, consensus->scenarios);
        cast_ballots(consensus, true);
    }
    while (count > 0)
        decision_free(decisions, consensus->imposed[--count]);
}

/* The decision whose mixtures are furthest from whole; failing that, any that is in dispute. */
static int32_t choose_branch(const struct consensus *consensus)
{
    int32_t chosen = 0;
    double best = -1;
    for (int32_t k = 0; k < consensus->bundle.contested_count; k++) {
        int32_t d = consensus->bundle.contested[k];
        double mean = consensus->bundle.mean_dissent[d], doubt = fmin(mean, 1 - mean);
        if ((doubt > LEAST_DOUBT || consensus->decisions.list[d].disputed) && doubt > best) {
            best = doubt;
            chosen = d;
        }
    }
    return chosen;
}

/* Raises the bound of a branch whose flows are balanced. Returns the decision to branch on, or -1 if none is needed. */
static int32_t ascend(struct consensus *consensus, int64_t *bound)
{
    struct bundle *bundle = &consensus->bundle;
    for (int32_t round = 0;; round++) {
        *bound = max64(*bound, current_bound(consensus));
        if (decisions_poll(&consensus->decisions)) {
            plan_offer(consensus->plan, consensus->graph, consensus->scenarios);
            return -1;
        }
        if (is_close_enough(consensus, *bound))
            return -1;
        double value = cast_ballots(consensus, false);
        round ? bundle_observe(bundle, value) : bundle_restart(bundle, value);
        if (has_plan(consensus))
            bundle_suit_gap(bundle,
                            (double)(consensus->plan->weighted_cost - *bound) / (double)consensus->graph->total_weight);
        bool hopeful = bundle_propose(bundle) && round < MOST_ROUNDS && may_go_on(consensus);
        int32_t branch = choose_branch(consensus);
        double distance;
        struct ballot *nearest = bundle_nearest(bundle, &distance);
        if (!nearest->imposed && (!hopeful || distance < NEARLY_WHOLE || round % ROUNDS_BETWEEN_TRIALS == 0))
            impose(consensus, nearest);
        if (is_close_enough(consensus, *bound))
            return -1;
        for (int32_t s = 0; s < consensus->graph->scenario_count; s++)
            decisions_surcharge(&consensus->decisions, s, bundle->is_contested, bundle->voters[s].multipliers);
        if (!hopeful)
            return branch;
        balance_all(consensus);
    }
}

static void explore(struct consensus *consensus, int64_t bound);

static void explore_answer(struct consensus *consensus, int32_t decision, bool dissent, int64_t bound)
{
    bool give_up = !may_go_on(consensus) && (has_plan(consensus) || consensus->dead_ends >= MOST_DEAD_ENDS);
    if (give_up || is_close_enough(consensus, bound)) {
        consensus->lower_bound = min64(consensus->lower_bound, bound);
        return;
    }
    decision_fix(&consensus->decisions, decision, dissent);
    bundle_branch(&consensus->bundle, decision, dissent, true);
    explore(consensus, bound);
    bundle_branch(&consensus->bundle, decision, dissent, false);
    decision_free(&consensus->decisions, decision);
}

static void explore(struct consensus *consensus, int64_t bound)
{
    if (!balance_all(consensus)) {
        consensus->dead_ends += consensus->spent;
        return;
    }
    int32_t decision = ascend(consensus, &bound);
    if (decision < 0) {
        consensus->lower_bound = min64(consensus->lower_bound, bound);
        return;
    }
    bool likelier = consensus->bundle.mean_dissent[decision] > 0.5;
    explore_answer(consensus, decision, likelier, bound);
    explore_answer(consensus, decision, !likelier, bound);
}

static void prepare_bundle(struct consensus *consensus, struct arena *arena)
{
    const struct graph *graph = consensus->graph;
    struct bundle *bundle = &consensus->bundle;
    bundle_allocate(bundle, graph->scenario_count, consensus->decisions.count, arena);
    consensus->first_prices = ARENA_NEW(arena, int64_t, graph->scenario_count);
    consensus->imposed = ARENA_NEW(arena, int32_t, consensus->decisions.count);
    for (int32_t s = 0; s < graph->scenario_count && !arena->failed; s++) {
        bundle->voters[s].probability = (double)graph->weights[s] / (double)graph->total_weight;
        consensus->first_prices[s] = consensus->scenarios[s].price;
    }
    bundle->tolerance = UNIT_TOLERANCE * (double)consensus->cost_unit / (double)graph->total_weight;
    bundle->largest_multiplier = (double)graph->largest_cost;
    bundle->first_stride = (double)(1 + FIRST_STRIDE_S * max64(graph->costs.drive_per_s, graph->costs.wait_per_s));
}

static void conclude(const struct consensus *consensus)
{
    layover_step_result *plan = consensus->plan;
    int64_t bound = consensus->lower_bound, total_weight = consensus->graph->total_weight;
    if (has_plan(consensus)) {
        bound = min64(bound, plan->weighted_cost);
        plan->cost = plan->weighted_cost / total_weight;
        if (bound == plan->weighted_cost)
            plan->outcome = LAYOVER_OPTIMAL;
    } else if (bound == INT64_MAX) {
        plan->outcome = LAYOVER_INFEASIBLE;
        return;
    }
    plan->lower_bound = bound / total_weight;
}

layover_status consensus_find(struct graph *graph, struct scenario *scenarios, struct paths *paths, struct meter *meter,
                              int32_t gap_ppm, layover_step_result *plan, layover_error *error)
{
    SCOPED_ARENA(scratch);
    struct consensus consensus = {.graph = graph,
                                  .scenarios = scenarios,
                                  .paths = paths,
                                  .meter = meter,
                                  .plan = plan,
                                  .decisions = {.graph = graph, .scenarios = scenarios},
                                  .gap_ppm = gap_ppm,
                                  .cost_unit = graph_cost_unit(graph),
                                  .lower_bound = INT64_MAX};
    decisions_list(&consensus.decisions, plan->heaviest, &scratch);
    if (!scratch.failed && !decisions_poll(&consensus.decisions))
        prepare_bundle(&consensus, &scratch);
    if (scratch.failed)
        return fail_memory(error);
    explore(&consensus, 0);
    conclude(&consensus);
    return LAYOVER_OK;
}
