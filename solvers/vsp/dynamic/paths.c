#include "vsp/dynamic/paths.h"

#define HAS_SENT (-1) /* in place of a source's heap_index, once a sweep has left the heap */
#define SCATTERING 2654435761U

enum {
    /* With more nodes than this short of a bus, one is always near, and a search from all of them would not pay. */
    MOST_BACKWARD_SOURCES = 24,
    /* A sweep reads the whole graph. It pays with this many buses astray, and again while it places that many. */
    LEAST_TO_SWEEP = 100,
    LEAST_SWEPT = 15,
};

static void allocate_frontier(struct frontier *frontier, int32_t count, struct arena *arena)
{
    *frontier = (struct frontier){.labels = ARENA_NEW(arena, struct label, count),
                                  .labelled = ARENA_NEW(arena, int32_t, count),
                                  .level = ARENA_NEW(arena, int32_t, count),
                                  .heap = ARENA_NEW(arena, struct heap_entry, count + 2)};
    for (int32_t node = 0; node < count && !arena->failed; node++)
        frontier->labels[node].distance = UNREACHABLE;
}

void paths_allocate(struct paths *paths, const struct graph *graph, struct arena *arena)
{
    *paths = (struct paths){.graph = graph, .reached = ARENA_NEW(arena, int32_t, graph->sink + 1)};
    allocate_frontier(&paths->forward, graph->sink + 1, arena);
    allocate_frontier(&paths->backward, graph->sink + 1, arena);
}

static void heap_place(struct frontier *frontier, int32_t index, struct heap_entry entry)
{
    frontier->heap[index] = entry;
    frontier->labels[entry.node].heap_index = index;
}

static void heap_lower(struct frontier *frontier, struct heap_entry entry)
{
    int32_t index = frontier->labels[entry.node].heap_index ?: ++frontier->heap_count;
    for (; index > 1 && frontier->heap[index / 2].distance > entry.distance; index /= 2)
        heap_place(frontier, index, frontier->heap[index / 2]);
    heap_place(frontier, index, entry);
}

static struct heap_entry heap_pop(struct frontier *frontier)
{
    struct heap_entry *heap = frontier->heap, top = heap[1], moved = heap[frontier->heap_count--];
    int32_t index = 1;
    for (int32_t child = 2; child <= frontier->heap_count; index = child, child *= 2) {
        child += heap[child + 1].distance < heap[child].distance;
        if (heap[child].distance >= moved.distance)
            break;
        heap_place(frontier, index, heap[child]);
    }
    heap_place(frontier, index, moved);
    frontier->labels[top.node].heap_index = 0;
    return top;
}

/* Makes sure that the level holds the nearest node that has not been expanded, and sets the radius to its distance. */
static void refill_level(struct frontier *frontier)
{
    while (frontier->level_next == frontier->level_count) {
        if (frontier->heap_count == 0) {
            frontier->radius = UNREACHABLE;
            return;
        }
        struct heap_entry entry = heap_pop(frontier);
        if (entry.distance == frontier->labels[entry.node].distance) {
            frontier->radius = entry.distance;
            frontier->level[frontier->level_count++] = entry.node;
        }
    }
}

static void label_node(struct paths *paths, struct frontier *frontier, int32_t node, int32_t via, int64_t distance)
{
    struct label *label = &frontier->labels[node];
    if (label->distance == UNREACHABLE)
        frontier->labelled[frontier->labelled_count++] = node;
    label->distance = distance;
    label->via = via;
    if (distance == frontier->radius)
        frontier->level[frontier->level_count++] = node;
    else
        heap_lower(frontier, (struct heap_entry){distance, node});

    int64_t rest = paths->forward.labels[node].distance;
    if (frontier == &paths->forward)
        rest = paths->scenario->excess[node] < 0 ? 0 : paths->backward.labels[node].distance;
    if (distance + rest < paths->shortest && !paths->sweeping) {
        paths->shortest = distance + rest;
        paths->meeting = node;
    }
}

static inline void reach(struct paths *paths, struct frontier *frontier, int32_t node, int32_t via, int64_t distance)
{
    if (distance < min64(frontier->labels[node].distance, paths->shortest))
        label_node(paths, frontier, node, via, distance);
}

/* Follows an arc out of the node that is being expanded. */
static inline void go_forward(struct paths *paths, int32_t from, int32_t to, int64_t price)
{
    const struct node *nodes = paths->scenario->nodes;
    reach(paths, &paths->forward, to, from,
          paths->forward.radius + price + nodes[from].potential - nodes[to].potential);
}

