/* The daemon's records in a dispatcher's words. */
#pragma once

#include "cli/dispatching/values.h"
#include "dispatch/calendar.h"

/* NO_TIME if the member is null. */
int32_t time_at(const json_t *object, const char *key);
/* 08:15, or "-". */
struct short_text minute_at(const json_t *object, const char *key);
/* How late the trip starts. `live` may be the same record as `timetable`. */
int32_t start_lateness_s(const json_t *timetable, const json_t *live);
/* "+7 min", or "" for less than half a minute. */
struct short_text lateness_text(int32_t late_s);
bool trip_has_flag(const json_t *trip, const char *flag);
/* Still to come or on the road, and late or without a bus. */
bool trip_needs_attention(const json_t *trip, long long tolerance_s);

/* The caller frees each of these. */
/* "Trip 12 (route 4, 08:15 Harbour to Market)" */
char *trip_title(const json_t *trip);
/* "bus 7, starts 08:22 (+7 min)" */
char *trip_condition(const json_t *timetable, const json_t *live);
/* "#3 proposed until 08:20: ..." */
char *decision_title(const json_t *decision);
/* "bus 7 takes 12, 14 and 6 more; bus 9 takes 13", or "" if it moves no trip. */
char *decision_moves(const json_t *decision);
/* `day` has figures and unchanged_figures. */
char *day_figures(const json_t *day);

/* One line, and its moves on a second. `time` leads the first. */
void print_decision(const json_t *decision, const char *time);
void print_what_if(const json_t *reply);
