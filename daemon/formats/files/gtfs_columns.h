/* A row of stop_times.txt, which is read for the trips' ends and again for their calls. */
#pragma once

#include "formats/files/calls.h"
#include "formats/files/csv_reader.h"

enum {
    CALL_TRIP,
    CALL_SEQUENCE,
    CALL_STOP,
    CALL_ARRIVAL,
    CALL_DEPARTURE
};
extern const struct csv_column stop_time_columns[];

/* One time stands for both; with neither, they are NO_TIME. A flexible trip's zone has the stop NONE. */
bool read_call(const struct network *all, const struct csv_row *row, struct call *call, layover_error *error);
