#include "cvrp/problem.h"

#include "base/error.h"

static bool within(int32_t value, int32_t highest)
{
    return value >= 0 && value <= highest;
}

static bool check_vehicles(const layover_cvrp_problem *problem, layover_error *error)
{
    for (int32_t i = 0; i < problem->vehicle_count; i++) {
        const layover_cvrp_vehicle *vehicle = &problem->vehicles[i];
        if (!within(vehicle->start, problem->place_count - 1) || !within(vehicle->finish, problem->place_count - 1))
            return refuse(error, "vehicle %d starts or finishes at a place that does not exist", i);
        if (!within(vehicle->capacity, LAYOVER_CVRP_MAX_VALUE) || !within(vehicle->fixed_cost, LAYOVER_CVRP_MAX_VALUE))
            return refuse(error, "vehicle %d: the capacity and the fixed cost must be from 0 to %d", i,
                          LAYOVER_CVRP_MAX_VALUE);
        if (vehicle->count == LAYOVER_CVRP_ANY_NUMBER && problem->idle != LAYOVER_CVRP_IDLE_FREE)
            return refuse(error, "vehicle %d needs a count, unless idle vehicles are free", i);
        if (vehicle->count != LAYOVER_CVRP_ANY_NUMBER && !within(vehicle->count, LAYOVER_CVRP_MAX_COUNT))
            return refuse(error, "vehicle %d: the count must be from 1 to %d", i, LAYOVER_CVRP_MAX_COUNT);
    }
    return true;
}

static bool check_customers_and_costs(const layover_cvrp_problem *problem, layover_error *error)
{
    for (int32_t i = 0; i < problem->customer_count; i++) {
        if (!within(problem->customers[i].place, problem->place_count - 1))
            return refuse(error, "customer %d is at a place that does not exist", i);
        if (!within(problem->customers[i].demand, LAYOVER_CVRP_MAX_VALUE))
            return refuse(error, "customer %d: the demand must be from 0 to %d", i, LAYOVER_CVRP_MAX_VALUE);
    }
    for (int32_t arc = 0; arc < problem->place_count * problem->place_count; arc++)
        if (!within(problem->cost[arc], LAYOVER_CVRP_MAX_VALUE))
            return refuse(error, "the cost from place %d to place %d must be from 0 to %d", arc / problem->place_count,
                          arc % problem->place_count, LAYOVER_CVRP_MAX_VALUE);
    return true;
}

layover_status cvrp_read_problem(layover_cvrp_problem *own, const layover_cvrp_problem *given, layover_error *error)
{
    layover_status status = read_sized(own, sizeof *own, given, "the problem", error);
    if (status != LAYOVER_OK)
        return status;
    if (own->customer_count > LAYOVER_CVRP_MAX_CUSTOMERS || own->vehicle_count > LAYOVER_CVRP_MAX_VEHICLES ||
        own->place_count > LAYOVER_CVRP_MAX_PLACES)
        return fail_with(error, LAYOVER_ERROR_LIMIT,
                         "a problem may have %d customers, %d kinds of vehicle and %d places",
                         LAYOVER_CVRP_MAX_CUSTOMERS, LAYOVER_CVRP_MAX_VEHICLES, LAYOVER_CVRP_MAX_PLACES);
    if (own->place_count < 1 || !own->cost || own->vehicle_count < 1 || !own->vehicles || own->customer_count < 0 ||
        (own->customer_count && !own->customers))
        return fail_input(error, "the problem needs places, costs, vehicles and a list of customers");
    if (!within(own->idle, LAYOVER_CVRP_IDLE_FORBIDDEN))
        return fail_input(error, "the rule %d for idle vehicles is not known", (int)own->idle);
    return check_vehicles(own, error) && check_customers_and_costs(own, error) ? LAYOVER_OK : LAYOVER_ERROR_INPUT;
}
