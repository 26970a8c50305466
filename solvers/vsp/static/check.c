/* The checkers. They follow the rules trip by trip, and share nothing with the search. */
#include <layover/mdvsp.h>
#include <stdio.h>
#include <string.h>

#include "base/arena.h"
#include "base/error.h"
#include "vsp/static/input.h"

struct fleet {
    const layover_mdvsp_vehicle *vehicles;
    int32_t count;
};

/* Every trip once, and no depot past its limit. `timetable` gives names, and may be NULL. */
static layover_status check_cover(struct fleet fleet, int32_t trip_count, int32_t depot_count, const int32_t *limits,
                                  const layover_timetable *timetable, layover_error *error)
{
    SCOPED_ARENA(scratch);
    bool *run = ARENA_NEW(&scratch, bool, trip_count);
    int32_t *used = ARENA_NEW(&scratch, int32_t, depot_count);
    if (scratch.failed)
        return fail_memory(error);
    if (fleet.count < 0 || (fleet.count && !fleet.vehicles))
        return fail_input(error, "the list of vehicles is broken");
    for (int32_t v = 0; v < fleet.count; v++) {
        const layover_mdvsp_vehicle *vehicle = &fleet.vehicles[v];
        if (vehicle->depot < 0 || vehicle->depot >= depot_count || vehicle->trip_count < 1 || !vehicle->trips)
            return fail_input(error, "the vehicle at index %d has no depot or no trips", v);
        if (limits && ++used[vehicle->depot] > limits[vehicle->depot] && limits[vehicle->depot] != LAYOVER_NO_LIMIT)
            return fail_input(error, "depot %s has more vehicles than its limit of %d",
                              depot_label(timetable, vehicle->depot).text, limits[vehicle->depot]);
        for (int32_t k = 0; k < vehicle->trip_count; k++) {
            int32_t trip = vehicle->trips[k];
            if (trip < 0 || trip >= trip_count)
                return fail_input(error, "the vehicle at index %d runs a trip that does not exist", v);
            if (run[trip])
                return fail_input(error, "trip %s is run twice", trip_label(timetable, trip).text);
            run[trip] = true;
        }
    }
    for (int32_t t = 0; t < trip_count; t++)
        if (!run[t])
            return fail_input(error, "trip %s is not run", trip_label(timetable, t).text);
    return LAYOVER_OK;
}

static int64_t driving_s(const layover_timetable *timetable, int32_t from, int32_t to)
{
    return timetable->drive_s[(int64_t)from * timetable->place_count + to];
}

static bool takes_no_time(const layover_trip *trip)
{
    return trip->arrival_s == trip->departure_s && (trip->linked_to || !trip->turn_s);
}

/* Adds the way from one trip to the next to the figures, or returns false if there is none. */
static bool add_turn(const layover_timetable *timetable, const layover_costs *costs, int32_t home,
                     const layover_trip *before, const layover_trip *after, layover_mdvsp_figures *figures)
{
    int64_t direct_s = driving_s(timetable, before->to, after->from);
    int64_t spare_s = after->departure_s - before->arrival_s;
    if (before->linked_to) {
        direct_s = direct_s < 0 ? 0 : direct_s > spare_s ? spare_s : direct_s;
        figures->drive_s += direct_s;
        figures->wait_s += spare_s - direct_s;
        return true;
    }
    spare_s -= before->turn_s;
    if (spare_s == 0 && takes_no_time(before) && takes_no_time(after) && after < before)
        return false;
    int64_t in_s = driving_s(timetable, before->to, home), out_s = driving_s(timetable, home, after->from);
    bool by_home = in_s >= 0 && out_s >= 0 && in_s + out_s <= spare_s;
    bool direct = direct_s >= 0 && direct_s <= spare_s && before->group == after->group &&
                  (!timetable->longest_empty_run_s || direct_s <= timetable->longest_empty_run_s);
    if (by_home && direct)
        by_home = costs->drive_per_s * (in_s + out_s - direct_s) < costs->wait_per_s * (spare_s - direct_s);
    figures->drive_s += by_home ? in_s + out_s : direct_s;
    figures->wait_s += by_home ? 0 : spare_s - direct_s;
    figures->depot_returns += by_home;
    return by_home || direct;
}

static bool allows(const layover_trip *trip, int32_t depot)
{
    for (int32_t d = 0; d < trip->depot_count; d++)
        if (trip->depots[d] == depot)
            return true;
    return trip->depot_count == 0;
}

