#include "cli/inputs/inputs.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "cli/output.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"

static void print_one_note(void *context, const char *message)
{
    (void)context;
    print_note("%s", message);
}

const struct notes printed_notes = {print_one_note, NULL};

struct settings *command_settings(const struct arguments *arguments, layover_error *error)
{
    const char **assignments = NEW(const char *, arguments->option_count);
    const char *usual_path = getenv("LAYOVER_CONFIG");
    struct settings_request request = {.path = option_text(arguments, "config"),
                                       .preset = option_text(arguments, "preset"),
                                       .assignments = assignments};
    if (!request.path && usual_path && *usual_path)
        request.path = usual_path;
    for (int n = 0; n < arguments->option_count; n++)
        if (strcmp(arguments->options[n].name, "set") == 0)
            assignments[request.assignment_count++] = arguments->options[n].value;
    struct settings *settings = settings_load(&request, error);
    free(assignments);
    return settings;
}

bool option_date(const struct arguments *arguments, const char *name, int32_t *date, layover_error *error)
{
    const char *text = option_text(arguments, name);
    return !text || parse_date(text, date, error) || refuse(error, "--%s: %s", name, error->message);
}

bool option_date_range(const struct arguments *arguments, const char *name, int32_t *first, int32_t *last,
                       layover_error *error)
{
    const char *text = option_text(arguments, name);
    return !text || parse_date_range(text, first, last, error) || refuse(error, "--%s: %s", name, error->message);
}

bool inputs_open(struct inputs *inputs, const struct arguments *arguments, const char *network_path,
                 layover_error *error)
{
    *inputs = (struct inputs){.settings = command_settings(arguments, error)};
    if (!inputs->settings)
        return false;
    const char *path = network_path ? network_path : inputs->settings->network;
    if (!path)
        return refuse(error, "no network is given, on the command line or in the settings");
    inputs->source = source_open(path, inputs->settings, &printed_notes, error);
    return inputs->source && timezone_use(source_timezone(inputs->source), error);
}

void inputs_close(struct inputs *inputs)
{
    source_close(inputs->source);
    settings_free(inputs->settings);
    *inputs = (struct inputs){0};
}

struct network *inputs_network(const struct inputs *inputs, const struct arguments *arguments, layover_error *error)
{
    int32_t date = inputs->settings->service_date, first, last;
    if (!option_date(arguments, "date", &date, error))
        return NULL;
    struct network *network = source_network(inputs->source, date, error);
    if (!network || network->trip_count)
        return network;
    source_dates(inputs->source, &first, &last);
    error_set(error, LAYOVER_ERROR_INPUT, "no service on %s: no bus trips run that day; the feed runs from %s to %s",
              date_text(network->date).text, date_text(first).text, date_text(last).text);
    network_free(network);
    return NULL;
}

bool inputs_history(const struct inputs *inputs, const struct arguments *arguments, struct history *history,
                    layover_error *error)
{
    if (!option_given(arguments, "history"))
        return source_history(inputs->source, history, error);
    for (int n = 0; n < arguments->option_count; n++)
        if (strcmp(arguments->options[n].name, "history") == 0 &&
            !history_read(arguments->options[n].value, inputs->source, history, &printed_notes, error))
            return false;
    return source_scenarios(inputs->source, history, error);
}
