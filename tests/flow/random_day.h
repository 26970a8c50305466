/* Seeded random days for the two-stage solvers, and their steps. */
#pragma once

#include <layover/dynamic.h>

#include "base/random.h"

enum {
    MOST_TRIPS = 80,
    MOST_SCENARIOS = 5,
    PLACES = 5,
    DEPOTS = 2, /* at places 0 and 1 */
};

/* It points into itself, so it must not be copied. */
struct random_day {
    struct random random;
    bool awkward; /* with groups, links, gaps in the matrix, positions, limits and odd costs */
    int32_t drive_s[PLACES * PLACES];
    layover_trip trips[MOST_TRIPS];
    layover_depot depots[DEPOTS];
    int32_t depot_numbers[DEPOTS];
    layover_timetable timetable;
    layover_costs costs;
    layover_dynamic_problem problem;

    int32_t today_s[MOST_TRIPS], delay_s[MOST_SCENARIOS][MOST_TRIPS];
    uint8_t states[MOST_TRIPS];
    int32_t weights[MOST_SCENARIOS], end_s[MOST_SCENARIOS * MOST_TRIPS], parked_s[4 * MOST_TRIPS];
    layover_bus_position positions[1];
    layover_step step;
};

/* Every trip is open, and the step is the day's first. */
void random_day_start(struct random_day *day, uint64_t seed, int32_t trip_count, bool awkward);
/* Carries out the plan's first stage, and sets up the next step. */
void random_day_commit(struct random_day *day, const layover_step_result *plan);
/* Changes the step in ways that no plan foresaw. */
void random_day_disturb(struct random_day *day);
