/* The settings as the daemon needs them: at the start, for --check and on SIGHUP. */
#pragma once

#include "formats/files/settings.h"

/* Reads the file, and checks all that needs no other file. NULL on failure. */
struct settings *configuration_load(const struct settings_request *request, layover_error *error);
/* Takes on the zone of the settings, the feed or the database. Call it before any thread starts. */
bool configuration_use_timezone(const struct settings *settings, layover_error *error);
/* Reads the key, the timetable, the history and the database that the settings name, and changes nothing. */
bool configuration_check_files(const struct settings *settings, const struct notes *notes, layover_error *error);

struct service;

/* Reads the settings again on a worker, if that is wanted and LANE_FILES is free. */
void configuration_tend(struct service *service);
