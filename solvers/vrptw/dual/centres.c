#include "vrptw/dual/centres.h"

#include <math.h>
#include <string.h>

#include "base/numbers.h"

enum {
    CANDIDATES_PER_PROPERTY = 2,
    MERITS = 4,
};

/* What is known of a customer. The merits are compared in order, and more is better. */
struct prospect {
    bool eligible;
    double merits[MERITS];
    double connection; /* (49): high if no centre reaches it by well-ranked arcs */
    double remoteness; /* the cost of a round trip to the nearest centre */
};

static int32_t round_trip(const struct instance *instance, int32_t a, int32_t b)
{
    return leg_between(instance, a, b).cost + leg_between(instance, b, a).cost;
}

static bool is_better(const struct prospect *a, const struct prospect *b)
{
    for (int32_t i = 0; i < MERITS; i++)
        if (fabs(a->merits[i] - b->merits[i]) > 1e-4)
            return a->merits[i] > b->merits[i];
    return false;
}

static int32_t best_prospect(const struct prospect *prospects, int32_t count)
{
    int32_t best = NOBODY;
    for (int32_t customer = 0; customer < count; customer++)
        if (prospects[customer].eligible && (best == NOBODY || is_better(&prospects[customer], &prospects[best])))
            best = customer;
    return best;
}

/* Takes one centre into each customer's connection and remoteness. */
static void measure_from(const struct instance *instance, const struct master *master, int32_t centre,
                         struct prospect *prospects, double *worst_quality)
{
    for (int32_t customer = 0; customer < instance->customer_count; customer++)
        worst_quality[customer] = -1;
    for (const struct column *column = master->columns; column < master->columns + master->column_count; column++)
        for (int32_t i = 0; column->centre == centre && is_balanced(column) && i < column->count; i++)
            worst_quality[column->customers[i]] = fmax(worst_quality[column->customers[i]], column->transition_quality);
    for (int32_t customer = 0; customer < instance->customer_count; customer++) {
        struct prospect *prospect = &prospects[customer];
        prospect->remoteness = fmin(prospect->remoteness, round_trip(instance, centre, customer));
        if (worst_quality[customer] >= 0)
            prospect->connection = fmin(prospect->connection, worst_quality[customer]);
    }
}

/* The candidates are the least served, those with the lowest budgets, and the worst connected. */
static void try_candidates(struct route_builder *builder, struct master *master, struct prospect *prospects,
                           struct stint *stint)
{
    for (int32_t property = 0; property < 3; property++) {
        for (int32_t customer = 0; customer < master->customer_count; customer++) {
            struct prospect *prospect = &prospects[customer];
            const double properties[] = {-master->served[customer], -master->budget[customer] / master->reward,
                                         prospect->connection};
            prospect->merits[0] = properties[property];
            prospect->merits[1] = prospect->remoteness;
        }
        for (int32_t i = 0; i < CANDIDATES_PER_PROPERTY; i++) {
            int32_t candidate = best_prospect(prospects, master->customer_count);
            if (candidate == NOBODY)
                return;
            prospects[candidate].eligible = false;
            stint_spend(stint, build_route_set(builder, candidate, BY_DISTANCE, master));
        }
    }
}

/* By selection in the routes on trial, then by how many of those in balance visit it, then by budget. */
static int32_t judge_trial(const struct grouping *grouping, struct master *master, struct prospect *prospects)
{
    for (int32_t customer = 0; customer < master->customer_count; customer++)
        prospects[customer] = (struct prospect){
            .eligible = grouping->members[customer].tie == TIE_NONE,
            .merits = {0, 0, -master->budget[customer] / master->reward, prospects[customer].remoteness},
        };
    for (struct column *column = master->columns; column < master->columns + master->column_count; column++) {
        for (int32_t i = 0; column->on_trial && i < column->count; i++) {
            prospects[column->customers[i]].merits[0] += column->selection;
            prospects[column->customers[i]].merits[1] += is_balanced(column);
        }
        column->dropped |= column->on_trial;
    }
    return best_prospect(prospects, master->customer_count);
}

int32_t choose_centre(const struct instance *instance, const struct grouping *grouping, struct route_builder *builder,
                      struct master *master, struct stint *stint)
{
    SCOPED_ARENA(scratch);
    struct prospect *prospects = ARENA_NEW(&scratch, struct prospect, instance->customer_count);
    double *worst_quality = ARENA_NEW(&scratch, double, instance->customer_count);
    if (scratch.failed)
        return NOBODY;
    for (int32_t customer = 0; customer < instance->customer_count; customer++)
        prospects[customer] = (struct prospect){
            .eligible = grouping->members[customer].tie == TIE_NONE, .connection = INT32_MAX, .remoteness = INT32_MAX};
    for (int32_t i = 0; i < grouping->centre_count; i++)
        measure_from(instance, master, grouping->centres[i], prospects, worst_quality);
    master_prune(master);
    try_candidates(builder, master, prospects, stint);
    return master_solve(master, stint) ? judge_trial(grouping, master, prospects) : NOBODY;
}

/* Distance from the present centres, its own too, so that the new route set differs from the old. */
static int32_t better_centre(const struct instance *instance, const struct grouping *grouping,
                             const struct master *master, int32_t centre)
{
    double *share = grouping->flow;
    memset(share, 0, instance->customer_count * sizeof *share);
    for (const struct column *column = master->columns; column < master->columns + master->column_count; column++)
        for (int32_t i = 0; column->centre == centre && column->selection && i < column->count; i++)
            share[column->customers[i]] += column->selection;
    int32_t best = centre, farthest = 0;
    for (int32_t customer = 0; customer < instance->customer_count; customer++) {
        if (share[customer] < 1 - MASTER_TOLERANCE)
            continue;
        int32_t remoteness = INT32_MAX;
        for (int32_t i = 0; i < grouping->centre_count; i++)
            remoteness = min32(remoteness, round_trip(instance, grouping->centres[i], customer));
        if (remoteness > farthest) {
            farthest = remoteness;
            best = customer;
        }
    }
    return best;
}

void move_centres(const struct instance *instance, struct grouping *grouping, struct master *master)
{
    for (int32_t i = 0; i < grouping->centre_count; i++) {
        int32_t centre = better_centre(instance, grouping, master, grouping->centres[i]);
        grouping_move_centre(grouping, i, centre);
    }
    grouping_adopt_columns(grouping, master);
}
