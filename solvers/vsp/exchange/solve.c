/* Setting up the roster, and handing back the result. */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "vsp/exchange/roster.h"

enum {
    DEFAULT_WORK = 4000000,
};

struct owned_result {
    layover_exchange_result result;
    struct arena arena;
};

static int32_t discount(const layover_exchange_problem *problem, int32_t departure_s)
{
    int32_t ahead_s = max32(0, departure_s - problem->now_s - problem->notice_s);
    return (int32_t)(FULL_WEIGHT * (FAR_WEIGHT + (1 - FAR_WEIGHT) * HALF_WEIGHT_S / (HALF_WEIGHT_S + ahead_s)));
}

static void spread_weights(struct roster *roster)
{
    const layover_exchange_problem *problem = &roster->input.problem;
    int64_t total = 0, so_far = 0;
    for (int32_t s = 0; s < problem->scenario_count; s++)
        total += problem->weights[s];
    for (int32_t s = 0; s < problem->scenario_count; s++) {
        roster->weights[s] =
            (int32_t)((so_far + problem->weights[s]) * WEIGHT_SUM / total - so_far * WEIGHT_SUM / total);
        so_far += problem->weights[s];
    }
}

/* The padding repeats the first scenario, so that it never is the earliest on its own. */
static void copy_lanes(const struct roster *roster, int32_t *lanes, const int32_t *scenarios)
{
    for (int32_t lane = 0; lane < roster->lanes; lane++)
        lanes[lane] = scenarios[lane < roster->input.problem.scenario_count ? lane : 0];
}

static void lay_out_bus(struct roster *roster, int32_t bus)
{
    const layover_exchange_bus *own = &roster->buses[bus];
    int32_t node = head_of(roster, bus), before = is_real(roster, bus) ? own->last_trip : END;
    roster->nodes[node] = (struct node){.previous = END, .bus = bus};
    if (is_real(roster, bus)) {
        int32_t *free_s = roster->free_s + (size_t)node * (size_t)roster->lanes;
        copy_lanes(roster, free_s, own->free_s);
    }
    for (int32_t n = 0; n < own->trip_count; n++) {
        int32_t trip = own->trips[n];
        roster->nodes[node].next = trip;
        roster->nodes[node].fixed =
            n < own->fixed_count || (before != END && roster->trips[before].linked_to == trip + 1);
        if (n == 0 && is_within_horizon(roster, trip))
            roster->nodes[trip].discount =
                max32(roster->nodes[trip].discount, (int32_t)(FULL_WEIGHT * NEXT_TRIP_WEIGHT));
        roster->nodes[trip].first_previous = node;
        roster->nodes[trip].first_bus = bus;
        node = before = trip;
    }
    roster->nodes[node].next = END;
    reprice_bus(roster, bus);
}

static void set_prices(struct roster *roster)
{
    const layover_costs *costs = &roster->input.costs;
    double call = fmin((double)costs->change, CALL_SHARE * (double)late_start_cost(costs));
    roster->new_link_cost = 60 + (int64_t)(call * NEW_LINK_SHARE);
    roster->away_cost = (int64_t)(call * AWAY_SHARE);
    /* More than a bus, and than thirty trips an hour late. */
    roster->uncovered_cost = 2 * costs->vehicle + 30 * (costs->late_start + 3600 * costs->late_square + costs->change) +
                             86400 * (costs->drive_per_s + costs->wait_per_s + 1);
}

static bool lay_out_trips(struct roster *roster, struct arena *arena)
{
    const layover_exchange_problem *problem = &roster->input.problem;
    int32_t varied = 0;
    for (int32_t trip = 0; trip < roster->trip_count; trip++)
        varied += problem->trips[trip].extra_s != NULL;
    int32_t *none = ARENA_NEW(arena, int32_t, (size_t)(varied + 1) * (size_t)roster->lanes), *lanes = none;
    for (int32_t trip = 0; trip < roster->trip_count && none; trip++) {
        roster->nodes[trip] = (struct node){
            .next = END, .bus = END, .extra_s = none, .discount = discount(problem, roster->trips[trip].departure_s)};
        if (problem->trips[trip].extra_s) {
            roster->nodes[trip].extra_s = lanes += roster->lanes;
            copy_lanes(roster, lanes, problem->trips[trip].extra_s);
        }
    }
    return none;
}

