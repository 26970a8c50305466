/* The mdvsp kind: a matrix of costs, as Pepin's .inp or as JSON. */
#include <layover/mdvsp.h>
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/problems/kind.h"
#include "formats/problems/report.h"

struct mdvsp {
    layover_mdvsp_matrix matrix;
    layover_mdvsp_result *result;
    int32_t *route_start, *trips; /* the result again, as a report wants it */
};

static void read_text(void *state, struct scanner *scanner)
{
    layover_mdvsp_matrix *matrix = &((struct mdvsp *)state)->matrix;
    scanner->across_lines = true;
    scan_needed_line(scanner, "the number of depots");
    matrix->depot_count = (int32_t)scan_whole(scanner, "the number of depots", 1, LAYOVER_MDVSP_MAX_MATRIX_DEPOTS);
    matrix->trip_count = (int32_t)scan_whole(scanner, "the number of trips", 0, LAYOVER_MDVSP_MAX_MATRIX_TRIPS);
    int32_t order = matrix->depot_count + matrix->trip_count;
    int32_t *limits = SCAN_NEW(scanner, int32_t, matrix->depot_count);
    int32_t *cost = SCAN_NEW(scanner, int32_t, order * order);
    for (int32_t depot = 0; depot < matrix->depot_count && !scanner->failed; depot++)
        limits[depot] = (int32_t)scan_whole(scanner, "a depot's number of vehicles", 0, INT32_MAX);
    for (int32_t row = 0; row < order && !scanner->failed; row++) {
        char what[64];
        snprintf(what, sizeof what, "a cost in row %d of %d", row + 1, order);
        for (int32_t column = 0; column < order; column++)
            cost[row * order + column] = (int32_t)scan_whole(scanner, what, LAYOVER_MDVSP_NO_ARC, INT32_MAX);
    }
    scan_end_of_text(scanner);
    matrix->vehicle_limits = limits;
    matrix->cost = cost;
}

/* For costs and for limits alike, both null and -1 mean none. */
static void read_row(struct fields *fields, const json_t *list, int32_t *values)
{
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++)
        values[n] = json_is_null(json_array_get(list, n)) ? -1 : (int32_t)item_whole(fields, list, n, -1, INT32_MAX);
}

static void read_json(void *state, struct fields *fields, const json_t *problem)
{
    layover_mdvsp_matrix *matrix = &((struct mdvsp *)state)->matrix;
    fields_allow(fields, problem, "vehicles costs");
    const json_t *vehicles = field_list(fields, problem, "vehicles", 1, LAYOVER_MDVSP_MAX_MATRIX_DEPOTS);
    matrix->depot_count = list_length(vehicles);
    const json_t *rows =
        field_list(fields, problem, "costs", matrix->depot_count, matrix->depot_count + LAYOVER_MDVSP_MAX_MATRIX_TRIPS);
    int32_t order = list_length(rows);
    matrix->trip_count = order - matrix->depot_count;
    int32_t *limits = FIELDS_NEW(fields, int32_t, matrix->depot_count);
    int32_t *cost = FIELDS_NEW(fields, int32_t, order * order);
    read_row(fields, vehicles, limits);
    for (int32_t row = 0; row < order && !fields->failed; row++)
        read_row(fields, item_list(fields, rows, row, order, order), cost + row * order);
    matrix->vehicle_limits = limits;
    matrix->cost = cost;
}

static bool solve(void *state, const struct solve_options *options, layover_error *error)
{
    struct mdvsp *mdvsp = state;
    mdvsp->matrix.size = sizeof mdvsp->matrix;
    if (layover_mdvsp_matrix_solve(&mdvsp->matrix, &options->budget, &mdvsp->result, error) != LAYOVER_OK)
        return false;
    const layover_mdvsp_result *result = mdvsp->result;
    int32_t count = 0, capacity = 0;
    mdvsp->route_start = NEW(int32_t, result->vehicle_count + 1);
    for (int32_t vehicle = 0; vehicle < result->vehicle_count; vehicle++) {
        for (int32_t n = 0; n < result->vehicles[vehicle].trip_count; n++)
            *APPEND(mdvsp->trips, count, capacity) = result->vehicles[vehicle].trips[n];
        mdvsp->route_start[vehicle + 1] = count;
    }
    return true;
}

