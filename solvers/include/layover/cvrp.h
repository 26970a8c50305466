/* Capacitated vehicle routing, solved exactly by dynamic programming on the giant tour (van Hoorn).
 *
 * Vehicles may differ in capacity and in where they start and finish, and costs need not be symmetric or obey the
 * triangle inequality. Arrays are borrowed, never freed. Everything is numbered from 0.
 */
#ifndef LAYOVER_CVRP_H
#define LAYOVER_CVRP_H

#include <layover/base.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_CVRP_MAX_CUSTOMERS 5000
#define LAYOVER_CVRP_MAX_EXACT_CUSTOMERS 64 /* a larger problem gets a good answer, but no bound and no proof */
#define LAYOVER_CVRP_MAX_VEHICLES 250       /* entries of `vehicles`; each may stand for many */
#define LAYOVER_CVRP_MAX_COUNT 1000000      /* that one entry stands for */
#define LAYOVER_CVRP_MAX_PLACES 5500
#define LAYOVER_CVRP_MAX_VALUE 500000000 /* of a cost, a demand or a capacity */
#define LAYOVER_CVRP_ANY_NUMBER (-1)

typedef struct layover_cvrp_customer {
    int32_t place;
    int32_t demand;
    int32_t reserved[4];
} layover_cvrp_customer;

typedef struct layover_cvrp_vehicle {
    int32_t start, finish; /* places */
    int32_t capacity;
    int32_t count;      /* how many there are like it; 0 = 1; or LAYOVER_CVRP_ANY_NUMBER */
    int32_t fixed_cost; /* paid if it serves anyone */
    int32_t reserved[5];
} layover_cvrp_vehicle;

/* What becomes of a vehicle that serves nobody. Only the first allows LAYOVER_CVRP_ANY_NUMBER. */
typedef enum layover_cvrp_idle {
    LAYOVER_CVRP_IDLE_FREE = 0,
    LAYOVER_CVRP_IDLE_DRIVES = 1, /* from its start to its finish, if they differ, as in the paper */
    LAYOVER_CVRP_IDLE_FORBIDDEN = 2,
} layover_cvrp_idle;

typedef struct layover_cvrp_problem {
    size_t size;
    int32_t place_count, customer_count, vehicle_count;
    layover_cvrp_idle idle;
    const int32_t *cost; /* cost[from * place_count + to] */
    const layover_cvrp_customer *customers;
    const layover_cvrp_vehicle *vehicles;
} layover_cvrp_problem;

typedef struct layover_cvrp_route {
    int32_t vehicle; /* an index into `vehicles` */
    int32_t customer_count;
    const int32_t *customers; /* in visiting order */
    int64_t cost, load;       /* the check ignores these two */
    int32_t reserved[4];
} layover_cvrp_route;

typedef struct layover_cvrp_result {
    layover_outcome outcome; /* there are routes if it is LAYOVER_OPTIMAL or LAYOVER_FEASIBLE */
    int32_t route_count;
    const layover_cvrp_route *routes; /* none is empty */
    int64_t cost;
    int64_t lower_bound; /* 0 if none is known */
    int64_t label_count; /* the partial tours that were extended */
    bool restricted;     /* partial tours were dropped to stay within the budget */
    bool cut_short;      /* by the time limit or should_stop */
} layover_cvrp_result;

/* Memory defaults to 1 GiB. Within the budget the result is proven; past it the search keeps only the most promising
 * partial tours and the outcome is LAYOVER_FEASIBLE. */
LAYOVER_API layover_status layover_cvrp_solve(const layover_cvrp_problem *problem, const layover_budget *budget,
                                              layover_cvrp_result **result, layover_error *error);
LAYOVER_API void layover_cvrp_result_free(layover_cvrp_result *result);

/* Checks anyone's routes and adds up their cost; `cost` may be NULL. A broken rule is LAYOVER_ERROR_INPUT, and the
 * message names it. */
LAYOVER_API layover_status layover_cvrp_check(const layover_cvrp_problem *problem, const layover_cvrp_route *routes,
                                              int32_t route_count, int64_t *cost, layover_error *error);

#ifdef __cplusplus
}
#endif
#endif
