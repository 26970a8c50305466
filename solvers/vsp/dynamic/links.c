/* Which trips may follow which, and what each move costs. */
#include <stdlib.h>

#include "base/error.h"
#include "vsp/dynamic/graph.h"

enum {
    HALF_TIE_SLACK_S = 300, /* a link with this much slack has half the tie-break of one with none */
    LARGEST_TIE_LATE_S = 4096,
};

int64_t late_cost(const layover_costs *costs, int32_t late_s)
{
    int64_t step = late_s > costs->tolerance_s ? costs->late_start : 0;
    if (!costs->late_square)
        return step;
    return step + (int64_t)((__int128)costs->late_square * late_s * late_s / 3600);
}

/* As in the paper, the cost of a late start takes the place of the empty run's, unless that is the larger. */
int64_t link_cost(const struct graph *graph, int32_t ready_s, int32_t go_s, int32_t drive_s)
{
    int64_t driving = drive_s * graph->costs.drive_per_s;
    if (ready_s <= go_s)
        return driving + (go_s - ready_s) * graph->costs.wait_per_s;
    return max64(driving, late_cost(&graph->costs, ready_s - go_s));
}

int64_t pull_out_cost(const struct graph *graph, const struct job *job)
{
    int32_t late_s = graph->now_s + job->pull_out_s - job->trip->departure_s;
    return job->pull_out_s * graph->costs.drive_per_s + (late_s > 0 ? late_cost(&graph->costs, late_s) : 0);
}

/* Of late starts that cost the same, the less late is preferred. */
static int64_t price_when_late(const struct graph *graph, int32_t ready_s, const struct link *link)
{
    return link_cost(graph, ready_s, link->go_s, link->drive_s) * graph->scale +
           min32(ready_s - link->go_s, LARGEST_TIE_LATE_S) * graph->tie_range / LARGEST_TIE_LATE_S;
}

int64_t late_link_price(const struct graph *graph, int32_t job, int32_t ready_s, const struct link *link)
{
    if (link->drive_s == LAYOVER_NO_DRIVE)
        return graph->uncovered_cost * graph->scale;
    if (link->go_s >= graph->until_s || graph->jobs[job].known)
        return price_when_late(graph, ready_s, link);
    /* A first-stage link must have one price in all scenarios, so that any of them can take another's links. */
    __int128 sum = 0;
    for (int32_t s = 0; s < graph->scenario_count; s++)
        sum += (__int128)graph->weights[s] * price_when_late(graph, graph_ready_s(graph, s)[job], link);
    return (int64_t)(sum / graph->total_weight);
}

/* A link is left out when the bus has time to go by way of the depot, and that costs no more. */
static int32_t ready_after_s(const struct graph *graph, const struct job *from, const struct job *to, int32_t drive_s)
{
    if (from->home_s == LAYOVER_NO_DRIVE || to->pull_out_s == LAYOVER_NO_DRIVE)
        return INT32_MIN;
    int32_t go_s = to->trip->departure_s - drive_s, detour_s = from->home_s + to->pull_out_s - drive_s;
    int64_t detour_cost = detour_s * graph->costs.drive_per_s, wait_per_s = graph->costs.wait_per_s;
    if (detour_cost <= max32(0, detour_s) * wait_per_s)
        return go_s - max32(0, detour_s);
    return wait_per_s ? (int32_t)max64(INT32_MIN, go_s - (detour_cost + wait_per_s - 1) / wait_per_s) : INT32_MIN;
}

static bool append(struct link_list *list, struct link link)
{
    if (list->count == list->room) {
        int32_t room = list->room + list->room / 2 + 32;
        struct link *links = realloc(list->links, (size_t)room * sizeof *links);
        if (!links)
            return false;
        list->links = links;
        list->room = room;
    }
    list->links[list->count++] = link;
    return true;
}

static bool add_link(struct graph *graph, int32_t from, int32_t to, struct link link)
{
    graph->link_count++;
    graph->jobs[from].first_go_s = min32(graph->jobs[from].first_go_s, link.go_s);
    struct link inward = link;
    link.other = start_node(graph, to);
    inward.other = from;
    return append(&graph->jobs[from].out, link) && append(&graph->jobs[to].in, inward);
}

