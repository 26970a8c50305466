/* The master LP, (11) to (15), over a bounded number of routes.
 *
 * With y substituted out it packs routes: each earns a reward M for every customer, less its cost, and no customer is
 * served more than once. The duals of those rows are the paper's budgets, gamma.
 */
#pragma once

#include "vrptw/search/instance.h"
#include "vrptw/search/stint.h"

struct column {
    int32_t centre; /* a customer */
    int32_t count;
    const int16_t *customers;
    int64_t cost;
    uint64_t key;               /* a hash of the set of customers */
    int32_t transition_quality; /* (6); lower is better */
    bool on_trial;              /* of a candidate centre, and so under (50) */
    bool dropped;               /* leaves at the next master_prune */
    bool in_lp;
    double selection, reduced_cost;
};

struct master {
    int32_t customer_count;
    double reward; /* M */
    struct lp *lp;
    struct column *columns;
    int32_t column_count, column_capacity;
    double *served, *budget; /* y and gamma, by customer */
    double coverage;         /* the mean of y */
    double profit;           /* in rewards */
    int16_t *storage;
    int32_t stored_count;
    int32_t *slots; /* open addressing: 1 + an index into `columns` */
    size_t slot_count;
    int32_t *column_in_lp; /* the LP library sees only the routes that have looked promising */
    int32_t *numbers;      /* scratch */
    double *sorted;        /* scratch */
};

static const double MASTER_TOLERANCE = 1e-6;

bool master_init(struct master *master, const struct instance *instance, struct arena *arena);
void master_release(struct master *master);
/* Copies the route, if it is new and there is room. */
void master_add(struct master *master, const struct column *column);
/* Removes the dropped columns, and the less promising half of the rest if room is short. */
void master_prune(struct master *master);
/* False if the stint ended first. */
bool master_solve(struct master *master, struct stint *stint);
bool master_is_integer(const struct master *master);

/* "In price balance": the set K. */
static inline bool is_balanced(const struct column *column)
{
    return column->reduced_cost < MASTER_TOLERANCE;
}