/* Follows an arc into the node that is being expanded, against its direction. */
static inline void go_backward(struct paths *paths, int32_t from, int32_t to, int64_t price)
{
    const struct node *nodes = paths->scenario->nodes;
    reach(paths, &paths->backward, from, to,
          paths->backward.radius + price + nodes[from].potential - nodes[to].potential);
}

/* Undoing an arc in use has a reduced price of 0, seen from either side. */
static inline void go_level(struct paths *paths, struct frontier *frontier, int32_t node, int32_t via)
{
    reach(paths, frontier, node, via, frontier->radius);
}

static int32_t first_pull_out(const struct graph *graph, int32_t node)
{
    return node == graph->head ? graph->first_overdue : graph->first_leaving[node];
}

static void expand_end_forward(struct paths *paths, int32_t job)
{
    const struct graph *graph = paths->graph;
    const struct scenario *scenario = paths->scenario;
    if (scenario->home_node[job] != NO_NODE)
        go_forward(paths, job, scenario->home_node[job], charged_home(scenario, graph, job));
    go_forward(paths, job, graph->sink, charged_wait(scenario, graph, job));
    const struct link_list out = graph->jobs[job].out;
    const struct link_pricing pricing = scenario_pricing(scenario, graph);
    const struct label *labels = paths->forward.labels;
    int32_t ready_s = scenario->ready_s[job];
    int64_t base = paths->forward.radius + pricing.nodes[job].potential;
    for (const struct link *link = out.links, *end = link + out.count; link != end; link++) {
        int32_t start = link->other;
        int64_t distance = base + charged_link(&pricing, job, ready_s, start, link) - pricing.nodes[start].potential;
        if (distance < min64(labels[start].distance, paths->shortest))
            label_node(paths, &paths->forward, start, job, distance);
    }
    paths->forward.effort += out.count;
}

static void expand_start_backward(struct paths *paths, int32_t node)
{
    const struct graph *graph = paths->graph;
    const struct scenario *scenario = paths->scenario;
    int32_t job = node - graph->job_count, line = pull_out_node(graph, job);
    if (line != NO_NODE)
        go_backward(paths, line, node, charged_pull_out(scenario, graph, job));
    const struct link_list in = graph->jobs[job].in;
    const struct link_pricing pricing = scenario_pricing(scenario, graph);
    const struct label *labels = paths->backward.labels;
    const int32_t *ready_s = scenario->ready_s;
    int64_t base = paths->backward.radius - pricing.nodes[node].potential;
    for (const struct link *link = in.links, *last = link + in.count; link != last; link++) {
        int32_t end = link->other;
        int64_t distance = base + charged_link(&pricing, end, ready_s[end], node, link) + pricing.nodes[end].potential;
        if (distance < min64(labels[end].distance, paths->shortest))
            label_node(paths, &paths->backward, end, node, distance);
    }
    paths->backward.effort += in.count;
}

static void expand_line_forward(struct paths *paths, int32_t node)
{
    const struct graph *graph = paths->graph;
    const struct scenario *scenario = paths->scenario;
    int64_t bus_price = graph->costs.vehicle * graph->scale;
    if (node > graph->head && scenario->standing[node - 1] > 0)
        go_level(paths, &paths->forward, node - 1, node);
    if (node == graph->sink) {
        if (scenario->bought < graph->bus_limit)
            go_forward(paths, node, graph->head, bus_price);
        for (int32_t k = 0; k < graph->known_count; k++)
            if (scenario->mate[graph->known[k]] == node)
                go_level(paths, &paths->forward, graph->known[k], node);
        return;
    }
    go_forward(paths, node, node + 1, 0);
    if (node == graph->head && scenario->bought > 0)
        go_forward(paths, node, graph->sink, -bus_price);
    for (int32_t k = first_pull_out(graph, node); k < graph->first_leaving[node + 1]; k++)
        go_forward(paths, node, start_node(graph, graph->by_leave[k]),
                   charged_pull_out(scenario, graph, graph->by_leave[k]));
    for (int32_t job = scenario->first_arrival[node]; job != NO_NODE; job = scenario->next_arrival[job])
        if (scenario->mate[job] == node)
            go_level(paths, &paths->forward, job, node);
}

