#include "vsp/static/optimise.h"

#include "base/numbers.h"
#include "vsp/static/bound.h"
#include "vsp/static/dive.h"
#include "vsp/static/tree.h"

/* By default the search ends once the gap is under this share of the cost for each step of work that it has spent. */
#define TOLERATED_GAP_PER_WORK 3e-12
#define PROMISING_PROGRESS 0.01
#define CLOSING_FLOWS 4 /* the time of a bound and a last schedule, in first schedules */

enum {
    FEW_ROWS = 400,     /* simplex alone is quicker */
    MANY_ROWS = 100000, /* simplex is out of the question */
    LANES = 2,
    SHORTEST_TURN = 5000, /* in work */
    LONGEST_TURN = 500000,
    LEAST_DEFAULT_WORK = 2000000,
    TREE_EVERY = 4, /* turns, while it shows no promise */
};

/* Lanes search side by side for a turn, each with its own standing, and then compare. */
struct lane {
    struct standing standing;
    int32_t dive_count;
};

struct optimiser {
    struct standing *standing;
    const layover_budget *asked;
    double closing_s;
    struct program program;
    struct estimate estimate;
    struct tree tree;
    struct lane lanes[LANES];
    int64_t turn_work;
    bool tree_runs; /* in the first lane, this turn */
};

/* Reports, and says whether to go on. */
static bool take_stock(const struct optimiser *optimiser, const char *phase, struct effort *effort)
{
    const struct standing *standing = optimiser->standing;
    standing_report(standing, phase, effort);
    if (standing->best.cost == NO_COST)
        return !standing_is_final(standing) && effort_spend(effort, 0);
    int64_t time_limit_ms = optimiser->asked->time_limit_ms, work = effort->meter.work_done;
    int64_t closing_ms = (int64_t)(1000 * CLOSING_FLOWS * optimiser->closing_s);
    effort->meter.budget.work = optimiser->asked->work;
    effort->meter.budget.time_limit_ms = time_limit_ms ? max64(time_limit_ms - closing_ms, 1) : 0;
    double gap = (double)(standing->best.cost - standing->lower_bound);
    bool good_enough = effort->by_default && work > LEAST_DEFAULT_WORK &&
                       gap < TOLERATED_GAP_PER_WORK * (double)work * (double)standing->best.cost;
    return !standing_is_final(standing) && !good_enough && effort_spend(effort, 0);
}

static void estimate_and_dive(struct optimiser *optimiser, struct effort *effort)
{
    struct standing *standing = optimiser->standing;
    struct estimate *estimate = &optimiser->estimate;
    bool settled = estimate_settle(estimate, effort);
    if (effort->failed)
        return;
    if (!settled && standing->best.cost == NO_COST &&
        prices_prove_infeasible(&optimiser->program, estimate->prices, effort))
        standing->lower_bound = NO_COST;
    else
        standing->lower_bound =
            max64(standing->lower_bound, bound_from_prices(&optimiser->program, estimate->prices, effort));
    if (take_stock(optimiser, "bound", effort))
        dive(estimate, 0, &standing->best, effort);
    else if (!standing_is_final(standing) && !effort->failed)
        round_off(estimate, &standing->best, effort);
}

static void run_lane(void *context, int32_t index, struct effort *effort)
{
    struct optimiser *optimiser = context;
    struct lane *lane = &optimiser->lanes[index];
    if (index == 0 && optimiser->tree_runs) {
        struct effort turn = effort_share(effort, optimiser->turn_work);
        tree_search(&optimiser->tree, &lane->standing, &turn);
        effort_collect(effort, &turn);
        return;
    }
    while (effort->meter.work_done < optimiser->turn_work * 3 / 4 && !standing_is_final(&lane->standing) &&
           effort_spend(effort, 1))
        dive(&optimiser->estimate, 1 + index + LANES * lane->dive_count++, &lane->standing.best, effort);
}

static void run_turn(struct optimiser *optimiser, int32_t lane_count, struct effort *effort)
{
    const struct instance *instance = optimiser->program.instance;
    struct standing *standing = optimiser->standing;
    for (int32_t l = 0; l < lane_count; l++) {
        schedule_copy(&optimiser->lanes[l].standing.best, &standing->best, instance);
        optimiser->lanes[l].standing.lower_bound = standing->lower_bound;
    }
    optimiser->turn_work = min64(max64(effort->meter.work_done, SHORTEST_TURN), LONGEST_TURN);
    effort_run_tasks(effort, effort->meter.budget.threads, lane_count, run_lane, optimiser);
    for (int32_t l = 0; l < lane_count; l++) {
        const struct standing *own = &optimiser->lanes[l].standing;
        standing->lower_bound = max64(standing->lower_bound, own->lower_bound);
        if (own->best.cost < standing->best.cost)
            schedule_copy(&standing->best, &own->best, instance);
    }
}

static void branch_and_dive(struct optimiser *optimiser, struct arena *arena, struct effort *effort)
{
    int32_t row_count = optimiser->program.row_count;
    for (int32_t l = 0; l < LANES; l++)
        optimiser->lanes[l].standing.best = schedule_new(arena, optimiser->program.instance);
    if (!effort_require(effort, !arena->failed))
        return;
    struct tree *tree = &optimiser->tree;
    *tree = tree_new(&optimiser->estimate, effort);
    for (int32_t turn = 0; !tree->finished && take_stock(optimiser, "branching", effort); turn++) {
        optimiser->tree_runs = row_count <= FEW_ROWS || turn < TREE_EVERY || turn % TREE_EVERY == 0 ||
                               tree->depth == 0 || tree_progress(tree) > PROMISING_PROGRESS;
        run_turn(optimiser, row_count <= FEW_ROWS ? 1 : LANES, effort);
    }
    tree_free(tree);
}

void optimise(const struct instance *instance, struct standing *standing, const layover_budget *asked, double closing_s,
              struct effort *effort)
{
    SCOPED_ARENA(arena);
    struct optimiser optimiser = {.standing = standing, .asked = asked, .closing_s = closing_s};
    if (!take_stock(&optimiser, "first schedule", effort))
        return;
    optimiser.program = program_build(instance, &arena, effort);
    if (!effort->failed)
        optimiser.estimate = estimate_new(&optimiser.program, &arena, effort);
    if (!effort->failed && optimiser.program.row_count > FEW_ROWS)
        estimate_and_dive(&optimiser, effort);
    for (int32_t number = 1; take_stock(&optimiser, "diving", effort); number++) {
        if (optimiser.program.row_count <= MANY_ROWS) {
            branch_and_dive(&optimiser, &arena, effort);
            break;
        }
        dive(&optimiser.estimate, number, &standing->best, effort);
    }
}
