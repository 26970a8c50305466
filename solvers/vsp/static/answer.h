/* From an instance to the caller's result: what the timetable and the matrix forms have in common. */
#pragma once

#include <layover/mdvsp.h>

#include "vsp/static/jobs.h"

struct request {
    struct instance instance;
    const struct jobs *jobs; /* NULL for a matrix, whose jobs are its trips */
    int32_t trip_count;
    int64_t plain_bound; /* known without any search */
};

/* Starts the effort, and sets the source's and the arena's limits from the budget's memory. */
layover_status answer_begin(struct effort *effort, struct source *source, struct arena *arena,
                            const layover_budget *budget, layover_error *error);
layover_status answer(const struct request *request, struct effort *effort, layover_mdvsp_result **result,
                      layover_error *error);
