#include "vsp/static/jobs.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "vsp/static/time_space.h"

static const layover_trip *linked_trip(const struct jobs *jobs, const layover_trip *trip)
{
    return trip->linked_to ? &jobs->timetable.trips[trip->linked_to - 1] : NULL;
}

static int32_t free_time_s(const layover_trip *trip)
{
    return trip->arrival_s + (trip->linked_to ? 0 : trip->turn_s);
}

static struct job job_from_trip(struct jobs *jobs, int32_t first_trip)
{
    const layover_trip *first = &jobs->timetable.trips[first_trip], *last = first;
    for (const layover_trip *next; (next = linked_trip(jobs, last)); last = next) {
        int32_t gap_s = next->departure_s - last->arrival_s;
        int32_t drive_s = min32(max32(jobs_drive_s(jobs, last->to, next->from), 0), gap_s);
        jobs->fixed_cost += jobs_direct_cost(jobs, drive_s, gap_s);
    }
    jobs->fixed_cost += jobs->costs.wait_per_s * last->turn_s;
    int64_t start_rank = free_time_s(first) == first->departure_s ? 2 * first_trip + 1 : RANKS - 1;
    int64_t finish_rank = free_time_s(last) == last->departure_s ? 2 * (last - jobs->timetable.trips) + 2 : 0;
    return (struct job){
        .start = {first->departure_s * RANKS + start_rank, first->departure_s, first->from, first->group},
        .finish = {free_time_s(last) * RANKS + finish_rank, free_time_s(last), last->to, last->group},
        .first_trip = first_trip,
    };
}

static int compare_starts(const void *left, const void *right)
{
    const struct job *a = left, *b = right;
    int order = compare64(a->start.moment, b->start.moment);
    return order ? order : compare64(a->first_trip, b->first_trip);
}

static int64_t round_trip_cost(const struct source *source, int32_t depot, int32_t job)
{
    const struct jobs *jobs = (const struct jobs *)source;
    int32_t home = jobs->timetable.depots[depot].place;
    int32_t out_s = jobs_drive_s(jobs, home, jobs->all[job].start.place);
    int32_t back_s = jobs_drive_s(jobs, jobs->all[job].finish.place, home);
    return (out_s < 0 ? LAYOVER_MAX_TIME_S : out_s) + (back_s < 0 ? LAYOVER_MAX_TIME_S : back_s);
}

void jobs_from_timetable(struct jobs *jobs, struct arena *arena)
{
    const layover_timetable *timetable = &jobs->timetable;
    jobs->source.draw = time_space_draw;
    jobs->source.round_trip_cost = round_trip_cost;
    jobs->all = ARENA_NEW(arena, struct job, timetable->trip_count);
    bool *follows = ARENA_NEW(arena, bool, timetable->trip_count);
    if (arena->failed)
        return;
    for (int32_t t = 0; t < timetable->trip_count; t++)
        if (timetable->trips[t].linked_to)
            follows[timetable->trips[t].linked_to - 1] = true;
    for (int32_t t = 0; t < timetable->trip_count; t++)
        if (!follows[t])
            jobs->all[jobs->count++] = job_from_trip(jobs, t);
    qsort(jobs->all, (size_t)jobs->count, sizeof *jobs->all, compare_starts);
}

/* Lists the job's depots, if `depots` is given, and returns their number. */
static int32_t allowed_depots(const struct jobs *jobs, const struct job *job, int32_t *depots)
{
    int32_t lists = 0, count = 0, listed_in[LAYOVER_MAX_DEPOTS];
    for (int32_t d = 0; d < jobs->timetable.depot_count; d++)
        listed_in[d] = 0;
    for (const layover_trip *trip = &jobs->timetable.trips[job->first_trip]; trip; trip = linked_trip(jobs, trip)) {
        for (int32_t d = 0; d < trip->depot_count; d++)
            if (listed_in[trip->depots[d]] == lists)
                listed_in[trip->depots[d]]++;
        lists += trip->depot_count > 0;
    }
    for (int32_t d = 0; d < jobs->timetable.depot_count; d++) {
        if (listed_in[d] < lists)
            continue;
        if (depots)
            depots[count] = d;
        count++;
    }
    return count;
}

struct instance jobs_instance(const struct jobs *jobs, struct arena *arena)
{
    int64_t choice_count = 0;
    for (int32_t j = 0; j < jobs->count; j++)
        choice_count += allowed_depots(jobs, &jobs->all[j], NULL);
    struct instance instance =
        instance_new(arena, &jobs->source, jobs->count, jobs->timetable.depot_count, choice_count);
    if (arena->failed)
        return instance;
    for (int32_t j = 0; j < jobs->count; j++) {
        int32_t first = instance.first_choice[j];
        instance.first_choice[j + 1] = first + allowed_depots(jobs, &jobs->all[j], &instance.choice_depots[first]);
    }
    for (int32_t d = 0; d < instance.depot_count; d++)
        instance.vehicle_limits[d] = jobs->timetable.depots[d].vehicle_limit;
    return instance;
}

struct connection jobs_connect(const struct jobs *jobs, int32_t depot, int32_t from_job, int32_t to_job)
{
    const struct job_end *finish = from_job == NO_JOB ? NULL : &jobs->all[from_job].finish;
    const struct job_end *start = to_job == NO_JOB ? NULL : &jobs->all[to_job].start;
    int32_t home = jobs->timetable.depots[depot].place;
    int32_t in_s = finish ? jobs_drive_s(jobs, finish->place, home) : 0;
    int32_t out_s = start ? jobs_drive_s(jobs, home, start->place) : 0;
    int64_t home_cost = in_s < 0 || out_s < 0 ? NO_COST : jobs->costs.drive_per_s * (in_s + out_s);
    if (!finish || !start)
        return (struct connection){home_cost, INT32_MAX};

    struct connection best = {NO_COST, 0};
    int32_t gap_s = start->time_s - finish->time_s;
    if (home_cost != NO_COST && moment_after(finish, in_s) <= moment_before(start, out_s))
        best = (struct connection){home_cost, gap_s - in_s - out_s};
    int32_t drive_s = jobs_direct_s(jobs, finish->place, start->place);
    if (finish->group == start->group && drive_s >= 0 && moment_after(finish, drive_s) <= start->moment) {
        best.cost = min64(best.cost, jobs_direct_cost(jobs, drive_s, gap_s));
        best.slack_s = max32(best.slack_s, gap_s - drive_s);
    }
    return best;
}

static int compare_moments(const void *left, const void *right)
{
    return compare64(*(const int64_t *)left, *(const int64_t *)right);
}

int64_t jobs_peak_cost(const struct jobs *jobs)
{
    SCOPED_ARENA(scratch);
    int64_t *finishes = ARENA_NEW(&scratch, int64_t, jobs->count);
    if (!finishes)
        return -1;
    for (int32_t j = 0; j < jobs->count; j++)
        finishes[j] = jobs->all[j].finish.moment;
    qsort(finishes, (size_t)jobs->count, sizeof *finishes, compare_moments);
    int32_t peak = 0;
    for (int32_t j = 0, finished = 0; j < jobs->count; j++) {
        while (finishes[finished] <= jobs->all[j].start.moment)
            finished++;
        peak = max32(peak, j + 1 - finished);
    }
    return peak * jobs->costs.vehicle;
}
