#include "base/error.h"
#include "console/assets.h"
#include "console/report/plots.h"
#include "console/report/sections.h"
#include "formats/files/csv_writer.h"
#include "formats/messages/views.h"

static const struct policy *subject_policy(const struct page *page)
{
    return &page->tally->subject->first->policy;
}

static void put_head(const struct page *page)
{
    const struct tally *tally = page->tally;
    fprintf(page->out,
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" "
            "content=\"default-src 'none'; style-src 'unsafe-inline'; script-src '%s'\">\n<title>Replay of ",
            report_script_hash);
    put_html(page->out, page->report->network_name);
    fprintf(page->out, "</title>\n<style>\n%s%s</style>\n</head>\n<body>\n<header><p>Layover replay</p><h1>",
            asset_find("chart.css")->text, asset_find("report.css")->text);
    put_html(page->out, page->report->network_name);
    fputs("</h1><p>", page->out);
    if (tally->date_count > 1)
        fprintf(page->out, "%d days from %s to %s · ", tally->date_count, date_text(tally->dates[0]).text,
                date_text(tally->dates[tally->date_count - 1]).text);
    else if (tally->dates[0] != NO_DATE)
        fprintf(page->out, "%s · ", date_text(tally->dates[0]).text);
    fprintf(page->out, "%.0f trips a day</p></header>\n<main>\n", (double)tally->timetabled_trips / tally->date_count);
}

static void put_tile(const struct page *page, const char *heading, int decimals, const char *unit, double value,
                     double baseline_value)
{
    fprintf(page->out, "<div><dt>%s</dt><dd><b>%.*f%s</b>", heading, decimals, value, unit);
    if (page->tally->baseline)
        fprintf(page->out, " against %.*f%s", decimals, baseline_value, unit);
    fputs("</dd></div>\n", page->out);
}

static void put_uncovered_warning(const struct page *page, const struct outcome *policy)
{
    if (policy->uncovered > 0)
        fprintf(
            page->out,
            "<p class=\"warning\">%s: %.1f trips a day get no bus, and are not counted among the late starts.</p>\n",
            policy->name, per_day(policy, policy->uncovered));
}

static void put_headline(const struct page *page)
{
    const struct outcome *subject = page->tally->subject;
    const struct outcome *baseline = page->tally->baseline ? page->tally->baseline : subject;
    int32_t tolerance_s = subject_policy(page)->tolerance_s;
    fprintf(page->out, "<p class=\"headline\">%s: <b>%.1f%%</b> of trips start ", subject->name,
            late_percent(subject->starts));
    if (tolerance_s)
        fprintf(page->out, "over %g minute%s ", tolerance_s / 60.0, tolerance_s == 60 ? "" : "s");
    fputs("late.", page->out);
    if (baseline != subject)
        fprintf(page->out, "<br>%s, on the same running times: <b>%.1f%%</b>.", baseline->name,
                late_percent(baseline->starts));
    fputs("</p>\n<dl class=\"tiles\">\n", page->out);
    put_tile(page, "Late starts a day", 0, "", per_day(subject, subject->starts.late_trips),
             per_day(baseline, baseline->starts.late_trips));
    put_tile(page, "Changes a day", 0, "", per_day(subject, subject->changes), per_day(baseline, baseline->changes));
    if (subject->standbys > 0)
        put_tile(page, "Standby moves a day", 0, "", per_day(subject, subject->standbys),
                 per_day(baseline, baseline->standbys));
    put_tile(page, "Most buses out at once", 0, "", per_day(subject, subject->peak_vehicles),
             per_day(baseline, baseline->peak_vehicles));
    put_tile(page, "Empty hours a day", 0, "", per_day(subject, subject->empty_minutes / 60),
             per_day(baseline, baseline->empty_minutes / 60));
    fputs("</dl>\n", page->out);
    if (page->tally->recorded_trips == 0)
        fputs("<p class=\"warning\">No running times were recorded for these days, so every trip ran to the "
              "timetable. The figures say nothing about real traffic.</p>\n",
              page->out);
    put_uncovered_warning(page, subject);
    fputs("<p class=\"aside\">These are simulated days: see <a href=\"#limits\">what a replay cannot know</a>.</p>\n",
          page->out);
}