static void remove_links(struct graph *graph, int32_t from)
{
    struct link_list *out = &graph->jobs[from].out;
    for (int32_t k = 0; k < out->count; k++) {
        struct link_list *in = &graph->jobs[out->links[k].other - graph->job_count].in;
        int32_t at = 0;
        while (in->links[at].other != from)
            at++;
        in->links[at] = in->links[--in->count];
    }
    graph->link_count -= out->count;
    out->count = 0;
    graph->jobs[from].first_go_s = INT32_MAX;
}

static bool may_follow(const struct graph *graph, const struct job *from, const struct job *to, int32_t drive_s)
{
    int32_t longest_s = graph->timetable.longest_empty_run_s;
    return from->trip->arrival_s + from->trip->turn_s + drive_s <= to->trip->departure_s && to->bound_from == NO_NODE &&
           from->trip->group == to->trip->group && (!longest_s || drive_s <= longest_s);
}

/* Adds the link if it exists. Returns false if memory is short. */
static bool consider(struct graph *graph, int32_t from_job, int32_t to_job)
{
    const struct job *from = &graph->jobs[from_job], *to = &graph->jobs[to_job];
    int32_t drive_s = graph_drive_s(graph, from->place, to->trip->from);
    if (drive_s == LAYOVER_NO_DRIVE || (from->bound_to != to_job && !may_follow(graph, from, to, drive_s)))
        return true;
    struct link link = {.ready_after_s = ready_after_s(graph, from, to, drive_s),
                        .go_s = to->trip->departure_s - drive_s,
                        .drive_s = drive_s};
    if (link.ready_after_s >= from->listed_until_s)
        return true;
    /* Convex in the slack, so that tied plans share their slack evenly. */
    int32_t slack_s = max32(0, link.go_s - from->trip->arrival_s - from->trip->turn_s);
    link.price_from_zero = drive_s * graph->costs.drive_per_s * graph->scale + link.go_s * graph->wait_price +
                           graph->tie_range * HALF_TIE_SLACK_S / (HALF_TIE_SLACK_S + slack_s);
    graph_note_time(graph, drive_s);
    return add_link(graph, from_job, to_job, link);
}

static bool add_uncovered(struct graph *graph, int32_t job)
{
    int32_t go_s = graph->jobs[job].trip->departure_s;
    struct link link = {.ready_after_s = INT32_MIN,
                        .go_s = go_s,
                        .drive_s = LAYOVER_NO_DRIVE,
                        .price_from_zero = graph->uncovered_cost * graph->scale + go_s * graph->wait_price};
    return add_link(graph, job, job, link);
}

/* A bus that must leave at this time or later does as well by way of the depot. */
static int64_t last_go_s(const struct graph *graph, const struct job *from)
{
    const layover_costs *costs = &graph->costs;
    if (from->home_s == LAYOVER_NO_DRIVE || graph->longest_pull_out_s == LAYOVER_NO_DRIVE || !costs->wait_per_s)
        return INT64_MAX;
    int64_t by_depot_s = from->home_s + graph->longest_pull_out_s;
    return from->listed_until_s + max64(by_depot_s, by_depot_s * costs->drive_per_s / costs->wait_per_s + 1);
}

static bool consider_all(struct graph *graph, int32_t job)
{
    const struct job *from = &graph->jobs[job];
    int64_t last_s = last_go_s(graph, from);
    for (int32_t to = job + 1; to < graph->job_count; to++) {
        const layover_trip *next = graph->jobs[to].trip;
        if (next->departure_s - graph_drive_s(graph, from->place, next->from) < last_s && !consider(graph, job, to))
            return false;
    }
    return true;
}

layover_status links_list(struct graph *graph, int32_t job, int32_t until_s, layover_error *error)
{
    struct job *from = &graph->jobs[job];
    remove_links(graph, job);
    from->listed_until_s = until_s;
    bool fits = !graph->uncovered_cost || add_uncovered(graph, job);
    fits = fits && (from->bound_to != NO_NODE ? consider(graph, job, from->bound_to) : consider_all(graph, job));
    if (graph->link_count > graph->link_limit)
        return fail_with(error, LAYOVER_ERROR_LIMIT,
                         "the depot's %d trips have more links than fit in the memory budget", graph->job_count);
    return fits ? LAYOVER_OK : fail_memory(error);
}
