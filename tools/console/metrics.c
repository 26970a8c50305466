/* /metrics: the daemon's `status` and the server's own counts, in the text format of Prometheus. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "cli/dispatching/values.h"
#include "console/console.h"
#include "dispatch/memory.h"

enum {
    STATUS_TIMEOUT_MS = 3000
};

struct metric {
    const char *name, *help;
    const char *group, *field; /* where it is in the status or in one of its days; no group is the top level */
};

static const struct metric daemon_metrics[] = {
    {"uptime_seconds", "Time since the daemon started.", NULL, "uptime_s"},
    {"database_bytes", "Size of the database.", NULL, "database_bytes"},
    {"feed_age_seconds", "Time since the last report from the road; NaN before the first.", "feed", "age_s"},
    {"feed_stale", "Whether the last report is too old to rely on.", "feed", "stale"},
    {"messages_total", "Messages received.", "counters", "messages"},
    {"updates_applied_total", "Updates that changed a day.", "counters", "updates_applied"},
    {"updates_ignored_total", "Updates that were repeats, or older than what was known.", "counters",
     "updates_ignored"},
    {"publications_total", "Publications sent.", "counters", "publications"},
    {"solves_changed_total", "Re-plans that changed the plan.", "replans", "changed"},
    {"solves_failed_total", "Re-plans that failed, leaving the last plan standing.", "replans", "failed"},
    {"solves_cut_total", "Re-plans that a deadline cut short.", "replans", "cut"},
    {"slowest_solve_seconds", "The slowest re-plan since the start.", "replans", "seconds_max"},
    {"solve_gap_ratio", "(cost - bound) / cost of the latest re-plan; NaN if its planner has no bound.", "replans",
     "gap"},
};

static const struct metric day_metrics[] = {
    {"started_trips", "Trips that have started.", "figures", "trips"},
    {"late_trips", "Trips that started later than the tolerance.", "figures", "late_trips"},
    {"unchanged_late_trips", "Late starts that the unchanged blocks would have had.", "unchanged_figures",
     "late_trips"},
    {"expected_late_trips", "Late starts expected over the whole day.", "outlook", "late_trips"},
    {"uncovered_trips", "Trips of the whole day that have no bus.", "outlook", "uncovered"},
    {"cancelled_trips", "Trips of the whole day that are cancelled.", "outlook", "cancelled"},
    {"changes", "Started trips whose bus came from another trip than its block says.", "figures", "changes"},
    {"vehicles", "Buses used so far.", "figures", "vehicles"},
};

static void put_heading(struct evbuffer *out, const char *name, const char *help)
{
    const char *suffix = strrchr(name, '_');
    evbuffer_add_printf(out, "# HELP layover_%s %s\n# TYPE layover_%s %s\n", name, help, name,
                        suffix && strcmp(suffix, "_total") == 0 ? "counter" : "gauge");
}

/* `label` may be NULL. Its values are the daemon's own words and dates, so any other character is dropped. */
static void put_sample(struct evbuffer *out, const char *name, const char *label, const char *text, double value)
{
    evbuffer_add_printf(out, "layover_%s", name);
    if (label)
        evbuffer_add_printf(out, "{%s=\"%.*s\"}", label, (int)strcspn(text, "\"\\\n"), text);
    if (isnan(value))
        evbuffer_add_printf(out, " NaN\n");
    else
        evbuffer_add_printf(out, " %.15g\n", value);
}

static void put_single(struct evbuffer *out, const char *name, const char *help, double value)
{
    put_heading(out, name, help);
    put_sample(out, name, NULL, NULL, value);
}

static double value_in(const json_t *object, const struct metric *metric)
{
    const json_t *value =
        json_object_get(metric->group ? json_object_get(object, metric->group) : object, metric->field);
    return json_is_boolean(value) ? json_is_true(value) : json_is_number(value) ? json_number_value(value) : NAN;
}

