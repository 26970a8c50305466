/* From a planner's duties to changes that a dispatcher can take one by one. */
#include <stdlib.h>

#include "dispatch/snapshot.h"
#include "dispatch/state.h"

static bool is_unchanged(const struct dispatch *day, const struct duty *duty)
{
    if (duty->bus == NONE)
        return !duty->task_count && !duty->standby;
    const struct bus *bus = &day->buses[duty->bus];
    if (duty->task_count != bus->trip_count - bus->started || duty->standby != bus->standby ||
        duty->flags != (present_flags(day, bus) & ~TASK_COMMITTED))
        return false;
    for (int32_t n = 0; n < duty->task_count; n++)
        if (duty->tasks[n].trip != bus->trips[bus->started + n] ||
            duty->tasks[n].flags != day->runs[duty->tasks[n].trip].flags)
            return false;
    return true;
}

static void drop_unchanged(const struct dispatch *day, struct change *all)
{
    int32_t kept = 0;
    for (int32_t n = 0; n < all->duty_count; n++)
        if (is_unchanged(day, &all->duties[n]))
            free(all->duties[n].tasks);
        else
            all->duties[kept++] = all->duties[n];
    all->duty_count = kept;
}

static int32_t root_of(int32_t *parent, int32_t duty)
{
    while (parent[duty] != duty)
        duty = parent[duty] = parent[parent[duty]];
    return duty;
}

/* Duties belong together when a trip passes from one to the other. A group's root is its first duty. */
static int32_t *group_duties(const struct dispatch *day, const struct change *all)
{
    int32_t *parent = NEW(int32_t, all->duty_count), *duty_of_bus = NEW(int32_t, day->bus_count);
    for (int32_t n = 0; n < all->duty_count; n++) {
        parent[n] = n;
        if (all->duties[n].bus != NONE)
            duty_of_bus[all->duties[n].bus] = n + 1;
    }
    for (int32_t n = 0; n < all->duty_count; n++)
        for (int32_t task = 0; task < all->duties[n].task_count; task++) {
            int32_t giver = day->runs[all->duties[n].tasks[task].trip].bus;
            if (giver == NONE || !duty_of_bus[giver])
                continue;
            int32_t one = root_of(parent, n), other = root_of(parent, duty_of_bus[giver] - 1);
            parent[max32(one, other)] = min32(one, other);
        }
    free(duty_of_bus);
    return parent;
}

static void split_into_changes(const struct dispatch *day, struct change *all, struct plan *plan)
{
    int32_t *parent = group_duties(day, all), *change_of = NEW(int32_t, all->duty_count);
    int32_t *capacity = NEW(int32_t, all->duty_count), new_bus = day->bus_count;
    plan->changes = NEW(struct change, all->duty_count);
    for (int32_t n = 0; n < all->duty_count; n++) {
        int32_t root = root_of(parent, n), c = change_of[n] = root == n ? plan->change_count++ : change_of[root];
        plan->changes[c].saved_trip = NONE;
        *APPEND(plan->changes[c].duties, plan->changes[c].duty_count, capacity[c]) = all->duties[n];
    }
    all->duty_count = 0;
    for (int32_t c = 0; c < plan->change_count; c++)
        for (int32_t n = 0; n < plan->changes[c].duty_count; n++)
            if (plan->changes[c].duties[n].bus == NONE)
                plan->changes[c].duties[n].bus = new_bus++;
    free(parent);
    free(change_of);
    free(capacity);
}

static bool changes_standby(const struct dispatch *day, const struct duty *duty)
{
    return duty->standby != (duty->bus < day->bus_count ? day->buses[duty->bus].standby : 0);
}

/* How a change alters who runs what. */
struct effect {
    int32_t moved, binding, covered, dropped;
};

static struct effect effect_of(const struct dispatch *day, const struct change *change)
{
    struct effect effect = {0};
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++) {
        if (duty->bus < day->bus_count)
            effect.dropped += day->buses[duty->bus].trip_count - day->buses[duty->bus].started;
        for (const struct task *task = duty->tasks; task < duty->tasks + duty->task_count; task++) {
            int32_t giver = day->runs[task->trip].bus;
            effect.covered += giver == NONE;
            effect.dropped -= giver != NONE;
            effect.moved += giver != duty->bus;
            effect.binding += giver != duty->bus && (task->flags & TASK_COMMITTED);
        }
    }
    return effect;
}

/* For a planner that gives none, lateness is what the reports so far imply. Says whether the change lessens any. */
static bool forecast_reliefs(struct dispatch *day, const struct change *change, struct relief *reliefs)
{
    bool relieved = false;
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++) {
        const struct bus *bus = duty->bus < day->bus_count ? &day->buses[duty->bus] : &(struct bus){0};
        for (int32_t position = bus->started; position < bus->trip_count; position++) {
            int32_t trip = bus->trips[position];
            reliefs[trip] =
                (struct relief){dispatch_trip(day, trip)->departure_s - day->network->trips[trip].departure_s, -1, 100};
        }
    }
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++) {
        int32_t *trips = NEW(int32_t, 2 * duty->task_count), *start_s = trips + duty->task_count;
        for (int32_t n = 0; n < duty->task_count; n++)
            trips[n] = duty->tasks[n].trip;
        forecast_duty(day, duty->bus, duty->depot, trips, duty->task_count, start_s);
        for (int32_t n = 0; n < duty->task_count; n++) {
            struct relief *relief = &reliefs[trips[n]];
            relief->before_s = day->runs[trips[n]].bus == NONE ? -1 : relief->before_s;
            relief->after_s = start_s[n] - day->network->trips[trips[n]].departure_s;
            relieved |= relief->after_s < relief->before_s;
        }
        free(trips);
    }
    return relieved;
}

struct plan *plan_from_draft(struct dispatch *day, struct draft *draft)
{
    struct plan *plan = NEW(struct plan, 1);
    *plan = (struct plan){.cost = draft->cost, .lower_bound = draft->lower_bound, .cut = draft->cut};
    change_catch_up(day, &draft->duties);
    drop_unchanged(day, &draft->duties);
    split_into_changes(day, &draft->duties, plan);
    if (!plan->change_count || !changes_are_valid(day, plan->changes, plan->change_count, NULL))
        return plan;
    bool tentative = !draft->reliefs;
    if (tentative)
        draft->reliefs = NEW(struct relief, day->network->trip_count);
    for (struct change *change = plan->changes; change < plan->changes + plan->change_count; change++) {
        struct effect effect = effect_of(day, change);
        if (!effect.moved && !effect.dropped && !changes_standby(day, change->duties))
            continue;
        /* The paper's planner redraws the later day at every step. That is no advice to anyone yet. */
        if (tentative && !forecast_reliefs(day, change, draft->reliefs) && !effect.binding && !effect.covered &&
            !effect.dropped)
            continue;
        explain_change(day, change, draft->reliefs, plan);
        /* There must always be a plan, so finding a trip a bus does not wait for an answer. */
        change->proposed = day->policy.ask_first && effect.moved && !effect.covered && !effect.dropped;
    }
    return plan;
}
