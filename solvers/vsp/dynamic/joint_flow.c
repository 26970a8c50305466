#include "vsp/dynamic/joint_flow.h"

#include "base/error.h"

/* Trip t's end is node 2t, and its start 2t + 1. The sink follows, and then each depot's line. */
struct builder {
    struct joint_flow *joint;
    const struct graph *graph;
    int32_t sink;
    int32_t line_offset;      /* from the graph's line nodes to the flow's */
    int32_t first_multiplier; /* of the graph's jobs */
};

static int32_t flow_node(const struct builder *builder, int32_t node)
{
    const struct graph *graph = builder->graph;
    if (node >= graph->first_line_node)
        return node == graph->sink ? builder->sink : node + builder->line_offset;
    return 2 * trip_index(graph, &graph->jobs[node % graph->job_count]) + (node >= graph->job_count);
}

static int32_t multiplier_of(const struct builder *builder, int32_t node)
{
    return node < builder->graph->first_line_node ? builder->first_multiplier + node % builder->graph->job_count : 0;
}

static void add_arc(const struct builder *builder, int32_t from, int32_t to, int64_t cost, bool first_stage)
{
    struct joint_flow *joint = builder->joint;
    layover_flow_add_arc(joint->flow, flow_node(builder, from), flow_node(builder, to), LAYOVER_FLOW_UNLIMITED, cost);
    joint->arcs[joint->arc_count++] = (struct charged_arc){.refunded = multiplier_of(builder, from),
                                                           .charged = multiplier_of(builder, to),
                                                           .first_stage = first_stage ? joint->multiplier_count++ : 0,
                                                           .cost = cost};
}

static void add_job(const struct builder *builder, int32_t j, int32_t ready_s)
{
    const struct graph *graph = builder->graph;
    const struct job *job = &graph->jobs[j];
    for (const struct link *link = job->out.links; link != job->out.links + job->out.count; link++)
        if (ready_s > link->ready_after_s)
            add_arc(builder, j, link->other, link_cost(graph, ready_s, link->go_s, link->drive_s),
                    link->go_s < graph->until_s);
    if (job->pull_out_s != LAYOVER_NO_DRIVE)
        add_arc(builder, max32(graph->head, job->leave_node), start_node(graph, j), pull_out_cost(graph, job),
                job->pull_out_way == WAY_DEPOT_NOW);
    if (job->home_s != LAYOVER_NO_DRIVE)
        add_arc(builder, j, graph_home_node(graph, j, ready_s), home_cost(graph, job), job->known);
    if (job->home_s != LAYOVER_NO_DRIVE && job->known)
        add_arc(builder, j, graph->sink, wait_cost(graph, job, ready_s), false);
}

static void add_depot(struct builder *builder, int32_t scenario)
{
    const struct graph *graph = builder->graph;
    layover_flow *flow = builder->joint->flow;
    for (int32_t node = graph->head; node < graph->sink; node++)
        builder->line_offset = layover_flow_add_node(flow) - node;
    for (int32_t node = graph->head; node < graph->sink; node++)
        add_arc(builder, node, node + 1, 0, false);
    add_arc(builder, graph->sink, graph->head, graph->costs.vehicle, false);
    for (int32_t j = 0; j < graph->job_count; j++) {
        layover_flow_set_supply(flow, flow_node(builder, j), 1);
        layover_flow_set_supply(flow, flow_node(builder, start_node(graph, j)), -1);
        add_job(builder, j, graph_ready_s(graph, scenario)[j]);
    }
    builder->first_multiplier += graph->job_count;
}

void joint_flow_build(struct joint_flow *joint, const struct graph *graphs, int32_t depot_count, int32_t scenario)
{
    int64_t most_arcs = 0;
    joint->first_shared = 1;
    for (int32_t d = 0; d < depot_count; d++) {
        most_arcs += graphs[d].link_count + 4 * (int64_t)graphs[d].job_count + 3;
        joint->first_shared += graphs[d].job_count;
    }
    joint->multiplier_count = joint->first_shared;
    struct builder builder = {joint, .sink = 2 * graphs->timetable.trip_count, .first_multiplier = 1};
    if (layover_flow_new(builder.sink + 1, &joint->flow, &joint->error) != LAYOVER_OK)
        return;
    joint->arcs = ARENA_NEW(&joint->arena, struct charged_arc, most_arcs);
    for (builder.graph = graphs; builder.graph < graphs + depot_count && joint->arcs; builder.graph++)
        add_depot(&builder, scenario);
    joint->multipliers = ARENA_NEW(&joint->arena, double, joint->multiplier_count);
    joint->slope = ARENA_NEW(&joint->arena, double, joint->multiplier_count);
    if (joint->arena.failed)
        error_set(&joint->error, LAYOVER_ERROR_MEMORY, "out of memory");
}

void joint_flow_solve(struct joint_flow *joint)
{
    const double *multipliers = joint->multipliers;
    for (int32_t a = 0; a < joint->arc_count; a++) {
        const struct charged_arc *arc = &joint->arcs[a];
        double charge = multipliers[arc->charged] - multipliers[arc->refunded] + multipliers[arc->first_stage];
        layover_flow_set_cost(joint->flow, a, arc->cost + (int64_t)charge);
    }
    layover_flow_solve(joint->flow, NULL, &joint->outcome, &joint->error);
    for (int32_t m = 0; m < joint->multiplier_count; m++)
        joint->slope[m] = 0;
    for (int32_t a = 0; a < joint->arc_count; a++) {
        const struct charged_arc *arc = &joint->arcs[a];
        if (layover_flow_amount(joint->flow, a) == 0)
            continue;
        joint->slope[arc->charged]++;
        joint->slope[arc->refunded]--;
        joint->slope[arc->first_stage]++;
    }
    joint->slope[0] = 0;
}

void joint_flow_free(struct joint_flow *joint)
{
    layover_flow_free(joint->flow);
    arena_free(&joint->arena);
}
