/* The problem as the search sees it: jobs, the depots that each may have, and a way to draw a depot's network.
 *
 * A job is a trip, or a run of linked trips. A choice is one job at one depot. Once every job has its depot the rest is
 * a flow for each depot, so the search is over choices. A part of an instance is an instance too.
 */
#pragma once

#include "base/arena.h"
#include "vsp/static/layer.h"

/* A timetable or a cost matrix. It knows jobs and depots by their ids. */
struct source {
    /* `jobs` is in rising order, and the layer is empty. */
    void (*draw)(const struct source *source, int32_t depot, const int32_t *jobs, int32_t job_count,
                 struct layer *layer);
    /* The cost of running the job alone, for a first guess at its depot. */
    int64_t (*round_trip_cost)(const struct source *source, int32_t depot, int32_t job);
    int32_t arc_limit; /* of all the layers that are held at once */
};

struct instance {
    const struct source *source;
    int32_t job_count, depot_count;
    int32_t fleet_limit;     /* or LAYOVER_NO_LIMIT */
    int32_t *vehicle_limits; /* likewise */
    int32_t *job_ids, *depot_ids;
    int32_t *parent_jobs, *parent_depots; /* a part's numbers in the instance that it was taken from */
    int32_t *first_choice;                /* job_count + 1 */
    int32_t *choice_depots;
};

static inline int32_t instance_choice_count(const struct instance *instance)
{
    return instance->first_choice[instance->job_count];
}

static inline int32_t job_choice_count(const struct instance *instance, int32_t job)
{
    return instance->first_choice[job + 1] - instance->first_choice[job];
}

/* Ids are set to the indices and there are no limits; the choices are left to fill in. Check `arena->failed`. */
struct instance instance_new(struct arena *arena, const struct source *source, int32_t job_count, int32_t depot_count,
                             int64_t choice_count);
/* The choices that are `kept`, with the jobs and depots that they name, and no limit on the fleet. */
struct instance instance_part(struct arena *arena, const struct instance *whole, const bool *kept);
/* Numbers the sets of depots that share jobs, and returns how many there are. A depot with no jobs gets -1. */
int32_t instance_components(const struct instance *instance, int32_t *component_of_depot);

/* The jobs that a depot may run, in rising order, and the choices that say so. */
struct options {
    int32_t *jobs, *choices;
    int32_t count;
};

/* One for each depot. Check `arena->failed`. */
struct options *instance_options(const struct instance *instance, struct arena *arena);
/* `jobs` is in rising order. Check `failed` in the layer, and free it. */
struct layer instance_draw(const struct instance *instance, int32_t depot, const int32_t *jobs, int32_t job_count,
                           struct effort *effort);
