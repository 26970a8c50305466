/* Timetables, history and the operator's scenarios in the database. NO_DATE leaves an end of a range open. */
#pragma once

#include "dispatch/history.h"
#include "store/store.h"

/* Makes `network` the timetable from `first` to `last`. Where imports overlap, the later one counts. Equal networks
 * are stored once, so import GTFS with a call for each day, those without service too, in one store_begin. */
bool store_import_network(struct store *store, const struct network *network, int32_t first, int32_t last,
                          layover_error *error);
/* The timetable for that date, which the caller frees. *network is NULL if there is none. */
bool store_timetable(struct store *store, int32_t date, struct network **network, layover_error *error);
/* The last date that has a timetable: NO_DATE if none has, and INT32_MAX if one never ends. */
bool store_timetable_end(struct store *store, int32_t *last, layover_error *error);
/* The same for the daemon's copies of its files, which serve when the files no longer do. Retention removes them. */
bool store_keep_network(struct store *store, const struct network *network, int32_t first, int32_t last,
                        layover_error *error);
bool store_kept_network(struct store *store, int32_t date, struct network **network, layover_error *error);
/* The zone of the latest network that names one, or NULL. The caller frees it. */
bool store_timezone(struct store *store, char **timezone, layover_error *error);

/* Adds past days and scenarios. A record replaces that of the same trip and day; a scenario, that of the same name. */
bool store_import_history(struct store *store, const struct history *history, layover_error *error);
/* A name that is not there is an error. */
bool store_remove_scenario(struct store *store, const char *name, layover_error *error);

/* Adds the days from `first` to `last`, imported and finished alike, and every scenario. */
bool store_read_history(struct store *store, int32_t first, int32_t last, struct history *history,
                        layover_error *error);
/* The same, for only those days that scenarios_build could choose when it takes `day_count` days before `date`. */
bool store_read_recent_history(struct store *store, int32_t date, int32_t day_count, struct history *history,
                               layover_error *error);
