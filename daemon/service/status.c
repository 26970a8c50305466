#include "service/status.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"
#include "service/service.h"

enum {
    OVERLOAD_LASTS_S = 60,
    BEHIND_BY_S = 120,
};

static const double bucket_limits_s[REPLAN_BUCKETS] = {0.001, 0.003, 0.01, 0.03, 0.1, 0.25, 1, 3, 10, 30};

void tally_refusal(struct service *service, const struct call *call, enum error_code code, const char *message)
{
    struct tally *tally = &service->tally;
    tally->refused[code]++;
    if (code == CODE_BUSY && call->request.kind != REQUEST_SOLVE && service->phase == PHASE_SERVING)
        tally->last_busy_s = monotonic_seconds();
    /* The sender of a pushed message hears nothing, so the log is the only place where the cause can be found. */
    if (call_was_pushed(call) || code == CODE_FORBIDDEN || code == CODE_INTERNAL)
        log_sparingly(&tally->refusal_log, "refused a message%s%s: %s", call->client ? " from " : "",
                      call->client ? call->client : "", message);
}

void tally_replan(struct tally *tally, const struct replan_report *report, double seconds)
{
    tally->replans.count++;
    tally->replans.changed += report->outcome == REPLAN_CHANGED;
    tally->replans.stale += report->outcome == REPLAN_STALE;
    tally->replans.failed += report->outcome == REPLAN_FAILED;
    tally->replans.cut += report->cut;
    tally->replans.seconds_sum += seconds;
    tally->replans.seconds_max = fmax(tally->replans.seconds_max, seconds);
    for (int b = 0; b < REPLAN_BUCKETS; b++)
        tally->replans.buckets[b] += seconds <= bucket_limits_s[b];
    if (report->outcome != REPLAN_FAILED && report->lower_bound >= 0 && report->cost > 0) {
        tally->replans.has_gap = true;
        tally->replans.gap = (double)(report->cost - report->lower_bound) / (double)report->cost;
    }
}

static int64_t feed_age_s(const struct service *service)
{
    int64_t last_posix_s = service->tally.last_report_posix_s, now_posix_s = service->clock.now_posix_s;
    return !last_posix_s ? -1 : now_posix_s > last_posix_s ? now_posix_s - last_posix_s : 0;
}

static void watch_timetable(struct service *service)
{
    struct alarms *alarms = &service->alarms;
    const struct days *days = &service->days;
    const struct day *newest = days->count ? days->open[days->count - 1] : NULL;
    if (!newest)
        return;
    if (newest->without_timetable)
        alarm_raise(alarms, ALARM_NO_TIMETABLE, "no timetable covers %s, so it has no trips",
                    date_text(newest->date).text);
    else
        alarm_clear(alarms, ALARM_NO_TIMETABLE);
    if (days->timetable_end >= newest->date &&
        days->timetable_end - newest->date < service->settings->service.expiry_warning_days)
        alarm_raise(alarms, ALARM_TIMETABLE_EXPIRING, "the timetable ends on %s", date_text(days->timetable_end).text);
    else
        alarm_clear(alarms, ALARM_TIMETABLE_EXPIRING);
}

static void watch_days(struct service *service)
{
    struct alarms *alarms = &service->alarms;
    int32_t stale_after_s = service->settings->policy.stale_after_s;
    const struct day *ahead = NULL;
    bool reports_are_due = false;
    for (int32_t d = 0; d < service->days.count; d++) {
        const struct day *day = service->days.open[d];
        int32_t now_s = dispatch_now_s(day->working);
        reports_are_due |= day_is_in_service(day) && now_s > day->first_s + stale_after_s;
        if (!has_external_clock(service) && now_s > max32(0, day_time_s(day, service->clock.now_posix_s)) + BEHIND_BY_S)
            ahead = day;
    }
    if (reports_are_due && feed_age_s(service) > stale_after_s)
        alarm_raise(alarms, ALARM_FEED_STALE, "no report has come for over %g minutes", stale_after_s / 60.0);
    else
        alarm_clear(alarms, ALARM_FEED_STALE);
    if (ahead)
        alarm_raise(alarms, ALARM_CLOCK_BEHIND,
                    "the journal of %s goes up to %s, and the day waits for the system clock",
                    date_text(ahead->date).text, time_text(dispatch_now_s(ahead->working)).text);
    else
        alarm_clear(alarms, ALARM_CLOCK_BEHIND);
}

