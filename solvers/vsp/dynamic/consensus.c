#include "vsp/dynamic/consensus.h"

#include <stdlib.h>

#include "base/error.h"
#include "vsp/dynamic/plan.h"

enum {
    ROUNDS_AT_ROOT = 30,
    ROUNDS_IN_BRANCH = 3,
    MOST_DEAD_ENDS = 1000, /* once the budget is spent, in search of a first plan */
};

struct decision {
    int32_t node;
    enum way way;
    int64_t residue; /* the weighted sum of its surcharges, which rounding and nudging keep from being 0 */
    int64_t gain;    /* what it has added to the bound, as a guide to branching */
    bool favoured;   /* the cheaper answer when it was last weighed */
};

struct consensus {
    struct graph *graph;
    struct scenario *scenarios;
    struct paths *paths;
    struct meter *meter;
    layover_step_result *plan;
    struct decision *decisions;
    int32_t decision_count;
    bool *answers;    /* by scenario, for the decision in hand */
    int64_t *regrets; /* likewise: what the other answer would add to its price */
    int64_t *shifts;  /* likewise: how far its surcharge has been moved */
    int32_t gap_ppm;
    int64_t cost_unit;
    int64_t lower_bound; /* the least over the branches that have been left */
    int32_t dead_ends;
    bool spent;
};

static void add_decisions(struct consensus *consensus, int32_t node, bool by_link, bool by_depot)
{
    if (by_depot)
        consensus->decisions[consensus->decision_count++] = (struct decision){.node = node, .way = WAY_DEPOT_NOW};
    if (by_link)
        consensus->decisions[consensus->decision_count++] = (struct decision){.node = node, .way = WAY_LINK_NOW};
}

/* `linked` is by node, and all false. Links lead to later jobs, so a start is marked before it is reached. */
static void list_decisions(struct consensus *consensus, bool *linked)
{
    const struct graph *graph = consensus->graph;
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t j = graph->active[k], start = start_node(graph, j);
        const struct job *job = &graph->jobs[j];
        bool links_now = job->first_go_s < graph->until_s;
        for (int32_t l = 0; links_now && l < job->out.count; l++)
            linked[job->out.links[l].other] |= job->out.links[l].go_s < graph->until_s;
        if (job->state == LAYOVER_TRIP_OPEN)
            add_decisions(consensus, start, linked[start], job->pull_out_way == WAY_DEPOT_NOW);
        add_decisions(consensus, j, links_now, job->known);
    }
}

/* Fills in the answers, and returns the weight of those that say yes. */
static int64_t poll(struct consensus *consensus, const struct decision *decision)
{
    const struct graph *graph = consensus->graph;
    int64_t weight = 0;
    for (int32_t s = 0; s < graph->scenario_count; s++) {
        consensus->answers[s] = scenario_way(&consensus->scenarios[s], graph, decision->node) == decision->way;
        weight += consensus->answers[s] ? graph->weights[s] : 0;
    }
    return weight;
}

static bool is_disputed(const struct consensus *consensus, int64_t yes_weight)
{
    return yes_weight > 0 && yes_weight < consensus->graph->total_weight;
}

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
    for (int32_t d = 0; d < consensus->decision_count; d++)
        price -= max64(0, consensus->decisions[d].residue);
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

static void mark_stale(struct graph *graph, int32_t node)
{
    if (node < graph->job_count)
        graph->jobs[node].end_stale = true;
    else
        graph->jobs[node - graph->job_count].start_stale = true;
}

/* Sets how far one scenario's surcharge lies from where it was when the decision was polled. */
static void shift_surcharge(struct consensus *consensus, const struct decision *decision, int32_t s, int64_t shift)
{
    struct scenario *scenario = &consensus->scenarios[s];
    if (shift == consensus->shifts[s])
        return;
    scenario->nodes[decision->node].surcharge[decision->way] += shift - consensus->shifts[s];
    consensus->shifts[s] = shift;
    scenario_reprice(scenario, consensus->graph, decision->node);
    paths_balance(consensus->paths, scenario, INT32_MAX);
}

