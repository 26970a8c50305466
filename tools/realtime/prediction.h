/* Matches one TripUpdate with a trip of the timetable, and works out its delay at the last stop. */
#pragma once

#include "realtime/decode.h"
#include "realtime/wire.h"

/* Leaves the vehicle to the caller. */
enum entity_fate predict(const wire_update *update, const struct calls *calls, int64_t now_posix_s,
                         struct prediction *prediction);
