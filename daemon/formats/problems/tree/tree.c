/* The tree kind: split deliveries on a tree, as JSON. */
#include <layover/tree.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/problems/kind.h"
#include "formats/problems/report.h"

enum {
    MAX_PARTS = 1000000000,     /* nine decimals */
    JSON_BYTES_PER_VISIT = 600, /* about what jansson needs */
    TEXT_BYTES_PER_VISIT = 60,
    SHOWN_TOURS = 40,
    SHOWN_VISITS = 30,
    MARKS_PER_NODE = 6,
};

struct tree {
    layover_tree_problem problem;
    int64_t parts; /* the library counts demand in this many parts of the file's unit */
    layover_tree_result *result;
};

static bool is_whole(double value)
{
    return fabs(value - round(value)) <= 1e-14 * value;
}

/* Raises `parts` by tens until the amount is a whole number of them. */
static double read_amount(struct fields *fields, const json_t *object, const char *key, double low, int64_t *parts)
{
    double amount = field_number(fields, object, key, low, 0x1p53);
    while (!is_whole(amount * (double)*parts) && *parts < MAX_PARTS)
        *parts *= 10;
    if (!is_whole(amount * (double)*parts))
        field_refuse(fields, object, key, "has more than nine decimals");
    return amount;
}

/* The nodes with children before parents; shorter than the tree if some parents form a circle. The caller frees it. */
static int32_t *children_first(const layover_tree_problem *problem, int32_t *count)
{
    int32_t *order = NEW(int32_t, problem->node_count), *waiting = NEW(int32_t, problem->node_count);
    for (int32_t n = 0; n < problem->node_count; n++)
        if (problem->nodes[n].parent >= 0)
            waiting[problem->nodes[n].parent]++;
    *count = 0;
    for (int32_t first = 0; first < problem->node_count; first++) {
        for (int32_t n = first; n >= 0 && waiting[n] == 0;) {
            order[(*count)++] = n;
            waiting[n] = -1;
            n = problem->nodes[n].parent;
            if (n >= 0)
                waiting[n]--;
        }
    }
    for (int32_t n = 0; n < problem->node_count; n++)
        if (waiting[n] > 0)
            order[*count] = n; /* one that is on a circle */
    free(waiting);
    return order;
}

static void read_shape(struct tree *tree, struct fields *fields, const json_t *list, layover_tree_node *nodes)
{
    int32_t root = -1, count = tree->problem.node_count;
    for (int32_t n = 0; n < count && !fields->failed; n++) {
        const json_t *node = item_object(fields, list, n, "parent length demand");
        nodes[n].parent = (int32_t)field_whole_or(fields, node, "parent", -1, count - 1, LAYOVER_TREE_ROOT);
        if (nodes[n].parent != LAYOVER_TREE_ROOT)
            nodes[n].length = field_number(fields, node, "length", 0, LAYOVER_TREE_MAX_LENGTH);
        else if (root >= 0)
            field_refuse(fields, node, NULL, "has no parent, but node %d is the root already", root);
        else
            root = n;
        if (json_object_get(node, "demand") && (n != root || field_given(node, "demand")))
            read_amount(fields, node, "demand", 0, &tree->parts);
    }
    if (fields->failed)
        return;
    int32_t ordered, *order = children_first(&tree->problem, &ordered);
    if (ordered < count)
        field_refuse(fields, json_array_get(list, order[ordered]), "parent", "leads round in a circle, not to a root");
    free(order);
}

static void read_json(void *state, struct fields *fields, const json_t *problem)
{
    struct tree *tree = state;
    tree->parts = 1;
    fields_allow(fields, problem, "capacity nodes");
    double capacity = read_amount(fields, problem, "capacity", 1e-9, &tree->parts), total = 0;
    const json_t *list = field_list(fields, problem, "nodes", 1, LAYOVER_TREE_MAX_NODES);
    layover_tree_node *nodes = FIELDS_NEW(fields, layover_tree_node, list_length(list));
    tree->problem = LAYOVER_INIT(layover_tree_problem, .node_count = list_length(list), .nodes = nodes);
    read_shape(tree, fields, list, nodes);
    if (capacity * (double)tree->parts > (double)LAYOVER_TREE_MAX_CAPACITY)
        field_refuse(fields, problem, "capacity", "is over 10^12 times the finest unit that the amounts use");
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++) {
        const json_t *node = json_array_get(list, n);
        double demand = json_number_value(json_object_get(node, "demand"));
        total += demand;
        if (total > capacity * LAYOVER_TREE_MAX_LOADS)
            field_refuse(fields, node, "demand", "brings the demand to %.3g vehicle loads; the limit is %d",
                         total / capacity, LAYOVER_TREE_MAX_LOADS);
        else
            nodes[n].demand = llround(demand * (double)tree->parts);
    }
    if (!fields->failed)
        tree->problem.capacity = llround(capacity * (double)tree->parts);
}

