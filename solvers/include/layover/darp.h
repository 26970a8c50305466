/* Dial-a-ride: timing one route, placing a new booking, and planning a fleet's routes.
 *
 * Times are in any one unit, and at most LAYOVER_DARP_MAX_TIME from zero. A latest time or a limit may be larger, or
 * INFINITY. Whole numbers are compared exactly; fractions may miss a limit by rounding error. Arrays are borrowed,
 * never freed.
 *
 * At a stop the vehicle arrives, may wait, begins the event within its window, serves it, may wait again, and departs.
 * A ride's time starts once its pickup has been served, and stops as its delivery begins. A route's duration runs from
 * leaving the first stop, where the vehicle never waits, to the start of the last event.
 */
#ifndef LAYOVER_DARP_H
#define LAYOVER_DARP_H

#include <layover/base.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_DARP_MAX_TIME 2e12 /* also bounds a route's driving and service together */
#define LAYOVER_DARP_MAX_LOAD 1000000
#define LAYOVER_DARP_MAX_EVENTS 1000000
#define LAYOVER_DARP_MAX_REQUESTS 2500
#define LAYOVER_DARP_MAX_VEHICLES 1000
#define LAYOVER_DARP_MAX_PLACES 7000

/* One route ------------------------------------------------------------------------------------------------------ */

typedef struct layover_darp_event {
    double earliest, latest; /* for the start of the event */
    double travel;           /* from the event before; ignored at the first */
    double service;
    double max_wait; /* before and after together, if limits_wait is set */
    bool limits_wait;
    int32_t reserved[3];
} layover_darp_event;

typedef struct layover_darp_ride {
    int32_t pickup, delivery; /* events, the pickup first; any number of rides may share one */
    double max_ride;
    int32_t load; /* seats taken */
    int32_t reserved[3];
} layover_darp_ride;

typedef struct layover_darp_route {
    size_t size;
    int32_t event_count, ride_count;
    const layover_darp_event *events; /* in the order of driving */
    const layover_darp_ride *rides;
    double max_duration; /* 0 = no limit */
    int32_t seats;       /* 0 = no limit; at an event, riders alight before others board */
} layover_darp_route;

typedef struct layover_darp_times {
    double arrival, event, departure;
    int32_t reserved[2];
} layover_darp_times;

typedef enum layover_darp_rule {
    LAYOVER_DARP_EARLIEST = 0, /* of an event */
    LAYOVER_DARP_LATEST = 1,   /* of an event */
    LAYOVER_DARP_MAX_WAIT = 2, /* at an event */
    LAYOVER_DARP_MAX_RIDE = 3, /* of a ride */
    LAYOVER_DARP_DURATION = 4, /* of the route; the index is its first event */
    LAYOVER_DARP_SEATS = 5,    /* on leaving an event */
} layover_darp_rule;

typedef struct layover_darp_constraint {
    layover_darp_rule rule;
    int32_t index;
    int32_t reserved[2];
} layover_darp_constraint;

typedef struct layover_darp_verdict {
    bool feasible;
    /* If feasible: the earliest schedule, one entry an event. */
    const layover_darp_times *schedule;
    /* If not: constraints that cannot hold together, given the order, the travel times and the service times; and by
     * how much time, or how many seats, they miss. */
    int32_t conflict_count;
    const layover_darp_constraint *conflict;
    double excess;
} layover_darp_verdict;

/* Room for testing routes up to a size. One thread at a time may use it. */
typedef struct layover_darp_tester layover_darp_tester;

LAYOVER_API layover_status layover_darp_tester_new(int32_t max_events, int32_t max_rides, layover_darp_tester **tester,
                                                   layover_error *error);
LAYOVER_API void layover_darp_tester_free(layover_darp_tester *tester);

/* Firat and Woeginger's test: linear time, and no allocation. The verdict lives in the tester until its next use. */
LAYOVER_API layover_status layover_darp_test(layover_darp_tester *tester, const layover_darp_route *route,
                                             const layover_darp_verdict **verdict, layover_error *error);

/* Checks anyone's schedule, or that a conflict adds up to a contradiction in the order given: from an earliest time,
 * through the limits that carry it back, to a latest time. A broken rule is LAYOVER_ERROR_INPUT, and the message names
 * it. */
LAYOVER_API layover_status layover_darp_check_schedule(const layover_darp_route *route,
                                                       const layover_darp_times *schedule, layover_error *error);
