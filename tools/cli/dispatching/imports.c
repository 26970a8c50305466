/* Putting timetables, history and scenarios into the database. Files are read in full before anything is written. */
#include <stdlib.h>
#include <time.h>

#include "base/error.h"
#include "base/numbers.h"
#include "cli/dispatching/database.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "formats/files/times.h"
#include "store/imports.h"

enum {
    MAX_IMPORT_DAYS = 731,
    PAST_DAYS_KEPT = 31, /* of a feed that is longer than that */
};

struct import {
    struct settings *settings;
    struct source *source; /* NULL if there is no network to read */
    struct store *store;
    struct history history;
};

static bool import_open(struct import *import, const struct arguments *arguments, const char *network,
                        layover_error *error)
{
    *import = (struct import){.settings = command_settings(arguments, error)};
    if (!import->settings)
        return false;
    network = network ? network : import->settings->network;
    if (!network)
        return timezone_use(import->settings->timezone, error);
    import->source = source_open(network, import->settings, &printed_notes, error);
    return import->source && timezone_use(source_timezone(import->source), error);
}

static bool import_connect(struct import *import, const struct arguments *arguments, layover_error *error)
{
    import->store = open_database(arguments, import->settings, STORE_WRITE, error);
    return import->store != NULL;
}

static bool import_close(struct import *import, bool worked)
{
    history_free(&import->history);
    store_close(import->store);
    source_close(import->source);
    settings_free(import->settings);
    return worked;
}

struct span {
    int32_t first, last; /* NO_DATE leaves an end open */
    int32_t most_trips;
};

static json_t *date_json(int32_t date)
{
    return date == NO_DATE ? json_null() : json_string(date_text(date).text);
}

static bool choose_feed_days(const struct source *source, struct span *span, layover_error *error)
{
    if (span->first != NO_DATE)
        return span->last - span->first < MAX_IMPORT_DAYS ||
               refuse(error, "--date spans more than %d days of a GTFS feed", MAX_IMPORT_DAYS);
    source_dates(source, &span->first, &span->last);
    if (span->last - span->first >= MAX_IMPORT_DAYS) {
        int32_t recent = local_date(time(NULL)) - PAST_DAYS_KEPT;
        span->first = min32(max32(span->first, recent), span->last - MAX_IMPORT_DAYS + 1);
        span->last = span->first + MAX_IMPORT_DAYS - 1;
        print_note("the feed covers more than %d days; --date picks others than these", MAX_IMPORT_DAYS);
    }
    return true;
}

/* With no store it only reads. Each day is a transaction of its own, so that a running daemon never waits long. */
static bool pass_over_feed(const struct import *import, struct span *span, layover_error *error)
{
    for (int32_t date = span->first; date <= span->last; date++) {
        print_progress("%s %s", import->store ? "storing" : "reading", date_text(date).text);
        struct network *network = source_network(import->source, date, error);
        bool worked = network && (!import->store || store_import_network(import->store, network, date, date, error));
        span->most_trips = max32(span->most_trips, network ? network->trip_count : 0);
        network_free(network);
        if (!worked)
            return false;
    }
    return span->most_trips > 0 ||
           refuse(error, "no bus trips run from %s to %s", date_text(span->first).text, date_text(span->last).text);
}

static bool import_timetables(struct import *import, const struct arguments *arguments, struct span *span,
                              layover_error *error)
{
    if (source_is_gtfs(import->source))
        return choose_feed_days(import->source, span, error) && pass_over_feed(import, span, error) &&
               import_connect(import, arguments, error) && pass_over_feed(import, span, error);
    struct network *network = source_network(import->source, NO_DATE, error);
    bool worked = network && source_history(import->source, &import->history, error) &&
                  import_connect(import, arguments, error) && store_begin(import->store, error);
    if (worked) {
        span->most_trips = network->trip_count;
        worked = store_import_network(import->store, network, span->first, span->last, error) &&
                 store_import_history(import->store, &import->history, error);
        worked = store_end(import->store, worked, error);
    }
    network_free(network);
    return worked;
}

static void print_span(const struct span *span, const struct arguments *arguments)
{
    if (option_given(arguments, "json"))
        print_json(json_pack("{sb si so so}", "ok", true, "trips", span->most_trips, "first_date",
                             date_json(span->first), "last_date", date_json(span->last)));
    else if (span->first == NO_DATE)
        print_text("Imported a timetable of %d trips for every day.\n", span->most_trips);
    else
        print_text("Imported a timetable of up to %d trips a day, from %s %s%s.\n", span->most_trips,
                   date_text(span->first).text, span->last == NO_DATE ? "on" : "to ",
                   span->last == NO_DATE ? "" : date_text(span->last).text);
}

static bool read_span(const struct import *import, const struct arguments *arguments, struct span *span,
                      layover_error *error)
{
    if (!option_given(arguments, "from"))
        return option_date_range(arguments, "date", &span->first, &span->last, error);
    if (option_given(arguments, "date"))
        return refuse(error, "give --from or --date, not both");
    if (!option_date(arguments, "from", &span->first, error))
        return false;
    if (source_is_gtfs(import->source)) {
        int32_t feed_first, feed_last;
        source_dates(import->source, &feed_first, &feed_last);
        span->last = max32(span->first, min32(feed_last, span->first + MAX_IMPORT_DAYS - 1));
    }
    return true;
}

