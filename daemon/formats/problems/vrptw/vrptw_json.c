/* A VRPTW as JSON, with coordinates or with matrices of distances and times. */
#include <math.h>

#include "formats/problems/vrptw/vrptw.h"

static void read_stop(struct vrptw *vrptw, struct fields *fields, const json_t *object, int32_t index)
{
    struct timed_stop *stop = &vrptw->stops[index];
    stop->demand = (int32_t)field_whole_or(fields, object, "demand", 0, LAYOVER_VRPTW_MAX_VALUE, 0);
    stop->earliest = field_number_or(fields, object, "earliest", 0, LARGEST_AMOUNT, 0);
    stop->latest = field_number_or(fields, object, "latest", 0, LARGEST_AMOUNT, INFINITY);
    stop->service = field_number_or(fields, object, "service", 0, LARGEST_AMOUNT, 0);
    if (stop->latest < stop->earliest)
        field_refuse(fields, object, "latest", "is before \"earliest\", %.15g", stop->earliest);
    if (vrptw->routing.places.points)
        vrptw->routing.places.points[index] = field_point(fields, object);
}

static void read_matrices(struct vrptw *vrptw, struct fields *fields, const json_t *problem)
{
    struct places *places = &vrptw->routing.places;
    places->metric = field_given(problem, "distances") ? METRIC_MATRIX : METRIC_EXACT;
    if (places->metric == METRIC_MATRIX)
        places->matrix = field_matrix(fields, problem, "distances", places->count, 0, LARGEST_AMOUNT);
    if (field_given(problem, "times"))
        vrptw->times =
            (struct places){.count = places->count,
                            .metric = METRIC_MATRIX,
                            .matrix = field_matrix(fields, problem, "times", places->count, 0, LARGEST_AMOUNT)};
    vrptw->distance = FIELDS_NEW(fields, int32_t, places->count * places->count);
    vrptw->travel_time = FIELDS_NEW(fields, int32_t, places->count * places->count);
}

void vrptw_read_json(void *state, struct fields *fields, const json_t *problem)
{
    struct vrptw *vrptw = state;
    struct places *places = &vrptw->routing.places;
    fields_allow(fields, problem, "capacity vehicles depot customers distances times");
    vrptw->problem.capacity = (int32_t)field_whole(fields, problem, "capacity", 0, LAYOVER_VRPTW_MAX_VALUE);
    vrptw->problem.vehicle_limit = (int32_t)field_whole_or(fields, problem, "vehicles", 1, INT32_MAX, 0);
    const json_t *depot = field_object(fields, problem, "depot", "x y earliest latest");
    if (!field_given(problem, "customers"))
        field_refuse(fields, problem, NULL, "needs \"customers\"");
    const json_t *customers = field_list(fields, problem, "customers", 0, LAYOVER_VRPTW_MAX_CUSTOMERS);
    places->count = list_length(customers) + 1;
    read_matrices(vrptw, fields, problem);
    if (!places->matrix || field_given(depot, "x"))
        places->points = FIELDS_NEW(fields, struct point, places->count);
    vrptw->stops = FIELDS_NEW(fields, struct timed_stop, places->count);
    vrptw->whole_stops = FIELDS_NEW(fields, layover_vrptw_stop, places->count);
    for (int32_t i = 0; i < places->count && !fields->failed; i++)
        read_stop(vrptw, fields,
                  i ? item_object(fields, customers, i - 1, "x y demand earliest latest service") : depot, i);
}
