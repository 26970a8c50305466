/* Vehicle routing with time windows: one depot, and vehicles that are all alike.
 *
 * Distances and times are whole numbers in units of the caller's choice. They need not be symmetric or obey the
 * triangle inequality. Arrays are borrowed, never freed. Stop 0 is the depot and the customers are 1 to stop_count - 1.
 */
#ifndef LAYOVER_VRPTW_H
#define LAYOVER_VRPTW_H

#include <layover/base.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_VRPTW_MAX_CUSTOMERS 5000
#define LAYOVER_VRPTW_MAX_VALUE 500000000 /* of a distance, a time, a demand or the capacity */

/* Service starts between `earliest` and `latest`; a vehicle that is early waits. At the depot they are the first
 * departure and the last return, and demand and service are zero. */
typedef struct layover_vrptw_stop {
    int32_t demand;
    int32_t earliest, latest;
    int32_t service;
    int32_t reserved[4];
} layover_vrptw_stop;

typedef enum layover_vrptw_objective {
    LAYOVER_VRPTW_VEHICLES = 0, /* fewest vehicles, then least distance */
    LAYOVER_VRPTW_DISTANCE = 1,
} layover_vrptw_objective;

typedef enum layover_vrptw_method {
    LAYOVER_VRPTW_SEARCH = 0, /* the dual heuristic, then route elimination and an improvement search */
    LAYOVER_VRPTW_DUAL = 1,   /* the heuristic of Firat, Dellaert and Nuijten alone */
} layover_vrptw_method;

typedef struct layover_vrptw_problem {
    size_t size;
    int32_t stop_count;
    int32_t capacity;
    int32_t vehicle_limit; /* 0 = none */
    layover_vrptw_objective objective;
    const layover_vrptw_stop *stops;
    const int32_t *distance;    /* distance[from * stop_count + to] */
    const int32_t *travel_time; /* likewise; NULL = the same as the distance */
} layover_vrptw_problem;

typedef struct layover_vrptw_route {
    int32_t customer_count;
    const int32_t *customers; /* stops, in visiting order */
    /* The check ignores the rest. */
    const int32_t *starts; /* the earliest start of each service */
    int64_t distance, load;
    int32_t reserved[4];
} layover_vrptw_route;

typedef struct layover_vrptw_result {
    layover_outcome outcome; /* there are routes if it is LAYOVER_OPTIMAL or LAYOVER_FEASIBLE */
    int32_t route_count;
    const layover_vrptw_route *routes; /* none is empty */
    int64_t distance;
    int32_t vehicle_lower_bound;
    int32_t unservable; /* if infeasible: a customer that no route can serve, or 0 if the fleet is too small */
    int64_t work_done;
    bool cut_short; /* by the time limit or should_stop */
} layover_vrptw_result;

/* A step of work is one removal and reinsertion of a few customers. With neither work nor a time limit, the search
 * takes 5,000 steps a customer, and at most two million. Given work, it is paced by work alone, and a time limit only
 * cuts it short. Memory defaults to 1 GiB. */
LAYOVER_API layover_status layover_vrptw_solve(const layover_vrptw_problem *problem, layover_vrptw_method method,
                                               const layover_budget *budget, layover_vrptw_result **result,
                                               layover_error *error);
LAYOVER_API void layover_vrptw_result_free(layover_vrptw_result *result);

/* Checks anyone's routes and adds up their distance; `distance` may be NULL. A broken rule is LAYOVER_ERROR_INPUT, and
 * the message names it. */
LAYOVER_API layover_status layover_vrptw_check(const layover_vrptw_problem *problem, const layover_vrptw_route *routes,
                                               int32_t route_count, int64_t *distance, layover_error *error);

/* The paper's master LP: choose fractions of routes, serving nobody more than once, to earn the most. A route earns
 * `reward` for each of its customers, less its distance. */
typedef struct layover_vrptw_master {
    size_t size;
    int32_t customer_count, route_count;
    const layover_vrptw_route *routes; /* their customers, from 1, and their distances */
    double reward;                     /* the paper's M */
} layover_vrptw_master;

typedef struct layover_vrptw_prices {
    layover_outcome outcome; /* LAYOVER_FEASIBLE if the budget ended first */
    int32_t round_count;
    double total;          /* the master's optimum, or else an upper bound on it */
    const double *budgets; /* the paper's gamma, customer 1 first: high where routes compete for a customer */
} layover_vrptw_prices;

/* Solves the master's dual by primal-dual pricing rounds. A step of work is one round. */
LAYOVER_API layover_status layover_vrptw_price(const layover_vrptw_master *master, const layover_budget *budget,
                                               layover_vrptw_prices **prices, layover_error *error);
LAYOVER_API void layover_vrptw_prices_free(layover_vrptw_prices *prices);

#ifdef __cplusplus
}
#endif
#endif
