/* Small scheduling problems, and their optima by brute force. */
#pragma once

#include <layover/mdvsp.h>

#include "base/random.h"

enum {
    MOST_PLACES = 12,
    MOST_DEPOTS = 4,
    MOST_TRIPS = 400,
    MOST_BRUTE_TRIPS = 12,
};

#define IMPOSSIBLE (INT64_MAX / 4)

/* It points into itself, so it stays where it was made. */
struct day {
    layover_mdvsp_problem problem;
    layover_timetable timetable;
    layover_costs costs;
    layover_trip trips[MOST_TRIPS];
    layover_depot depots[MOST_DEPOTS];
    int32_t allowed[MOST_TRIPS][MOST_DEPOTS];
    int32_t drive_s[MOST_PLACES * MOST_PLACES];
};

/* No trips yet, the paper's costs, and every drive of that length. Depot d is at place d. */
void day_start(struct day *day, int32_t place_count, int32_t depot_count, int32_t drive_s);
layover_trip *day_add_trip(struct day *day, int32_t from, int32_t departure_s, int32_t to, int32_t arrival_s);
/* Uses every rule now and then, and is often infeasible. */
void day_at_random(struct day *day, struct random *random);
/* Large enough for every stage of the search, with trips that several depots may run. */
void busy_day(struct day *day, int32_t trip_count, struct random *random);

/* Each gives IMPOSSIBLE if there is no schedule. */
int64_t brute_force_day(const struct day *day);
int64_t brute_force_matrix(const layover_mdvsp_matrix *matrix);
