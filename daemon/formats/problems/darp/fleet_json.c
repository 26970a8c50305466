/* Dial-a-ride problems as JSON. */
#include <float.h>
#include <math.h>

#include "formats/problems/darp/fleet.h"

#define FLEET_FIELDS "vehicles requests max_ride travel cost"

layover_darp_stop read_stop_times(struct fields *fields, const json_t *object)
{
    layover_darp_stop stop = {.limits_wait = field_given(object, "max_wait")};
    stop.earliest = field_number_or(fields, object, "earliest", -LAYOVER_DARP_MAX_TIME, LAYOVER_DARP_MAX_TIME, 0);
    stop.latest = field_number_or(fields, object, "latest", -LAYOVER_DARP_MAX_TIME, DBL_MAX, INFINITY);
    stop.service = field_number_or_zero(fields, object, "service", LAYOVER_DARP_MAX_TIME);
    stop.max_wait = field_number_or(fields, object, "max_wait", 0, DBL_MAX, 0);
    return stop;
}

double read_limit(struct fields *fields, const json_t *object, const char *key, double absent)
{
    return field_given(object, key) ? fmax(field_number(fields, object, key, 0, DBL_MAX), DBL_MIN) : absent;
}

void fleet_measure(struct fleet *fleet, double *travel)
{
    int32_t count = fleet->problem.place_count;
    for (int32_t from = 0; from < count; from++) {
        for (int32_t to = 0; to < count; to++) {
            double dx = fleet->points[from].x - fleet->points[to].x, dy = fleet->points[from].y - fleet->points[to].y;
            travel[from * count + to] = sqrt(dx * dx + dy * dy);
        }
    }
    fleet->problem.travel = travel;
    fleet->problem.direct_is_fastest = true;
    fleet->has_points = true;
}

/* With a matrix a stop names its place, and x and y are only for the drawing. Without one, it is a place of its own. */
static layover_darp_stop read_stop(struct fleet *fleet, struct fields *fields, const json_t *owner, const char *key)
{
    layover_darp_problem *problem = &fleet->problem;
    const json_t *object = field_object(fields, owner, key, "place x y earliest latest service max_wait");
    layover_darp_stop stop = read_stop_times(fields, object);
    if (stop.latest < stop.earliest)
        field_refuse(fields, object, "latest", "is before the earliest time, %.15g", stop.earliest);
    if (!problem->travel && field_given(object, "place"))
        field_refuse(fields, object, "place", "needs a \"travel\" matrix; without one, give x and y");
    stop.place = problem->travel ? (int32_t)field_whole(fields, object, "place", 0, problem->place_count - 1)
                                 : problem->place_count++;
    if (problem->travel && !field_given(object, "x") && !field_given(object, "y")) {
        fleet->has_points = false;
        return stop;
    }
    struct point point;
    point.x = field_number(fields, object, "x", -MAX_COORDINATE, MAX_COORDINATE);
    point.y = field_number(fields, object, "y", -MAX_COORDINATE, MAX_COORDINATE);
    if (!fields->failed)
        fleet->points[stop.place] = point;
    return stop;
}

static void read_vehicles(struct fleet *fleet, struct fields *fields, const json_t *list)
{
    fleet->vehicles = FIELDS_NEW(fields, layover_darp_vehicle, LAYOVER_DARP_MAX_VEHICLES);
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++) {
        const json_t *object = item_object(fields, list, n, "start end seats max_duration count");
        layover_darp_vehicle vehicle = {.start = read_stop(fleet, fields, object, "start")};
        vehicle.end = field_given(object, "end") ? read_stop(fleet, fields, object, "end") : vehicle.start;
        vehicle.seats = (int32_t)field_whole_or(fields, object, "seats", 1, INT32_MAX, 0);
        vehicle.max_duration = read_limit(fields, object, "max_duration", 0);
        int64_t count = field_whole_or(fields, object, "count", 1, LAYOVER_DARP_MAX_VEHICLES, 1);
        if (fleet->problem.vehicle_count + count > LAYOVER_DARP_MAX_VEHICLES)
            field_refuse(fields, object, NULL, "takes the fleet over %d vehicles", LAYOVER_DARP_MAX_VEHICLES);
        for (; count && !fields->failed; count--)
            fleet->vehicles[fleet->problem.vehicle_count++] = vehicle;
    }
}