/* Measures the regret of each scenario with that answer, up to `cap`, by offering it so much to change its mind. Skips
 * those whose regret is known exactly. Returns the weighted sum. */
static __int128 measure_regrets(struct consensus *consensus, const struct decision *decision, bool answer, int64_t cap)
{
    __int128 total = 0;
    for (int32_t s = 0; s < consensus->graph->scenario_count; s++) {
        if (consensus->answers[s] != answer)
            continue;
        int64_t offered = llabs(consensus->shifts[s]), before = consensus->scenarios[s].price;
        if (consensus->regrets[s] == offered && cap > offered) {
            shift_surcharge(consensus, decision, s, answer ? cap : -cap);
            consensus->regrets[s] += consensus->scenarios[s].price - before + (answer ? 0 : cap - offered);
        }
        total += (__int128)consensus->graph->weights[s] * consensus->regrets[s];
    }
    return total;
}

/* How far the decision's surcharges may move, so that no path's price overflows. */
static int64_t surcharge_room(const struct consensus *consensus, const struct decision *decision)
{
    const struct graph *graph = consensus->graph;
    int64_t largest = 0;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        largest = max64(largest, llabs(consensus->scenarios[s].nodes[decision->node].surcharge[decision->way]));
    return (2 * graph->largest_cost * graph->scale - largest) / 2;
}

static int64_t capped(__int128 price, int64_t cap)
{
    return price < cap ? (int64_t)price : cap;
}

/* Gives every scenario the same regret for the same answer. The polled answers must still hold. */
static void share_regrets(struct consensus *consensus, struct decision *decision, int64_t yes_weight)
{
    struct graph *graph = consensus->graph;
    int64_t total = graph->total_weight, room = surcharge_room(consensus, decision), nudge = graph->tie_range + 1;
    if (room <= nudge)
        return;
    mark_stale(graph, decision->node);
    for (int32_t s = 0; s < graph->scenario_count; s++)
        consensus->regrets[s] = consensus->shifts[s] = 0;
    /* The majority's searches stay short, since it need only show that its regret is the larger. */
    bool majority = 2 * yes_weight > total;
    __int128 few = measure_regrets(consensus, decision, !majority, room);
    __int128 many = measure_regrets(consensus, decision, majority, capped(4 * few / total + 2 * nudge, room));
    if (many < few)
        many = measure_regrets(consensus, decision, majority, capped(2 * few + 2 * nudge, room));

    decision->favoured = many >= few ? majority : !majority;
    decision->gain = capped(decision->gain / 2 + (many < few ? many : few) / total + 1, room);
    /* What yes costs more than no. A nudge settles a tie, at a loss to the bound that is less than a unit of cost. */
    int64_t mean = (int64_t)(((majority ? few - many : many - few) - decision->residue) / total);
    mean = decision->favoured ? min64(mean, -nudge) : max64(mean, nudge);
    __int128 moved = 0;
    for (int32_t s = 0; s < graph->scenario_count; s++) {
        shift_surcharge(consensus, decision, s, mean + (consensus->answers[s] ? 1 : -1) * consensus->regrets[s]);
        moved += (__int128)graph->weights[s] * consensus->shifts[s];
    }
    decision->residue += (int64_t)moved;
}

static bool may_go_on(struct consensus *consensus)
{
    if (!consensus->spent)
        consensus->spent = !meter_spend(consensus->meter, consensus->paths->searches - consensus->meter->work_done);
    return !consensus->spent;
}

/* Returns whether any decision was in dispute. */
static bool share_all_regrets(struct consensus *consensus)
{
    bool disputed = false;
    for (int32_t d = 0; d < consensus->decision_count; d++) {
        int64_t yes_weight = poll(consensus, &consensus->decisions[d]);
        if (!is_disputed(consensus, yes_weight))
            continue;
        disputed = true;
        if (!may_go_on(consensus) || is_close_enough(consensus, current_bound(consensus)))
            break;
        share_regrets(consensus, &consensus->decisions[d], yes_weight);
    }
    return disputed;
}