static bool run_import_network(const struct arguments *arguments, layover_error *error)
{
    struct import import;
    struct span span = {NO_DATE, NO_DATE, 0};
    bool worked = import_open(&import, arguments, arguments->operands[0], error) &&
                  read_span(&import, arguments, &span, error) && import_timetables(&import, arguments, &span, error);
    if (worked)
        print_span(&span, arguments);
    if (worked && import.settings->network)
        print_note("on the days that %s covers, the daemon runs that and not an import", import.settings->network);
    return import_close(&import, worked);
}

static bool store_records(struct import *import, const struct arguments *arguments, layover_error *error)
{
    json_int_t records = 0;
    for (int32_t n = 0; n < import->history.day_count; n++)
        records += import->history.days[n].trip_count;
    if (records == 0)
        return refuse(error, "%s: there are no running times in it", arguments->operands[0]);
    if (!import_connect(import, arguments, error) || !store_import_history(import->store, &import->history, error))
        return false;
    const struct past_day *first = &import->history.days[0];
    if (option_given(arguments, "json"))
        print_json(json_pack("{sb si sI}", "ok", true, "days", import->history.day_count, "records", records));
    else if (first->name)
        print_text("Imported %lld running times as the scenario \"%s\", with weight %g.\n", records, first->name,
                   first->weight);
    else
        print_text("Imported %lld running times on %d days.\n", records, import->history.day_count);
    return true;
}

static bool run_import_history(const struct arguments *arguments, layover_error *error)
{
    struct import import;
    bool worked = import_open(&import, arguments, option_text(arguments, "network"), error);
    for (int n = 0; worked && n < arguments->operand_count; n++)
        worked = history_read(arguments->operands[n], import.source, &import.history, &printed_notes, error);
    return import_close(&import, worked && store_records(&import, arguments, error));
}

static bool run_import_scenario(const struct arguments *arguments, layover_error *error)
{
    const char *path = arguments->operands[0], *name = option_text(arguments, "name");
    double weight = 1;
    if (!name || !*name || !text_is_utf8(name))
        return refuse(error, "a scenario needs a --name");
    if (!option_number(arguments, "weight", 0.01, 1000, &weight, error))
        return false;
    struct import import;
    bool worked = import_open(&import, arguments, option_text(arguments, "network"), error) &&
                  scenario_read(path, name, weight, import.source, &import.history, &printed_notes, error) &&
                  store_records(&import, arguments, error);
    return import_close(&import, worked);
}

static bool run_remove_scenario(const struct arguments *arguments, layover_error *error)
{
    /* Opening to write would create a database whose name was mistyped. */
    struct store *store = open_database_alone(arguments, STORE_READ, error);
    if (!store)
        return false;
    store_close(store);
    store = open_database_alone(arguments, STORE_WRITE, error);
    bool worked = store && store_remove_scenario(store, arguments->operands[0], error);
    store_close(store);
    if (worked && option_given(arguments, "json"))
        print_json(json_pack("{sb}", "ok", true));
    else if (worked)
        print_text("Removed the scenario \"%s\".\n", arguments->operands[0]);
    return worked;
}

// clang-format off
#define NETWORK_OPTION {"network", "NETWORK", "the timetable that its trips belong to (default: the settings')"}

static const struct option_spec network_options[] = {
    {"from", "DATE", "the first day on which it counts"},
    {"date", "D[..D]", "only these days"},
    DATABASE_OPTION, {0}};
static const struct option_spec history_options[] = {NETWORK_OPTION, DATABASE_OPTION, {0}};
static const struct option_spec scenario_options[] = {
    {"name", "NAME", "what to call it; it replaces one of the same name"},
    {"weight", "W", "how much it counts; a past day weighs 1, the default"},
    NETWORK_OPTION, DATABASE_OPTION, {0}};
// clang-format on

const struct command import_network_command = {
    .name = "import network",
    .group = GROUP_DATA,
    .operands = "NETWORK",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Store a GTFS feed or a CSV network as the timetable",
    .details = "A feed counts on its own dates. A CSV network counts on every day, and brings its history.csv along.\n"
               "Where imports overlap, the later one counts. A day that has begun keeps the timetable that it began\n"
               "with. Depots and rules come from the settings. The settings' own network goes first on the days\n"
               "that it covers, so leave that key out if you import.",
    .example = "layover import network summer.zip --from 2026-06-15 --config /etc/layover/layover.yaml",
    .options = network_options,
    .run = run_import_network,
};

const struct command import_history_command = {
    .name = "import history",
    .group = GROUP_DATA,
    .operands = "FILE...",
    .min_operands = 1,
    .max_operands = 10000,
    .summary = "Store past running times, from history.csv or TIDES trips_performed",
    .details = "They become scenarios for later days. A record replaces that of the same trip and day.",
    .example = "layover import history trips_performed.csv --config /etc/layover/layover.yaml",
    .options = history_options,
    .run = run_import_history,
};

const struct command import_scenario_command = {
    .name = "import scenario",
    .group = GROUP_DATA,
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Store a day of your own making, with its weight",
    .details = "FILE has the columns trip_id, actual_departure and actual_arrival. The scenario applies to every day.",
    .example = "layover import scenario snow.csv --name snow --weight 0.5 --config /etc/layover/layover.yaml",
    .options = scenario_options,
    .run = run_import_scenario,
};

const struct command remove_scenario_command = {
    .name = "remove scenario",
    .group = GROUP_DATA,
    .operands = "NAME",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Remove a scenario that was imported",
    .example = "layover remove scenario snow --config /etc/layover/layover.yaml",
    .options = (const struct option_spec[]){DATABASE_OPTION, {0}},
    .run = run_remove_scenario,
};
