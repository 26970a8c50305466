/* The network that all scenarios of a step share.
 *
 * Each trip has an end node, which supplies a bus, and a start node, which needs one. Buses in the depot pass along a
 * line of nodes, one for each time at which a bus may pull out, and then into a sink. An arc from the sink to the head
 * of the line buys a bus. Scenarios differ only in when the buses are ready, so the links are listed once, and their
 * costs are worked out as they are read.
 *
 * A "cost" is in sixtieths. A "price" is a cost times `scale`, plus a small term that breaks ties.
 */
#pragma once

#include <layover/dynamic.h>

#include "base/arena.h"
#include "base/numbers.h"
#include "vsp/dynamic/input.h"

#define NO_NODE (-1)
#define GRAPH_DEFAULT_MEMORY_BYTES (INT64_C(4) << 30)

/* How a node is left or reached. The scenarios agree on the first stage once they agree on every node's way. */
enum way {
    WAY_LATER,     /* by an arc of the second stage */
    WAY_LINK_NOW,  /* by a link of the first stage */
    WAY_DEPOT_NOW, /* by a pull-out or a return of the first stage */
    WAY_COUNT
};

/* A link from a trip's end to its own start leaves the trip uncovered, and has no drive_s. */
struct link {
    int32_t other;         /* the node at the far side */
    int32_t ready_after_s; /* a bus that is ready by then goes by way of the depot instead */
    int32_t go_s;          /* when the bus must leave to be on time */
    int32_t drive_s;
    int64_t price_from_zero; /* for a bus that is ready at time 0 */
};

/* A link is listed at both its nodes, with room to grow. */
#define GRAPH_BYTES_PER_LINK (3 * (int64_t)sizeof(struct link))

struct link_list {
    struct link *links;
    int32_t count, room;
};

/* A trip that was not closed when the graph was built. */
struct job {
    const layover_trip *trip;
    uint8_t state;
    bool known;                  /* its bus is free before the period ends */
    bool end_stale, start_stale; /* that node's arcs have changed in every scenario */
    int32_t place;               /* where its bus is free */
    int32_t home_s;              /* the drive from there to the depot, or LAYOVER_NO_DRIVE if it cannot go */
    int32_t pull_out_s;          /* likewise, from the depot */
    int32_t leave_node;          /* on the depot line, if it leaves on time */
    enum way pull_out_way;
    int64_t pull_out_price;
    int32_t bound_to, bound_from; /* the job that it must precede or follow, or NO_NODE */
    int32_t listed_until_s;       /* `out` is complete for a bus that is ready by then */
    int32_t first_go_s;           /* the earliest in `out` */
    struct link_list out, in;
};

struct graph {
    layover_timetable timetable;
    layover_costs costs;
    int32_t depot_place;
    int64_t uncovered_cost;

    /* Set when the graph is built. */
    struct arena arena;
    struct job *jobs;     /* in order of departure; job j's end is node j, and its start is node job_count + j */
    int32_t *job_of_trip; /* or NO_NODE */
    int32_t job_count, scenario_count;
    int32_t first_line_node, sink; /* the sink is the last node */
    int32_t *line_s;               /* by node */
    int32_t *by_leave;             /* the jobs that can be pulled out for, in order of leave_node */
    int32_t *first_leaving;        /* by node: where its jobs begin in by_leave */
    int32_t longest_pull_out_s;    /* LAYOVER_NO_DRIVE if the depot cannot reach some job that is not bound */
    int64_t total_weight;
    int64_t largest_cost; /* of any arc, with room to spare */
    int64_t scale, tie_range, wait_price;
    int64_t link_count, link_limit;
    int32_t time_unit_s; /* divides every time and drive */

    /* Set for each step. */
    int32_t now_s, until_s;
    int32_t head;          /* the line node that stands for now; those before it are out of use */
    int32_t first_overdue; /* in by_leave: the first open job */
    int32_t bus_limit;
    int32_t *weights;
    int32_t *ready_s; /* [scenario * job_count + job]: when its bus is free, but not before now */
    int32_t *parked;  /* by line node */
    int32_t *active;  /* the jobs that are not closed */
    int32_t *known;   /* those of them that are `known` */
    int32_t active_count, known_count;
};

/* Brings the graph up to a step that has been validated. Sets `rebuilt` if its nodes are numbered anew. */
layover_status graph_advance(struct graph *graph, const layover_step *step, int64_t memory_bytes, bool *rebuilt,
                             layover_error *error);
/* With no jobs yet. */
struct graph graph_empty(const struct dynamic_input *input);
/* Frees what was built, so that the next step builds it again. */
void graph_clear(struct graph *graph);
/* The line node at which a job's bus is back in the depot, or NO_NODE. */
int32_t graph_home_node(const struct graph *graph, int32_t job, int32_t ready_s);
/* A number that divides the cost of every plan. */
int64_t graph_cost_unit(const struct graph *graph);
void graph_note_time(struct graph *graph, int32_t time_s);

/* Lists the links out of a job afresh, for a bus that is ready by until_s. */
layover_status links_list(struct graph *graph, int32_t job, int32_t until_s, layover_error *error);
int64_t late_cost(const layover_costs *costs, int32_t late_s);
int64_t link_cost(const struct graph *graph, int32_t ready_s, int32_t go_s, int32_t drive_s);
int64_t pull_out_cost(const struct graph *graph, const struct job *job);
/* `job` is the one at the link's end node. */
int64_t late_link_price(const struct graph *graph, int32_t job, int32_t ready_s, const struct link *link);

static inline int32_t graph_drive_s(const struct graph *graph, int32_t from, int32_t to)
{
    return graph->timetable.drive_s[(size_t)from * (size_t)graph->timetable.place_count + (size_t)to];
}

static inline int32_t trip_index(const struct graph *graph, const struct job *job)
{
    return (int32_t)(job->trip - graph->timetable.trips);
}

static inline int32_t start_node(const struct graph *graph, int32_t job)
{
    return graph->job_count + job;
}

static inline const int32_t *graph_ready_s(const struct graph *graph, int32_t scenario)
{
    return graph->ready_s + (size_t)scenario * (size_t)graph->job_count;
}

/* When the bus must leave one job's end to start the other on time. */
static inline int32_t link_go_s(const struct graph *graph, int32_t from_job, int32_t to_job)
{
    const layover_trip *next = graph->jobs[to_job].trip;
    return next->departure_s - (from_job == to_job ? 0 : graph_drive_s(graph, graph->jobs[from_job].place, next->from));
}

static inline int64_t home_cost(const struct graph *graph, const struct job *job)
{
    return job->home_s * graph->costs.drive_per_s;
}

/* Of waiting until the period ends, and going home then. */
static inline int64_t wait_cost(const struct graph *graph, const struct job *job, int32_t ready_s)
{
    return (graph->until_s - ready_s) * graph->costs.wait_per_s + home_cost(graph, job);
}
