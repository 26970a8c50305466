/* Spending a layover_budget. Copy a meter to give each thread its own. */
#pragma once

#include <layover/base.h>

struct meter {
    layover_budget budget; /* with the defaults filled in */
    int64_t work_done;
    double started_s;
    bool cut; /* the time limit or should_stop ended the search */
};

double monotonic_seconds(void);

/* `budget` may be NULL. A default_work of 0 means no limit. */
layover_status meter_start(struct meter *meter, const layover_budget *budget, int64_t default_work,
                           layover_error *error);
/* Adds work and says whether the search may go on. It reads the clock, so call it every few microseconds at most. */
bool meter_spend(struct meter *meter, int64_t work);
double meter_elapsed_s(const struct meter *meter);
/* The larger of the shares of work and of time that are spent, from 0 to 1. */
double meter_fraction(const struct meter *meter);
void meter_report(const struct meter *meter, const char *phase, double cost, double lower_bound);
