/* One step of the paper's planner, shared by the file that takes it and the file that solves it. */
#pragma once

#include <layover/dynamic.h>

#include "dispatch/snapshot.h"

/* What a depot keeps from step to step. Trips have local numbers. */
struct two_stage_memory {
    int32_t timetable_version;
    int32_t *day_trip, *local_trip; /* the latter for each trip of the day; NONE if it is not here */
    struct solver_view view;
    struct drive_table *drives;
    layover_costs costs;
    layover_dynamic_problem problem;
    layover_dynamic *solver; /* made by the first solve */
};

struct fleet_bus {
    int32_t bus;    /* the day's, or NONE for a new one */
    int32_t last;   /* the local trip after which it is free, or NONE if it is in the depot */
    int32_t home_s; /* when it is in the depot; INT32_MAX while it is out for good */
    bool used;
    struct duty duty; /* the committed trips, and then what the step adds */
    int32_t task_capacity;
};

struct two_stage_step {
    struct two_stage_memory *memory;
    layover_step step;
    int32_t depot, commit_until_s;
    uint8_t *states;
    int32_t *weights, *end_s, *parked_s;
    layover_bus_position *positions;
    int32_t *holder; /* for each local trip, the index in `fleet` of the bus that has it now, or NONE */
    struct fleet_bus *fleet;
    int32_t fleet_count, fleet_capacity;
};