static void expand_line_backward(struct paths *paths, int32_t node)
{
    const struct graph *graph = paths->graph;
    const struct scenario *scenario = paths->scenario;
    int64_t bus_price = graph->costs.vehicle * graph->scale;
    if (node > graph->head)
        go_backward(paths, node - 1, node, 0);
    if (node == graph->sink) {
        if (scenario->bought > 0)
            go_backward(paths, graph->head, node, -bus_price);
        for (int32_t k = 0; k < graph->known_count; k++)
            go_backward(paths, graph->known[k], node, charged_wait(scenario, graph, graph->known[k]));
        return;
    }
    if (scenario->standing[node] > 0)
        go_level(paths, &paths->backward, node + 1, node);
    if (node == graph->head && scenario->bought < graph->bus_limit)
        go_backward(paths, graph->sink, node, bus_price);
    for (int32_t k = first_pull_out(graph, node); k < graph->first_leaving[node + 1]; k++)
        if (scenario->mate[start_node(graph, graph->by_leave[k])] == node)
            go_level(paths, &paths->backward, start_node(graph, graph->by_leave[k]), node);
    for (int32_t job = scenario->first_arrival[node]; job != NO_NODE; job = scenario->next_arrival[job])
        go_backward(paths, job, node, charged_home(scenario, graph, job));
}

static void expand(struct paths *paths, struct frontier *frontier)
{
    const struct graph *graph = paths->graph;
    int32_t node = frontier->level[frontier->level_next++];
    bool forward = frontier == &paths->forward;
    frontier->effort += 4;
    if (node >= graph->first_line_node)
        forward ? expand_line_forward(paths, node) : expand_line_backward(paths, node);
    else if (forward == (node < graph->job_count))
        forward ? expand_end_forward(paths, node) : expand_start_backward(paths, node);
    else if (paths->scenario->mate[node] != NO_NODE)
        go_level(paths, frontier, paths->scenario->mate[node], node);
    refill_level(frontier);
}

/* Drops the nodes that no longer lack a bus, and starts from the rest if they are few. */
static bool start_backward(struct paths *paths)
{
    struct node_set *shortage = &paths->scenario->shortage;
    int32_t kept = 0;
    while (kept < shortage->count && kept <= MOST_BACKWARD_SOURCES) {
        int32_t node = shortage->nodes[kept];
        if (paths->scenario->excess[node] < 0) {
            kept++;
        } else {
            shortage->listed[node] = false;
            shortage->nodes[kept] = shortage->nodes[--shortage->count];
        }
    }
    if (kept > MOST_BACKWARD_SOURCES)
        return false;
    for (int32_t k = 0; k < kept; k++)
        label_node(paths, &paths->backward, shortage->nodes[k], NO_NODE, 0);
    return true;
}

static void search(struct paths *paths, int32_t source)
{
    struct frontier *forward = &paths->forward, *backward = &paths->backward;
    paths->searches++;
    paths->shortest = UNREACHABLE;
    label_node(paths, forward, source, NO_NODE, 0);
    bool both = start_backward(paths);
    while (forward->radius + backward->radius < paths->shortest)
        expand(paths, both && backward->effort < forward->effort ? backward : forward);
}

/* Moves the potentials of the nodes within `radius` by what they fall short of it, and forgets the search. */
static void close_frontier(struct frontier *frontier, struct node *nodes, int64_t radius, int64_t sign)
{
    for (int32_t k = 0; k < frontier->labelled_count; k++) {
        int32_t node = frontier->labelled[k];
        nodes[node].potential += sign * max64(0, radius - frontier->labels[node].distance);
        frontier->labels[node] = (struct label){.distance = UNREACHABLE};
    }
    frontier->labelled_count = frontier->level_next = frontier->level_count = frontier->heap_count = 0;
    frontier->radius = frontier->effort = 0;
}

/* An arc that undoes a mate needs nothing: the arcs before and after it give both its nodes new ones. */
static void send_bus(struct scenario *scenario, const struct graph *graph, int32_t from, int32_t to)
{
    if (from < graph->job_count)
        scenario->mate[from] = to;
    if (to >= graph->job_count && to < graph->first_line_node)
        scenario->mate[to] = from;
    if (min32(from, to) < graph->first_line_node)
        return;
    if (to == from + 1 || to == from - 1)
        scenario->standing[min32(from, to)] += to - from;
    else
        scenario->bought += to == graph->head ? 1 : -1;
}

