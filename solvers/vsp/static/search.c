#include "vsp/static/search.h"

#include <math.h>

void standing_report(const struct standing *standing, const char *phase, const struct effort *effort)
{
    double base = (double)standing->reported_base;
    meter_report(&effort->meter, phase, standing->best.cost == NO_COST ? NAN : base + (double)standing->best.cost,
                 standing->lower_bound == NO_COST ? NAN : base + (double)standing->lower_bound);
}

int64_t search_default_work(const struct instance *instance)
{
    return 5000000 + 1500 * (int64_t)instance->job_count;
}

void search(const struct instance *instance, struct standing *standing, struct effort *effort)
{
    schedule_guess(&standing->best, instance, NULL, effort);
    if (instance_choice_count(instance) == instance->job_count)
        standing->lower_bound = standing->best.cost;
}