/* The disputed decision that has mattered most, or NULL. */
static struct decision *choose_branch(struct consensus *consensus)
{
    struct decision *chosen = NULL;
    for (int32_t d = 0; d < consensus->decision_count; d++) {
        struct decision *decision = &consensus->decisions[d];
        int64_t yes_weight = chosen && decision->gain <= chosen->gain ? 0 : poll(consensus, decision);
        if (!is_disputed(consensus, yes_weight))
            continue;
        chosen = decision;
        if (decision->gain == 0)
            decision->favoured = 2 * yes_weight > consensus->graph->total_weight;
    }
    return chosen;
}

static bool is_blocked(const struct consensus *consensus, int32_t node, int way)
{
    return consensus->scenarios[0].nodes[node].surcharge[way] >= UNREACHABLE;
}

/* Adds `change` to the surcharges of the ways in a bit set. */
static void change_ways(struct consensus *consensus, int32_t node, unsigned ways, int64_t change)
{
    for (int32_t s = 0; s < consensus->graph->scenario_count; s++) {
        for (int way = 0; way < WAY_COUNT; way++)
            consensus->scenarios[s].nodes[node].surcharge[way] += ways >> way & 1 ? change : 0;
        scenario_reprice(&consensus->scenarios[s], consensus->graph, node);
    }
}

static void explore(struct consensus *consensus, int64_t bound, int32_t rounds);

static void explore_answer(struct consensus *consensus, const struct decision *decision, bool answer, int64_t bound)
{
    bool give_up = !may_go_on(consensus) && (has_plan(consensus) || consensus->dead_ends >= MOST_DEAD_ENDS);
    if (give_up || is_close_enough(consensus, bound)) {
        consensus->lower_bound = min64(consensus->lower_bound, bound);
        return;
    }
    unsigned ways = 0;
    for (int way = 0; way < WAY_COUNT; way++)
        if ((way == (int)decision->way) != answer && !is_blocked(consensus, decision->node, way))
            ways |= 1U << way;
    mark_stale(consensus->graph, decision->node);
    change_ways(consensus, decision->node, ways, BLOCKED);
    explore(consensus, bound, ROUNDS_IN_BRANCH);
    change_ways(consensus, decision->node, ways, -BLOCKED);
}

static void explore(struct consensus *consensus, int64_t bound, int32_t rounds)
{
    if (!balance_all(consensus)) {
        consensus->dead_ends += consensus->spent;
        return;
    }
    bool disputed = true;
    for (int32_t round = 0; round < rounds && disputed && !consensus->spent; round++)
        disputed = share_all_regrets(consensus);
    bound = max64(bound, current_bound(consensus));
    struct decision *decision = disputed ? choose_branch(consensus) : NULL;
    if (!decision) {
        plan_offer(consensus->plan, consensus->graph, consensus->scenarios);
        consensus->lower_bound = min64(consensus->lower_bound, bound);
        return;
    }
    bool first = decision->favoured;
    explore_answer(consensus, decision, first, bound);
    explore_answer(consensus, decision, !first, bound);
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
    bool *linked = ARENA_NEW(&scratch, bool, graph->first_line_node);
    struct consensus consensus = {.graph = graph,
                                  .scenarios = scenarios,
                                  .paths = paths,
                                  .meter = meter,
                                  .plan = plan,
                                  .decisions = ARENA_NEW(&scratch, struct decision, 4 * graph->active_count),
                                  .answers = ARENA_NEW(&scratch, bool, graph->scenario_count),
                                  .regrets = ARENA_NEW(&scratch, int64_t, graph->scenario_count),
                                  .shifts = ARENA_NEW(&scratch, int64_t, graph->scenario_count),
                                  .gap_ppm = gap_ppm,
                                  .cost_unit = graph_cost_unit(graph),
                                  .lower_bound = INT64_MAX};
    if (scratch.failed)
        return fail_memory(error);
    if (graph->scenario_count > 1)
        list_decisions(&consensus, linked);
    explore(&consensus, 0, ROUNDS_AT_ROOT);
    conclude(&consensus);
    return LAYOVER_OK;
}
