#include "dispatch/plan.h"

#include <stdlib.h>
#include <string.h>

#include "dispatch/memory.h"

static bool same_duty(const struct duty *a, const struct duty *b)
{
    return a->bus == b->bus && a->depot == b->depot && a->flags == b->flags && a->standby == b->standby &&
           a->task_count == b->task_count &&
           (!a->task_count || memcmp(a->tasks, b->tasks, (size_t)a->task_count * sizeof *a->tasks) == 0);
}

bool plan_same_changes(const struct plan *a, const struct plan *b)
{
    if (a->change_count != b->change_count)
        return false;
    for (int32_t c = 0; c < a->change_count; c++) {
        const struct change *one = &a->changes[c], *other = &b->changes[c];
        if (one->duty_count != other->duty_count || one->proposed != other->proposed)
            return false;
        for (int32_t n = 0; n < one->duty_count; n++)
            if (!same_duty(&one->duties[n], &other->duties[n]))
                return false;
    }
    return true;
}

struct change change_copy(const struct change *change)
{
    struct change copy = *change;
    copy.reason = must_strdup(change->reason);
    copy.duties = COPY(change->duties, change->duty_count);
    for (int32_t n = 0; n < change->duty_count; n++)
        copy.duties[n].tasks = COPY(change->duties[n].tasks, change->duties[n].task_count);
    return copy;
}

void change_free(struct change *change)
{
    for (int32_t n = 0; n < change->duty_count; n++)
        free(change->duties[n].tasks);
    free(change->duties);
    free(change->reason);
    *change = (struct change){0};
}

void plan_free(struct plan *plan)
{
    if (!plan)
        return;
    for (int32_t c = 0; c < plan->change_count; c++)
        change_free(&plan->changes[c]);
    free(plan->changes);
    free(plan);
}
