/* What the darp and darp-insert kinds share. Users number requests, stops and vehicles from 1. */
#pragma once

#include <layover/darp.h>

#include "formats/problems/kind.h"

#define MAX_COORDINATE 1e9

struct fleet {
    layover_darp_problem problem;
    layover_darp_vehicle *vehicles; /* with room for the most that there may be */
    struct point *points;           /* of each place */
    bool has_points;

    layover_darp_run *given_runs; /* darp-insert only */
    int32_t booking;

    layover_darp_result *result;
};

void fleet_read_cordeau(void *state, struct scanner *scanner);
void fleet_read_json(void *state, struct fields *fields, const json_t *problem);
void fleet_read_booking(void *state, struct fields *fields, const json_t *problem);
/* Makes the travel times the straight-line distances. `travel` has room for them. */
void fleet_measure(struct fleet *fleet, double *travel);

json_t *fleet_to_json(const void *state);
void fleet_summarise(const void *state, FILE *out);
void fleet_write_solution(const void *state, FILE *out);
void fleet_draw(const void *state, struct drawing *drawing);

/* earliest, latest, service and max_wait. */
layover_darp_stop read_stop_times(struct fields *fields, const json_t *object);
/* For the library, to which 0 means no limit. */
double read_limit(struct fields *fields, const json_t *object, const char *key, double absent);
/* Adds arrival, event and departure, and gives `object`. */
json_t *add_times(json_t *object, const layover_darp_times *times);
