#include "vsp/static/time_space.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "vsp/static/jobs.h"

#define ANY_GAP_S (4 * LAYOVER_MAX_TIME_S)

/* A job's start or finish, as a node on its place's line. */
struct event {
    struct job_end at;
    int32_t node;
    /* Beyond this time, waiting along the line for a run that joins it here is no better than going home. */
    int32_t reach_s;
};

struct lines {
    struct event *events; /* by group, place and moment */
    int32_t *first;       /* count + 1 */
    int32_t count;
};

/* A pull-in or a pull-out, at the depot's end. */
struct pull {
    int64_t moment;
    int32_t node, drive_s;
    bool out;
    int32_t depot_node;
};

struct drawing {
    const struct jobs *jobs;
    int32_t home; /* the depot's place */
    struct lines arrivals, departures;
    struct layer *layer;
};

static int32_t start_node(int32_t job)
{
    return 2 * job;
}

static int32_t finish_node(int32_t job)
{
    return 2 * job + 1;
}

static int compare_lines(const struct job_end *a, const struct job_end *b)
{
    return a->group != b->group ? compare64(a->group, b->group) : compare64(a->place, b->place);
}

static int compare_events(const void *left, const void *right)
{
    const struct event *a = left, *b = right;
    int order = compare_lines(&a->at, &b->at);
    order = order ? order : compare64(a->at.moment, b->at.moment);
    return order ? order : compare64(a->node, b->node);
}

static void form_lines(struct lines *lines, int32_t event_count)
{
    qsort(lines->events, (size_t)event_count, sizeof *lines->events, compare_events);
    for (int32_t e = 0; e < event_count; e++)
        if (e == 0 || compare_lines(&lines->events[e - 1].at, &lines->events[e].at))
            lines->first[lines->count++] = e;
    lines->first[lines->count] = event_count;
}

static int compare_pulls(const void *left, const void *right)
{
    const struct pull *a = left, *b = right;
    int order = compare64(a->moment, b->moment);
    order = order ? order : compare64(a->out, b->out);
    return order ? order : compare64(a->node, b->node);
}

static int32_t list_pulls(const struct drawing *drawing, struct pull *pulls)
{
    int32_t count = 0;
    for (int32_t e = 0; e < drawing->layer->job_count; e++) {
        const struct event *start = &drawing->departures.events[e], *finish = &drawing->arrivals.events[e];
        int32_t out_s = jobs_drive_s(drawing->jobs, drawing->home, start->at.place);
        int32_t in_s = jobs_drive_s(drawing->jobs, finish->at.place, drawing->home);
        if (out_s >= 0)
            pulls[count++] = (struct pull){moment_before(&start->at, out_s), start->node, out_s, true, 0};
        if (in_s >= 0)
            pulls[count++] = (struct pull){moment_after(&finish->at, in_s), finish->node, in_s, false, 0};
    }
    qsort(pulls, (size_t)count, sizeof *pulls, compare_pulls);
    return count;
}

/* A run of pull-ins and the run of pull-outs after it share a node. The day's first and last nodes stand apart, so that
 * no bus passes through either on its way. */
static void draw_depot(const struct drawing *drawing, struct pull *pulls)
{
    struct layer *layer = drawing->layer;
    int32_t count = list_pulls(drawing, pulls), morning = 2 * layer->job_count, node = morning;
    for (int32_t p = 0; p < count; p++) {
        node += !pulls[p].out && (p == 0 || pulls[p - 1].out);
        pulls[p].depot_node = node;
    }
    int32_t night = node + (count == 0 || pulls[count - 1].out);
    layer->node_count = night + 1;
    layer_add_arc(layer, night, morning, drawing->jobs->costs.vehicle);
    for (int32_t p = 0; p < count; p++) {
        const struct pull *pull = &pulls[p];
        layer_add_arc(layer, pull->out ? pull->depot_node : pull->node, pull->out ? pull->node : pull->depot_node,
                      drawing->jobs->costs.drive_per_s * pull->drive_s);
    }
    for (node = morning; node < night; node++)
        layer_add_arc(layer, node, node + 1, 0);
}

/* The longest time between two jobs for which going straight from one to the other beats going home. */
static int32_t longest_useful_gap_s(const struct drawing *drawing, int32_t from, int32_t to, int32_t drive_s)
{
    const layover_costs *costs = &drawing->jobs->costs;
    int32_t in_s = jobs_drive_s(drawing->jobs, from, drawing->home);
    int32_t out_s = jobs_drive_s(drawing->jobs, drawing->home, to);
    if (in_s < 0 || out_s < 0)
        return ANY_GAP_S;
    int64_t saving = costs->drive_per_s * (in_s + out_s - drive_s);
    if (saving <= 0)
        return in_s + out_s - 1;
    int64_t paying_gap_s = costs->wait_per_s ? drive_s + (saving - 1) / costs->wait_per_s : ANY_GAP_S;
    return (int32_t)min64(max64(paying_gap_s, in_s + out_s - 1), ANY_GAP_S);
}