static void put_solve_times(struct evbuffer *out, const json_t *replans)
{
    evbuffer_add_printf(out, "# HELP layover_solve_seconds Time taken by each re-plan.\n"
                             "# TYPE layover_solve_seconds histogram\n");
    const json_t *buckets = json_object_get(replans, "buckets");
    for (size_t n = 0; n < json_array_size(buckets); n++) {
        const json_t *bucket = json_array_get(buckets, n);
        evbuffer_add_printf(out, "layover_solve_seconds_bucket{le=\"%g\"} %.0f\n",
                            json_number_value(json_array_get(bucket, 0)), json_number_value(json_array_get(bucket, 1)));
    }
    double count = number_at(replans, "count");
    put_sample(out, "solve_seconds_bucket", "le", "+Inf", count);
    put_sample(out, "solve_seconds_sum", NULL, NULL, number_at(replans, "seconds_sum"));
    put_sample(out, "solve_seconds_count", NULL, NULL, count);
}

static void put_days(struct evbuffer *out, const json_t *days)
{
    for (const struct metric *metric = day_metrics; metric < day_metrics + COUNT_OF(day_metrics); metric++) {
        put_heading(out, metric->name, metric->help);
        for (size_t n = 0; n < json_array_size(days); n++) {
            const json_t *day = json_array_get(days, n);
            put_sample(out, metric->name, "service_date", text_at(day, "service_date"), value_in(day, metric));
        }
    }
}

static void put_status(struct evbuffer *out, const json_t *status)
{
    for (const struct metric *metric = daemon_metrics; metric < daemon_metrics + COUNT_OF(daemon_metrics); metric++)
        put_single(out, metric->name, metric->help, value_in(status, metric));
    put_solve_times(out, json_object_get(status, "replans"));
    put_days(out, json_object_get(status, "days"));

    json_t *refused = json_object_get(status, "refused");
    put_heading(out, "refused_messages_total", "Messages and batch items that failed, by the reply's code.");
    for (void *at = json_object_iter(refused); at; at = json_object_iter_next(refused, at))
        put_sample(out, "refused_messages_total", "code", json_object_iter_key(at),
                   json_number_value(json_object_iter_value(at)));

    const json_t *alarms = json_object_get(status, "alarms");
    put_single(out, "alarms", "Alarms that are raised; `layover status` names them.", (double)json_array_size(alarms));
}

static void put_server(struct evbuffer *out, struct server_counts counts)
{
    put_single(out, "console_connections", "Open HTTP connections.", counts.connections);
    put_single(out, "console_streams", "Open boards.", counts.streams);
    put_single(out, "console_refused_requests_total", "Requests refused for their Host, Origin, token or method.",
               (double)counts.refused_requests);
    put_single(out, "console_refused_connections_total", "Connections and boards turned away at the limit.",
               (double)counts.refused_connections);
    put_single(out, "console_dropped_streams_total", "Boards cut off for reading too slowly.",
               (double)counts.dropped_streams);
}

struct scrape {
    struct console *console;
    struct http_request *request;
    json_t *status;
};

static void fetch_status(void *context)
{
    struct scrape *scrape = context;
    layover_error error;
    scrape->status =
        client_ask(scrape->console->status.client, json_pack("{ss}", "type", "status"), STATUS_TIMEOUT_MS, &error);
}

static void answer(void *context)
{
    struct scrape *scrape = context;
    struct evbuffer *out = evbuffer_new();
    put_single(out, "up", "Whether the daemon answers. If not, only the console's own metrics follow.",
               scrape->status != NULL);
    if (scrape->status)
        put_status(out, scrape->status);
    put_server(out, server_counts(scrape->console->server));
    http_reply_bytes(scrape->request, "text/plain; version=0.0.4; charset=utf-8", evbuffer_pullup(out, -1),
                     evbuffer_get_length(out));
    evbuffer_free(out);
    json_decref(scrape->status);
    free(scrape);
}

void serve_metrics(void *context, struct http_request *request)
{
    static const struct job_steps steps = {fetch_status, answer};
    struct scrape *scrape = NEW(struct scrape, 1);
    *scrape = (struct scrape){.console = context, .request = request};
    if (live_is_lost(scrape->console->live) || !worker_add(scrape->console->status.worker, &steps, scrape))
        answer(scrape);
}
