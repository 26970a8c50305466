/* The vrptw kind: solving, checking and answering. */
#include "formats/problems/vrptw/vrptw.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"

static double choose_time_scale(const struct vrptw *vrptw, struct precision legs)
{
    struct precision precision = legs;
    double all_work = legs.largest;
    for (int32_t i = 0; i < vrptw->routing.places.count; i++) {
        const struct timed_stop *stop = &vrptw->stops[i];
        precision_note(&precision, stop->earliest);
        precision_note(&precision, stop->service);
        if (isfinite(stop->latest))
            precision_note(&precision, stop->latest);
        all_work += legs.largest + stop->service;
    }
    if (!isfinite(vrptw->stops[0].latest))
        precision.largest += all_work;
    return precision_scale(precision);
}

/* Times are rounded against the vehicle, so that a route that is on time here is on time unrounded. */
static void make_whole(struct vrptw *vrptw)
{
    const struct places *places = &vrptw->routing.places, *times = vrptw->times.matrix ? &vrptw->times : places;
    struct precision of_distances = {0}, of_times = {0};
    precision_note_places(&of_distances, places);
    if (times != places)
        precision_note_places(&of_times, times);
    vrptw->distance_scale = precision_scale(of_distances);
    double scale = vrptw->time_scale = choose_time_scale(vrptw, times != places ? of_times : of_distances);
    scale_places(places, vrptw->distance_scale, round, vrptw->distance);
    scale_places(times, scale, ceil, vrptw->travel_time);
    for (int32_t i = 0; i < places->count; i++) {
        const struct timed_stop *stop = &vrptw->stops[i];
        int32_t latest = scale_value(stop->latest, scale, floor);
        vrptw->whole_stops[i] =
            (layover_vrptw_stop){.demand = stop->demand,
                                 .earliest = min32(latest, scale_value(stop->earliest, scale, ceil)),
                                 .latest = latest,
                                 .service = scale_value(stop->service, scale, ceil)};
    }
    vrptw->problem.size = sizeof vrptw->problem;
    vrptw->problem.stop_count = places->count;
    vrptw->problem.stops = vrptw->whole_stops;
    vrptw->problem.distance = vrptw->distance;
    vrptw->problem.travel_time = vrptw->travel_time;
}

/* From the file's own distances, not the rounded ones. */
static double total_distance(const struct vrptw *vrptw)
{
    double distance = 0;
    for (int32_t r = 0; r < vrptw->result->route_count; r++) {
        const layover_vrptw_route *route = &vrptw->result->routes[r];
        for (int32_t i = 0; i <= route->customer_count; i++)
            distance += place_distance(&vrptw->routing.places, i ? route->customers[i - 1] : 0,
                                       i < route->customer_count ? route->customers[i] : 0);
    }
    return round(distance * 1e8) / 1e8;
}

static void explain(struct vrptw *vrptw)
{
    const layover_vrptw_result *result = vrptw->result;
    char *note = vrptw->routing.note;
    size_t size = sizeof vrptw->routing.note;
    if (result->unservable && vrptw->stops[result->unservable].demand > vrptw->problem.capacity)
        snprintf(note, size, "Customer %d needs more than a vehicle holds.", result->unservable);
    else if (result->unservable)
        snprintf(note, size, "No vehicle can serve customer %d in its window and be back in time.", result->unservable);
    else if (result->outcome == LAYOVER_INFEASIBLE)
        snprintf(note, size, "At least %d vehicles are needed, and the limit is %d.", result->vehicle_lower_bound,
                 vrptw->problem.vehicle_limit);
}

