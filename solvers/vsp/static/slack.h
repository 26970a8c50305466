/* Choosing among schedules of equal cost the one that takes delays best. */
#pragma once

#include "vsp/static/jobs.h"

/* Lets buses of one depot trade the rest of their days wherever that costs nothing and evens out their slack, which
 * among other things makes each terminal first in, first out. Returns false if out of memory. */
bool even_out_slack(const struct jobs *jobs, const int32_t *depot_of_job, int32_t *next_job);