/* Returns the node at which the path ends. */
static int32_t send_along_path(struct paths *paths)
{
    const struct label *forward = paths->forward.labels, *backward = paths->backward.labels;
    for (int32_t node = paths->meeting; forward[node].via != NO_NODE; node = forward[node].via)
        send_bus(paths->scenario, paths->graph, forward[node].via, node);
    int32_t node = paths->meeting;
    for (; paths->scenario->excess[node] >= 0; node = backward[node].via)
        send_bus(paths->scenario, paths->graph, node, backward[node].via);
    return node;
}

static bool augment(struct paths *paths, int32_t source)
{
    struct scenario *scenario = paths->scenario;
    search(paths, source);
    bool found = paths->shortest < UNREACHABLE;
    int32_t target = found ? send_along_path(paths) : source;
    int64_t length = found ? paths->shortest : 0, forward_part = min64(length, paths->forward.radius);
    close_frontier(&paths->forward, scenario->nodes, forward_part, -1);
    close_frontier(&paths->backward, scenario->nodes, length - forward_part, 1);
    scenario->excess[source]--;
    scenario->excess[target]++;
    scenario->price += scenario->nodes[target].potential - scenario->nodes[source].potential;
    return found;
}

/* Searches from every node with a bus to spare, until it has reached `wanted` places for one. Returns how many nodes
 * it has listed in `reached`. */
static int32_t search_from_all(struct paths *paths, int32_t wanted)
{
    const struct scenario *scenario = paths->scenario;
    struct frontier *forward = &paths->forward;
    paths->shortest = UNREACHABLE;
    paths->sweeping = true;
    for (int32_t k = 0; k < scenario->surplus.count; k++)
        if (scenario->excess[scenario->surplus.nodes[k]] > 0)
            label_node(paths, forward, scenario->surplus.nodes[k], NO_NODE, 0);
    int32_t count = 0;
    while (wanted > 0 && forward->radius < UNREACHABLE) {
        int32_t node = forward->level[forward->level_next];
        if (scenario->excess[node] < 0) {
            wanted += scenario->excess[node];
            paths->reached[count++] = node;
        }
        expand(paths, forward);
    }
    paths->sweeping = false;
    return count;
}

/* Sends one bus from each source whose tree holds a node that lacks one. The trees share no arc. Returns how many. */
static int32_t sweep(struct paths *paths, int32_t astray)
{
    struct scenario *scenario = paths->scenario;
    struct label *labels = paths->forward.labels;
    int32_t count = search_from_all(paths, astray), sent = 0;
    for (int32_t k = 0; k < count; k++) {
        int32_t source = paths->meeting = paths->reached[k];
        while (labels[source].via != NO_NODE)
            source = labels[source].via;
        if (labels[source].heap_index == HAS_SENT)
            continue;
        labels[source].heap_index = HAS_SENT;
        scenario->excess[send_along_path(paths)]++;
        scenario->excess[source]--;
        sent++;
    }
    close_frontier(&paths->forward, scenario->nodes, count ? labels[paths->reached[count - 1]].distance : 0, -1);
    return sent;
}

/* In order of time, each bus takes the place that the next would have had, and the paths grow longer and longer. */
static void scatter(struct node_set *set)
{
    for (int32_t k = 1; k < set->count; k++) {
        int32_t other = (int32_t)((uint64_t)((uint32_t)k * SCATTERING) * (uint64_t)(k + 1) >> 32), node = set->nodes[k];
        set->nodes[k] = set->nodes[other];
        set->nodes[other] = node;
    }
}

void paths_sweep(struct paths *paths, struct scenario *scenario)
{
    paths->scenario = scenario;
    int32_t astray = 0;
    for (int32_t k = 0; k < scenario->surplus.count; k++)
        astray += max32(0, scenario->excess[scenario->surplus.nodes[k]]);
    for (int32_t sent = astray < LEAST_TO_SWEEP ? 0 : astray; sent >= LEAST_SWEPT; astray -= sent)
        sent = sweep(paths, astray);
    scatter(&scenario->surplus);
}

enum balance paths_balance(struct paths *paths, struct scenario *scenario, int32_t limit)
{
    paths->scenario = scenario;
    struct node_set *surplus = &scenario->surplus;
    while (surplus->count > 0) {
        int32_t source = surplus->nodes[surplus->count - 1];
        if (scenario->excess[source] <= 0) {
            surplus->listed[source] = false;
            surplus->count--;
        } else if (limit-- == 0) {
            return UNBALANCED;
        } else if (!augment(paths, source)) {
            return STRANDED;
        }
    }
    return BALANCED;
}
