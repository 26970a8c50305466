/* Building the graph, and bringing it from one step to the next. */
#include "vsp/dynamic/graph.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"

/* No path's price exceeds this, which leaves room for multipliers and for blocked ways. */
#define LARGEST_PATH_PRICE (INT64_C(1) << 55)

enum {
    LARGEST_TIE_RANGE = 255,
    RELIST_MARGIN_S = 600, /* a bus that has outgrown its links once will do so again */
    COST_HEADROOM = 2,
};

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (b) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a < 0 ? -a : a;
}

void graph_note_time(struct graph *graph, int32_t time_s)
{
    if (!graph->time_unit_s || time_s % graph->time_unit_s)
        graph->time_unit_s = (int32_t)common_divisor(graph->time_unit_s, time_s);
}

int64_t graph_cost_unit(const struct graph *graph)
{
    const layover_costs *costs = &graph->costs;
    int64_t unit_s = graph->time_unit_s, unit = common_divisor(costs->drive_per_s, costs->wait_per_s) * unit_s;
    unit =
        common_divisor(common_divisor(unit, costs->vehicle), common_divisor(costs->late_start, graph->uncovered_cost));
    if (costs->late_square)
        unit = common_divisor(unit, unit_s % 60 ? 1 : costs->late_square);
    return max64(1, unit);
}

struct graph graph_empty(const struct dynamic_input *input)
{
    return (struct graph){.timetable = input->timetable,
                          .costs = input->costs,
                          .depot_place = input->depot_place,
                          .uncovered_cost = input->uncovered_cost};
}

void graph_clear(struct graph *graph)
{
    for (int32_t j = 0; j < graph->job_count; j++) {
        free(graph->jobs[j].out.links);
        free(graph->jobs[j].in.links);
    }
    arena_free(&graph->arena);
    *graph =
        graph_empty(&(struct dynamic_input){graph->timetable, graph->costs, graph->depot_place, graph->uncovered_cost});
}

/* The first line node at or after a time, or the head. */
static int32_t line_node_from(const struct graph *graph, int32_t time_s)
{
    if (time_s <= graph->now_s)
        return graph->head;
    int32_t node = graph->head;
    for (int32_t span = graph->sink - 1 - node; span > 1; span -= span / 2)
        node += graph->line_s[node + span / 2] < time_s ? span / 2 : 0;
    return node + 1;
}

int32_t graph_home_node(const struct graph *graph, int32_t job, int32_t ready_s)
{
    const struct job *own = &graph->jobs[job];
    if (own->home_s == LAYOVER_NO_DRIVE)
        return NO_NODE;
    /* A trip that takes no time must not supply its own bus. */
    int32_t earliest_s = own->state == LAYOVER_TRIP_OPEN ? max32(graph->now_s, own->trip->departure_s) + 1 : INT32_MIN;
    return line_node_from(graph, max32(earliest_s, ready_s + own->home_s));
}

/* The open job that the same bus must run next. */
static int32_t bound_to(const struct graph *graph, const struct job *job, const layover_step *step)
{
    int32_t next = job->trip->linked_to - 1;
    bool binds = next >= 0 && step->states[next] == LAYOVER_TRIP_OPEN && step->states[trip_index(graph, job)];
    return binds ? graph->job_of_trip[next] : NO_NODE;
}

static int by_departure(const void *left, const void *right)
{
    const layover_trip *a = ((const struct job *)left)->trip, *b = ((const struct job *)right)->trip;
    if (a->departure_s != b->departure_s)
        return compare64(a->departure_s, b->departure_s);
    return compare64(a->arrival_s, b->arrival_s) ?: compare64(a - b, 0);
}

static void collect_jobs(struct graph *graph, const layover_step *step)
{
    for (int32_t t = 0; t < graph->timetable.trip_count; t++) {
        graph->job_of_trip[t] = NO_NODE;
        if (step->states[t] != LAYOVER_TRIP_CLOSED)
            graph->jobs[graph->job_count++] =
                (struct job){.trip = &graph->timetable.trips[t], .place = -1, .bound_from = NO_NODE};
    }
    qsort(graph->jobs, (size_t)graph->job_count, sizeof *graph->jobs, by_departure);
    for (int32_t j = 0; j < graph->job_count; j++)
        graph->job_of_trip[trip_index(graph, &graph->jobs[j])] = j;
    for (int32_t j = 0; j < graph->job_count; j++) {
        struct job *job = &graph->jobs[j];
        job->bound_to = bound_to(graph, job, step);
        if (job->bound_to != NO_NODE)
            graph->jobs[job->bound_to].bound_from = j;
    }
}

