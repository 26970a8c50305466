#include "vsp/dynamic/input.h"

#include "base/error.h"

layover_status input_read_problem(struct dynamic_input *input, const layover_dynamic_problem *given,
                                  layover_error *error)
{
    layover_dynamic_problem problem;
    layover_status status = read_sized(&problem, sizeof problem, given, "the problem", error);
    status = status ?: layover_timetable_check(problem.timetable, error);
    status = status ?: layover_costs_check(problem.costs, error);
    status =
        status ?: read_sized(&input->timetable, sizeof input->timetable, problem.timetable, "the timetable", error);
    status = status ?: read_sized(&input->costs, sizeof input->costs, problem.costs, "the costs", error);
    if (status != LAYOVER_OK)
        return status;
    if (problem.depot < 0 || problem.depot >= input->timetable.depot_count)
        return fail_input(error, "depot %d does not exist", problem.depot);
    if (problem.uncovered_cost < 0 || problem.uncovered_cost > LAYOVER_MAX_COST)
        return fail_input(error, "the cost of an uncovered trip is negative or above its limit");
    input->depot_place = input->timetable.depots[problem.depot].place;
    input->uncovered_cost = problem.uncovered_cost;
    return LAYOVER_OK;
}

static bool is_time(int32_t time_s)
{
    return time_s >= -2 * LAYOVER_MAX_TIME_S && time_s <= 2 * LAYOVER_MAX_TIME_S;
}

static layover_status check_weights(const layover_step *step, layover_error *error)
{
    if (step->scenario_count < 1)
        return fail_input(error, "a step needs a scenario");
    if (step->scenario_count > LAYOVER_MAX_SCENARIOS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a step takes at most %d scenarios", LAYOVER_MAX_SCENARIOS);
    int64_t total = 0;
    for (int32_t s = 0; step->weights && s < step->scenario_count; s++) {
        if (step->weights[s] < 1)
            return fail_input(error, "scenario %d has a weight that is not positive", s);
        total += step->weights[s];
    }
    if (total > LAYOVER_MAX_TOTAL_WEIGHT)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "the weights sum to more than %d", LAYOVER_MAX_TOTAL_WEIGHT);
    return LAYOVER_OK;
}

static layover_status check_trips(const layover_step *step, int32_t trip_count, layover_error *error)
{
    if (trip_count > 0 && (!step->states || !step->end_s))
        return fail_input(error, "a step needs each trip's state and end times");
    for (int32_t t = 0; t < trip_count; t++) {
        if (step->states[t] == LAYOVER_TRIP_CLOSED)
            continue;
        if (step->states[t] > LAYOVER_TRIP_LAST)
            return fail_input(error, "the trip at index %d has a state that does not exist", t);
        int32_t first_s = step->end_s[t];
        for (size_t s = 0; s < (size_t)step->scenario_count; s++) {
            int32_t end_s = step->end_s[s * (size_t)trip_count + (size_t)t];
            if (!is_time(end_s))
                return fail_input(error, "the trip at index %d has an end out of range", t);
            if ((end_s < step->until_s || first_s < step->until_s) && end_s != first_s)
                return fail_input(error, "the trip at index %d ends within the period, but not alike in all scenarios",
                                  t);
        }
    }
    return LAYOVER_OK;
}

static layover_status check_buses(const layover_step *step, const layover_timetable *timetable, layover_error *error)
{
    if (step->position_count < 0 || (step->position_count > 0 && !step->positions) || step->parked_count < 0 ||
        (step->parked_count > 0 && !step->parked_s) || (step->limit_buses && step->further_buses < 0))
        return fail_input(error, "a count of buses is negative, or its list is missing");
    if (step->parked_count > LAYOVER_MAX_TRIPS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a depot holds at most %d buses", LAYOVER_MAX_TRIPS);
    for (int32_t bus = 0; bus < step->parked_count; bus++)
        if (!is_time(step->parked_s[bus]))
            return fail_input(error, "parked bus %d has a time out of range", bus);
    for (int32_t p = 0; p < step->position_count; p++) {
        const layover_bus_position *position = &step->positions[p];
        if (position->trip < 0 || position->trip >= timetable->trip_count ||
            step->states[position->trip] != LAYOVER_TRIP_LAST)
            return fail_input(error, "position %d is not that of a bus that is out", p);
        if (position->place < 0 || position->place >= timetable->place_count || !is_time(position->free_s))
            return fail_input(error, "position %d has a place or a time out of range", p);
    }
    return LAYOVER_OK;
}

layover_status input_read_step(layover_step *step, const layover_step *given, const layover_timetable *timetable,
                               layover_error *error)
{
    layover_status status = read_sized(step, sizeof *step, given, "the step", error);
    if (status != LAYOVER_OK)
        return status;
    if (!is_time(step->now_s) || !is_time(step->until_s) || step->until_s <= step->now_s)
        return fail_input(error, "the period is empty or out of range");
    if (step->gap_ppm < 0)
        return fail_input(error, "the gap is negative");
    status = check_weights(step, error);
    status = status ?: check_trips(step, timetable->trip_count, error);
    return status ?: check_buses(step, timetable, error);
}
