#include "vsp/static/input.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"

layover_status read_timetable_input(struct timetable_input *own, const layover_mdvsp_problem *given,
                                    layover_error *error)
{
    layover_mdvsp_problem problem;
    layover_status status = read_sized(&problem, sizeof problem, given, "the problem", error);
    if (status == LAYOVER_OK)
        status = layover_timetable_check(problem.timetable, error);
    if (status == LAYOVER_OK)
        status = layover_costs_check(problem.costs, error);
    if (status != LAYOVER_OK)
        return status;
    if (problem.fleet_limit < 0)
        return fail_input(error, "the limit on the fleet is negative");
    own->fleet_limit = problem.fleet_limit;
    status = read_sized(&own->timetable, sizeof own->timetable, problem.timetable, "the timetable", error);
    return status == LAYOVER_OK ? read_sized(&own->costs, sizeof own->costs, problem.costs, "the costs", error)
                                : status;
}

layover_status read_matrix_input(layover_mdvsp_matrix *own, const layover_mdvsp_matrix *given, layover_error *error)
{
    layover_status status = read_sized(own, sizeof *own, given, "the matrix", error);
    if (status != LAYOVER_OK)
        return status;
    if (own->depot_count < 1 || own->trip_count < 0 || !own->cost)
        return fail_input(error, "a matrix needs a depot, costs and no negative count");
    if (own->depot_count > LAYOVER_MDVSP_MAX_MATRIX_DEPOTS || own->trip_count > LAYOVER_MDVSP_MAX_MATRIX_TRIPS)
        return fail_with(error, LAYOVER_ERROR_LIMIT, "a matrix holds at most %d depots and %d trips",
                         LAYOVER_MDVSP_MAX_MATRIX_DEPOTS, LAYOVER_MDVSP_MAX_MATRIX_TRIPS);
    for (int32_t d = 0; own->vehicle_limits && d < own->depot_count; d++)
        if (own->vehicle_limits[d] < LAYOVER_NO_LIMIT)
            return fail_input(error, "depot %d has a negative number of vehicles", d + 1);
    int32_t side = own->depot_count + own->trip_count;
    for (int32_t pair = 0; pair < side * side; pair++)
        if (own->cost[pair] < LAYOVER_MDVSP_NO_ARC)
            return fail_input(error, "the cost in row %d, column %d is negative", pair / side + 1, pair % side + 1);
    return LAYOVER_OK;
}

static struct label label_of(const char *name, int32_t index)
{
    struct label label = {0};
    if (!name) {
        snprintf(label.text, sizeof label.text, "%d", index + 1);
        return label;
    }
    size_t length = strnlen(name, sizeof label.text - 1);
    while (length && (name[length] & 0xC0) == 0x80) /* never half a UTF-8 character */
        length--;
    memcpy(label.text, name, length);
    return label;
}

struct label trip_label(const layover_timetable *timetable, int32_t trip)
{
    return label_of(timetable ? timetable->trips[trip].name : NULL, trip);
}

struct label depot_label(const layover_timetable *timetable, int32_t depot)
{
    return label_of(timetable ? timetable->depots[depot].name : NULL, depot);
}