static bool solve(void *state, const struct solve_options *options, layover_error *error)
{
    struct vrptw *vrptw = state;
    struct routing *routing = &vrptw->routing;
    double started_s = monotonic_seconds();
    if (options->vehicles)
        vrptw->problem.vehicle_limit = options->vehicles;
    if (strcmp(options->objective, "distance") == 0) {
        vrptw->problem.objective = LAYOVER_VRPTW_DISTANCE;
        if (routing->places.metric == METRIC_EXACT)
            routing->places.metric = METRIC_TENTHS;
    }
    make_whole(vrptw);
    struct scaled_budget scaled;
    scale_budget(&scaled, &options->budget, vrptw->distance_scale, started_s);
    layover_vrptw_method method = strcmp(options->method, "dual") == 0 ? LAYOVER_VRPTW_DUAL : LAYOVER_VRPTW_SEARCH;
    if (layover_vrptw_solve(&vrptw->problem, method, &scaled.budget, &vrptw->result, error) != LAYOVER_OK)
        return false;
    routing_start(routing, vrptw->result->outcome, routing->places.count - 1, 0);
    for (int32_t r = 0; r < vrptw->result->route_count; r++)
        routing_add_route(routing, vrptw->result->routes[r].customers, vrptw->result->routes[r].customer_count);
    if (routing_has_solution(routing))
        routing->report.cost = total_distance(vrptw);
    explain(vrptw);
    return true;
}

static bool check(const void *state, layover_error *error)
{
    const struct vrptw *vrptw = state;
    const layover_vrptw_result *result = vrptw->result;
    int64_t distance;
    if (!routing_has_solution(&vrptw->routing))
        return true;
    if (layover_vrptw_check(&vrptw->problem, result->routes, result->route_count, &distance, error) != LAYOVER_OK)
        return false;
    return distance == result->distance ||
           refuse(error, "the routes are %lld long, not %lld", (long long)distance, (long long)result->distance);
}

static json_t *to_json(const void *state)
{
    const struct vrptw *vrptw = state;
    json_t *answer = routing_json(&vrptw->routing), *starts = json_array(), *loads = json_array();
    for (int32_t r = 0; r < vrptw->result->route_count; r++) {
        const layover_vrptw_route *route = &vrptw->result->routes[r];
        json_t *times = json_array();
        for (int32_t i = 0; i < route->customer_count; i++)
            json_array_append_new(times, json_amount(route->starts[i] / vrptw->time_scale));
        json_array_append_new(starts, times);
        json_array_append_new(loads, json_integer(route->load));
    }
    json_object_set_new(answer, "starts", starts);
    json_object_set_new(answer, "loads", loads);
    json_object_set_new(answer, "vehicle_lower_bound", json_integer(vrptw->result->vehicle_lower_bound));
    return answer;
}

static void draw(const void *state, struct drawing *drawing)
{
    const struct vrptw *vrptw = state;
    const struct places *places = &vrptw->routing.places;
    routing_caption(&vrptw->routing, drawing);
    for (int32_t r = 0; r < vrptw->result->route_count; r++) {
        const layover_vrptw_route *route = &vrptw->result->routes[r];
        draw_line(drawing, place_point(places, 0), r, "Route %d carries %lld", r + 1, (long long)route->load);
        for (int32_t i = 0; i <= route->customer_count; i++)
            draw_line_to(drawing, place_point(places, i < route->customer_count ? route->customers[i] : 0));
    }
    for (int32_t i = 1; i < places->count; i++)
        draw_mark(drawing, place_point(places, i), MARK_STOP,
                  i == vrptw->result->unservable ? COLOUR_ALERT : COLOUR_PLAIN,
                  "Customer %d: demand %d, from %.10g to %.10g", i, vrptw->stops[i].demand, vrptw->stops[i].earliest,
                  vrptw->stops[i].latest);
    draw_mark(drawing, place_point(places, 0), MARK_DEPOT, COLOUR_PLAIN, "Depot");
}

static void release(void *state)
{
    struct vrptw *vrptw = state;
    routing_release(&vrptw->routing);
    layover_vrptw_result_free(vrptw->result);
}

const struct problem_kind vrptw_kind = {
    .name = "vrptw",
    .methods = (const char *const[]){"search", "dual", NULL},
    .objectives = (const char *const[]){"vehicles", "distance", NULL},
    .takes_vehicles = true,
    .state_size = sizeof(struct vrptw),
    .read_json = vrptw_read_json,
    .read_text = vrptw_read_solomon,
    .solve = solve,
    .check = check,
    .to_json = to_json,
    .summarise = routing_summarise,
    .write_solution = routing_write_solution,
    .draw = draw,
    .release = release,
};
