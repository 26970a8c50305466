/* The cvrp kind: solving, checking and answering. */
#include "formats/problems/cvrp/cvrp.h"

#include <math.h>

#include "base/error.h"
#include "base/meter.h"

static void make_whole(struct cvrp *cvrp)
{
    layover_cvrp_problem *problem = &cvrp->problem;
    struct precision precision = {0};
    precision_note_places(&precision, &cvrp->routing.places);
    for (int32_t i = 0; i < problem->vehicle_count; i++)
        precision_note(&precision, cvrp->fixed_costs[i]);
    cvrp->scale = precision_scale(precision);
    scale_places(&cvrp->routing.places, cvrp->scale, round, cvrp->cost);
    for (int32_t i = 0; i < problem->vehicle_count; i++)
        cvrp->vehicles[i].fixed_cost = scale_value(cvrp->fixed_costs[i], cvrp->scale, round);
    problem->size = sizeof *problem;
    problem->place_count = cvrp->routing.places.count;
    problem->cost = cvrp->cost;
    problem->customers = cvrp->customers;
    problem->vehicles = cvrp->vehicles;
}

static const char *reason(const struct cvrp *cvrp)
{
    if (cvrp->result->outcome == LAYOVER_OPTIMAL)
        return "";
    if (cvrp->result->outcome == LAYOVER_INFEASIBLE)
        return cvrp->problem.idle == LAYOVER_CVRP_IDLE_FORBIDDEN
                   ? "The demands cannot be shared among the vehicles so that each serves someone."
                   : "The demands do not fit in the vehicles.";
    if (cvrp->problem.customer_count > LAYOVER_CVRP_MAX_EXACT_CUSTOMERS)
        return "Not proven: there are too many customers for the exact method.";
    return cvrp->result->cut_short ? "Not proven: the time ran out."
                                   : "Not proven: the search was restricted to stay within its memory and work.";
}

static bool solve(void *state, const struct solve_options *options, layover_error *error)
{
    struct cvrp *cvrp = state;
    double started_s = monotonic_seconds();
    if (options->vehicles && cvrp->problem.vehicle_count > 1)
        return refuse(error, "a limit on vehicles suits a fleet of one kind; give each kind its own count instead");
    if (options->vehicles)
        cvrp->vehicles[0].count = options->vehicles;
    make_whole(cvrp);
    struct scaled_budget scaled;
    scale_budget(&scaled, &options->budget, cvrp->scale, started_s);
    if (layover_cvrp_solve(&cvrp->problem, &scaled.budget, &cvrp->result, error) != LAYOVER_OK)
        return false;
    const layover_cvrp_result *result = cvrp->result;
    struct routing *routing = &cvrp->routing;
    routing_start(routing, result->outcome, cvrp->problem.customer_count, 1);
    for (int32_t route = 0; route < result->route_count; route++)
        routing_add_route(routing, result->routes[route].customers, result->routes[route].customer_count);
    if (routing_has_solution(routing))
        routing->report.cost = (double)result->cost / cvrp->scale;
    if (result->lower_bound || result->outcome == LAYOVER_OPTIMAL)
        routing->report.lower_bound = (double)result->lower_bound / cvrp->scale;
    snprintf(routing->note, sizeof routing->note, "%s", reason(cvrp));
    return true;
}

static bool check(const void *state, layover_error *error)
{
    const struct cvrp *cvrp = state;
    const layover_cvrp_result *result = cvrp->result;
    int64_t cost;
    if (!routing_has_solution(&cvrp->routing))
        return true;
    if (layover_cvrp_check(&cvrp->problem, result->routes, result->route_count, &cost, error) != LAYOVER_OK)
        return false;
    return cost == result->cost ||
           refuse(error, "the routes cost %lld, not %lld", (long long)cost, (long long)result->cost);
}

static json_t *to_json(const void *state)
{
    const struct cvrp *cvrp = state;
    json_t *answer = routing_json(&cvrp->routing), *vehicles = json_array(), *loads = json_array();
    for (int32_t route = 0; route < cvrp->result->route_count; route++) {
        json_array_append_new(vehicles, json_integer(cvrp->result->routes[route].vehicle + 1));
        json_array_append_new(loads, json_integer(cvrp->result->routes[route].load));
    }
    json_object_set_new(answer, "route_vehicles", vehicles);
    json_object_set_new(answer, "loads", loads);
    json_object_set_new(answer, "restricted", json_boolean(cvrp->result->restricted));
    return answer;
}

static void write_vehicles(const struct cvrp *cvrp, FILE *out)
{
    if (cvrp->problem.vehicle_count == 1 || !cvrp->result->route_count)
        return;
    fputs("Vehicles", out);
    for (int32_t route = 0; route < cvrp->result->route_count; route++)
        fprintf(out, " %d", cvrp->result->routes[route].vehicle + 1);
    fputc('\n', out);
}

static void summarise(const void *state, FILE *out)
{
    routing_summarise(state, out);
    write_vehicles(state, out);
}

static void write_solution(const void *state, FILE *out)
{
    routing_write_solution(state, out);
    write_vehicles(state, out);
}

static void draw(const void *state, struct drawing *drawing)
{
    const struct cvrp *cvrp = state;
    const struct places *places = &cvrp->routing.places;
    routing_caption(&cvrp->routing, drawing);
    for (int32_t r = 0; r < cvrp->result->route_count; r++) {
        const layover_cvrp_route *route = &cvrp->result->routes[r];
        const layover_cvrp_vehicle *vehicle = &cvrp->vehicles[route->vehicle];
        draw_line(drawing, place_point(places, vehicle->start), r, "Route %d carries %lld of %d", r + 1,
                  (long long)route->load, vehicle->capacity);
        for (int32_t i = 0; i < route->customer_count; i++)
            draw_line_to(drawing, place_point(places, cvrp->customers[route->customers[i]].place));
        draw_line_to(drawing, place_point(places, vehicle->finish));
    }
    for (int32_t i = 0; i < cvrp->problem.customer_count; i++)
        draw_mark(drawing, place_point(places, cvrp->customers[i].place), MARK_STOP, COLOUR_PLAIN,
                  "Customer %d: demand %d", i + 1, cvrp->customers[i].demand);
    for (int32_t i = 0; i < cvrp->problem.vehicle_count; i++) {
        draw_mark(drawing, place_point(places, cvrp->vehicles[i].start), MARK_DEPOT, COLOUR_PLAIN, "Depot");
        if (cvrp->vehicles[i].finish != cvrp->vehicles[i].start)
            draw_mark(drawing, place_point(places, cvrp->vehicles[i].finish), MARK_DEPOT, COLOUR_PLAIN, "Finish");
    }
}

static void release(void *state)
{
    struct cvrp *cvrp = state;
    routing_release(&cvrp->routing);
    layover_cvrp_result_free(cvrp->result);
}

const struct problem_kind cvrp_kind = {
    .name = "cvrp",
    .takes_vehicles = true,
    .state_size = sizeof(struct cvrp),
    .read_json = cvrp_read_json,
    .read_text = cvrp_read_vrplib,
    .solve = solve,
    .check = check,
    .to_json = to_json,
    .summarise = summarise,
    .write_solution = write_solution,
    .draw = draw,
    .release = release,
};
