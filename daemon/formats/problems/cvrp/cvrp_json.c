/* A CVRP as JSON: mixed fleets, their own start and finish places, and any costs. */
#include <string.h>

#include "base/numbers.h"
#include "formats/problems/cvrp/cvrp.h"

static void read_places(struct places *places, struct fields *fields, const json_t *problem)
{
    const json_t *rows = field_list(fields, problem, "costs", 0, LAYOVER_CVRP_MAX_PLACES);
    const json_t *points = field_list(fields, problem, "places", 0, LAYOVER_CVRP_MAX_PLACES);
    places->count = list_length(points ? points : rows);
    places->metric = rows ? METRIC_MATRIX : METRIC_EXACT;
    if (!places->count)
        field_refuse(fields, problem, NULL, "needs \"costs\", a matrix, or \"places\", a list of x and y");
    if (rows)
        places->matrix = field_matrix(fields, problem, "costs", places->count, 0, LARGEST_AMOUNT);
    if (points)
        places->points = FIELDS_NEW(fields, struct point, places->count);
    for (int32_t i = 0; i < list_length(points) && !fields->failed; i++)
        places->points[i] = field_point(fields, item_object(fields, points, i, "x y"));
}

static void read_customers(struct cvrp *cvrp, struct fields *fields, const json_t *problem)
{
    int32_t last_place = cvrp->routing.places.count - 1;
    if (!field_given(problem, "customers"))
        field_refuse(fields, problem, NULL, "needs \"customers\"");
    const json_t *list = field_list(fields, problem, "customers", 0, LAYOVER_CVRP_MAX_CUSTOMERS);
    cvrp->problem.customer_count = list_length(list);
    cvrp->customers = FIELDS_NEW(fields, layover_cvrp_customer, list_length(list));
    for (int32_t i = 0; i < list_length(list) && !fields->failed; i++) {
        const json_t *item = item_object(fields, list, i, "place demand");
        cvrp->customers[i].place =
            (int32_t)(i < last_place ? field_whole_or(fields, item, "place", 0, last_place, i + 1)
                                     : field_whole(fields, item, "place", 0, last_place));
        cvrp->customers[i].demand = (int32_t)field_whole(fields, item, "demand", 0, LAYOVER_CVRP_MAX_VALUE);
    }
}

static int32_t read_count(struct fields *fields, const json_t *vehicle, layover_cvrp_idle idle)
{
    const char *text = json_string_value(json_object_get(vehicle, "count"));
    if (!text)
        return (int32_t)field_whole_or(fields, vehicle, "count", 1, LAYOVER_CVRP_MAX_COUNT, 1);
    if (strcmp(text, "any") != 0 || idle != LAYOVER_CVRP_IDLE_FREE)
        field_refuse(fields, vehicle, "count", "should be a number, or \"any\" if idle vehicles are free");
    return LAYOVER_CVRP_ANY_NUMBER;
}

static void read_vehicles(struct cvrp *cvrp, struct fields *fields, const json_t *problem)
{
    int32_t last_place = cvrp->routing.places.count - 1;
    const json_t *list = field_list(fields, problem, "vehicles", 1, LAYOVER_CVRP_MAX_VEHICLES);
    cvrp->problem.vehicle_count = list_length(list);
    for (int32_t i = 0; i < list_length(list) && !fields->failed; i++) {
        const json_t *item = item_object(fields, list, i, "capacity start finish count fixed_cost");
        layover_cvrp_vehicle *vehicle = &cvrp->vehicles[i];
        vehicle->capacity = (int32_t)field_whole(fields, item, "capacity", 0, LAYOVER_CVRP_MAX_VALUE);
        vehicle->start = (int32_t)field_whole_or(fields, item, "start", 0, last_place, 0);
        vehicle->finish = (int32_t)field_whole_or(fields, item, "finish", 0, last_place, vehicle->start);
        vehicle->count = read_count(fields, item, cvrp->problem.idle);
        cvrp->fixed_costs[i] = field_number_or(fields, item, "fixed_cost", 0, LARGEST_AMOUNT, 0);
    }
}

static layover_cvrp_idle read_idle(struct fields *fields, const json_t *problem)
{
    static const char *const names[] = {[LAYOVER_CVRP_IDLE_FREE] = "free",
                                        [LAYOVER_CVRP_IDLE_DRIVES] = "drives",
                                        [LAYOVER_CVRP_IDLE_FORBIDDEN] = "forbidden"};
    const char *name = field_text_or(fields, problem, "idle", "free");
    for (size_t idle = 0; name && idle < COUNT_OF(names); idle++)
        if (strcmp(name, names[idle]) == 0)
            return (layover_cvrp_idle)idle;
    field_refuse(fields, problem, "idle", "should be \"free\", \"drives\" or \"forbidden\"");
    return LAYOVER_CVRP_IDLE_FREE;
}

void cvrp_read_json(void *state, struct fields *fields, const json_t *problem)
{
    struct cvrp *cvrp = state;
    struct places *places = &cvrp->routing.places;
    fields_allow(fields, problem, "costs places customers vehicles idle");
    read_places(places, fields, problem);
    cvrp->problem.idle = read_idle(fields, problem);
    read_customers(cvrp, fields, problem);
    read_vehicles(cvrp, fields, problem);
    cvrp->cost = FIELDS_NEW(fields, int32_t, places->count * places->count);
}
