/* A timetable on disk: a GTFS zip or folder, or a folder of CSV files. It is read once, and then gives any day. */
#pragma once

#include "dispatch/history.h"
#include "formats/files/settings.h"

struct source;

/* `settings` is borrowed until source_close, and `notes` is copied. Each note is said once. NULL on failure. */
struct source *source_open(const char *path, const struct settings *settings, const struct notes *notes,
                           layover_error *error);
void source_close(struct source *source);

bool source_is_gtfs(const struct source *source);
/* The setting, else the feed's own, else NULL. Pass it to timezone_use. */
const char *source_timezone(const struct source *source);
/* The first and the last day with service. Both are NO_DATE for a CSV network, which runs every day. */
void source_dates(const struct source *source, int32_t *first, int32_t *last);

/* The day's network, with the settings' depots and rules in it; the caller frees it. A day without service has depots
 * and no trips. With NO_DATE, GTFS gives a typical weekday and says which. One thread at a time. */
struct network *source_network(struct source *source, int32_t date, layover_error *error);

/* Adds the network's own history.csv and the settings' history files and scenarios. Call timezone_use first. */
bool source_history(struct source *source, struct history *history, layover_error *error);
/* Adds one file: history.csv or TIDES trips_performed. Where `source` knows a trip, its timetable is filled in; rows
 * for other trips are kept. `source` may be NULL. After a failure `history` may hold a part of the file. */
bool history_read(const char *path, struct source *source, struct history *history, const struct notes *notes,
                  layover_error *error);
/* Adds a file with trip_id, actual_departure and actual_arrival as an operator's scenario. */
bool scenario_read(const char *path, const char *name, double weight, struct source *source, struct history *history,
                   const struct notes *notes, layover_error *error);
/* Adds only the settings' scenarios. */
bool source_scenarios(struct source *source, struct history *history, layover_error *error);