static bool solve(void *state, const struct solve_options *options, layover_error *error)
{
    struct tree *tree = state;
    tree->problem.method = strcmp(options->method, "akk") == 0      ? LAYOVER_TREE_AKK
                           : strcmp(options->method, "chains") == 0 ? LAYOVER_TREE_CHAINS
                                                                    : LAYOVER_TREE_BEST;
    if (layover_tree_solve(&tree->problem, &options->budget, &tree->result, error) != LAYOVER_OK)
        return false;
    int64_t visit_count = tree->result->tour_start[tree->result->tour_count];
    int64_t limit_bytes = options->budget.memory_bytes;
    int64_t visit_bytes = options->skip_json || options->take_json_text ? TEXT_BYTES_PER_VISIT : JSON_BYTES_PER_VISIT;
    if (limit_bytes && visit_count * visit_bytes > limit_bytes) {
        error_set(error, LAYOVER_ERROR_LIMIT, "the answer's %d tours do not fit the memory budget",
                  tree->result->tour_count);
        return false;
    }
    return true;
}

static bool check(const void *state, layover_error *error)
{
    const struct tree *tree = state;
    const layover_tree_result *result = tree->result;
    double cost, bound;
    if (layover_tree_check(&tree->problem, result->tour_count, result->tour_start, result->visits, &cost, &bound,
                           error) != LAYOVER_OK)
        return false;
    double rounding = 1e-9 * cost;
    if (fabs(cost - result->cost) > rounding || fabs(bound - result->lower_bound) > rounding ||
        cost > result->guarantee * bound + rounding)
        return refuse(error, "the tours cost %.15g against a bound of %.15g", cost, bound);
    return true;
}

static double amount_of(const struct tree *tree, const layover_tree_visit *visit)
{
    return (double)visit->amount / (double)tree->parts;
}

static struct report report_of(const layover_tree_result *result)
{
    return (struct report){.outcome = result->outcome, .cost = result->cost, .lower_bound = result->lower_bound};
}

static void write_visit(const struct tree *tree, const layover_tree_visit *visit, FILE *out)
{
    if (tree->parts == 1)
        fprintf(out, "{\"node\": %d, \"amount\": %lld}", visit->node, (long long)visit->amount);
    else
        fprintf(out, "{\"node\": %d, \"amount\": %.15g}", visit->node, amount_of(tree, visit));
}

static void write_json(const void *state, FILE *out)
{
    const layover_tree_result *result = ((const struct tree *)state)->result;
    struct report report = report_of(result);
    json_t *head = report_json(&report);
    json_object_del(head, "routes");
    json_object_set_new(head, "vehicles", json_integer(result->tour_count));
    json_object_set_new(head, "guarantee", json_real(result->guarantee));
    json_object_set_new(head, "worst_round", json_real(result->worst_round));
    fputc('{', out);
    json_dumpf(head, out, JSON_EMBED | JSON_REAL_PRECISION(15));
    json_decref(head);
    fputs(", \"tours\": [", out);
    for (int32_t tour = 0; tour < result->tour_count; tour++) {
        fputs(tour ? ", [" : "[", out);
        for (int32_t at = result->tour_start[tour]; at < result->tour_start[tour + 1]; at++) {
            write_visit(state, &result->visits[at], out);
            fputs(at + 1 < result->tour_start[tour + 1] ? ", " : "]", out);
        }
    }
    fputs("]}", out);
}

