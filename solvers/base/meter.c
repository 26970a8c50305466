#include "base/meter.h"

#include <time.h>

#include "base/error.h"

double monotonic_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

layover_status meter_start(struct meter *meter, const layover_budget *budget, int64_t default_work,
                           layover_error *error)
{
    *meter = (struct meter){.budget.size = sizeof meter->budget, .started_s = monotonic_seconds()};
    layover_budget *own = &meter->budget;
    layover_status status = budget ? read_sized(own, sizeof *own, budget, "the budget", error) : LAYOVER_OK;
    if (status != LAYOVER_OK)
        return status;
    if (own->work < 0 || own->time_limit_ms < 0 || own->memory_bytes < 0 || own->threads < 0)
        return fail_input(error, "the budget has a negative limit");
    if (!own->work)
        own->work = default_work;
    if (!own->threads)
        own->threads = 1;
    return LAYOVER_OK;
}

double meter_elapsed_s(const struct meter *meter)
{
    return monotonic_seconds() - meter->started_s;
}

bool meter_spend(struct meter *meter, int64_t work)
{
    const layover_budget *budget = &meter->budget;
    meter->work_done += work;
    if (budget->work && meter->work_done >= budget->work)
        return false;
    if ((budget->time_limit_ms && meter_elapsed_s(meter) * 1000 >= (double)budget->time_limit_ms) ||
        (budget->should_stop && budget->should_stop(budget->context)))
        meter->cut = true;
    return !meter->cut;
}

double meter_fraction(const struct meter *meter)
{
    const layover_budget *budget = &meter->budget;
    double of_work = budget->work ? (double)meter->work_done / (double)budget->work : 0;
    double of_time = budget->time_limit_ms ? meter_elapsed_s(meter) * 1000 / (double)budget->time_limit_ms : 0;
    double spent = of_work > of_time ? of_work : of_time;
    return spent < 1 ? spent : 1;
}

void meter_report(const struct meter *meter, const char *phase, double cost, double lower_bound)
{
    if (meter->budget.on_progress)
        meter->budget.on_progress(meter->budget.context, phase, cost, lower_bound);
}