static layover_status check_day(const layover_timetable *timetable, const layover_costs *costs,
                                const layover_mdvsp_vehicle *vehicle, layover_mdvsp_figures *figures,
                                layover_error *error)
{
    int32_t home = timetable->depots[vehicle->depot].place;
    int32_t first = vehicle->trips[0], last = vehicle->trips[vehicle->trip_count - 1];
    int64_t out_s = driving_s(timetable, home, timetable->trips[first].from);
    int64_t in_s = driving_s(timetable, timetable->trips[last].to, home);
    if (out_s < 0 || in_s < 0)
        return fail_input(error, "there is no way between depot %s and trip %s",
                          depot_label(timetable, vehicle->depot).text,
                          trip_label(timetable, out_s < 0 ? first : last).text);
    figures->drive_s += out_s + in_s;
    for (int32_t k = 0; k < vehicle->trip_count; k++) {
        int32_t own = vehicle->trips[k], next = own == last ? -1 : vehicle->trips[k + 1];
        const layover_trip *trip = &timetable->trips[own];
        if (!allows(trip, vehicle->depot))
            return fail_input(error, "depot %s may not run trip %s", depot_label(timetable, vehicle->depot).text,
                              trip_label(timetable, own).text);
        if (trip->linked_to && trip->linked_to - 1 != next)
            return fail_input(error, "trip %s is not followed by the trip that it is linked to",
                              trip_label(timetable, own).text);
        if (next >= 0 && !add_turn(timetable, costs, home, trip, &timetable->trips[next], figures))
            return fail_input(error, "a bus cannot run trip %s after trip %s", trip_label(timetable, next).text,
                              trip_label(timetable, own).text);
        figures->wait_s += trip->linked_to ? 0 : trip->turn_s;
    }
    return LAYOVER_OK;
}

layover_status layover_mdvsp_check(const layover_mdvsp_problem *problem, const layover_mdvsp_vehicle *vehicles,
                                   int32_t vehicle_count, layover_mdvsp_figures *figures, layover_error *error)
{
    struct timetable_input input;
    layover_mdvsp_figures sum;
    layover_status status = read_timetable_input(&input, problem, error);
    if (status == LAYOVER_OK && figures)
        status = read_sized(&sum, sizeof sum, figures, "the figures", error);
    if (status != LAYOVER_OK)
        return status;
    const layover_timetable *timetable = &input.timetable;
    if (input.fleet_limit && vehicle_count > input.fleet_limit)
        return fail_input(error, "there are %d vehicles, and the fleet has %d", vehicle_count, input.fleet_limit);
    int32_t limits[LAYOVER_MAX_DEPOTS];
    for (int32_t d = 0; d < timetable->depot_count; d++)
        limits[d] = timetable->depots[d].vehicle_limit;
    status = check_cover((struct fleet){vehicles, vehicle_count}, timetable->trip_count, timetable->depot_count, limits,
                         timetable, error);
    sum = (layover_mdvsp_figures){.size = figures ? figures->size : 0};
    for (int32_t v = 0; v < vehicle_count && status == LAYOVER_OK; v++)
        status = check_day(timetable, &input.costs, &vehicles[v], &sum, error);
    sum.cost = input.costs.vehicle * vehicle_count + input.costs.drive_per_s * sum.drive_s +
               input.costs.wait_per_s * sum.wait_s;
    if (status == LAYOVER_OK && figures)
        memcpy(figures, &sum, sum.size < sizeof sum ? sum.size : sizeof sum);
    return status;
}

layover_status layover_mdvsp_matrix_check(const layover_mdvsp_matrix *matrix, const layover_mdvsp_vehicle *vehicles,
                                          int32_t vehicle_count, int64_t *cost, layover_error *error)
{
    layover_mdvsp_matrix own;
    layover_status status = read_matrix_input(&own, matrix, error);
    if (status == LAYOVER_OK)
        status = check_cover((struct fleet){vehicles, vehicle_count}, own.trip_count, own.depot_count,
                             own.vehicle_limits, NULL, error);
    if (status != LAYOVER_OK)
        return status;
    int64_t sum = 0, side = own.depot_count + own.trip_count;
    for (int32_t v = 0; v < vehicle_count; v++) {
        const layover_mdvsp_vehicle *vehicle = &vehicles[v];
        for (int32_t k = 0, from = vehicle->depot; k <= vehicle->trip_count; k++) {
            int32_t to = k < vehicle->trip_count ? own.depot_count + vehicle->trips[k] : vehicle->depot;
            if (own.cost[from * side + to] == LAYOVER_MDVSP_NO_ARC)
                return fail_input(error, "the matrix has no arc from row %d to column %d, counting from 0", from, to);
            sum += own.cost[from * side + to];
            from = to;
        }
    }
    if (cost)
        *cost = sum;
    return LAYOVER_OK;
}
