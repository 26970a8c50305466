/* The schedule under repair. Each bus is a linked list of nodes: its head, numbered after the trips, then its trips. */
#pragma once

#include <layover/exchange.h>

#include "base/arena.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "vsp/exchange/tuning.h"

#define END (-1)
#define IMPOSSIBLE (INT64_MAX / 16)
#define NO_WAY_S LAYOVER_MAX_TIME_S
#define WEIGHT_SUM 1024
#define FULL_WEIGHT 256
/* Scenarios are padded to a multiple of this, with no weight, so that the loops over them vectorise. */
#define LANE_GROUP 8

/* The problem, with every struct at this release's size. */
struct exchange_input {
    layover_exchange_problem problem;
    layover_timetable timetable;
    layover_costs costs;
};

layover_status exchange_read_input(struct exchange_input *input, const layover_exchange_problem *problem,
                                   layover_error *error);

/* A trip's start over the scenarios. */
struct lateness {
    int32_t least_s, mean_s;
    int32_t late_weight; /* of the scenarios beyond the tolerance */
};

struct node {
    int32_t next, previous, bus;
    int32_t first_previous, first_bus; /* as the call found it */
    int32_t discount;                  /* the weight of its lateness, out of FULL_WEIGHT */
    bool fixed;                        /* nothing may come between it and the next */
    bool banned;                       /* from some bus */
    int32_t earliest_free_s;
    const int32_t *extra_s; /* for each lane */
    struct lateness lateness;
    int64_t late_cost; /* the trip's own */
    int64_t rest;      /* of all that follows on its bus */
};

struct roster {
    struct exchange_input input;
    struct meter meter;
    int32_t trip_count, bus_count; /* the last bus is ours: it holds the trips that are dropped */
    int32_t lanes;
    const layover_trip *trips;
    layover_exchange_bus *buses;
    struct node *nodes;
    int32_t *weights;
    int32_t *free_s; /* [node * lanes + lane] */
    int64_t new_link_cost, away_cost, uncovered_cost;
    int64_t priced; /* trips, since the meter was last told */
    int32_t exchange_count;
};

/* What would follow `cut` on its bus: the trips first..last unless first is END, then `tail` to the end of its list. */
struct recipe {
    int32_t cut, first, last, tail;
};

static inline int32_t head_of(const struct roster *roster, int32_t bus)
{
    return roster->trip_count + bus;
}

static inline bool is_real(const struct roster *roster, int32_t bus)
{
    return roster->buses[bus].stance != LAYOVER_NO_BUS;
}

static inline int32_t least_of(const int32_t *values, int32_t count)
{
    int32_t least = INT32_MAX;
    for (int32_t n = 0; n < count; n++)
        least = min32(least, values[n]);
    return least;
}

static inline int32_t drive_s(const struct roster *roster, int32_t from, int32_t to)
{
    const layover_timetable *timetable = &roster->input.timetable;
    uint32_t seconds = (uint32_t)timetable->drive_s[(size_t)from * (size_t)timetable->place_count + (size_t)to];
    return seconds < NO_WAY_S ? (int32_t)seconds : NO_WAY_S;
}

static inline int32_t depot_place(const struct roster *roster, int32_t bus)
{
    return roster->input.timetable.depots[roster->buses[bus].depot].place;
}

static inline layover_stance stance_at(const struct roster *roster, int32_t node)
{
    return node < roster->trip_count ? LAYOVER_AT_TRIP_END : roster->buses[node - roster->trip_count].stance;
}

static inline int32_t trip_at(const struct roster *roster, int32_t node)
{
    return node < roster->trip_count ? node : roster->buses[node - roster->trip_count].last_trip;
}

static inline int32_t place_at(const struct roster *roster, int32_t bus, int32_t node)
{
    layover_stance stance = stance_at(roster, node);
    if (stance == LAYOVER_AT_TRIP_END)
        return roster->trips[trip_at(roster, node)].to;
    return stance == LAYOVER_IN_DEPOT ? depot_place(roster, bus) : roster->buses[bus].place;
}

static inline bool is_within_horizon(const struct roster *roster, int32_t trip)
{
    const layover_exchange_problem *problem = &roster->input.problem;
    return roster->trips[trip].departure_s < problem->now_s + problem->notice_s + problem->horizon_s;
}

/* Of a start that is just too late. */
static inline int64_t late_start_cost(const layover_costs *costs)
{
    int64_t minutes = costs->tolerance_s / 60 + 1;
    return costs->late_start + costs->late_square * minutes * minutes;
}

/* Without a call at the depot. */
static inline bool may_follow(const struct roster *roster, int32_t last, int32_t trip, int32_t empty_run_s)
{
    int32_t longest_s = roster->input.timetable.longest_empty_run_s;
    return roster->trips[last].group == roster->trips[trip].group && (!longest_s || empty_run_s <= longest_s);
}

/* price.c */
/* When the bus at `node` would set off for `trip` at the latest, grace_s late; for END, when it would go home. */
int32_t set_off_s(const struct roster *roster, int32_t node, int32_t trip, int32_t grace_s);
/* The earliest start, in any scenario, of `trip` after `node`. */
int32_t earliest_start_s(const struct roster *roster, int32_t node, int32_t trip);
bool may_take(const struct roster *roster, int32_t bus, int32_t trip);
/* What the recipe saves against the trips that follow its cut now; -IMPOSSIBLE if it is not allowed. Each trip that it
 * leaves without a bus counts as `uncovered_price`, and is added to *uncovered. */
int64_t recipe_gain(struct roster *roster, const struct recipe *recipe, int64_t uncovered_price, int32_t *uncovered);
/* Brings the times and costs of the bus's nodes up to date. */
void reprice_bus(struct roster *roster, int32_t bus);
int64_t roster_cost(const struct roster *roster);

/* search.c */
layover_status improve_roster(struct roster *roster, layover_error *error);

/* restore.c */
layover_status restore_blocks(struct roster *roster, layover_error *error);

/* standby.c: fills the result's arrays of those names. False if memory runs out. */
bool place_standbys(const struct roster *roster, int32_t *standby, int32_t *guarded_trip);
