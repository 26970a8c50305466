#include "vsp/static/search.h"

#include <layover/timetable.h>

#include "base/numbers.h"
#include "vsp/static/optimise.h"

enum {
    NEARBY_DEPOTS = 3,
};

struct parts {
    const struct instance *whole;
    int32_t count;
    int32_t *part_of_depot;
    int64_t *sizes; /* in choices; 0 once the part is solved */
    bool *kept;     /* scratch, by choice */
};

int64_t search_default_work(const struct instance *instance)
{
    return 5000000 + 1000 * (int64_t)instance_choice_count(instance);
}

/* Sets the limits for the time when there is no schedule yet. */
static void lift_limits(const struct instance *instance, struct effort *effort)
{
    layover_budget *budget = &effort->meter.budget;
    if (budget->work || budget->time_limit_ms)
        budget->work = max64(budget->work, effort->meter.work_done + search_default_work(instance));
    budget->work = max64(budget->work, 1000 * budget->time_limit_ms);
    budget->time_limit_ms = 0;
    effort->meter.cut = false;
}

static bool has_no_choices(const struct instance *instance)
{
    return instance_choice_count(instance) == instance->job_count;
}

/* With no choices to make, the depots' own optima are the answer unless they have to share the fleet. */
static void first_schedule(const struct instance *instance, struct standing *standing, struct effort *effort)
{
    struct wishes wishes = {0};
    int32_t only_limit = instance->vehicle_limits[0];
    if (instance->depot_count == 1 && instance->fleet_limit != LAYOVER_NO_LIMIT) {
        only_limit = only_limit == LAYOVER_NO_LIMIT ? instance->fleet_limit : min32(only_limit, instance->fleet_limit);
        wishes.vehicle_limits = &only_limit;
    }
    schedule_guess(&standing->best, instance, wishes, effort);
    bool fleet_is_shared = instance->depot_count > 1 && instance->fleet_limit != LAYOVER_NO_LIMIT;
    if (has_no_choices(instance) && (standing->best.cost != NO_COST || !fleet_is_shared))
        standing->lower_bound = standing->best.cost;
}

static void keep_nearby_choices(const struct instance *instance, const struct schedule *schedule, bool *kept)
{
    for (int32_t j = 0; j < instance->job_count; j++) {
        for (int32_t rank = 0; rank <= NEARBY_DEPOTS; rank++) {
            int32_t depot = rank < NEARBY_DEPOTS ? ranked_depot(instance, NULL, j, rank) : schedule->depot_of_job[j];
            for (int32_t c = instance->first_choice[j]; c < instance->first_choice[j + 1]; c++)
                kept[c] = kept[c] || instance->choice_depots[c] == depot;
        }
    }
}

/* Where the whole program does not fit in memory, each job keeps only its nearest depots, and the bound stays as it
 * is. If that does not fit either, the schedule at hand stands. */
static void optimise_what_fits(const struct instance *instance, struct standing *standing, const layover_budget *asked,
                               double closing_s, struct effort *effort)
{
    optimise(instance, standing, asked, closing_s, effort);
    if (!effort->failed || standing->best.cost == NO_COST)
        return;
    effort->failed = false;
    SCOPED_ARENA(arena);
    bool *kept = ARENA_NEW(&arena, bool, instance_choice_count(instance));
    if (!kept)
        return;
    keep_nearby_choices(instance, &standing->best, kept);
    struct instance nearby = instance_part(&arena, instance, kept);
    struct standing own = {
        .best = schedule_new(&arena, &nearby), .other_cost = standing->other_cost, .other_bound = NAN};
    if (arena.failed)
        return;
    nearby.fleet_limit = instance->fleet_limit;
    schedule_take(&own.best, &nearby, &standing->best);
    optimise(&nearby, &own, asked, closing_s, effort);
    effort->failed = false;
    schedule_put(&own.best, &nearby, &standing->best);
    schedule_add_up(&standing->best, instance);
}

/* The part's share of the work and the time that are left. */
static layover_budget share_of(const layover_budget *asked, const struct meter *meter, double share)
{
    layover_budget budget = *asked;
    double elapsed_ms = 1000 * meter_elapsed_s(meter);
    if (asked->work)
        budget.work = meter->work_done + 1 + (int64_t)(share * (double)max64(asked->work - meter->work_done, 0));
    if (asked->time_limit_ms)
        budget.time_limit_ms = 1 + (int64_t)(elapsed_ms + share * fmax((double)asked->time_limit_ms - elapsed_ms, 0));
    return budget;
}

