/* Static vehicle scheduling with several depots (S-MDVSP): the cheapest buses that run every trip on time.
 *
 * A bus starts and ends its day at its depot. After a trip and its turn_s, it either drives straight to its next trip
 * and waits, or goes by way of its depot, where standing is free; it does whichever is possible and cheaper. Only the
 * first is bound by `group` and longest_empty_run_s. A linked trip is always within reach: the bus stays out, and the
 * turn_s before it does not apply. Trips that take no time at all, at one moment, run in the order of their indices.
 *
 * The problem comes as a timetable, or as a matrix of costs. Arrays are borrowed, never freed.
 */
#ifndef LAYOVER_MDVSP_H
#define LAYOVER_MDVSP_H

#include <layover/timetable.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_MDVSP_NO_ARC (-1)
#define LAYOVER_MDVSP_MAX_MATRIX_TRIPS 5000
#define LAYOVER_MDVSP_MAX_MATRIX_DEPOTS 64

typedef struct layover_mdvsp_problem {
    size_t size;
    const layover_timetable *timetable;
    const layover_costs *costs; /* vehicle, drive_per_s and wait_per_s count */
    int32_t fleet_limit;        /* over all depots; 0 = none */
} layover_mdvsp_problem;

/* The form of Pepin et al.'s instances. A vehicle leaves its depot once, and its cost is part of that arc and of the
 * one back. The arcs between trips must not form a cycle. */
typedef struct layover_mdvsp_matrix {
    size_t size;
    int32_t depot_count, trip_count;
    const int32_t *vehicle_limits; /* one a depot, or LAYOVER_NO_LIMIT; NULL = no limits */
    /* cost[from * (depot_count + trip_count) + to], depots first, or LAYOVER_MDVSP_NO_ARC. The diagonal is ignored. */
    const int32_t *cost;
} layover_mdvsp_matrix;

typedef struct layover_mdvsp_vehicle {
    int32_t depot;
    int32_t trip_count;
    const int32_t *trips; /* from 0, in running order */
    int32_t reserved[4];
} layover_mdvsp_vehicle;

typedef struct layover_mdvsp_result {
    layover_outcome outcome; /* there are vehicles if it is LAYOVER_OPTIMAL or LAYOVER_FEASIBLE */
    int32_t vehicle_count;
    const layover_mdvsp_vehicle *vehicles; /* by depot, then by first trip; none is empty */
    int64_t cost, lower_bound;
    int64_t work_done;
    bool cut_short; /* by the time limit or should_stop */
    /* Without vehicles: a sentence that says why, trips that are left over when as many as possible are run, and the
     * depots whose limits stand in their way. Otherwise "" and none. */
    const char *reason;
    int32_t blamed_trip_count, blamed_depot_count;
    const int32_t *blamed_trips, *blamed_depots;
} layover_mdvsp_result;

typedef struct layover_mdvsp_figures {
    size_t size;
    int64_t cost;
    int64_t drive_s, wait_s; /* empty, outside the depot */
    int64_t depot_returns;   /* between two trips */
} layover_mdvsp_figures;

/* Exact, given enough budget. The default is an amount of work that grows with the problem; a time limit alone lifts
 * it. Neither ends the search for a first schedule, so a very short limit may be overrun; should_stop does. Memory
 * defaults to 4 GiB; a problem that needs more gets a schedule from each trip's nearest depots, and a weak bound. */
LAYOVER_API layover_status layover_mdvsp_solve(const layover_mdvsp_problem *problem, const layover_budget *budget,
                                               layover_mdvsp_result **result, layover_error *error);
LAYOVER_API layover_status layover_mdvsp_matrix_solve(const layover_mdvsp_matrix *matrix, const layover_budget *budget,
                                                      layover_mdvsp_result **result, layover_error *error);
LAYOVER_API void layover_mdvsp_result_free(layover_mdvsp_result *result);

/* Each checks anyone's vehicles and adds them up; `figures` and `cost` may be NULL. A broken rule is
 * LAYOVER_ERROR_INPUT, and the message names it. */
LAYOVER_API layover_status layover_mdvsp_check(const layover_mdvsp_problem *problem,
                                               const layover_mdvsp_vehicle *vehicles, int32_t vehicle_count,
                                               layover_mdvsp_figures *figures, layover_error *error);
LAYOVER_API layover_status layover_mdvsp_matrix_check(const layover_mdvsp_matrix *matrix,
                                                      const layover_mdvsp_vehicle *vehicles, int32_t vehicle_count,
                                                      int64_t *cost, layover_error *error);

#ifdef __cplusplus
}
#endif
#endif
