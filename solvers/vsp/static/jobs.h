/* A timetable as jobs, and what it costs to get from one to the next. */
#pragma once

#include <layover/timetable.h>

#include "vsp/static/schedule.h"

/* A moment is a second and a rank within it. The rank orders trips that take no time, which could otherwise follow one
 * another round in a circle with no bus. */
#define RANKS (INT64_C(1) << 22)

struct job_end {
    int64_t moment;
    int32_t time_s, place, group;
};

struct job {
    struct job_end start, finish; /* the finish is when the bus is free */
    int32_t first_trip;
};

struct jobs {
    struct source source;
    layover_timetable timetable;
    layover_costs costs;
    int32_t count;
    struct job *all;    /* in order of start */
    int64_t fixed_cost; /* of turns and links, which no schedule can change */
};

/* Check `arena->failed`. */
void jobs_from_timetable(struct jobs *jobs, struct arena *arena);
/* A job may have the depots that all of its trips allow, which may be none. */
struct instance jobs_instance(const struct jobs *jobs, struct arena *arena);

static inline int32_t jobs_drive_s(const struct jobs *jobs, int32_t from, int32_t to)
{
    return jobs->timetable.drive_s[(size_t)from * (size_t)jobs->timetable.place_count + (size_t)to];
}

/* The same for a run from one trip straight to another, which may be limited. */
static inline int32_t jobs_direct_s(const struct jobs *jobs, int32_t from, int32_t to)
{
    int32_t drive_s = jobs_drive_s(jobs, from, to), longest_s = jobs->timetable.longest_empty_run_s;
    return longest_s && drive_s > longest_s ? LAYOVER_NO_DRIVE : drive_s;
}

static inline int64_t moment_after(const struct job_end *finish, int32_t drive_s)
{
    return drive_s ? (finish->time_s + drive_s) * RANKS : finish->moment;
}

static inline int64_t moment_before(const struct job_end *start, int32_t drive_s)
{
    return drive_s ? (start->time_s - drive_s + 1) * RANKS - 1 : start->moment;
}

static inline int64_t jobs_direct_cost(const struct jobs *jobs, int32_t drive_s, int32_t gap_s)
{
    return jobs->costs.drive_per_s * drive_s + jobs->costs.wait_per_s * (gap_s - drive_s);
}

struct connection {
    int64_t cost;    /* NO_COST if it cannot be made */
    int32_t slack_s; /* how late the first job may end without making the second late */
};

/* Either job may be NO_JOB, for the start or the end of the day; the bus's own cost is left out. */
struct connection jobs_connect(const struct jobs *jobs, int32_t depot, int32_t from_job, int32_t to_job);
/* The cost of as many buses as there are ever jobs under way at once; -1 if out of memory. */
int64_t jobs_peak_cost(const struct jobs *jobs);
