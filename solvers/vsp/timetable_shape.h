#pragma once

#include <layover/timetable.h>

static inline bool within(int64_t value, int64_t low, int64_t high)
{
    return low <= value && value <= high;
}

/* layover_timetable_check without the pass over the whole matrix, for a solver that reads little of it. */
layover_status timetable_check_shape(const layover_timetable *timetable, layover_error *error);
