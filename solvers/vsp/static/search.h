/* Solving an instance: splitting it into independent parts, and choosing the method for each. */
#pragma once

#include "vsp/static/schedule.h"

/* The best schedule so far, and what is known of the optimum. */
struct standing {
    struct schedule best;
    int64_t lower_bound;   /* NO_COST once it is proven that there is no schedule */
    int64_t reported_base; /* added to both for on_progress */
};

static inline bool standing_is_final(const struct standing *standing)
{
    return standing->lower_bound >= standing->best.cost;
}

void standing_report(const struct standing *standing, const char *phase, const struct effort *effort);

/* What a search gets when the caller sets neither work nor time. */
int64_t search_default_work(const struct instance *instance);
/* Every job must have a choice. Improves on what `standing` holds. */
void search(const struct instance *instance, struct standing *standing, struct effort *effort);
