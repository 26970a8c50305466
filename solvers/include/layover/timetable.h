/* A day's trips, depots and costs: the input that the scheduling solvers share.
 *
 * Times are seconds from the start of the service day. Costs are sixtieths, so that a price per minute is a whole
 * price per second. Arrays are borrowed, never freed.
 */
#ifndef LAYOVER_TIMETABLE_H
#define LAYOVER_TIMETABLE_H

#include <layover/base.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_NO_DRIVE (-1)
#define LAYOVER_NO_LIMIT (-1)
#define LAYOVER_MAX_TIME_S (7 * 86400)
#define LAYOVER_MAX_PLACES 20000
#define LAYOVER_MAX_TRIPS 1000000
#define LAYOVER_MAX_DEPOTS 1000
#define LAYOVER_MAX_COST INT64_C(6000000000)
#define LAYOVER_MAX_COST_PER_S 10000

typedef struct layover_trip {
    int32_t from, to; /* places */
    int32_t departure_s, arrival_s;
    int32_t turn_s;      /* the bus is free this long after it arrives; counts as waiting */
    int32_t group;       /* a bus passes from one group to another only by way of its depot */
    int32_t linked_to;   /* 1 + the index of the trip that the same bus must run next; 0 = none */
    int32_t depot_count; /* 0 = any depot */
    const int32_t *depots;
    const char *name; /* for messages; may be NULL */
    int32_t reserved[4];
} layover_trip;

typedef struct layover_depot {
    int32_t place;
    int32_t vehicle_limit; /* or LAYOVER_NO_LIMIT */
    const char *name;      /* for messages; may be NULL */
    int32_t reserved[4];
} layover_depot;

typedef struct layover_timetable {
    size_t size;
    int32_t place_count, trip_count, depot_count;
    int32_t longest_empty_run_s; /* from one trip to the next; 0 = no limit */
    /* drive_s[from * place_count + to], or LAYOVER_NO_DRIVE. The triangle inequality need not hold. */
    const int32_t *drive_s;
    const layover_trip *trips; /* in any order */
    const layover_depot *depots;
} layover_timetable;

/* Zero means free here, not a default. */
typedef struct layover_costs {
    size_t size;
    int64_t vehicle;
    int64_t drive_per_s; /* driving empty */
    int64_t wait_per_s;  /* standing outside the depot */
    int64_t late_start;  /* a start that is more than tolerance_s late */
    int64_t late_square; /* times the square of the minutes late */
    int64_t change;      /* a trip whose bus comes from another trip than its block says */
    int32_t tolerance_s;
} layover_costs;

/* Checks every index, time and limit. The solvers call it themselves. */
LAYOVER_API layover_status layover_timetable_check(const layover_timetable *timetable, layover_error *error);
LAYOVER_API layover_status layover_costs_check(const layover_costs *costs, layover_error *error);

#ifdef __cplusplus
}
#endif
#endif
