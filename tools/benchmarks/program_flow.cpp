// Times our min-cost flow and LEMON's network simplex on a sequence of networks. Usage: program_flow FILE REPEATS
//
// FILE holds the numbers of nodes, arcs and steps; each arc's two nodes; and for each step every node's supply and then
// every arc's capacity and cost. Prints the CPU seconds of each step, the least of the repeats, as JSON.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <vector>

#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

#include <layover/flow.h>

struct Arc {
    int from, to, capacity;
    int64_t cost;
};

struct Network {
    std::vector<int> supplies;
    std::vector<Arc> arcs;
};

struct Timing {
    double seconds;
    int64_t cost;
};

static double cpu_seconds()
{
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return double(now.tv_sec) + 1e-9 * double(now.tv_nsec);
}

static void require(bool holds, const char *message)
{
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(1);
    }
}

static std::vector<Network> read_steps(const char *path)
{
    std::ifstream file(path);
    size_t node_count = 0, arc_count = 0, step_count = 0;
    file >> node_count >> arc_count >> step_count;
    Network shape{std::vector<int>(node_count), std::vector<Arc>(arc_count)};
    for (Arc &arc : shape.arcs)
        file >> arc.from >> arc.to;
    std::vector<Network> steps(step_count, shape);
    for (Network &step : steps) {
        for (int &supply : step.supplies)
            file >> supply;
        for (Arc &arc : step.arcs)
            file >> arc.capacity >> arc.cost;
    }
    require(bool(file), "the file is cut short");
    return steps;
}

// What a solver from cold is given: only the arcs with capacity, and their nodes.
static Network in_use(const Network &all)
{
    Network used;
    std::vector<int> index(all.supplies.size(), -1);
    for (Arc arc : all.arcs) {
        if (!arc.capacity)
            continue;
        for (int *node : {&arc.from, &arc.to}) {
            if (index[*node] < 0) {
                index[*node] = int(used.supplies.size());
                used.supplies.push_back(all.supplies[*node]);
            }
            *node = index[*node];
        }
        used.arcs.push_back(arc);
    }
    return used;
}

static Timing lemon_cold(const Network &network)
{
    using Graph = lemon::SmartDigraph;
    Graph graph;
    Graph::NodeMap<int> supplies(graph);
    Graph::ArcMap<int> capacities(graph);
    Graph::ArcMap<int64_t> costs(graph);
    for (int supply : network.supplies)
        supplies.set(graph.addNode(), supply);
    for (const Arc &arc : network.arcs) {
        Graph::Arc added = graph.addArc(graph.nodeFromId(arc.from), graph.nodeFromId(arc.to));
        capacities[added] = arc.capacity;
        costs[added] = arc.cost;
    }
    double started = cpu_seconds();
    lemon::NetworkSimplex<Graph, int, int64_t> simplex(graph);
    require(simplex.supplyMap(supplies).upperMap(capacities).costMap(costs).run() == simplex.OPTIMAL, "LEMON failed");
    return {cpu_seconds() - started, simplex.totalCost()};
}

static layover_flow *load(const Network &network)
{
    layover_flow *flow;
    require(layover_flow_new(int(network.supplies.size()), &flow, nullptr) == LAYOVER_OK, "out of memory");
    for (size_t node = 0; node < network.supplies.size(); node++)
        layover_flow_set_supply(flow, int(node), network.supplies[node]);
    for (const Arc &arc : network.arcs)
        layover_flow_add_arc(flow, arc.from, arc.to, arc.capacity, arc.cost);
    return flow;
}

static Timing solve(layover_flow *flow)
{
    layover_outcome outcome;
    double started = cpu_seconds();
    layover_flow_solve(flow, nullptr, &outcome, nullptr);
    double seconds = cpu_seconds() - started;
    require(outcome == LAYOVER_OPTIMAL && layover_flow_check(flow, nullptr) == LAYOVER_OK, "our solver failed");
    return {seconds, layover_flow_cost(flow)};
}

static Timing ours_cold(const Network &network)
{
    layover_flow *flow = load(network);
    Timing timing = solve(flow);
    layover_flow_free(flow);
    return timing;
}

static Timing ours_warm(layover_flow *flow, const Network &network)
{
    for (size_t node = 0; node < network.supplies.size(); node++)
        layover_flow_set_supply(flow, int(node), network.supplies[node]);
    for (size_t arc = 0; arc < network.arcs.size(); arc++) {
        layover_flow_set_capacity(flow, int(arc), network.arcs[arc].capacity);
        layover_flow_set_cost(flow, int(arc), network.arcs[arc].cost);
    }
    return solve(flow);
}

int main(int count, char **words)
{
    require(count == 3, "usage: program_flow FILE REPEATS");
    std::vector<Network> steps = read_steps(words[1]);
    std::vector<std::vector<double>> least(steps.size(), std::vector<double>(3, 1e9));
    for (int repeat = 0; repeat < atoi(words[2]); repeat++) {
        layover_flow *warm = load(steps[0]);
        for (size_t step = 0; step < steps.size(); step++) {
            Network used = in_use(steps[step]);
            Timing peer = lemon_cold(used), cold = ours_cold(used);
            Timing timings[] = {peer, cold, steps.size() > 1 ? ours_warm(warm, steps[step]) : cold};
            for (int k = 0; k < 3; k++) {
                require(timings[k].cost == peer.cost, "the solvers disagree");
                least[step][k] = std::min(least[step][k], timings[k].seconds);
            }
        }
        layover_flow_free(warm);
    }
    for (size_t step = 0; step < steps.size(); step++)
        printf("%s{\"lemon\": %g, \"cold\": %g, \"warm\": %g}", step ? ", " : "[", least[step][0], least[step][1],
               least[step][2]);
    puts("]");
}