static bool has_schedule(const layover_mdvsp_result *result)
{
    return result->outcome == LAYOVER_OPTIMAL || result->outcome == LAYOVER_FEASIBLE;
}

static bool check(const void *state, layover_error *error)
{
    const struct mdvsp *mdvsp = state;
    const layover_mdvsp_result *result = mdvsp->result;
    int64_t cost;
    if (!has_schedule(result))
        return true;
    if (layover_mdvsp_matrix_check(&mdvsp->matrix, result->vehicles, result->vehicle_count, &cost, error) != LAYOVER_OK)
        return false;
    if (cost != result->cost || cost < result->lower_bound)
        return refuse(error, "the schedule costs %lld, not %lld with a bound of %lld", (long long)cost,
                      (long long)result->cost, (long long)result->lower_bound);
    return true;
}

static struct report report_of(const struct mdvsp *mdvsp)
{
    const layover_mdvsp_result *result = mdvsp->result;
    return (struct report){.outcome = result->outcome,
                           .cost = has_schedule(result) ? (double)result->cost : NAN,
                           .lower_bound = has_schedule(result) ? (double)result->lower_bound : NAN,
                           .route_count = result->vehicle_count,
                           .route_start = mdvsp->route_start,
                           .stops = mdvsp->trips,
                           .numbering = 1};
}

static json_t *to_json(const void *state)
{
    const layover_mdvsp_result *result = ((const struct mdvsp *)state)->result;
    struct report report = report_of(state);
    json_t *answer = report_json(&report), *depots = json_array();
    for (int32_t vehicle = 0; vehicle < result->vehicle_count; vehicle++)
        json_array_append_new(depots, json_integer(result->vehicles[vehicle].depot + 1));
    json_object_set_new(answer, "depots", depots);
    if (!has_schedule(result))
        json_object_set_new(answer, "reason", json_string(result->reason));
    return answer;
}

static void write_depots(const layover_mdvsp_result *result, FILE *out)
{
    if (!has_schedule(result)) {
        fprintf(out, "%s\n", result->reason);
        return;
    }
    fputs("Depots", out);
    for (int32_t vehicle = 0; vehicle < result->vehicle_count; vehicle++)
        fprintf(out, " %d", result->vehicles[vehicle].depot + 1);
    fputc('\n', out);
}

static void summarise(const void *state, FILE *out)
{
    struct report report = report_of(state);
    report_summary(&report, out);
    write_depots(((const struct mdvsp *)state)->result, out);
}

static void write_solution(const void *state, FILE *out)
{
    struct report report = report_of(state);
    report_solution(&report, out);
    write_depots(((const struct mdvsp *)state)->result, out);
}

/* A matrix has neither places nor times, so each vehicle is a row of its trips. */
static void draw(const void *state, struct drawing *drawing)
{
    const layover_mdvsp_result *result = ((const struct mdvsp *)state)->result;
    drawing->is_chart = true;
    draw_caption(drawing, "%d vehicles, coloured by depot, each with its trips in order", result->vehicle_count);
    for (int32_t row = 0; row < result->vehicle_count; row++) {
        const layover_mdvsp_vehicle *vehicle = &result->vehicles[row];
        draw_line(drawing, (struct point){0, -row}, vehicle->depot, "Route %d", row + 1);
        draw_line_to(drawing, (struct point){vehicle->trip_count, -row});
        draw_mark(drawing, (struct point){0, -row}, MARK_DEPOT, vehicle->depot, "Depot %d", vehicle->depot + 1);
        for (int32_t n = 0; n < vehicle->trip_count; n++)
            draw_mark(drawing, (struct point){n + 1, -row}, MARK_STOP, vehicle->depot, "Trip %d",
                      vehicle->trips[n] + 1);
    }
}

static void release(void *state)
{
    struct mdvsp *mdvsp = state;
    layover_mdvsp_result_free(mdvsp->result);
    free(mdvsp->route_start);
    free(mdvsp->trips);
}

const struct problem_kind mdvsp_kind = {
    .name = "mdvsp",
    .state_size = sizeof(struct mdvsp),
    .read_json = read_json,
    .read_text = read_text,
    .solve = solve,
    .check = check,
    .to_json = to_json,
    .summarise = summarise,
    .write_solution = write_solution,
    .draw = draw,
    .release = release,
};
