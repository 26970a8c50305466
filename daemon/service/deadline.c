#include "service/deadline.h"

#include "base/meter.h"

static bool has_passed(void *context)
{
    const struct deadline *deadline = context;
    return *deadline->give_up || monotonic_seconds() >= deadline->until_s;
}

layover_budget deadline_budget(struct deadline *deadline, int64_t allowed_ms, const atomic_bool *give_up, int32_t seed)
{
    *deadline = (struct deadline){monotonic_seconds() + (double)allowed_ms / 1000, give_up};
    return LAYOVER_INIT(layover_budget, .seed = (uint64_t)seed, .should_stop = has_passed, .context = deadline);
}
