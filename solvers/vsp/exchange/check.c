/* The checker. It shares nothing with the search but the reading of the input. */
#include "base/error.h"
#include "vsp/exchange/roster.h"

/* Where a trip is: its bus, or END, and its position there. */
struct seat {
    int32_t bus, position;
};

static bool depot_may_run(const layover_trip *trip, int32_t depot)
{
    bool allowed = trip->depot_count == 0;
    for (int32_t d = 0; d < trip->depot_count; d++)
        allowed |= trip->depots[d] == depot;
    return allowed;
}

static const char *fault_of(const struct exchange_input *input, int32_t bus, int32_t position, const struct seat *seats)
{
    const layover_exchange_problem *problem = &input->problem;
    const layover_exchange_bus *old = &problem->buses[bus];
    int32_t trip = old->trips[position], before = position ? old->trips[position - 1] : old->last_trip;
    struct seat seat = seats[trip];
    bool had_bus = old->stance != LAYOVER_NO_BUS;
    if (had_bus && position < old->fixed_count && (seat.bus != bus || seat.position != position))
        return "is fixed, but has moved";
    if ((position || had_bus) && before != END && input->timetable.trips[before].linked_to == trip + 1) {
        struct seat leader = position ? seats[before] : (struct seat){bus, -1};
        if (seat.bus != leader.bus || (seat.bus != END && seat.position != leader.position + 1))
            return "no longer follows the trip that it is linked to";
    }
    if (seat.bus == bus || (seat.bus == END && !had_bus))
        return NULL;
    if (problem->trips[trip].pinned)
        return "is pinned, but has moved";
    for (int32_t n = 0; n < problem->ban_count; n++)
        if (problem->bans[n].trip == trip && problem->bans[n].bus == seat.bus)
            return "is on a bus that it is banned from";
    if (seat.bus != END && !depot_may_run(&input->timetable.trips[trip], problem->buses[seat.bus].depot))
        return "is on a bus of a depot that may not run it";
    return NULL;
}

layover_status layover_exchange_check(const layover_exchange_problem *problem, const layover_exchange_result *result,
                                      layover_error *error)
{
    struct exchange_input input;
    layover_status status = exchange_read_input(&input, problem, error);
    if (status != LAYOVER_OK || !result)
        return status != LAYOVER_OK ? status : fail_input(error, "the result is NULL");
    SCOPED_ARENA(scratch);
    int32_t trip_count = input.timetable.trip_count, seated = 0;
    struct seat *seats = ARENA_NEW(&scratch, struct seat, trip_count);
    if (!seats)
        return fail_memory(error);
    for (int32_t trip = 0; trip < trip_count; trip++)
        seats[trip].bus = END;
    for (int32_t bus = 0; bus < input.problem.bus_count; bus++) {
        int32_t trip = input.problem.buses[bus].stance == LAYOVER_NO_BUS ? END : result->first_trip[bus];
        for (int32_t position = 0; trip != END; trip = result->next_trip[trip], seated++) {
            if (trip < 0 || trip >= trip_count || seats[trip].bus != END)
                return fail_input(error, "the bus at index %d has a trip that is unknown, or run twice", bus);
            seats[trip] = (struct seat){bus, position++};
        }
    }
    for (int32_t bus = 0; bus < input.problem.bus_count; bus++)
        for (int32_t position = 0; position < input.problem.buses[bus].trip_count; position++) {
            int32_t trip = input.problem.buses[bus].trips[position];
            const char *fault = fault_of(&input, bus, position, seats);
            if (fault)
                return fail_input(error, "the trip at index %d %s", trip, fault);
            seated -= seats[trip].bus != END;
        }
    return seated ? fail_input(error, "a bus has a trip that was not open") : LAYOVER_OK;
}
