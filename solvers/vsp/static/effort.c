#include "vsp/static/effort.h"

#include "base/numbers.h"

int64_t effort_left(const struct effort *effort)
{
    const struct meter *meter = &effort->meter;
    return meter->budget.work ? max64(meter->budget.work - meter->work_done, 0) : INT64_MAX / 4;
}

struct effort effort_share(const struct effort *whole, int64_t work)
{
    struct effort share = *whole;
    share.meter.work_done = 0;
    share.meter.budget.work = max64(min64(work, effort_left(whole)), 1);
    share.meter.budget.threads = 1;
    share.meter.budget.on_progress = NULL;
    return share;
}

void effort_collect(struct effort *whole, const struct effort *share)
{
    whole->meter.work_done += share->meter.work_done;
    whole->meter.cut = whole->meter.cut || share->meter.cut;
    whole->failed = whole->failed || share->failed;
}
