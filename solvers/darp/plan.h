/* A fleet's routes as linked lists of stops, and the scratch space for testing them. */
#pragma once

#include "base/meter.h"
#include "darp/tester.h"

enum {
    NO_VEHICLE = -1,
    NO_STOP = -1,
};

/* What does not change about a stop. Its window is narrowed by what the ride limit implies. */
struct stop {
    double earliest, latest, service;
    int32_t place, boarding;
};

struct model {
    layover_darp_problem problem;
    int32_t request_count, vehicle_count, stop_count;
    struct stop *stops;
    layover_darp_event *events; /* each stop as it was given */
    double *max_ride;           /* of each request; INFINITY for none */
    double rounding;
    bool removals_are_safe; /* taking a request out can neither lengthen a limited wait nor lose a shortcut */
};

struct visit {
    int32_t previous, next, vehicle;
    /* The rest is for ruling out insertions quickly, and is set by plan_refresh. */
    int64_t on_board;        /* on leaving */
    double earliest, latest; /* by the windows alone, of the stops before and of those after */
    double busy;             /* driving and service before this stop's service */
    double spare_ride;       /* the least that a rider who leaves this stop could still be delayed */
};

struct plan {
    struct visit *visits;
    double *route_cost;
    double cost;
    int32_t unserved_count;
};

/* One thread's means of working on plans. */
struct planner {
    const struct model *model;
    struct meter meter;
    int64_t unmetered_work;
    bool out_of_budget;
    layover_darp_tester *tester;
    layover_darp_route route; /* the one laid out last */
    layover_darp_event *events;
    layover_darp_ride *rides;
    int32_t *stop_at, *pickup_event;
};

/* A request goes after these stops; the delivery follows the pickup at once if they are the same. */
struct insertion {
    int32_t request, vehicle, pickup_after, delivery_after;
    double added_cost;
};

/* For all three, check the arena afterwards. The problem has been through darp_problem_read. */
void model_build(struct model *model, const layover_darp_problem *problem, struct arena *arena);
void planner_start(struct planner *planner, const struct model *model, const struct meter *meter, struct arena *arena);
void plan_start_empty(struct plan *plan, const struct model *model, struct arena *arena);

/* Counts work, and now and then asks the meter whether to go on. */
bool planner_spend(struct planner *planner, int64_t work);
/* Lays out a vehicle's route, with an insertion if that is not NULL, and tests it. */
enum test_stage planner_test(struct planner *planner, const struct plan *plan, int32_t vehicle,
                             const struct insertion *insertion);

/* These leave the routes that they touch in need of plan_refresh. */
void plan_link(struct plan *plan, int32_t stop, int32_t after);
void plan_unlink(struct plan *plan, int32_t stop);
void plan_remove(struct plan *plan, const struct model *model, int32_t request);
/* Gives the number of stops. */
int32_t plan_refresh(struct plan *plan, const struct model *model, int32_t vehicle);
void plan_insert(struct plan *plan, const struct model *model, const struct insertion *insertion);
void plan_copy(struct plan *to, const struct plan *from, const struct model *model);

static inline int32_t start_of(const struct model *model, int32_t vehicle)
{
    return 2 * (model->request_count + vehicle);
}

static inline int32_t end_of(const struct model *model, int32_t vehicle)
{
    return start_of(model, vehicle) + 1;
}

static inline int32_t request_of(const struct model *model, int32_t stop)
{
    return stop < model->request_count ? stop : stop - model->request_count;
}

static inline bool route_is_empty(const struct plan *plan, const struct model *model, int32_t vehicle)
{
    return plan->visits[start_of(model, vehicle)].next == end_of(model, vehicle);
}

static inline double travel_between(const struct model *model, int32_t from, int32_t to)
{
    return model->problem.travel[model->stops[from].place * model->problem.place_count + model->stops[to].place];
}

static inline double cost_between(const struct model *model, int32_t from, int32_t to)
{
    return model->problem.cost[model->stops[from].place * model->problem.place_count + model->stops[to].place];
}

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}