static int32_t leave_s(const struct job *job)
{
    return job->trip->departure_s - job->pull_out_s;
}

static int by_leave(const void *left, const void *right, void *jobs)
{
    int32_t a = *(const int32_t *)left, b = *(const int32_t *)right;
    return compare64(leave_s((struct job *)jobs + a), leave_s((struct job *)jobs + b)) ?: compare64(a, b);
}

/* The line begins with a node before all times, and ends with one after them. */
static void lay_depot_line(struct graph *graph)
{
    int32_t count = 0;
    for (int32_t j = 0; j < graph->job_count; j++) {
        struct job *job = &graph->jobs[j];
        job->pull_out_s =
            job->bound_from == NO_NODE ? graph_drive_s(graph, graph->depot_place, job->trip->from) : LAYOVER_NO_DRIVE;
        graph_note_time(graph, job->trip->departure_s);
        if (job->pull_out_s == LAYOVER_NO_DRIVE)
            continue;
        graph_note_time(graph, job->pull_out_s);
        graph->by_leave[count++] = j;
    }
    qsort_r(graph->by_leave, (size_t)count, sizeof *graph->by_leave, by_leave, graph->jobs);
    int32_t node = graph->head = graph->first_line_node = 2 * graph->job_count;
    graph->line_s[node] = INT32_MIN;
    for (int32_t k = 0; k < count; k++) {
        struct job *job = &graph->jobs[graph->by_leave[k]];
        if (leave_s(job) != graph->line_s[node]) {
            graph->line_s[++node] = leave_s(job);
            graph->first_leaving[node] = k;
        }
        job->leave_node = node;
    }
    graph->line_s[++node] = INT32_MAX;
    graph->sink = node + 1;
    graph->first_leaving[node] = graph->first_leaving[graph->sink] = count;
}

static int32_t longest_pull_out_s(const struct graph *graph)
{
    int32_t longest_s = 0;
    for (const struct job *job = graph->jobs; job < graph->jobs + graph->job_count; job++) {
        if (job->pull_out_s == LAYOVER_NO_DRIVE && job->bound_from == NO_NODE)
            return LAYOVER_NO_DRIVE;
        longest_s = max32(longest_s, job->pull_out_s);
    }
    return longest_s;
}

static layover_status build(struct graph *graph, const layover_step *step, layover_error *error)
{
    graph_clear(graph);
    int32_t count = 0;
    for (int32_t t = 0; t < graph->timetable.trip_count; t++)
        count += step->states[t] != LAYOVER_TRIP_CLOSED;
    struct arena *arena = &graph->arena;
    int32_t most_nodes = 3 * count + 3;
    graph->jobs = ARENA_NEW(arena, struct job, count);
    graph->job_of_trip = ARENA_NEW(arena, int32_t, graph->timetable.trip_count);
    graph->line_s = ARENA_NEW(arena, int32_t, most_nodes);
    graph->by_leave = ARENA_NEW(arena, int32_t, count);
    graph->first_leaving = ARENA_NEW(arena, int32_t, most_nodes);
    graph->weights = ARENA_NEW(arena, int32_t, step->scenario_count);
    graph->ready_s = ARENA_NEW(arena, int32_t, (int64_t)count * step->scenario_count);
    graph->parked = ARENA_NEW(arena, int32_t, most_nodes);
    graph->active = ARENA_NEW(arena, int32_t, count);
    graph->known = ARENA_NEW(arena, int32_t, count);
    if (arena->failed)
        return fail_memory(error);
    graph->scenario_count = step->scenario_count;
    for (int32_t s = 0; s < step->scenario_count; s++)
        graph->total_weight += graph->weights[s] = step->weights ? step->weights[s] : 1;
    collect_jobs(graph, step);
    lay_depot_line(graph);
    graph->longest_pull_out_s = longest_pull_out_s(graph);
    return LAYOVER_OK;
}

