/* A proximal bundle method for the multipliers that make scenarios agree on yes-or-no decisions.
 *
 * Each flow that a scenario has had is kept as a ballot: its cost, and the decisions on which it dissents from a fixed
 * reference. The method mixes each scenario's ballots so that the mixtures are cheap and close to their mean. A
 * scenario's multiplier on a decision is then the best one so far, plus `stride` times its excess dissent. Weighted,
 * a decision's multipliers sum to 0.
 *
 * Floating point only proposes multipliers. Bounds and costs come from the flows, in whole numbers.
 */
#pragma once

#include <stdint.h>

#include "base/arena.h"

enum {
    MOST_BALLOTS = 32 /* for each scenario */
};

struct ballot {
    int32_t *dissents; /* rising */
    int32_t dissent_count;
    int32_t barred; /* by how many of the branches in force */
    int64_t last_used;
    double cost;
    double share; /* of its scenario's mixture */
    bool imposed; /* it has been tried as every scenario's first stage */
};

/* One scenario. The arrays are by decision. */
struct voter {
    struct ballot ballots[MOST_BALLOTS];
    int32_t overlaps[MOST_BALLOTS][MOST_BALLOTS]; /* the dissents that two ballots share */
    int32_t ballot_count;
    double probability;
    double *centre, *multipliers, *dissent;
};

struct bundle {
    struct voter *voters;
    int32_t voter_count;
    int32_t *contested; /* the decisions on which some ballot has dissented */
    bool *is_contested;
    bool *marked; /* all false between calls */
    int32_t contested_count;
    double *mean_dissent;
    double centre_value;
    double stride, first_stride, largest_multiplier;
    double tolerance; /* a gain that is not worth another round */
    double promise;   /* what the proposed multipliers should add to centre_value */
    int64_t clock;
};

void bundle_allocate(struct bundle *bundle, int32_t voter_count, int32_t decision_count, struct arena *arena);
/* Adds a ballot to the voter at `index`. It must respect the branches in force. */
struct ballot *bundle_add(struct bundle *bundle, int32_t index, const int32_t *dissents, int32_t count, double cost);
/* Bars the ballots that answer a decision otherwise, or lifts that bar. */
void bundle_branch(struct bundle *bundle, int32_t decision, bool dissent, bool in_force);
/* Makes the present multipliers the centre, whatever their value. */
void bundle_restart(struct bundle *bundle, double value);
/* Takes the value of the multipliers that were proposed. */
void bundle_observe(struct bundle *bundle, double value);
/* Keeps the stride in proportion to the gap between the best plan and the bound. */
void bundle_suit_gap(struct bundle *bundle, double gap);
/* Proposes multipliers. Returns false, and proposes the centre, if nothing worthwhile is left to gain. */
bool bundle_propose(struct bundle *bundle);
/* The ballot nearest to the mean of the mixtures, and the sum of its differences from it. */
struct ballot *bundle_nearest(struct bundle *bundle, double *distance);
bool ballot_dissents(const struct ballot *ballot, int32_t decision);