static void put_policies(const struct page *page)
{
    static const char *const meanings[] = {
        [REPLAY_FEED] = "The published blocks, run unchanged. Each counts as a bus, so compare the most out at once.",
        [REPLAY_STATIC] = "Planned before the day, with any changes made then, and run as planned.",
        [REPLAY_BUFFER] = "A fixed plan with that much spare time after each trip.",
        [REPLAY_DYNAMIC] = "Re-planned through the day as delays become known.",
        [REPLAY_HINDSIGHT] = "Planned with the day's running times known beforehand. Nobody can run it.",
        [REPLAY_HINDSIGHT_CLUSTERED] = "Hindsight, with each trip kept at its planned depot.",
    };
    fputs("<section><h2>The policies side by side</h2>\n", page->out);
    put_policy_table(page);
    for (int32_t p = 0; p < page->tally->policy_count; p++)
        if (&page->tally->policies[p] != page->tally->subject)
            put_uncovered_warning(page, &page->tally->policies[p]);
    fputs("<dl class=\"terms\">\n", page->out);
    for (int32_t p = 0; p < page->tally->policy_count; p++) {
        const struct outcome *policy = &page->tally->policies[p];
        fprintf(page->out, "<dt>%s</dt><dd>%s</dd>\n", policy->name, meanings[policy->first->kind]);
    }
    fputs("<dt>A change</dt><dd>A trip whose bus comes from another trip than its block says. During the day, a radio "
          "call.</dd>\n"
          "<dt>A standby move</dt><dd>An idle bus is sent to wait at a terminal, in case another is late.</dd>\n"
          "<dt>Delay cost</dt><dd>Ten times the square of each start's minutes late, so long delays weigh most.</dd>\n"
          "</dl></section>\n",
          page->out);
}

static void open_figure(const struct page *page, const char *heading)
{
    fprintf(page->out, "<section><h2>%s</h2>\n<p class=\"keys\">", heading);
    for (int32_t p = 0; p < page->tally->policy_count; p++)
        put_policy_key(page->out, page->tally, &page->tally->policies[p]);
    fputs("</p>\n", page->out);
}

static void put_lateness(const struct page *page)
{
    open_figure(page, "Late starts by hour");
    plot_hours(page->out, page->tally);
    fputs("</section>\n<section><h2>Late starts by route</h2>\n"
          "<p>Routes are in order of their number of late starts in the first column.</p>\n",
          page->out);
    put_route_table(page);
    if (page->tally->date_count > 1) {
        fputs("</section>\n<section><h2>Late starts by day</h2>\n", page->out);
        put_day_table(page);
    }
    fputs("</section>\n", page->out);
}

static void put_trade_offs(const struct page *page)
{
    open_figure(page, "What punctuality costs in changes and buses");
    fputs("<div class=\"pair\">\n", page->out);
    plot_trade_off(page->out, page->tally, AGAINST_CHANGES);
    plot_trade_off(page->out, page->tally, AGAINST_BUSES);
    fputs("</div>\n", page->out);
    if (page->tally->trade_off_count) {
        fputs("<p>Each numbered point is Layover on the same days, with other settings.</p>\n", page->out);
        put_trade_off_table(page);
    }
    fputs("</section>\n", page->out);
}

/* JSON has "<" only inside strings, where its escape means the same and cannot end the element. */
static int put_json_text(const char *bytes, size_t length, void *out)
{
    for (size_t n = 0; n < length; n++) {
        if (bytes[n] == '<')
            fputs("\\u003c", out);
        else
            fputc(bytes[n], out);
    }
    return 0;
}