/* Whether the nodes and links that were built still serve. */
static bool fits_step(const struct graph *graph, const layover_step *step)
{
    if (graph->scenario_count != step->scenario_count || step->now_s < graph->now_s)
        return false;
    for (int32_t s = 0; s < step->scenario_count; s++)
        if (graph->weights[s] != (step->weights ? step->weights[s] : 1))
            return false;
    for (int32_t t = 0; t < graph->timetable.trip_count; t++) {
        if (step->states[t] == LAYOVER_TRIP_CLOSED)
            continue;
        if (graph->job_of_trip[t] == NO_NODE)
            return false;
        const struct job *job = &graph->jobs[graph->job_of_trip[t]];
        int32_t next = bound_to(graph, job, step);
        if (next != NO_NODE && graph->jobs[next].bound_from == NO_NODE)
            return false;
        if (step->states[t] == LAYOVER_TRIP_OPEN && job->bound_from != NO_NODE &&
            step->states[trip_index(graph, &graph->jobs[job->bound_from])] == LAYOVER_TRIP_CLOSED)
            return false;
    }
    return true;
}

/* Reads the states and the times. Leaves each active job's place in `places`. */
static void read_jobs(struct graph *graph, const layover_step *step, int32_t *places)
{
    graph->active_count = 0;
    for (int32_t j = 0; j < graph->job_count; j++) {
        struct job *job = &graph->jobs[j];
        uint8_t state = step->states[trip_index(graph, job)];
        if (state != job->state)
            job->end_stale = job->start_stale = true;
        job->state = state;
        if (state == LAYOVER_TRIP_CLOSED)
            continue;
        graph->active[graph->active_count++] = j;
        places[j] = job->trip->to;
        const int32_t *end_s = step->end_s + trip_index(graph, job);
        int32_t earliest_s = state == LAYOVER_TRIP_OPEN ? job->trip->arrival_s : INT32_MIN;
        for (size_t s = 0; s < (size_t)graph->scenario_count; s++)
            graph->ready_s[s * graph->job_count + j] =
                max32(step->now_s, max32(earliest_s, end_s[s * graph->timetable.trip_count]) + job->trip->turn_s);
    }
    for (int32_t p = 0; p < step->position_count; p++) {
        int32_t j = graph->job_of_trip[step->positions[p].trip];
        places[j] = step->positions[p].place;
        for (size_t s = 0; s < (size_t)graph->scenario_count; s++)
            graph->ready_s[s * graph->job_count + j] = max32(step->now_s, step->positions[p].free_s);
    }
}

static int32_t latest_ready_s(const struct graph *graph, int32_t job)
{
    int32_t latest_s = INT32_MIN;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        latest_s = max32(latest_s, graph_ready_s(graph, s)[job]);
    return latest_s;
}

/* No arc of this step costs more, and no time is worth more as waiting. */
static int64_t cost_ceiling(const struct graph *graph, const int32_t *places)
{
    int32_t farthest_s = max32(abs(graph->now_s), abs(graph->until_s)), late_s = 3600, drive_s = 0;
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t j = graph->active[k], ready_s = latest_ready_s(graph, j);
        const struct job *job = &graph->jobs[j];
        int32_t next = job->trip->linked_to - 1;
        int32_t bound_s = next < 0 ? 0 : graph_drive_s(graph, places[j], graph->timetable.trips[next].from);
        drive_s =
            max32(max32(drive_s, bound_s), max32(job->pull_out_s, graph_drive_s(graph, places[j], graph->depot_place)));
        farthest_s = max32(farthest_s, max32(abs(ready_s), abs(job->trip->departure_s)));
        late_s = max32(late_s, ready_s - job->trip->departure_s);
    }
    const layover_costs *costs = &graph->costs;
    return 1 + max64(costs->vehicle, graph->uncovered_cost) + late_cost(costs, late_s + drive_s) +
           (2 * farthest_s + drive_s) * (costs->wait_per_s + costs->drive_per_s);
}

/* The scale is as large as 64 bits allow. All of a plan's tie-breaks together stay below one unit of cost. */
static layover_status choose_scale(struct graph *graph, int64_t ceiling, layover_error *error)
{
    int64_t arcs = 2 * (int64_t)graph->job_count + 2;
    graph->largest_cost = COST_HEADROOM * ceiling;
    graph->scale = LARGEST_PATH_PRICE / arcs / graph->largest_cost;
    if (graph->scale < 1 + graph->total_weight / 128)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "the costs and weights are too large for %d trips",
                         graph->job_count);
    graph->tie_range = max64(0, min64(LARGEST_TIE_RANGE, graph->scale / (4 * arcs * graph->total_weight) - 2));
    graph->wait_price = graph->costs.wait_per_s * graph->scale;
    return LAYOVER_OK;
}

