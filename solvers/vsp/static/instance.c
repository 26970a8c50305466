#include "vsp/static/instance.h"

#include <layover/timetable.h>

struct instance instance_new(struct arena *arena, const struct source *source, int32_t job_count, int32_t depot_count,
                             int64_t choice_count)
{
    struct instance instance = {
        .source = source,
        .job_count = job_count,
        .depot_count = depot_count,
        .fleet_limit = LAYOVER_NO_LIMIT,
        .vehicle_limits = ARENA_NEW(arena, int32_t, depot_count),
        .job_ids = ARENA_NEW(arena, int32_t, job_count),
        .depot_ids = ARENA_NEW(arena, int32_t, depot_count),
        .parent_jobs = ARENA_NEW(arena, int32_t, job_count),
        .parent_depots = ARENA_NEW(arena, int32_t, depot_count),
        .first_choice = ARENA_NEW(arena, int32_t, job_count + 1),
        .choice_depots = ARENA_NEW(arena, int32_t, choice_count),
    };
    if (arena->failed)
        return instance;
    for (int32_t j = 0; j < job_count; j++)
        instance.job_ids[j] = j;
    for (int32_t d = 0; d < depot_count; d++) {
        instance.depot_ids[d] = d;
        instance.vehicle_limits[d] = LAYOVER_NO_LIMIT;
    }
    return instance;
}

/* `own_depots` comes in as 1 for each depot that is kept, and leaves as its number in the part. */
static void copy_depots(struct instance *part, const struct instance *whole, int32_t *own_depots)
{
    for (int32_t d = 0, own = 0; d < whole->depot_count; d++) {
        if (!own_depots[d])
            continue;
        part->parent_depots[own] = d;
        part->depot_ids[own] = whole->depot_ids[d];
        part->vehicle_limits[own] = whole->vehicle_limits[d];
        own_depots[d] = own++;
    }
}

static void copy_jobs(struct instance *part, const struct instance *whole, const bool *kept, const int32_t *own_depots)
{
    for (int32_t j = 0, own = 0, choice_count = 0; j < whole->job_count; j++) {
        for (int32_t c = whole->first_choice[j]; c < whole->first_choice[j + 1]; c++)
            if (kept[c])
                part->choice_depots[choice_count++] = own_depots[whole->choice_depots[c]];
        if (choice_count == part->first_choice[own])
            continue;
        part->parent_jobs[own] = j;
        part->job_ids[own] = whole->job_ids[j];
        part->first_choice[++own] = choice_count;
    }
}

struct instance instance_part(struct arena *arena, const struct instance *whole, const bool *kept)
{
    int32_t *own_depots = ARENA_NEW(arena, int32_t, whole->depot_count);
    if (!own_depots)
        return (struct instance){0};
    int32_t job_count = 0, depot_count = 0, choice_count = 0;
    for (int32_t j = 0; j < whole->job_count; j++) {
        int32_t choices_before = choice_count;
        for (int32_t c = whole->first_choice[j]; c < whole->first_choice[j + 1]; c++) {
            if (!kept[c])
                continue;
            choice_count++;
            depot_count += !own_depots[whole->choice_depots[c]];
            own_depots[whole->choice_depots[c]] = 1;
        }
        job_count += choice_count > choices_before;
    }
    struct instance part = instance_new(arena, whole->source, job_count, depot_count, choice_count);
    if (!arena->failed) {
        copy_depots(&part, whole, own_depots);
        copy_jobs(&part, whole, kept, own_depots);
    }
    return part;
}

static int32_t find_root(int32_t *parents, int32_t depot)
{
    while (parents[depot] != depot) {
        parents[depot] = parents[parents[depot]];
        depot = parents[depot];
    }
    return depot;
}

int32_t instance_components(const struct instance *instance, int32_t *component_of_depot)
{
    /* First a union-find forest in which a parent is never above its child. */
    int32_t *parents = component_of_depot;
    for (int32_t d = 0; d < instance->depot_count; d++)
        parents[d] = -1;
    for (int32_t c = 0; c < instance_choice_count(instance); c++)
        parents[instance->choice_depots[c]] = instance->choice_depots[c];
    for (int32_t j = 0; j < instance->job_count; j++) {
        for (int32_t c = instance->first_choice[j] + 1; c < instance->first_choice[j + 1]; c++) {
            int32_t a = find_root(parents, instance->choice_depots[c - 1]);
            int32_t b = find_root(parents, instance->choice_depots[c]);
            parents[a > b ? a : b] = a > b ? b : a;
        }
    }
    int32_t count = 0;
    for (int32_t d = 0; d < instance->depot_count; d++)
        if (parents[d] >= 0)
            component_of_depot[d] = parents[d] == d ? count++ : component_of_depot[parents[d]];
    return count;
}

struct options *instance_options(const struct instance *instance, struct arena *arena)
{
    struct options *options = ARENA_NEW(arena, struct options, instance->depot_count);
    if (!options)
        return NULL;
    for (int32_t c = 0; c < instance_choice_count(instance); c++)
        options[instance->choice_depots[c]].count++;
    for (int32_t d = 0; d < instance->depot_count; d++)
        options[d] = (struct options){ARENA_NEW(arena, int32_t, options[d].count),
                                      ARENA_NEW(arena, int32_t, options[d].count), 0};
    for (int32_t j = 0; j < instance->job_count && !arena->failed; j++) {
        for (int32_t c = instance->first_choice[j]; c < instance->first_choice[j + 1]; c++) {
            struct options *own = &options[instance->choice_depots[c]];
            own->jobs[own->count] = j;
            own->choices[own->count++] = c;
        }
    }
    return options;
}

struct layer instance_draw(const struct instance *instance, int32_t depot, const int32_t *jobs, int32_t job_count,
                           struct effort *effort)
{
    SCOPED_ARENA(scratch);
    struct layer layer = {.job_count = job_count, .arc_limit = instance->source->arc_limit};
    int32_t *ids = ARENA_NEW(&scratch, int32_t, job_count);
    layer.failed = !ids;
    if (ids) {
        for (int32_t j = 0; j < job_count; j++)
            ids[j] = instance->job_ids[jobs[j]];
        instance->source->draw(instance->source, instance->depot_ids[depot], ids, job_count, &layer);
    }
    effort_require(effort, !layer.failed);
    effort_spend(effort, job_count + layer.arc_count / 32);
    return layer;
}
