#include "vrptw/dual/heuristic.h"

#include "base/numbers.h"
#include "vrptw/dual/centres.h"

/* The paper's beta: below this coverage, grouping alone will not serve everyone. */
static const double LOW_COVERAGE = 0.85;
/* Above this one there may be enough centres, so their places begin to matter. */
static const double HIGH_COVERAGE = 0.97;

enum {
    FRACTIONAL_REVISIONS = 6,
    GROUPING_PATIENCE = 3,
    MOST_CENTRE_MOVES = 6,
    CENTRE_MOVE_PATIENCE = 2,
};

struct heuristic {
    const struct instance *instance;
    struct stint *stint;
    struct ranks ranks;
    struct grouping grouping;
    struct master master;
    struct route_builder *builder;
    double best_coverage;
    int32_t stalled_rounds; /* of grouping, since the coverage last rose */
};

static bool build_and_solve(struct heuristic *heuristic)
{
    struct master *master = &heuristic->master;
    master_prune(master);
    for (int32_t i = 0; i < heuristic->grouping.centre_count; i++) {
        int32_t centre = heuristic->grouping.centres[i];
        int64_t work = build_route_set(heuristic->builder, centre, BY_DISTANCE, master) +
                       build_route_set(heuristic->builder, centre, BY_TRANSITION_QUALITY, master);
        if (!stint_spend(heuristic->stint, work))
            return false;
    }
    return master_solve(master, heuristic->stint);
}

static const struct column *most_selected(const struct master *master, int32_t centre)
{
    const struct column *best = NULL;
    for (const struct column *column = master->columns; column < master->columns + master->column_count; column++)
        if (column->centre == centre && column->selection > (best ? best->selection : 0))
            best = column;
    return best;
}

static bool revise_and_solve(struct heuristic *heuristic, enum criterion criterion)
{
    struct master *master = &heuristic->master;
    master_prune(master);
    for (int32_t i = 0; i < heuristic->grouping.centre_count; i++) {
        const struct column *selected = most_selected(master, heuristic->grouping.centres[i]);
        if (selected &&
            !stint_spend(heuristic->stint, revise_route_set(heuristic->builder, selected, criterion, master)))
            return false;
    }
    return master_solve(master, heuristic->stint);
}

/* Revises the route sets while that pays. A fractional solution gets only a few rounds, since grouping follows. */
static bool revise(struct heuristic *heuristic)
{
    static const enum criterion criteria[] = {BY_VACANCY, BY_DISTANCE, BY_BUDGET};
    struct master *master = &heuristic->master;
    for (size_t round = 0, fruitless = 0;
         fruitless < COUNT_OF(criteria) && (round < FRACTIONAL_REVISIONS || master_is_integer(master)); round++) {
        double profit = master->profit;
        if (!revise_and_solve(heuristic, criteria[round % COUNT_OF(criteria)]))
            return false;
        fruitless = master->profit > profit + MASTER_TOLERANCE ? 0 : fruitless + 1;
    }
    return true;
}

/* Not in the paper, where one badly placed centre spoils the rest. */
static bool settle_centres(struct heuristic *heuristic)
{
    struct master *master = &heuristic->master;
    for (int32_t move = 0, fruitless = 0; move < MOST_CENTRE_MOVES && fruitless < CENTRE_MOVE_PATIENCE; move++) {
        double profit = master->profit;
        move_centres(heuristic->instance, &heuristic->grouping, master);
        if (!build_and_solve(heuristic) || !revise(heuristic))
            return false;
        fruitless = master->profit > profit + MASTER_TOLERANCE ? 0 : fruitless + 1;
    }
    return true;
}

static bool serves_everyone(const struct master *master)
{
    return master->coverage > 1 - 0.01 / master->customer_count;
}

/* The evidence for one more vehicle: many go unserved, or grouping has stopped helping those who do. */
static bool needs_vehicle(struct heuristic *heuristic)
{
    double coverage = heuristic->master.coverage;
    heuristic->stalled_rounds++;
    if (coverage > heuristic->best_coverage + MASTER_TOLERANCE) {
        heuristic->best_coverage = coverage;
        heuristic->stalled_rounds = 0;
    }
    return coverage < LOW_COVERAGE ||
           (!serves_everyone(&heuristic->master) && heuristic->stalled_rounds >= GROUPING_PATIENCE);
}

static bool add_vehicle(struct heuristic *heuristic)
{
    if (heuristic->grouping.centre_count == heuristic->instance->types[0].count)
        return false;
    int32_t centre = choose_centre(heuristic->instance, &heuristic->grouping, heuristic->builder, &heuristic->master,
                                   heuristic->stint);
    if (centre != NOBODY)
        grouping_add_centre(&heuristic->grouping, centre, &heuristic->master);
    heuristic->best_coverage = 0;
    return centre != NOBODY;
}

/* Routes selected by more than a half share no customer. */
static void take_selected_routes(const struct master *master, struct tours *tours)
{
    tours_clear(tours);
    for (const struct column *column = master->columns; column < master->columns + master->column_count; column++)
        if (column->selection > 0.501)
            tours_add_route(tours, 0, column->customers, column->count);
    tours_list_absent(tours);
}

static void run(struct heuristic *heuristic, const struct bounds *bounds, struct tours *tours)
{
    struct grouping *grouping = &heuristic->grouping;
    struct master *master = &heuristic->master;
    for (int32_t i = 0; i < bounds->independent_count && i < heuristic->instance->types[0].count; i++)
        grouping_add_centre(grouping, bounds->independent[i], master);
    for (bool grouped = false;;) {
        bool too_few = grouping->centre_count < bounds->fewest_vehicles;
        if (!build_and_solve(heuristic))
            return;
        take_selected_routes(master, tours); /* in case the stint ends during the revisions */
        if (!too_few && !revise(heuristic))
            return;
        if (!grouped && !too_few && master->coverage > HIGH_COVERAGE && !settle_centres(heuristic))
            return;
        take_selected_routes(master, tours);
        if (serves_everyone(master) && master_is_integer(master))
            return;
        bool may_add = grouping->centre_count < heuristic->instance->types[0].count;
        bool add_first = (needs_vehicle(heuristic) || too_few) && may_add;
        grouped |= !add_first;
        if ((add_first || !grouping_advance(grouping, master)) && !add_vehicle(heuristic))
            return;
    }
}

bool dual_heuristic(struct tours *tours, const struct bounds *bounds, struct stint *stint, size_t memory_bytes)
{
    if (!stint_spend(stint, 0))
        return true;
    SCOPED_ARENA(arena);
    arena.limit_bytes = memory_bytes;
    const struct instance *instance = tours->instance;
    struct heuristic heuristic = {.instance = instance, .stint = stint};
    heuristic.builder = route_builder_new(instance, &heuristic.ranks, &heuristic.grouping, &arena);
    bool ready = ranks_init(&heuristic.ranks, instance, &arena) &&
                 grouping_init(&heuristic.grouping, instance->customer_count, &arena) &&
                 master_init(&heuristic.master, instance, &arena);
    if (ready)
        run(&heuristic, bounds, tours);
    master_release(&heuristic.master);
    return ready;
}
