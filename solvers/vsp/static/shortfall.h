/* Why an instance has no schedule: the jobs that are left over when as many as possible are run. */
#pragma once

#include "vsp/static/schedule.h"

struct shortfall {
    bool *left_over;  /* for each job */
    bool *depot_full; /* for each depot: at its limit, and allowed a job that is left over */
    bool fleet_full;
    int32_t job_count; /* 0 if none was found */
};

/* The search for the fewest such jobs is cut off at the effort's limit. Check `effort->failed`. */
struct shortfall find_shortfall(const struct instance *instance, struct arena *arena, struct effort *effort);
