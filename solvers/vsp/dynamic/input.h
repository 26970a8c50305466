/* Validating what callers hand in. Each function fills in a copy with this release's fields. */
#pragma once

#include <layover/dynamic.h>

struct dynamic_input {
    layover_timetable timetable;
    layover_costs costs;
    int32_t depot_place;
    int64_t uncovered_cost;
};

layover_status input_read_problem(struct dynamic_input *input, const layover_dynamic_problem *given,
                                  layover_error *error);
layover_status input_read_step(layover_step *step, const layover_step *given, const layover_timetable *timetable,
                               layover_error *error);