static void join_lines(const struct drawing *drawing, int32_t arrival_line, int32_t departure_line)
{
    const struct lines *arrivals = &drawing->arrivals, *departures = &drawing->departures;
    struct event *arrival = &arrivals->events[arrivals->first[arrival_line]];
    struct event *departure = &departures->events[departures->first[departure_line]];
    const struct event *last_arrival = &arrivals->events[arrivals->first[arrival_line + 1] - 1];
    const struct event *last_departure = &departures->events[departures->first[departure_line + 1] - 1];
    int32_t drive_s = jobs_direct_s(drawing->jobs, arrival->at.place, departure->at.place);
    if (drive_s < 0)
        return;
    int32_t longest_s = longest_useful_gap_s(drawing, arrival->at.place, departure->at.place, drive_s);
    for (; arrival <= last_arrival && longest_s >= drive_s; arrival++) {
        while (departure <= last_departure && departure->at.moment < moment_after(&arrival->at, drive_s))
            departure++;
        if (departure > last_departure)
            return;
        int32_t gap_s = departure->at.time_s - arrival->at.time_s;
        bool next_will_do = arrival < last_arrival && moment_after(&arrival[1].at, drive_s) <= departure->at.moment;
        if (next_will_do || gap_s > longest_s)
            continue;
        layer_add_arc(drawing->layer, arrival->node, departure->node, jobs_direct_cost(drawing->jobs, drive_s, gap_s));
        arrival->reach_s = min32(arrival->reach_s, departure->at.time_s - longest_s);
        departure->reach_s = max32(departure->reach_s, arrival->at.time_s + longest_s);
    }
}

static void draw_runs(const struct drawing *drawing)
{
    const struct lines *arrivals = &drawing->arrivals, *departures = &drawing->departures;
    for (int32_t a = 0, first_of_group = 0; a < arrivals->count && !drawing->layer->failed; a++) {
        int32_t group = arrivals->events[arrivals->first[a]].at.group;
        for (int32_t d = first_of_group; d < departures->count; d++) {
            int32_t other_group = departures->events[departures->first[d]].at.group;
            if (other_group > group)
                break;
            if (other_group < group)
                first_of_group = d + 1;
            else
                join_lines(drawing, a, d);
        }
    }
}

static void draw_wait(const struct drawing *drawing, const struct event *from, const struct event *to)
{
    layer_add_arc(drawing->layer, from->node, to->node,
                  drawing->jobs->costs.wait_per_s * (to->at.time_s - from->at.time_s));
}

static void draw_waits(const struct drawing *drawing)
{
    int32_t count = drawing->layer->job_count;
    for (int32_t e = 1; e < count; e++) {
        struct event *later = &drawing->departures.events[e], *earlier = later - 1;
        if (compare_lines(&earlier->at, &later->at) || later->at.time_s > earlier->reach_s)
            continue;
        draw_wait(drawing, earlier, later);
        later->reach_s = max32(later->reach_s, earlier->reach_s);
    }
    for (int32_t e = count - 1; e > 0; e--) {
        struct event *later = &drawing->arrivals.events[e], *earlier = later - 1;
        if (compare_lines(&earlier->at, &later->at) || earlier->at.time_s < later->reach_s)
            continue;
        draw_wait(drawing, earlier, later);
        earlier->reach_s = min32(earlier->reach_s, later->reach_s);
    }
}

void time_space_draw(const struct source *source, int32_t depot, const int32_t *job_ids, int32_t job_count,
                     struct layer *layer)
{
    SCOPED_ARENA(scratch);
    const struct jobs *jobs = (const struct jobs *)source;
    struct drawing drawing = {
        .jobs = jobs,
        .home = jobs->timetable.depots[depot].place,
        .arrivals = {ARENA_NEW(&scratch, struct event, job_count), ARENA_NEW(&scratch, int32_t, job_count + 1), 0},
        .departures = {ARENA_NEW(&scratch, struct event, job_count), ARENA_NEW(&scratch, int32_t, job_count + 1), 0},
        .layer = layer,
    };
    struct pull *pulls = ARENA_NEW(&scratch, struct pull, 2 * job_count);
    if (scratch.failed) {
        layer->failed = true;
        return;
    }
    for (int32_t j = 0; j < job_count; j++) {
        drawing.departures.events[j] = (struct event){jobs->all[job_ids[j]].start, start_node(j), INT32_MIN};
        drawing.arrivals.events[j] = (struct event){jobs->all[job_ids[j]].finish, finish_node(j), INT32_MAX};
        layer_add_arc(layer, start_node(j), finish_node(j), 0);
    }
    form_lines(&drawing.departures, job_count);
    form_lines(&drawing.arrivals, job_count);
    draw_depot(&drawing, pulls);
    layer->first_link = layer->arc_count;
    draw_runs(&drawing);
    draw_waits(&drawing);
}