static void put_day_data(const struct page *page, const struct outcome *policy, int32_t date)
{
    for (int32_t n = 0; policy && n < page->report->replay_count; n++) {
        const struct replay *replay = &page->report->replays[n];
        if (replay->date != date || !same_policy(replay, policy->first))
            continue;
        json_t *snapshot = snapshot_json(&(struct day_view){.date = date, .dispatch = replay->day});
        fprintf(page->out, "<script type=\"application/json\" data-policy=\"%s\">", policy->name);
        json_dump_callback(snapshot, put_json_text, page->out, JSON_COMPACT);
        fputs("</script>\n", page->out);
        json_decref(snapshot);
        return;
    }
}

static void put_gantt(const struct page *page)
{
    const struct tally *tally = page->tally;
    const struct outcome *first = &tally->policies[0];
    int32_t worst = 0;
    for (int32_t d = 1; d < tally->date_count; d++)
        if (first->by_day[d].late_trips > first->by_day[worst].late_trips)
            worst = d;
    fputs("<section><h2>One day, bus by bus</h2>\n", page->out);
    if (tally->date_count > 1)
        fprintf(page->out, "<p>%s, the day with the most late starts in the first column.</p>\n",
                date_text(tally->dates[worst]).text);
    fputs("<div id=\"gantt\"><noscript>This chart needs JavaScript.</noscript></div>\n", page->out);
    put_day_data(page, tally->subject, tally->dates[worst]);
    put_day_data(page, tally->baseline, tally->dates[worst]);
    fputs("</section>\n", page->out);
}

static void put_limits(const struct page *page)
{
    const struct tally *tally = page->tally;
    const struct policy *policy = subject_policy(page);
    fputs("<section id=\"limits\"><h2>What a replay cannot know</h2>\n<ul>\n"
          "<li><b>Drivers.</b> Their hours, breaks, reliefs and route knowledge may rule out some changes.</li>\n"
          "<li><b>Traffic's answer.</b> A trip takes its recorded running time whenever it starts and whichever bus "
          "runs it. Empty runs take their planned time.</li>\n",
          page->out);
    fprintf(page->out,
            "<li><b>Trips without a record.</b> %.0f%% of these trips have a recorded running time. The others are "
            "taken to run to the timetable, which flatters every policy.</li>\n",
            tally->timetabled_trips ? 100.0 * tally->recorded_trips / tally->timetabled_trips : 0);
    fputs("<li><b>Whether advice is followed.</b> Here every report arrives at once, and every change is made, ",
          page->out);
    if (policy->lead_time_s)
        fprintf(page->out, "with at least %g min of notice.</li>\n", policy->lead_time_s / 60.0);
    else
        fputs("even at the last moment.</li>\n", page->out);
    fputs("<li><b>What dispatchers did.</b> Their own changes on those days are not in the unchanged blocks.</li>\n",
          page->out);
    if (policy_foresight_s(policy) > 0)
        fprintf(
            page->out,
            "<li><b>The future.</b> This replay was told of arrivals %g minutes ahead. A live system is not.</li>\n",
            policy_foresight_s(policy) / 60.0);
    fprintf(page->out,
            "</ul></section>\n</main>\n<footer>Layover %s. Re-planned every %g min. Costs: a bus %d, a change %d, "
            "a minute driving empty %d, a minute waiting %d.</footer>\n",
            layover_version(), policy->period_s / 60.0, policy->vehicle_cost, policy->change_cost, policy->drive_cost,
            policy->wait_cost);
}

bool report_write(const struct report *report, const char *path, layover_error *error)
{
    if (report->replay_count == 0)
        return refuse(error, "%s: there is no replayed day to report", path);
    struct new_file file;
    if (!new_file_open(&file, path, error))
        return false;
    struct tally tally = tally_report(report);
    const struct page page = {file.stream, report, &tally};
    put_head(&page);
    put_headline(&page);
    put_policies(&page);
    put_lateness(&page);
    put_trade_offs(&page);
    put_gantt(&page);
    put_limits(&page);
    fprintf(page.out, "<script type=\"module\">%s</script>\n</body>\n</html>\n", report_script);
    tally_free(&tally);
    return new_file_commit(&file, error);
}
