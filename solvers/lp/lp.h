/* A linear program to minimise, solved by simplex. Each solve starts from the basis that the last one left.
 *
 * Rows and columns are numbered from 0 in the order they were added. Adding them is cheap: they are handed over in one
 * batch when they are first needed. Different programs may be solved in different threads.
 */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

struct lp;

enum lp_method {
    LP_DUAL,   /* from cold, and after changing bounds or adding rows */
    LP_PRIMAL, /* after adding columns or changing costs */
};

enum lp_status {
    LP_OPTIMAL,
    LP_INFEASIBLE, /* or, with a cutoff, no better than it */
    LP_UNBOUNDED,
    LP_STOPPED, /* at the iteration limit; solve again to go on */
    LP_FAILED,  /* out of memory, or numerical trouble */
};

/* The non-zeros of one row or column. NULL values are all 1. */
struct lp_entries {
    int32_t count;
    const int32_t *indices;
    const double *values;
};

#define LP_NO_ENTRIES ((struct lp_entries){0})

/* NULL if out of memory. Any later failure to allocate makes the next solve LP_FAILED. */
struct lp *lp_new(void);
void lp_free(struct lp *lp);
/* For a matrix of zeros and plus or minus ones with many ties: no scaling, and costs perturbed from the start. */
void lp_tune_for_networks(struct lp *lp);

/* Each returns the new index. A missing bound is INFINITY or -INFINITY. */
int32_t lp_add_row(struct lp *lp, double lower, double upper, struct lp_entries columns);
int32_t lp_add_column(struct lp *lp, double cost, double lower, double upper, struct lp_entries rows);
/* The columns that stay keep their order and are numbered anew. */
void lp_remove_columns(struct lp *lp, int32_t count, const int32_t *columns);
int32_t lp_column_count(const struct lp *lp);

void lp_set_row_bounds(struct lp *lp, int32_t row, double lower, double upper);
void lp_set_column_bounds(struct lp *lp, int32_t column, double lower, double upper);
void lp_set_cost(struct lp *lp, int32_t column, double cost);
/* Lets the dual method give up once the objective is known to exceed `cutoff`. */
void lp_set_cutoff(struct lp *lp, double cutoff);

/* A solve cannot be interrupted, so bound it with `iteration_limit`; 0 = none. */
enum lp_status lp_solve(struct lp *lp, enum lp_method method, int32_t iteration_limit);

/* Of the last solve. The arrays last until the program is next changed or solved. */
int32_t lp_iterations(const struct lp *lp);
double lp_objective(const struct lp *lp);
const double *lp_values(const struct lp *lp);
const double *lp_duals(const struct lp *lp); /* a column's reduced cost is its cost less its entries times these */
bool lp_is_basic(const struct lp *lp, int32_t column);

/* A basis to come back to; free() it. Rows and columns may be added in between, but none removed. Saving gives NULL
 * before the first solve or if out of memory, and restoring NULL does nothing. */
struct lp_basis *lp_save_basis(struct lp *lp);
void lp_restore_basis(struct lp *lp, const struct lp_basis *basis);