static void write_tours(const struct tree *tree, int32_t most_tours, int32_t most_visits, FILE *out)
{
    const layover_tree_result *result = tree->result;
    for (int32_t tour = 0; tour < min32(result->tour_count, most_tours); tour++) {
        const layover_tree_visit *visits = &result->visits[result->tour_start[tour]];
        int32_t count = result->tour_start[tour + 1] - result->tour_start[tour];
        fprintf(out, "Route #%d:", tour + 1);
        for (int32_t n = 0; n < min32(count, most_visits); n++)
            fprintf(out, " %d (%.15g)", visits[n].node, amount_of(tree, &visits[n]));
        fputs(count > most_visits ? " ...\n" : "\n", out);
    }
    if (result->tour_count > most_tours)
        fprintf(out, "and %d more routes: --out or --json gives them all.\n", result->tour_count - most_tours);
}

static void summarise(const void *state, FILE *out)
{
    const struct tree *tree = state;
    struct report report = report_of(tree->result);
    report.route_count = tree->result->tour_count;
    report_headline(&report, out);
    write_tours(tree, SHOWN_TOURS, SHOWN_VISITS, out);
}

static void write_solution(const void *state, FILE *out)
{
    write_tours(state, INT32_MAX, INT32_MAX, out);
    fprintf(out, "Cost %.15g\n", ((const struct tree *)state)->result->cost);
}

/* Each node sits above the middle of its leaves, as far down as it is from the depot. The caller frees the points. */
static struct point *lay_out(const layover_tree_problem *problem)
{
    int32_t count, *order = children_first(problem, &count);
    struct point *points = NEW(struct point, count);
    double *width = NEW(double, count), *next_left = NEW(double, count);
    for (int32_t n = 0; n < count; n++) {
        int32_t node = order[n], parent = problem->nodes[node].parent;
        width[node] = fmax(width[node], 1);
        if (parent >= 0)
            width[parent] += width[node];
    }
    for (int32_t n = count - 1; n >= 0; n--) {
        int32_t node = order[n], parent = problem->nodes[node].parent;
        if (parent >= 0) {
            next_left[node] = next_left[parent];
            next_left[parent] += width[node];
            points[node].y = points[parent].y - problem->nodes[node].length;
        }
        points[node].x = -(next_left[node] + width[node] / 2);
    }
    free(order);
    free(width);
    free(next_left);
    return points;
}

static void draw(const void *state, struct drawing *drawing)
{
    const struct tree *tree = state;
    const layover_tree_result *result = tree->result;
    struct point *points = lay_out(&tree->problem);
    drawing->is_chart = true;
    draw_caption(drawing, "%d tours, cost %.15g, lower bound %.15g; a ring shares its node with an earlier tour",
                 result->tour_count, result->cost, result->lower_bound);
    for (int32_t node = 0; node < tree->problem.node_count; node++) {
        int32_t parent = tree->problem.nodes[node].parent;
        if (parent < 0) {
            draw_mark(drawing, points[node], MARK_DEPOT, COLOUR_PLAIN, "Depot: node %d", node);
            continue;
        }
        draw_line(drawing, points[parent], COLOUR_FAINT, "Edge to node %d", node);
        draw_line_to(drawing, points[node]);
    }
    int32_t *visits_so_far = NEW(int32_t, tree->problem.node_count);
    for (int32_t tour = 0; tour < result->tour_count; tour++) {
        for (int32_t at = result->tour_start[tour]; at < result->tour_start[tour + 1]; at++) {
            const layover_tree_visit *visit = &result->visits[at];
            int32_t earlier = visits_so_far[visit->node]++;
            struct point beside = {points[visit->node].x + 0.08 * earlier, points[visit->node].y};
            if (earlier < MARKS_PER_NODE)
                draw_mark(drawing, beside, earlier ? MARK_DELIVERY : MARK_STOP, tour, "Node %d: %.15g by route %d",
                          visit->node, amount_of(tree, visit), tour + 1);
        }
    }
    free(visits_so_far);
    free(points);
}

static void release(void *state)
{
    layover_tree_result_free(((struct tree *)state)->result);
}

const struct problem_kind tree_kind = {
    .name = "tree",
    .methods = (const char *const[]){"best", "akk", "chains", NULL},
    .state_size = sizeof(struct tree),
    .read_json = read_json,
    .solve = solve,
    .check = check,
    .write_json = write_json,
    .summarise = summarise,
    .write_solution = write_solution,
    .draw = draw,
    .release = release,
};
