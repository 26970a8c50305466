/* How a command gets its settings, its network and its history. Notes go to standard error. */
#pragma once

#include "cli/command.h"
#include "formats/files/source.h"

extern const struct notes printed_notes;

/* From --config (or $LAYOVER_CONFIG), --preset and --set. Free it with settings_free. */
struct settings *command_settings(const struct arguments *arguments, layover_error *error);
/* Each leaves its results alone when the option is absent. */
bool option_date(const struct arguments *arguments, const char *name, int32_t *date, layover_error *error);
bool option_date_range(const struct arguments *arguments, const char *name, int32_t *first, int32_t *last,
                       layover_error *error);

struct inputs {
    struct settings *settings;
    struct source *source;
};

/* Reads the settings, opens `network_path`, or with NULL the settings' network, and takes on its time zone. So call it
 * before starting a thread. Call inputs_close whether or not it works. */
bool inputs_open(struct inputs *inputs, const struct arguments *arguments, const char *network_path,
                 layover_error *error);
void inputs_close(struct inputs *inputs);

/* The network of --date, or of the settings' service_date, or of a typical day. Refuses a day without trips.
 * For several days, use source_network. The caller frees it. */
struct network *inputs_network(const struct inputs *inputs, const struct arguments *arguments, layover_error *error);
/* Each --history FILE, or without one the network's own and the settings'; and the settings' scenarios. */
bool inputs_history(const struct inputs *inputs, const struct arguments *arguments, struct history *history,
                    layover_error *error);