static bool lay_out(struct roster *roster, struct arena *arena)
{
    const layover_exchange_problem *problem = &roster->input.problem;
    roster->trips = roster->input.timetable.trips;
    roster->trip_count = roster->input.timetable.trip_count;
    roster->bus_count = problem->bus_count + 1;
    roster->lanes = (problem->scenario_count + LANE_GROUP - 1) / LANE_GROUP * LANE_GROUP;
    size_t lanes = (size_t)roster->lanes, node_count = (size_t)roster->trip_count + (size_t)roster->bus_count;
    roster->buses = ARENA_NEW(arena, layover_exchange_bus, roster->bus_count);
    roster->nodes = ARENA_NEW(arena, struct node, node_count);
    roster->weights = ARENA_NEW(arena, int32_t, lanes);
    roster->free_s = ARENA_NEW(arena, int32_t, node_count * lanes);
    if (arena->failed || !lay_out_trips(roster, arena))
        return false;
    set_prices(roster);
    spread_weights(roster);
    for (int32_t n = 0; n < problem->ban_count; n++)
        roster->nodes[problem->bans[n].trip].banned = true;
    for (int32_t bus = 0; bus < roster->bus_count; bus++) {
        roster->buses[bus] =
            bus < problem->bus_count ? problem->buses[bus] : (layover_exchange_bus){.stance = LAYOVER_NO_BUS};
        lay_out_bus(roster, bus);
    }
    return true;
}

static void note_lateness(const struct roster *roster, int32_t *late_s, int32_t *percent)
{
    for (int32_t trip = 0; trip < roster->trip_count; trip++) {
        const struct node *node = &roster->nodes[trip];
        late_s[trip] = node->bus != END && is_real(roster, node->bus) ? node->lateness.mean_s : -1;
        if (percent)
            percent[trip] = (node->lateness.late_weight * 100 + WEIGHT_SUM / 2) / WEIGHT_SUM;
    }
}

static layover_status solve_into(struct roster *roster, struct owned_result *owned, layover_error *error)
{
    SCOPED_ARENA(scratch);
    int32_t trip_count = roster->input.timetable.trip_count, bus_count = roster->input.problem.bus_count;
    int32_t *first = ARENA_NEW(&owned->arena, int32_t, bus_count),
            *next = ARENA_NEW(&owned->arena, int32_t, trip_count);
    int32_t *before_s = ARENA_NEW(&owned->arena, int32_t, trip_count);
    int32_t *after_s = ARENA_NEW(&owned->arena, int32_t, trip_count);
    int32_t *percent = ARENA_NEW(&owned->arena, int32_t, trip_count);
    int32_t *standby = ARENA_NEW(&owned->arena, int32_t, bus_count),
            *guarded = ARENA_NEW(&owned->arena, int32_t, bus_count);
    if (owned->arena.failed || !lay_out(roster, &scratch))
        return fail_memory(error);
    int64_t cost_before = roster_cost(roster);
    note_lateness(roster, before_s, percent);
    layover_status status = improve_roster(roster, error);
    if (status == LAYOVER_OK && roster->input.problem.restore_blocks)
        status = restore_blocks(roster, error);
    note_lateness(roster, after_s, NULL);
    if (!place_standbys(roster, standby, guarded))
        return fail_memory(error);
    int32_t standby_count = 0;
    for (int32_t bus = 0; bus < bus_count; bus++) {
        first[bus] = roster->nodes[head_of(roster, bus)].next;
        standby_count += standby[bus] != roster->buses[bus].standby;
    }
    for (int32_t trip = 0; trip < trip_count; trip++)
        next[trip] = roster->nodes[trip].next;
    owned->result = (layover_exchange_result){.cost_before = cost_before,
                                              .cost = roster_cost(roster),
                                              .exchange_count = roster->exchange_count,
                                              .cut = roster->meter.cut,
                                              .first_trip = first,
                                              .next_trip = next,
                                              .late_before_s = before_s,
                                              .late_after_s = after_s,
                                              .percent_late_before = percent,
                                              .standby = standby,
                                              .guarded_trip = guarded,
                                              .standby_count = standby_count};
    return status;
}

layover_status layover_exchange_solve(const layover_exchange_problem *problem, const layover_budget *budget,
                                      layover_exchange_result **result, layover_error *error)
{
    if (!result)
        return fail_input(error, "there is nowhere to put the result");
    *result = NULL;
    struct roster roster = {0};
    layover_status status = exchange_read_input(&roster.input, problem, error);
    if (status == LAYOVER_OK)
        status = meter_start(&roster.meter, budget, DEFAULT_WORK, error);
    if (status != LAYOVER_OK)
        return status;
    struct owned_result *owned = calloc(1, sizeof *owned);
    if (!owned)
        return fail_memory(error);
    status = solve_into(&roster, owned, error);
    if (status == LAYOVER_OK)
        *result = &owned->result;
    else
        layover_exchange_result_free(&owned->result);
    return status;
}

void layover_exchange_result_free(layover_exchange_result *result)
{
    if (!result)
        return;
    arena_free(&((struct owned_result *)result)->arena);
    free(result);
}
