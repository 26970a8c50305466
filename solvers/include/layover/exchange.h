/* Repairing a running schedule with few changes.
 *
 * The buses exchange runs of trips while that lowers the expected cost over the scenarios. Unlike D-SDVSP-T, a late
 * start here delays the trip's arrival and so the trips after it. It is a local search, and gives no lower bound.
 *
 * Only an exchange that cannot wait is made: one that a bus must act on before decide_until_s, or one for a trip that
 * is late in every scenario or has no bus. The rest is left to a later call, which will know more. So that it has a bus
 * at hand, idle buses are told to stand by at the terminals where late starts are likeliest.
 */
#ifndef LAYOVER_EXCHANGE_H
#define LAYOVER_EXCHANGE_H

#include <layover/timetable.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_EXCHANGE_MAX_SCENARIOS 128
#define LAYOVER_BLOCK_START (-1)  /* the trip begins its block, so any bus may take it for no change */
#define LAYOVER_BLOCK_BROKEN (-2) /* the trip before it in its block is out of reach */

/* One for each trip of the timetable. */
typedef struct layover_exchange_trip {
    int32_t block_before; /* a trip, or one of the two values above */
    int32_t own_bus;      /* the bus that had better run it, or -1 */
    int32_t running_s;
    const int32_t *extra_s; /* added to running_s, for each scenario; NULL far ahead, which saves much time */
    int32_t earliest_end_s; /* it arrives no earlier, however short its running time */
    bool operators_link;    /* turn times, groups and the longest empty run do not apply after block_before */
    bool pinned;            /* it stays with its bus */
    int32_t reserved[4];
} layover_exchange_trip;

typedef enum layover_stance {
    LAYOVER_IN_DEPOT = 0,
    LAYOVER_AT_TRIP_END = 1, /* on last_trip, or still at its last stop */
    LAYOVER_ELSEWHERE = 2,
    LAYOVER_NO_BUS = 3, /* not a bus: trips that need one, best kept in this order */
} layover_stance;

typedef struct layover_exchange_bus {
    layover_stance stance;
    int32_t depot;
    int32_t place;       /* LAYOVER_ELSEWHERE only */
    int32_t last_trip;   /* or -1 */
    int32_t fixed_count; /* so many of `trips` keep their bus and their order */
    int32_t trip_count;
    bool unused;    /* giving it a trip costs a vehicle */
    bool been_home; /* LAYOVER_ELSEWHERE: since last_trip, so that trip's group binds it no more */
    bool may_stand_by;
    int32_t standby; /* 1 + the place at which it has been told to wait; 0 = none */
    const int32_t *trips;
    const int32_t *free_s; /* for each scenario, when it is at its place; unused for LAYOVER_NO_BUS */
    int32_t reserved[4];
} layover_exchange_bus;

typedef struct layover_exchange_ban {
    int32_t trip, bus;
    int32_t reserved[2];
} layover_exchange_ban;

typedef struct layover_exchange_problem {
    size_t size;
    const layover_timetable *timetable; /* the trips in the buses' lists, and their last trips */
    const layover_costs *costs;
    const layover_exchange_trip *trips;
    const layover_exchange_bus *buses;
    const layover_exchange_ban *bans; /* trips that must not be given to a bus */
    int32_t bus_count, ban_count;
    int32_t scenario_count;
    const int32_t *weights; /* positive */
    int32_t now_s;
    int32_t notice_s;          /* a bus sets off for newly given work no sooner than this from now */
    int32_t decide_until_s;    /* at least the time of the next call, plus the notice */
    int32_t horizon_s;         /* lateness that is uncertain and further ahead than this is left alone */
    int32_t standby_s;         /* how far ahead the risks are that buses stand by for */
    int32_t uncovered_after_s; /* a trip that would start later than this loses its bus; 0 = never */
    bool restore_blocks;       /* also try to put all later work back on its blocks, as when a shortage is over */
} layover_exchange_problem;

typedef struct layover_exchange_result {
    int64_t cost_before, cost; /* expected, in sixtieths, with lateness far ahead at a discount */
    int32_t exchange_count;
    bool cut; /* by the time limit or should_stop */
    /* For each bus its first trip, and for each trip the one after it; -1 for none. A trip that is in no real bus's
     * list is uncovered. */
    const int32_t *first_trip, *next_trip;
    /* For each trip: its expected lateness, or -1 without a bus; and the chance, in percent, that it would have
     * started later than the tolerance. */
    const int32_t *late_before_s, *late_after_s, *percent_late_before;
    /* For each bus: its standby as in layover_exchange_bus and, where that is a new place, the trip from there that is
     * most at risk. */
    const int32_t *standby, *guarded_trip;
    int32_t standby_count; /* of the buses whose standby has changed */
} layover_exchange_result;

/* A unit of the budget's work is one trip priced in all scenarios. */
LAYOVER_API layover_status layover_exchange_solve(const layover_exchange_problem *problem, const layover_budget *budget,
                                                  layover_exchange_result **result, layover_error *error);
LAYOVER_API void layover_exchange_result_free(layover_exchange_result *result);
/* LAYOVER_ERROR_INPUT, with the cause, if the result loses or repeats a trip, or breaks a pin, a ban, a link, a fixed
 * trip or a depot's rights. */
LAYOVER_API layover_status layover_exchange_check(const layover_exchange_problem *problem,
                                                  const layover_exchange_result *result, layover_error *error);

#ifdef __cplusplus
}
#endif
#endif
