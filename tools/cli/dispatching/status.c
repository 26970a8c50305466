#include <stdlib.h>

#include "base/error.h"
#include "cli/dispatching/describe.h"
#include "cli/dispatching/session.h"
#include "cli/output.h"

static void add_days(struct table *table, const json_t *status)
{
    const json_t *day;
    FOR_EACH_AT (day, status, "days") {
        const json_t *outlook = json_object_get(day, "outlook");
        char *figures = day_figures(day);
        table_row(table, "Day\t%s, now %s", text_at(day, "service_date"), text_at(day, "now"));
        table_row(table, "  So far\t%s", figures);
        table_row(table, "  Expected\t%lld trips, %lld late, %lld without a bus, %lld cancelled",
                  whole_at(outlook, "trips"), whole_at(outlook, "late_trips"), whole_at(outlook, "uncovered"),
                  whole_at(outlook, "cancelled"));
        free(figures);
    }
    if (json_array_size(json_object_get(status, "days")) == 0)
        table_row(table, "Day\t%s", flag_at(status, "ready") ? "none is open" : "being planned");
}

static long long refused_in_all(const json_t *status)
{
    long long total = 0;
    const char *code;
    json_t *count;
    json_object_foreach (json_object_get(status, "refused"), code, count)
        total += json_integer_value(count);
    return total;
}

static void add_work(struct table *table, const json_t *status)
{
    const json_t *feed = json_object_get(status, "feed"), *counters = json_object_get(status, "counters");
    const json_t *replans = json_object_get(status, "replans");
    if (json_is_integer(json_object_get(feed, "age_s")))
        table_row(table, "Feed\t%slast report %lld s ago", flag_at(feed, "stale") ? "STALE: " : "",
                  whole_at(feed, "age_s"));
    else
        table_row(table, "Feed\tno report yet");
    table_row(table, "Messages\t%lld; %lld updates applied, %lld ignored, %lld refused", whole_at(counters, "messages"),
              whole_at(counters, "updates_applied"), whole_at(counters, "updates_ignored"), refused_in_all(status));
    table_row(table, "Re-plans\t%lld; %lld changed the plan, %lld failed; the slowest took %.3f s",
              whole_at(replans, "count"), whole_at(replans, "changed"), whole_at(replans, "failed"),
              number_at(replans, "seconds_max"));
    table_row(table, "Database\t%.1f MB", number_at(status, "database_bytes") / 1e6);
}

static void print_status(const json_t *status)
{
    struct table table = {0};
    long long uptime_min = (long long)number_at(status, "uptime_s") / 60;
    table_row(&table, "layoverd\t%s, up %lld h %lld min, on the %s clock", text_at(status, "version"), uptime_min / 60,
              uptime_min % 60, text_at(status, "clock"));
    const json_t *alarm;
    FOR_EACH_AT (alarm, status, "alarms")
        table_row(&table, "ALARM\t%s: %s", text_at(alarm, "name"), text_at(alarm, "message"));
    if (json_array_size(json_object_get(status, "alarms")) == 0)
        table_row(&table, "Alarms\tnone");
    add_days(&table, status);
    add_work(&table, status);
    table_print(&table, 2);
}

static bool run_status(const struct arguments *arguments, layover_error *error)
{
    struct session session;
    json_t *status = NULL;
    if (session_open(&session, arguments, error))
        status = session_ask(&session, arguments, json_pack("{ss}", "type", "status"), error);
    session_close(&session);
    if (!status)
        return false;
    if (option_given(arguments, "json"))
        print_json(json_incref(status));
    else
        print_status(status);
    const json_t *alarm = json_array_get(json_object_get(status, "alarms"), 0);
    bool well = !alarm || !option_given(arguments, "check") || refuse(error, "alarm %s", text_at(alarm, "name"));
    json_decref(status);
    return well;
}

const struct command status_command = {
    .name = "status",
    .group = GROUP_LIVE,
    .summary = "Show the daemon's alarms, its open days and their figures",
    .example = "layover status --config /etc/layover/layover.yaml",
    .options = (const struct option_spec[]){{"check", NULL, "exit with 1 if there is an alarm"}, TIMEOUT_OPTION, {0}},
    .run = run_status,
};