static layover_status update_end(struct graph *graph, int32_t j, int32_t place, int32_t next, layover_error *error)
{
    struct job *job = &graph->jobs[j];
    int32_t ready_s = latest_ready_s(graph, j);
    layover_status status = LAYOVER_OK;
    if (place != job->place || next != job->bound_to || ready_s > job->listed_until_s) {
        int32_t margin_s = job->place < 0 ? 0 : RELIST_MARGIN_S;
        job->place = place;
        job->bound_to = next;
        job->home_s = next == NO_NODE ? graph_drive_s(graph, place, graph->depot_place) : LAYOVER_NO_DRIVE;
        graph_note_time(graph, max32(0, job->home_s));
        job->end_stale = true;
        status = links_list(graph, j, ready_s + margin_s, error);
    }
    job->end_stale |= job->known;
    job->known = ready_s < graph->until_s;
    if (job->known)
        graph->known[graph->known_count++] = j;
    return status;
}

static void update_start(struct graph *graph, struct job *job)
{
    if (job->state != LAYOVER_TRIP_OPEN || job->pull_out_s == LAYOVER_NO_DRIVE)
        return;
    job->pull_out_way = leave_s(job) < graph->until_s ? WAY_DEPOT_NOW : WAY_LATER;
    job->pull_out_price = pull_out_cost(graph, job) * graph->scale;
    job->start_stale |= leave_s(job) <= graph->now_s;
}

static void update_depot(struct graph *graph, const layover_step *step)
{
    while (graph->line_s[graph->head + 1] <= graph->now_s)
        graph->head++;
    graph->first_overdue = 0;
    while (graph->first_overdue < graph->first_leaving[graph->head + 1] &&
           graph->jobs[graph->by_leave[graph->first_overdue]].state != LAYOVER_TRIP_OPEN)
        graph->first_overdue++;
    memset(graph->parked + graph->head, 0, (size_t)(graph->sink - graph->head) * sizeof *graph->parked);
    for (int32_t bus = 0; bus < step->parked_count; bus++)
        graph->parked[line_node_from(graph, step->parked_s[bus])]++;
    graph->bus_limit = min32(graph->job_count + 1, step->limit_buses ? step->further_buses : INT32_MAX);
}

static layover_status update_jobs(struct graph *graph, const layover_step *step, const int32_t *places,
                                  int32_t last_until_s, layover_error *error)
{
    graph_note_time(graph, graph->now_s);
    graph_note_time(graph, graph->until_s);
    graph->known_count = 0;
    for (int32_t k = 0; k < graph->active_count; k++) {
        int32_t j = graph->active[k];
        struct job *job = &graph->jobs[j];
        layover_status status = update_end(graph, j, places[j], bound_to(graph, job, step), error);
        if (status != LAYOVER_OK)
            return status;
        /* The price of a first-stage link depends on the other scenarios. */
        job->end_stale |= job->known || job->first_go_s < max32(last_until_s, graph->until_s);
        update_start(graph, job);
    }
    return LAYOVER_OK;
}

layover_status graph_advance(struct graph *graph, const layover_step *step, int64_t memory_bytes, bool *rebuilt,
                             layover_error *error)
{
    *rebuilt = !fits_step(graph, step);
    layover_status status = *rebuilt ? build(graph, step, error) : LAYOVER_OK;
    if (status != LAYOVER_OK)
        return status;
    SCOPED_ARENA(scratch);
    int32_t *places = ARENA_NEW(&scratch, int32_t, graph->job_count), last_until_s = graph->until_s;
    if (!places)
        return fail_memory(error);
    graph->now_s = step->now_s;
    graph->until_s = step->until_s;
    graph->link_limit = memory_bytes / GRAPH_BYTES_PER_LINK;
    read_jobs(graph, step, places);
    int64_t ceiling = cost_ceiling(graph, places);
    if (!*rebuilt && ceiling > graph->largest_cost) {
        graph_clear(graph);
        return graph_advance(graph, step, memory_bytes, rebuilt, error);
    }
    if (*rebuilt && (status = choose_scale(graph, ceiling, error)) != LAYOVER_OK)
        return status;
    update_depot(graph, step);
    return update_jobs(graph, step, places, last_until_s, error);
}
