/* The part of a feed and a clock in one replayed day. */
#pragma once

#include "replay/simulate.h"

/* Runs `day` to its end. extra_s is each trip's real running time beyond the timetable's, and foreseen_s what foresight
 * takes it to be. Adds the solves' times to `replay`. Fails if a solve does. */
bool drive_day(struct replay *replay, struct dispatch *day, const int32_t *extra_s, const int32_t *foreseen_s,
               int32_t threads, layover_error *error);
/* Solves and adopts every re-plan that is due. */
bool replan_due(struct replay *replay, struct dispatch *day, layover_error *error);
/* Adds one solve to the replay's times, and tells its observer. */
void note_step(struct replay *replay, const struct replan_report *report, double seconds);
