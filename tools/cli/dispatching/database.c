/* Backing up and checking a database. */
#include "cli/dispatching/database.h"

#include "base/error.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"

struct store *open_database(const struct arguments *arguments, const struct settings *settings, enum store_mode mode,
                            layover_error *error)
{
    const char *path = option_given(arguments, "db") ? option_text(arguments, "db") : settings->database;
    if (path)
        return store_open(path, mode, error);
    error_set(error, LAYOVER_ERROR_INPUT,
              "no database is given: use --db FILE, or --config with the daemon's settings");
    return NULL;
}

struct store *open_database_alone(const struct arguments *arguments, enum store_mode mode, layover_error *error)
{
    struct settings *settings = command_settings(arguments, error);
    struct store *store = settings ? open_database(arguments, settings, mode, error) : NULL;
    settings_free(settings);
    return store;
}

static bool print_summary(struct store *store, const struct arguments *arguments, const char *verdict,
                          layover_error *error)
{
    struct store_summary summary;
    if (!store_summarise(store, &summary, error))
        return false;
    if (option_given(arguments, "json")) {
        print_json(json_pack("{sb sI si si si sI si si}", "ok", true, "bytes", (json_int_t)summary.bytes,
                             "schema_version", summary.schema_version, "networks", summary.networks, "days",
                             summary.days, "journal_entries", (json_int_t)summary.journal_entries, "history_days",
                             summary.history_days, "scenarios", summary.scenarios));
        return true;
    }
    struct table table = {0};
    print_text("%s\n", verdict);
    table_row(&table, "Megabytes\t%.1f", (double)summary.bytes / 1e6);
    table_row(&table, "Schema version\t%d", summary.schema_version);
    table_row(&table, "Timetables\t%d", summary.networks);
    table_row(&table, "Days run\t%d", summary.days);
    table_row(&table, "Journal entries\t%lld", (long long)summary.journal_entries);
    table_row(&table, "Days of history\t%d", summary.history_days);
    table_row(&table, "Scenarios\t%d", summary.scenarios);
    table_print(&table, 1);
    return true;
}

static bool run_backup(const struct arguments *arguments, layover_error *error)
{
    struct store *store = open_database_alone(arguments, STORE_READ, error);
    bool worked = store && store_backup(store, arguments->operands[0], error) &&
                  print_summary(store, arguments, "The backup is complete.", error);
    store_close(store);
    return worked;
}

static bool run_check(const struct arguments *arguments, layover_error *error)
{
    struct store *store = open_database_alone(arguments, STORE_READ, error);
    bool worked =
        store && store_check(store, error) && print_summary(store, arguments, "The database is sound.", error);
    store_close(store);
    return worked;
}

static const struct option_spec database_options[] = {DATABASE_OPTION, {0}};

const struct command backup_command = {
    .name = "backup",
    .group = GROUP_ADMINISTRATION,
    .operands = "COPY",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Copy the database, also while the daemon runs",
    .details = "COPY must not exist yet, and appears only when it is complete.",
    .example = "layover backup layover-2026-03-02.db --config /etc/layover/layover.yaml",
    .options = database_options,
    .run = run_backup,
};

const struct command check_command = {
    .name = "check",
    .group = GROUP_ADMINISTRATION,
    .summary = "Check the database, and that every day can be rebuilt from its journal",
    .details = "It changes nothing, and may run beside the daemon. To check the settings, use layoverd --check.",
    .example = "layover check --db layover-2026-03-02.db",
    .options = database_options,
    .run = run_check,
};