static void read_requests(struct fleet *fleet, struct fields *fields, const json_t *list, double max_ride)
{
    layover_darp_request *requests = FIELDS_NEW(fields, layover_darp_request, list_length(list));
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++) {
        const json_t *object = item_object(fields, list, n, "pickup delivery load max_ride");
        requests[n].pickup = read_stop(fleet, fields, object, "pickup");
        requests[n].delivery = read_stop(fleet, fields, object, "delivery");
        requests[n].load = (int32_t)field_whole_or(fields, object, "load", 0, LAYOVER_DARP_MAX_LOAD, 1);
        requests[n].max_ride = read_limit(fields, object, "max_ride", max_ride);
    }
    fleet->problem.requests = requests;
    fleet->problem.request_count = list_length(list);
}

static void read_fleet(struct fleet *fleet, struct fields *fields, const json_t *object)
{
    layover_darp_problem *problem = &fleet->problem;
    if (field_given(object, "travel") || field_given(object, "cost")) {
        problem->place_count = list_length(field_list(fields, object, "travel", 1, LAYOVER_DARP_MAX_PLACES));
        problem->travel = field_matrix(fields, object, "travel", problem->place_count, 0, LAYOVER_DARP_MAX_TIME);
    }
    if (field_given(object, "cost"))
        problem->cost = field_matrix(fields, object, "cost", problem->place_count, 0, LAYOVER_DARP_MAX_TIME);
    fleet->points = FIELDS_NEW(fields, struct point, LAYOVER_DARP_MAX_PLACES);
    fleet->has_points = true;
    read_vehicles(fleet, fields, field_list(fields, object, "vehicles", 1, LAYOVER_DARP_MAX_VEHICLES));
    double max_ride = read_limit(fields, object, "max_ride", 0);
    if (!field_given(object, "requests"))
        field_refuse(fields, object, "requests", "is missing");
    read_requests(fleet, fields, field_list(fields, object, "requests", 0, LAYOVER_DARP_MAX_REQUESTS), max_ride);
    double *travel = problem->travel ? NULL : FIELDS_NEW(fields, double, problem->place_count * problem->place_count);
    if (travel)
        fleet_measure(fleet, travel);
}

void fleet_read_json(void *state, struct fields *fields, const json_t *problem)
{
    fields_allow(fields, problem, FLEET_FIELDS);
    read_fleet(state, fields, problem);
}

/* A delivery is n + its request's number, or that number once more, which stays right when n grows.
 * `route_of` holds 1 + the vehicle of each stop that has been read. */
static layover_darp_run read_route(int32_t request_count, struct fields *fields, const json_t *list, int32_t vehicle,
                                   int32_t *route_of)
{
    int32_t *stops = FIELDS_NEW(fields, int32_t, list_length(list));
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++) {
        int32_t stop = (int32_t)item_whole(fields, list, n, 1, 2 * request_count) - 1, request = stop % request_count;
        stop += stop < request_count && route_of[stop] == vehicle + 1 ? request_count : 0;
        if (route_of[stop])
            field_refuse(fields, list, NULL, "has request %d once too often", request + 1);
        else if (stop != request && route_of[request] != vehicle + 1)
            field_refuse(fields, list, NULL, "delivers request %d before picking it up", request + 1);
        route_of[stop] = vehicle + 1;
        stops[n] = stop;
    }
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++)
        if (stops[n] < request_count && !route_of[request_count + stops[n]])
            field_refuse(fields, list, NULL, "does not deliver request %d", stops[n] + 1);
    return (layover_darp_run){.stop_count = list_length(list), .stops = stops};
}

void fleet_read_booking(void *state, struct fields *fields, const json_t *problem)
{
    struct fleet *fleet = state;
    fields_allow(fields, problem, FLEET_FIELDS " routes booking");
    read_fleet(fleet, fields, problem);
    int32_t count = list_length(field_list(fields, problem, "requests", 1, LAYOVER_DARP_MAX_REQUESTS));
    fleet->booking = (int32_t)field_whole_or(fields, problem, "booking", 1, count, count) - 1;
    const json_t *routes = field_list(fields, problem, "routes", 0, fleet->problem.vehicle_count);
    fleet->given_runs = FIELDS_NEW(fields, layover_darp_run, fleet->problem.vehicle_count);
    int32_t *route_of = FIELDS_NEW(fields, int32_t, 2 * count);
    for (int32_t vehicle = 0; vehicle < list_length(routes) && !fields->failed; vehicle++) {
        const json_t *route = item_list(fields, routes, vehicle, 0, 2 * count);
        fleet->given_runs[vehicle] = read_route(count, fields, route, vehicle, route_of);
        if (route_of[fleet->booking])
            field_refuse(fields, route, NULL, "has the booking, request %d, already", fleet->booking + 1);
    }
}
