#include "vrptw/search/stint.h"

#include <math.h>

#include "base/error.h"
#include "base/numbers.h"

layover_status stint_start(struct stint *stint, const layover_budget *budget, int64_t default_work,
                           layover_error *error)
{
    layover_status status = meter_start(&stint->meter, budget, 0, error);
    layover_budget *own = &stint->meter.budget;
    if (!own->work && !own->time_limit_ms)
        own->work = max64(default_work, 1);
    stint->repeatable = own->work > 0;
    return status;
}

struct stint stint_share(const struct stint *whole, double share, int64_t most_work)
{
    struct stint part = *whole;
    layover_budget *budget = &part.meter.budget;
    part.meter.work_done = 0;
    part.meter.started_s = monotonic_seconds();
    if (budget->work) {
        int64_t left = budget->work - whole->meter.work_done;
        budget->work = max64(1, share < 1 ? (int64_t)(share * (double)left) : left);
    }
    if (most_work && (!budget->work || most_work < budget->work))
        budget->work = most_work;
    if (budget->time_limit_ms) {
        double left_ms = (double)budget->time_limit_ms - meter_elapsed_s(&whole->meter) * 1000;
        budget->time_limit_ms = (int64_t)fmin(fmax(1, ceil(whole->repeatable ? left_ms : share * left_ms)), 1e15);
    }
    return part;
}

bool stint_spend(struct stint *stint, int64_t work)
{
    return meter_spend(&stint->meter, work);
}

double stint_progress(const struct stint *stint)
{
    const struct meter *meter = &stint->meter;
    return stint->repeatable ? fmin(1, (double)meter->work_done / (double)meter->budget.work) : meter_fraction(meter);
}

size_t stint_memory_bytes(const struct stint *stint)
{
    return stint->meter.budget.memory_bytes ? (size_t)stint->meter.budget.memory_bytes : (size_t)1 << 30;
}

layover_status stint_fail_memory(const struct stint *stint, int32_t customer_count, layover_error *error)
{
    return fail_with(error, LAYOVER_ERROR_MEMORY, "%d customers do not fit in the memory budget of %.3g MiB",
                     customer_count, (double)stint_memory_bytes(stint) / (1 << 20));
}
