#include <layover/mdvsp.h>

#include "base/error.h"
#include "vsp/static/answer.h"
#include "vsp/static/input.h"

layover_status layover_mdvsp_solve(const layover_mdvsp_problem *problem, const layover_budget *budget,
                                   layover_mdvsp_result **result, layover_error *error)
{
    if (!result)
        return fail_input(error, "there is nowhere to put the result");
    *result = NULL;
    struct timetable_input input;
    layover_status status = read_timetable_input(&input, problem, error);
    if (status != LAYOVER_OK)
        return status;
    SCOPED_ARENA(arena);
    struct effort effort;
    struct jobs jobs = {.timetable = input.timetable, .costs = input.costs};
    status = answer_begin(&effort, &jobs.source, &arena, budget, error);
    if (status != LAYOVER_OK)
        return status;
    jobs_from_timetable(&jobs, &arena);
    struct request request = {
        .instance = jobs_instance(&jobs, &arena),
        .jobs = &jobs,
        .trip_count = input.timetable.trip_count,
        .plain_bound = jobs_peak_cost(&jobs),
    };
    if (arena.failed || request.plain_bound < 0)
        return fail_memory(error);
    request.instance.fleet_limit = input.fleet_limit ? input.fleet_limit : LAYOVER_NO_LIMIT;
    return answer(&request, &effort, result, error);
}
