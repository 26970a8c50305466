#include <layover/timetable.h>

#include "base/arena.h"
#include "base/error.h"
#include "vsp/timetable_shape.h"

static const char *trip_fault(const layover_timetable *timetable, const layover_trip *trip, bool *followed)
{
    if (!within(trip->from, 0, timetable->place_count - 1) || !within(trip->to, 0, timetable->place_count - 1))
        return "names a place that does not exist";
    if (!within(trip->departure_s, -LAYOVER_MAX_TIME_S, LAYOVER_MAX_TIME_S) || trip->arrival_s > LAYOVER_MAX_TIME_S ||
        !within(trip->turn_s, 0, LAYOVER_MAX_TIME_S))
        return "has a time out of range";
    if (trip->arrival_s < trip->departure_s)
        return "arrives before it departs";
    if (trip->depot_count < 0 || (trip->depot_count > 0 && !trip->depots))
        return "has a broken list of depots";
    for (int32_t d = 0; d < trip->depot_count; d++)
        if (!within(trip->depots[d], 0, timetable->depot_count - 1))
            return "names a depot that does not exist";
    if (!trip->linked_to)
        return NULL;
    if (!within(trip->linked_to, 1, timetable->trip_count))
        return "is linked to a trip that does not exist";
    const layover_trip *next = &timetable->trips[trip->linked_to - 1];
    if (next->departure_s < trip->arrival_s || (next->arrival_s == trip->departure_s && next <= trip))
        return "is linked to a trip that does not come after it";
    if (followed[trip->linked_to - 1])
        return "is linked to the same trip as another";
    followed[trip->linked_to - 1] = true;
    return NULL;
}

static layover_status check_trips(const layover_timetable *timetable, layover_error *error)
{
    SCOPED_ARENA(scratch);
    bool *followed = ARENA_NEW(&scratch, bool, timetable->trip_count);
    if (!followed)
        return fail_memory(error);
    for (int32_t t = 0; t < timetable->trip_count; t++) {
        const layover_trip *trip = &timetable->trips[t];
        const char *fault = trip_fault(timetable, trip, followed);
        if (fault && trip->name)
            return fail_input(error, "trip %s %s", trip->name, fault);
        if (fault)
            return fail_input(error, "the trip at index %d %s", t, fault);
    }
    return LAYOVER_OK;
}

layover_status timetable_check_shape(const layover_timetable *timetable, layover_error *error)
{
    layover_timetable own;
    layover_status status = read_sized(&own, sizeof own, timetable, "the timetable", error);
    if (status != LAYOVER_OK)
        return status;
    if (own.place_count < 1 || own.depot_count < 1 || own.trip_count < 0 || !own.drive_s || !own.depots ||
        (own.trip_count > 0 && !own.trips) || own.longest_empty_run_s < 0)
        return fail_input(error, "a timetable needs places, driving times, a depot and no negative count");
    if (own.place_count > LAYOVER_MAX_PLACES || own.trip_count > LAYOVER_MAX_TRIPS ||
        own.depot_count > LAYOVER_MAX_DEPOTS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a timetable holds at most %d places, %d trips and %d depots",
                         LAYOVER_MAX_PLACES, LAYOVER_MAX_TRIPS, LAYOVER_MAX_DEPOTS);
    for (int32_t d = 0; d < own.depot_count; d++)
        if (!within(own.depots[d].place, 0, own.place_count - 1) || own.depots[d].vehicle_limit < LAYOVER_NO_LIMIT)
            return fail_input(error, "the depot at index %d has a place or a limit out of range", d);
    return check_trips(&own, error);
}

layover_status layover_timetable_check(const layover_timetable *timetable, layover_error *error)
{
    layover_timetable own;
    layover_status status = timetable_check_shape(timetable, error);
    if (status != LAYOVER_OK)
        return status;
    read_sized(&own, sizeof own, timetable, "the timetable", error);
    for (int32_t pair = 0; pair < own.place_count * own.place_count; pair++)
        if (!within(own.drive_s[pair], LAYOVER_NO_DRIVE, LAYOVER_MAX_TIME_S))
            return fail_input(error, "the driving time from place %d to place %d is out of range",
                              pair / own.place_count, pair % own.place_count);
    return LAYOVER_OK;
}

layover_status layover_costs_check(const layover_costs *costs, layover_error *error)
{
    layover_costs own;
    layover_status status = read_sized(&own, sizeof own, costs, "the costs", error);
    if (status != LAYOVER_OK)
        return status;
    if (!within(own.vehicle, 0, LAYOVER_MAX_COST) || !within(own.late_start, 0, LAYOVER_MAX_COST) ||
        !within(own.change, 0, LAYOVER_MAX_COST) || !within(own.late_square, 0, 60 * LAYOVER_MAX_COST_PER_S) ||
        !within(own.drive_per_s, 0, LAYOVER_MAX_COST_PER_S) || !within(own.wait_per_s, 0, LAYOVER_MAX_COST_PER_S) ||
        !within(own.tolerance_s, 0, LAYOVER_MAX_TIME_S))
        return fail_input(error, "a cost is negative or above its limit");
    return LAYOVER_OK;
}