LAYOVER_API layover_status layover_darp_check_conflict(const layover_darp_route *route,
                                                       const layover_darp_constraint *conflict, int32_t count,
                                                       layover_error *error);

/* A fleet -------------------------------------------------------------------------------------------------------- */

typedef struct layover_darp_stop {
    int32_t place;
    bool limits_wait;
    double earliest, latest, service, max_wait; /* as for an event */
    int32_t reserved[2];
} layover_darp_stop;

typedef struct layover_darp_request {
    layover_darp_stop pickup, delivery;
    double max_ride; /* 0 = no limit */
    int32_t load;
    int32_t reserved[3];
} layover_darp_request;

typedef struct layover_darp_vehicle {
    layover_darp_stop start, end;
    double max_duration; /* 0 = no limit */
    int32_t seats;       /* 0 = no limit */
    int32_t reserved[3];
} layover_darp_vehicle;

/* Stops are numbered: with n requests, request r is picked up at r and delivered at n + r. Vehicle v starts at
 * 2n + 2v and ends at 2n + 2v + 1. */
typedef struct layover_darp_problem {
    size_t size;
    int32_t place_count, request_count, vehicle_count;
    const double *travel; /* travel[from * place_count + to] */
    const double *cost;   /* likewise; NULL = the travel times */
    const layover_darp_request *requests;
    const layover_darp_vehicle *vehicles;
    bool direct_is_fastest; /* a promise that no detour saves time, which lets the solver prove more */
} layover_darp_problem;

/* A vehicle's day. A vehicle without stops stays where it is, and costs nothing. */
typedef struct layover_darp_run {
    int32_t stop_count;
    const int32_t *stops;            /* without the vehicle's start and end */
    const layover_darp_times *times; /* with them: stop_count + 2 entries */
    int32_t reserved[4];
} layover_darp_run;

/* Why one vehicle cannot take a request: the conflict at the positions that come closest. */
typedef struct layover_darp_refusal {
    int32_t request, vehicle;
    int32_t pickup_position, delivery_position; /* among the run's stops, with both put in */
    int32_t conflict_count;
    const layover_darp_constraint *conflict; /* an index names a stop; for a ride, the request */
    double excess;
} layover_darp_refusal;

typedef struct layover_darp_result {
    layover_outcome outcome;
    double cost;
    /* One a vehicle. Riders arrive as early as they can. Where waits are not limited, the vehicle starts and picks up
     * as late as that allows. */
    const layover_darp_run *runs;
    int32_t unserved_count, refusal_count;
    const int32_t *unserved;
    const layover_darp_refusal *const *refusals;
    int64_t work_done;
    bool cut_short; /* by the time limit or should_stop */
    /* After an insertion: where the request went. Otherwise -1, -1, -1 and 0. */
    int32_t vehicle, pickup_position, delivery_position;
    double added_cost;
} layover_darp_result;

/* Serves as many requests as it can, at the least cost it finds. With some unserved, the outcome is
 * LAYOVER_INFEASIBLE if one of them is proven to fit no vehicle, and else LAYOVER_UNKNOWN; the runs are valid even so,
 * and there is a refusal for each, from the vehicle that comes closest, as far as the budget allows. The default budget
 * is an amount of work that grows with the problem; a time limit alone lifts it. */
LAYOVER_API layover_status layover_darp_solve(const layover_darp_problem *problem, const layover_budget *budget,
                                              layover_darp_result **result, layover_error *error);

/* Puts `request` where it adds least cost, and keeps the order of all other stops. `runs` has one entry a vehicle,
 * whose times are ignored; each must be feasible as it is, and other requests may be absent. The outcome is
 * LAYOVER_OPTIMAL, or LAYOVER_INFEASIBLE with a refusal from each vehicle, unless the budget ends first. */
LAYOVER_API layover_status layover_darp_insert(const layover_darp_problem *problem, const layover_darp_run *runs,
                                               int32_t request, const layover_budget *budget,
                                               layover_darp_result **result, layover_error *error);
LAYOVER_API void layover_darp_result_free(layover_darp_result *result);

/* Checks anyone's runs with their times, and gives their cost and how many requests they serve; both may be NULL. A
 * broken rule is LAYOVER_ERROR_INPUT. Messages count vehicles, requests and stops from 1. */
LAYOVER_API layover_status layover_darp_check(const layover_darp_problem *problem, const layover_darp_run *runs,
                                              double *cost, int32_t *served, layover_error *error);

#ifdef __cplusplus
}
#endif
#endif
