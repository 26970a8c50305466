/* layover export gtfs, tides and tods: a day that the daemon ran, from its database. */
#include <stdlib.h>

#include "base/error.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "dispatch/memory.h"
#include "formats/files/exports.h"
#include "formats/files/times.h"
#include "store/days.h"

struct day_export {
    const struct arguments *arguments;
    struct settings *settings;
    struct dispatch *dispatch;
    const char **vehicle_of_trip;
    const char *out;
};

static bool latest_date(struct store *store, const char *path, int32_t *date, layover_error *error)
{
    struct stored_day *days = NULL;
    int32_t count = 0;
    bool found = store_list_days(store, NO_DATE, NO_DATE, &days, &count, error) &&
                 (count || refuse(error, "%s holds no day yet", path));
    if (found) {
        *date = days[count - 1].date;
        print_note("no date is given, so this is the latest day, %s", date_text(*date).text);
    }
    free(days);
    return found;
}

static struct dispatch *read_day(const struct day_export *job, layover_error *error)
{
    const char *path = option_given(job->arguments, "db") ? option_text(job->arguments, "db") : job->settings->database;
    int32_t date = NO_DATE;
    if (!path)
        error_set(error, LAYOVER_ERROR_INPUT, "give --db FILE, or --config with a database");
    struct store *store =
        path && option_date(job->arguments, "date", &date, error) ? store_open(path, STORE_READ, error) : NULL;
    if (!store)
        return NULL;
    struct dispatch *dispatch = date != NO_DATE || latest_date(store, path, &date, error)
                                    ? store_rebuild(store, date, END_OF_DAY, error)
                                    : NULL;
    store_close(store);
    return dispatch;
}

static bool write_day(struct day_export *job, bool (*write)(const struct day_export *, layover_error *),
                      layover_error *error)
{
    const struct network *network = dispatch_network(job->dispatch);
    job->vehicle_of_trip = NEW(const char *, network->trip_count);
    for (int32_t t = 0; t < network->trip_count; t++) {
        int32_t bus = dispatch_trip(job->dispatch, t)->bus;
        job->vehicle_of_trip[t] = bus == NONE ? NULL : dispatch_bus(job->dispatch, bus).id;
    }
    if (!write(job, error))
        return false;
    if (option_given(job->arguments, "json"))
        print_json(json_pack("{s:s, s:i}", "date", date_text(network->date).text, "trips", network->trip_count));
    else
        print_note("wrote the %d trips of %s to %s", network->trip_count, date_text(network->date).text, job->out);
    return true;
}

static bool run_export(const struct arguments *arguments, bool (*write)(const struct day_export *, layover_error *),
                       layover_error *error)
{
    struct day_export job = {.arguments = arguments, .out = option_text(arguments, "out")};
    if (!job.out)
        return refuse(error, "%s needs --out", arguments->command->name);
    job.settings = command_settings(arguments, error);
    job.dispatch = job.settings ? read_day(&job, error) : NULL;
    bool written = job.dispatch && write_day(&job, write, error);
    free(job.vehicle_of_trip);
    if (job.dispatch)
        dispatch_free(job.dispatch);
    settings_free(job.settings);
    return written;
}

static bool write_gtfs(const struct day_export *job, layover_error *error)
{
    const char *path =
        option_given(job->arguments, "network") ? option_text(job->arguments, "network") : job->settings->network;
    struct source *source = path ? source_open(path, job->settings, NULL, error) : NULL;
    bool written = (source || !path) && export_gtfs(source, dispatch_network(job->dispatch), job->vehicle_of_trip,
                                                    job->out, &printed_notes, error);
    source_close(source);
    return written;
}

static bool write_tides(const struct day_export *job, layover_error *error)
{
    return timezone_use(dispatch_network(job->dispatch)->timezone, error) &&
           export_tides(job->dispatch, job->out, error);
}

static bool write_tods(const struct day_export *job, layover_error *error)
{
    return export_tods(dispatch_network(job->dispatch), job->vehicle_of_trip, job->out, error);
}

static bool run_gtfs(const struct arguments *arguments, layover_error *error)
{
    return run_export(arguments, write_gtfs, error);
}

static bool run_tides(const struct arguments *arguments, layover_error *error)
{
    return run_export(arguments, write_tides, error);
}

static bool run_tods(const struct arguments *arguments, layover_error *error)
{
    return run_export(arguments, write_tods, error);
}

#define DB_OPTION "db", "FILE", "the database; without it, the settings' own"
#define DATE_OPTION "date", "D", "the service day; without it, the latest"

const struct command export_gtfs_command = {
    .name = "export gtfs",
    .group = GROUP_DATA,
    .operands = "",
    .summary = "write a stored day as GTFS, with a block for each bus",
    .example = "layover export gtfs --config layover.yaml --date 2026-03-03 --out day.zip",
    .options = (const struct option_spec[]){{DB_OPTION},
                                            {DATE_OPTION},
                                            {"network", "NETWORK",
                                             "the feed to take stop times from; without it, the settings' own"},
                                            {"out", "PATH", "a folder, or a name that ends in .zip"},
                                            {0}},
    .run = run_gtfs,
};

const struct command export_tides_command = {
    .name = "export tides",
    .group = GROUP_DATA,
    .operands = "",
    .summary = "write a stored day as TIDES trips_performed",
    .example = "layover export tides --db layover.db --date 2026-03-03 --out trips_performed.csv",
    .options =
        (const struct option_spec[]){{DB_OPTION}, {DATE_OPTION}, {"out", "FILE", "the file to write, or -"}, {0}},
    .run = run_tides,
};

const struct command export_tods_command = {
    .name = "export tods",
    .group = GROUP_DATA,
    .operands = "",
    .summary = "write a stored day's vehicle assignments as TODS",
    .example = "layover export tods --db layover.db --date 2026-03-03 --out tods",
    .options = (const struct option_spec[]){{DB_OPTION}, {DATE_OPTION}, {"out", "DIR", "the folder to write"}, {0}},
    .run = run_tods,
};
