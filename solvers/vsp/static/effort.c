#include "vsp/static/effort.h"

#include "base/arena.h"
#include "base/numbers.h"
#include "base/parallel.h"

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

struct tasks {
    void (*task)(void *context, int32_t index, struct effort *effort);
    void *context;
    struct effort *efforts;
};

static void run_task(void *context, int32_t index)
{
    const struct tasks *tasks = context;
    tasks->task(tasks->context, index, &tasks->efforts[index]);
}

void effort_run_tasks(struct effort *whole, int32_t threads, int32_t count,
                      void (*task)(void *context, int32_t index, struct effort *effort), void *context)
{
    SCOPED_ARENA(scratch);
    struct tasks tasks = {task, context, ARENA_NEW(&scratch, struct effort, count)};
    if (!effort_require(whole, tasks.efforts))
        return;
    for (int32_t t = 0; t < count; t++)
        tasks.efforts[t] = effort_share(whole, INT64_MAX);
    parallel_for(threads, count, run_task, &tasks);
    for (int32_t t = 0; t < count; t++)
        effort_collect(whole, &tasks.efforts[t]);
}