static void watch_load(struct service *service)
{
    double last_busy_s = service->tally.last_busy_s;
    if (last_busy_s > 0 && monotonic_seconds() - last_busy_s < OVERLOAD_LASTS_S)
        alarm_raise(&service->alarms, ALARM_OVERLOAD, "messages have been refused as busy in the last minute");
    else
        alarm_clear(&service->alarms, ALARM_OVERLOAD);
}

const struct daemon_view *status_take(struct service *service, struct status *status)
{
    watch_timetable(service);
    watch_days(service);
    watch_load(service);
    status->days = NEW(struct day_view, service->days.count);
    for (int32_t d = 0; d < service->days.count; d++)
        status->days[d] = day_view(service->days.open[d]);
    status->view = (struct daemon_view){.run = service->publisher.run,
                                        .seq = stream_seq(service->publisher.stream),
                                        .clock = (enum clock_kind)service->settings->clock,
                                        .timezone = timezone_in_use(),
                                        .now_posix_s = has_external_clock(service) ? service->clock.durable_posix_s
                                                                                   : service->clock.now_posix_s,
                                        .feed_age_s = feed_age_s(service),
                                        .feed_stale = feed_age_s(service) > service->settings->policy.stale_after_s,
                                        .alarms = status->alarms,
                                        .alarm_count = alarms_list(&service->alarms, status->alarms),
                                        .days = status->days,
                                        .day_count = service->days.count};
    return &status->view;
}

void status_free(struct status *status)
{
    free(status->days);
}

static int64_t database_bytes(const char *path)
{
    char *log_path = must_format("%s-wal", path);
    struct stat file, log;
    int64_t bytes = (stat(path, &file) == 0 ? file.st_size : 0) + (stat(log_path, &log) == 0 ? log.st_size : 0);
    free(log_path);
    return bytes;
}

static void put_counters(struct writer *out, const struct tally *tally)
{
    open_object(out, "counters");
    put_whole(out, "messages", tally->messages);
    put_whole(out, "updates_applied", tally->updates_applied);
    put_whole(out, "updates_ignored", tally->updates_ignored);
    put_whole(out, "publications", tally->publications);
    put_whole(out, "commits", tally->commits);
    put_whole(out, "failed_commits", tally->failed_commits);
    put_whole(out, "dropped_replies", tally->dropped_replies);
    put_whole(out, "refused_connections", tally->refused_connections);
    put_whole(out, "solves", tally->solves);
    put_whole(out, "what_ifs", tally->what_ifs);
    put_whole(out, "reloads", tally->reloads);
    close_object(out);
    open_object(out, "refused");
    for (int code = CODE_OK + 1; code < CODE_COUNT; code++)
        if (code != CODE_PARTIAL)
            put_whole(out, error_code_name((enum error_code)code), tally->refused[code]);
    close_object(out);
}

static void put_replans(struct writer *out, const struct tally *tally)
{
    open_object(out, "replans");
    put_whole(out, "count", tally->replans.count);
    put_whole(out, "changed", tally->replans.changed);
    put_whole(out, "stale", tally->replans.stale);
    put_whole(out, "failed", tally->replans.failed);
    put_whole(out, "cut", tally->replans.cut);
    put_decimal(out, "seconds_sum", tally->replans.seconds_sum);
    put_decimal(out, "seconds_max", tally->replans.seconds_max);
    put_decimal(out, "gap", tally->replans.has_gap ? tally->replans.gap : NAN);
    open_array(out, "buckets");
    for (int b = 0; b < REPLAN_BUCKETS; b++) {
        open_array(out, NULL);
        put_decimal(out, NULL, bucket_limits_s[b]);
        put_whole(out, NULL, tally->replans.buckets[b]);
        close_array(out);
    }
    close_array(out);
    close_object(out);
}

void status_answer(struct service *service, struct call *call)
{
    struct writer reply = {0};
    struct status status = {0};
    reply_open(&reply, call->request.id);
    put_daemon(&reply, status_take(service, &status));
    status_free(&status);
    put_flag(&reply, "ready", service->phase == PHASE_SERVING);
    put_whole(&reply, "uptime_s", (int64_t)(monotonic_seconds() - service->tally.started_s));
    put_whole(&reply, "database_bytes", database_bytes(service->settings->database));
    put_counters(&reply, &service->tally);
    put_replans(&reply, &service->tally);
    call_reply(service, call, &reply);
}
