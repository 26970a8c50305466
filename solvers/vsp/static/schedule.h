/* A solution of an instance, and making one from a choice of depots. */
#pragma once

#include "vsp/static/instance.h"

#define NO_COST INT64_MAX

struct schedule {
    int64_t cost; /* NO_COST while there is no schedule */
    int32_t *depot_of_job;
    int32_t *next_id; /* for each job the id of the next on its bus, or NO_JOB */
    int64_t *depot_costs;
    int32_t *depot_vehicles;
};

/* An empty one. Check `arena->failed`. */
struct schedule schedule_new(struct arena *arena, const struct instance *instance);
void schedule_copy(struct schedule *to, const struct schedule *from, const struct instance *instance);
int32_t schedule_vehicle_count(const struct schedule *schedule, const struct instance *instance);

/* Moves what concerns a part between its own schedule and the whole's. The part must hold every job that the whole's
 * schedule gives to its depots. schedule_put leaves the whole's cost to schedule_add_up. */
void schedule_take(struct schedule *own, const struct instance *part, const struct schedule *whole);
void schedule_put(const struct schedule *own, const struct instance *part, struct schedule *whole);
void schedule_add_up(struct schedule *schedule, const struct instance *instance);

struct wishes {
    const double *liking;          /* by choice; NULL = for the nearest depot */
    const int32_t *vehicle_limits; /* no more than the instance's; NULL = just those */
};

/* The job's depot of that rank in its liking, from 0, counting round again after the last. */
int32_t ranked_depot(const struct instance *instance, const double *liking, int32_t job, int32_t rank);
/* Gives each job the choice that it likes best, moves jobs on from the depots that cannot run all of theirs, and solves
 * each depot exactly. Replaces `best` if the result is better. */
void schedule_guess(struct schedule *best, const struct instance *instance, struct wishes wishes,
                    struct effort *effort);