/* Returns the part's bound, and puts its schedule into the whole's. */
static int64_t search_part(const struct parts *parts, int32_t number, struct standing *whole,
                           const layover_budget *asked, double closing_s, struct effort *effort)
{
    SCOPED_ARENA(arena);
    for (int32_t c = 0; c < instance_choice_count(parts->whole); c++)
        parts->kept[c] = parts->part_of_depot[parts->whole->choice_depots[c]] == number;
    struct instance part = instance_part(&arena, parts->whole, parts->kept);
    struct standing own = {.best = schedule_new(&arena, &part), .other_cost = NAN, .other_bound = whole->other_bound};
    if (!effort_require(effort, !arena.failed))
        return 0;
    lift_limits(&part, effort);
    if (whole->best.cost == NO_COST) {
        first_schedule(&part, &own, effort);
    } else {
        schedule_take(&own.best, &part, &whole->best);
        own.other_cost = whole->other_cost + (double)(whole->best.cost - own.best.cost);
        own.lower_bound = has_no_choices(&part) ? own.best.cost : 0;
    }
    optimise_what_fits(&part, &own, asked, closing_s, effort);
    for (int32_t d = 0; d < part.depot_count && own.best.cost == NO_COST; d++)
        own.best.depot_costs[d] = NO_COST;
    schedule_put(&own.best, &part, &whole->best);
    if (whole->best.cost != NO_COST)
        schedule_add_up(&whole->best, parts->whole);
    return min64(own.lower_bound, own.best.cost);
}

static int32_t smallest_part(const struct parts *parts)
{
    int32_t smallest = -1;
    for (int32_t p = 0; p < parts->count; p++)
        if (parts->sizes[p] && (smallest < 0 || parts->sizes[p] < parts->sizes[smallest]))
            smallest = p;
    return smallest;
}

/* The smallest come first: they end soonest, and leave what they do not need to the others. */
static void search_parts(const struct parts *parts, struct standing *standing, const layover_budget *asked,
                         double closing_s, struct effort *effort)
{
    int64_t size_left = instance_choice_count(parts->whole), whole_size = size_left, bound = 0;
    bool cut = false;
    for (int32_t c = 0; c < whole_size; c++)
        parts->sizes[parts->part_of_depot[parts->whole->choice_depots[c]]]++;
    for (int32_t p; (p = smallest_part(parts)) >= 0 && !effort->failed;) {
        double size = (double)parts->sizes[p];
        effort->meter.budget = share_of(asked, &effort->meter, size / (double)size_left);
        layover_budget own = effort->meter.budget;
        int64_t own_bound = search_part(parts, p, standing, &own, closing_s * size / (double)whole_size, effort);
        if (own_bound == NO_COST) {
            standing->lower_bound = NO_COST;
            return;
        }
        cut = cut || effort->meter.cut;
        bound += own_bound;
        standing->other_bound += (double)own_bound;
        size_left -= parts->sizes[p];
        parts->sizes[p] = 0;
    }
    effort->meter.cut = cut;
    standing->other_bound -= (double)bound;
    standing->lower_bound = max64(standing->lower_bound, bound);
    schedule_add_up(&standing->best, parts->whole);
}

void search(const struct instance *instance, struct standing *standing, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    struct parts parts = {
        .whole = instance,
        .part_of_depot = ARENA_NEW(&scratch, int32_t, instance->depot_count),
        .sizes = ARENA_NEW(&scratch, int64_t, instance->depot_count),
        .kept = ARENA_NEW(&scratch, bool, instance_choice_count(instance)),
    };
    if (!effort_require(effort, !scratch.failed))
        return;
    const layover_budget asked = effort->meter.budget;
    double started_s = monotonic_seconds();
    lift_limits(instance, effort);
    first_schedule(instance, standing, effort);
    double closing_s = monotonic_seconds() - started_s;
    parts.count = instance->fleet_limit == LAYOVER_NO_LIMIT ? instance_components(instance, parts.part_of_depot) : 1;
    if (parts.count > 1 && !standing_is_final(standing))
        search_parts(&parts, standing, &asked, closing_s, effort);
    else
        optimise_what_fits(instance, standing, &asked, closing_s, effort);
    effort->meter.budget = asked;
    standing_report(standing, "done", effort);
}
