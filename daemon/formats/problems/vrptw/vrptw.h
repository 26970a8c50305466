/* A VRPTW as it is read. Stop 0 is the depot. */
#pragma once

#include <layover/vrptw.h>

#include "formats/problems/cvrp/routing.h"

struct timed_stop {
    int32_t demand;
    double earliest, latest, service; /* `latest` may be INFINITY */
};

struct vrptw {
    struct routing routing;        /* its places give the distances */
    struct places times;           /* without a matrix, the times are the distances */
    struct timed_stop *stops;      /* as many as places */
    layover_vrptw_problem problem; /* the readers fill in its capacity and its vehicle limit */
    /* Allocated by the readers, and filled in when solving: */
    layover_vrptw_stop *whole_stops;
    int32_t *distance, *travel_time;
    double distance_scale, time_scale;
    layover_vrptw_result *result;
};

void vrptw_read_solomon(void *state, struct scanner *scanner);
void vrptw_read_json(void *state, struct fields *fields, const json_t *problem);
