/* Checking a caller's problem. */
#include "base/error.h"
#include "vsp/exchange/roster.h"
#include "vsp/timetable_shape.h"

static bool is_time(int32_t time_s)
{
    return within(time_s, -4 * LAYOVER_MAX_TIME_S, 4 * LAYOVER_MAX_TIME_S);
}

static bool bus_is_sound(const struct exchange_input *input, const layover_exchange_bus *bus, bool *listed)
{
    const layover_timetable *timetable = &input->timetable;
    if (!within(bus->stance, LAYOVER_IN_DEPOT, LAYOVER_NO_BUS) || !within(bus->fixed_count, 0, bus->trip_count) ||
        (bus->trip_count && !bus->trips))
        return false;
    for (int32_t n = 0; n < bus->trip_count; n++) {
        if (!within(bus->trips[n], 0, timetable->trip_count - 1) || listed[bus->trips[n]])
            return false;
        listed[bus->trips[n]] = true;
    }
    if (bus->stance == LAYOVER_NO_BUS)
        return true;
    for (int32_t s = 0; s < input->problem.scenario_count; s++)
        if (!bus->free_s || !is_time(bus->free_s[s]))
            return false;
    return within(bus->standby, 0, timetable->place_count) && within(bus->depot, 0, timetable->depot_count - 1) &&
           within(bus->last_trip, bus->stance == LAYOVER_AT_TRIP_END ? 0 : -1, timetable->trip_count - 1) &&
           (bus->stance != LAYOVER_ELSEWHERE || within(bus->place, 0, timetable->place_count - 1));
}

static layover_status check_lists(const struct exchange_input *input, layover_error *error)
{
    const layover_exchange_problem *problem = &input->problem;
    int32_t trip_count = input->timetable.trip_count;
    SCOPED_ARENA(scratch);
    bool *listed = ARENA_NEW(&scratch, bool, trip_count);
    if (!listed)
        return fail_memory(error);
    for (int32_t b = 0; b < problem->bus_count; b++)
        if (!bus_is_sound(input, &problem->buses[b], listed))
            return fail_input(error, "the bus at index %d has a value out of range, or another's trip", b);
    for (int32_t t = 0; t < trip_count; t++)
        if (!within(problem->trips[t].block_before, LAYOVER_BLOCK_BROKEN, trip_count - 1) ||
            !within(problem->trips[t].own_bus, -1, problem->bus_count - 1) ||
            !is_time(problem->trips[t].earliest_end_s))
            return fail_input(error, "the trip at index %d has a value out of range", t);
    bool sound = true;
    for (const layover_exchange_trip *trip = problem->trips; trip < problem->trips + trip_count; trip++) {
        sound &= within(trip->running_s, 0, LAYOVER_MAX_TIME_S);
        for (int32_t s = 0; trip->extra_s && s < problem->scenario_count; s++)
            sound &= within((int64_t)trip->running_s + trip->extra_s[s], 0, LAYOVER_MAX_TIME_S);
    }
    for (int32_t s = 0; s < problem->scenario_count; s++)
        sound &= problem->weights[s] > 0;
    for (int32_t n = 0; n < problem->ban_count; n++)
        sound &= within(problem->bans[n].trip, 0, trip_count - 1);
    return sound ? LAYOVER_OK : fail_input(error, "a running time, a weight or a ban is out of range");
}

layover_status exchange_read_input(struct exchange_input *input, const layover_exchange_problem *problem,
                                   layover_error *error)
{
    layover_exchange_problem *own = &input->problem;
    layover_status status = read_sized(own, sizeof *own, problem, "the problem", error);
    if (status == LAYOVER_OK)
        status = timetable_check_shape(own->timetable, error);
    if (status == LAYOVER_OK)
        status = layover_costs_check(own->costs, error);
    if (status != LAYOVER_OK)
        return status;
    read_sized(&input->timetable, sizeof input->timetable, own->timetable, "the timetable", error);
    read_sized(&input->costs, sizeof input->costs, own->costs, "the costs", error);
    if (!within(own->scenario_count, 1, LAYOVER_EXCHANGE_MAX_SCENARIOS) ||
        !within(own->bus_count, 0, LAYOVER_MAX_TRIPS))
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a problem has from 1 to %d scenarios and at most %d buses",
                         LAYOVER_EXCHANGE_MAX_SCENARIOS, LAYOVER_MAX_TRIPS);
    if (!own->weights || (own->bus_count && !own->buses) || own->ban_count < 0 || (own->ban_count && !own->bans) ||
        (input->timetable.trip_count && !own->trips))
        return fail_input(error, "an array of the problem is missing");
    if (!is_time(own->now_s) || !is_time(own->decide_until_s) || !within(own->notice_s, 0, LAYOVER_MAX_TIME_S) ||
        !within(own->horizon_s, 0, LAYOVER_MAX_TIME_S) || !within(own->standby_s, 0, LAYOVER_MAX_TIME_S) ||
        !within(own->uncovered_after_s, 0, LAYOVER_MAX_TIME_S))
        return fail_input(error, "a time of the problem is out of range");
    return check_lists(input, error);
}
