/* Reading and checking what a caller passes in, and naming its trips and depots in messages. */
#pragma once

#include <layover/mdvsp.h>

struct timetable_input {
    layover_timetable timetable;
    layover_costs costs;
    int32_t fleet_limit; /* 0 = none */
};

layover_status read_timetable_input(struct timetable_input *own, const layover_mdvsp_problem *given,
                                    layover_error *error);
layover_status read_matrix_input(layover_mdvsp_matrix *own, const layover_mdvsp_matrix *given, layover_error *error);

struct label {
    char text[100];
};

/* The name if there is one, and otherwise a number from 1. `timetable` may be NULL. */
struct label trip_label(const layover_timetable *timetable, int32_t trip);
struct label depot_label(const layover_timetable *timetable, int32_t depot);
