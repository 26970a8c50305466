/* Rescheduling one depot for the period [now, until) under weighted scenarios: D-SDVSP-T of Huisman, Freling and
 * Wagelmans (2001). docs/dynamic-solver.md states the model.
 *
 * A move that begins in the period is in the first stage, and is the same in every scenario:
 *
 *  - a pull-out, if the bus must leave the depot before until_s;
 *  - a link from one trip to the next, if the bus must leave for it before until_s to be on time;
 *  - going home, if the bus is free before until_s.
 *
 * A workspace carries flows and prices from one step to the next. Any step may follow any other, but it is fastest when
 * time moves forward, the scenarios keep their order and no trip opens that was not open before.
 */
#ifndef LAYOVER_DYNAMIC_H
#define LAYOVER_DYNAMIC_H

#include <layover/timetable.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_MAX_SCENARIOS 1000
#define LAYOVER_MAX_TOTAL_WEIGHT 1000000

typedef struct layover_dynamic layover_dynamic;

enum layover_trip_state {
    LAYOVER_TRIP_CLOSED = 0, /* another depot's, or finished with */
    LAYOVER_TRIP_OPEN = 1,   /* needs a bus; the trip's own list of depots is not consulted */
    LAYOVER_TRIP_LAST = 2,   /* the last trip so far of a bus that is out */
};

/* A bus that is out, but is or will be free somewhere else than at the end of its last trip. */
typedef struct layover_bus_position {
    int32_t trip; /* in the state LAYOVER_TRIP_LAST */
    int32_t place;
    int32_t free_s; /* in every scenario; turn_s is not added */
    int32_t reserved[3];
} layover_bus_position;

typedef struct layover_step {
    size_t size;
    int32_t now_s, until_s; /* within twice LAYOVER_MAX_TIME_S of zero, as are all times here */
    const uint8_t *states;  /* a layover_trip_state for each trip of the timetable */
    int32_t scenario_count;
    const int32_t *weights; /* positive; NULL = all 1 */
    /* end_s[scenario * trip_count + trip]: when the trip ends; not read for a closed trip. An end before until_s must
     * be the same in every scenario. The solver adds turn_s. No open trip ends before its timetabled arrival. */
    const int32_t *end_s;
    int32_t position_count;
    const layover_bus_position *positions;
    int32_t parked_count;
    const int32_t *parked_s; /* for each bus that is paid for and not out: when it is, or will be, in the depot */
    bool limit_buses;        /* whether further_buses applies */
    int32_t further_buses;   /* the most that any scenario may add, at costs.vehicle each */
    int32_t gap_ppm;         /* stop within this many millionths of the lower bound; 0 = prove the optimum */
} layover_step;

/* In place of a trip in layover_moves. */
enum {
    LAYOVER_MOVE_NONE = -1,      /* before: the trip has its bus already */
    LAYOVER_MOVE_DEPOT = -2,     /* before: a pull-out. after: the bus goes home as soon as it is free */
    LAYOVER_MOVE_WAIT = -3,      /* after: the bus waits out the period, and then goes home for the day */
    LAYOVER_MOVE_UNCOVERED = -4, /* both: no bus runs the trip */
};

/* Where a trip's bus comes from, and where it goes. */
typedef struct layover_moves {
    int32_t trip;
    int32_t before, after; /* a trip, or a LAYOVER_MOVE_ value */
    bool before_first_stage, after_first_stage;
    int32_t reserved[2];
} layover_moves;

typedef struct layover_step_result {
    layover_outcome outcome;
    bool cut;                 /* the time limit or should_stop ended the search */
    int64_t cost;             /* expected over the scenarios, rounded down; buses that are paid for are not in it */
    int64_t lower_bound;      /* likewise; no plan costs less */
    int64_t weighted_cost;    /* exact: the sum of each scenario's weight times its cost */
    int64_t work;             /* what the search spent */
    int32_t move_count;       /* the trips that are not closed, in order of departure; 0 if there is no plan */
    int32_t heaviest;         /* the first scenario of the greatest weight */
    layover_moves *moves;     /* the heaviest scenario's: a plan for the rest of the day */
    layover_moves *all_moves; /* [scenario * move_count + k] */
    int32_t *further_buses;   /* for each scenario */
} layover_step_result;

/* What stays the same from step to step. The timetable's arrays are borrowed until the workspace is freed, and must not
 * change; the structs themselves are copied. The depot's vehicle_limit and costs.change play no part. */
typedef struct layover_dynamic_problem {
    size_t size;
    const layover_timetable *timetable;
    const layover_costs *costs;
    int32_t depot;
    int64_t uncovered_cost; /* of leaving a trip without a bus; 0 = not allowed, so a step may be infeasible */
} layover_dynamic_problem;

LAYOVER_API layover_status layover_dynamic_new(const layover_dynamic_problem *problem, layover_dynamic **dynamic,
                                               layover_error *error);
LAYOVER_API void layover_dynamic_free(layover_dynamic *dynamic);

/* Work counts shortest-path searches, 200,000 by default; INT64_MAX proves the optimum. The limits on work and time end
 * the search for a better plan, but the first plan is always completed; only should_stop, or a bus limit that defeats a
 * thousand tries, ends that with LAYOVER_UNKNOWN. The same sequence of steps gives the same plans. One thread is used,
 * so solve depots in parallel. */
LAYOVER_API layover_status layover_dynamic_step(layover_dynamic *dynamic, const layover_step *step,
                                                const layover_budget *budget, layover_step_result **result,
                                                layover_error *error);
LAYOVER_API void layover_step_result_free(layover_step_result *result);

/* Checks every scenario's plan, their common first stage and the cost. Returns LAYOVER_ERROR_INPUT with the first
 * fault. */
LAYOVER_API layover_status layover_step_check(const layover_dynamic_problem *problem, const layover_step *step,
                                              const layover_step_result *result, layover_error *error);

/* The same step for all depots at once (D-MDVSP-T), before any bus has left: every trip is open or closed, and none is
 * parked. Each trip may go to any depot on its list. Limits on buses are left out, as in the paper. */
typedef struct layover_bound_problem {
    size_t size;
    const layover_timetable *timetable;
    const layover_costs *costs;
    const layover_step *step;
    int64_t upper_bound; /* the cost of some plan, such as cluster-reschedule's, to aim the steps at; 0 = none known */
} layover_bound_problem;

typedef struct layover_bound_result {
    bool infeasible;     /* proven; the bounds are then 0 */
    bool cut;            /* the time limit or should_stop ended the search */
    int64_t lower_bound; /* on the expected cost, rounded down */
    int64_t first_bound; /* the same with every multiplier at 0 */
    int64_t rounds;
} layover_bound_result;

/* A Lagrangian bound, raised by subgradient steps. It relaxes the shared first stage, and the rule that a bus keeps its
 * depot. Work counts rounds of one flow for each scenario, 100 by default; the first is always completed. Scenarios
 * are solved in parallel. */
LAYOVER_API layover_status layover_dynamic_bound(const layover_bound_problem *problem, const layover_budget *budget,
                                                 layover_bound_result **result, layover_error *error);
LAYOVER_API void layover_bound_result_free(layover_bound_result *result);

#ifdef __cplusplus
}
#endif
#endif
