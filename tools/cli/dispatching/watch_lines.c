/* A line for each piece of news. */
#include <stdlib.h>

#include "cli/dispatching/describe.h"
#include "cli/dispatching/watch.h"
#include "cli/output.h"

static bool has_alarm(const json_t *alarms, const char *name)
{
    size_t index;
    const json_t *alarm;
    json_array_foreach (alarms, index, alarm)
        if (text_is(alarm, "name", name))
            return true;
    return false;
}

static void print_alarm_news(const json_t *known, const json_t *current)
{
    size_t index;
    const json_t *alarm;
    json_array_foreach (current, index, alarm)
        if (!has_alarm(known, text_at(alarm, "name")))
            print_text("ALARM %s: %s\n", text_at(alarm, "name"), text_at(alarm, "message"));
    json_array_foreach (known, index, alarm)
        if (!has_alarm(current, text_at(alarm, "name")))
            print_text("The alarm %s is over.\n", text_at(alarm, "name"));
}

static bool is_off_the_road(const json_t *trip)
{
    return text_is(trip, "state", "cancelled") || text_is(trip, "state", "uncovered");
}

/* Seconds come and go with every report, so only another minute is news. */
static bool trip_is_news(const json_t *known, const json_t *trip)
{
    if (!known || !text_is(known, "fleet_id", text_at(trip, "fleet_id")))
        return true;
    if (is_off_the_road(trip))
        return !text_is(known, "state", text_at(trip, "state"));
    return time_at(known, "departure") / 60 != time_at(trip, "departure") / 60 ||
           time_at(known, "arrival") / 60 != time_at(trip, "arrival") / 60;
}

static void print_trip(const json_t *known, const json_t *trip, const char *now)
{
    const json_t *timetable = json_object_get(trip, "scheduled_departure") ? trip : known;
    char *title = trip_title(timetable), *condition = trip_condition(timetable, trip);
    print_text("%s  %s: %s\n", now, title, condition);
    free(title);
    free(condition);
}

/* `source` is a change or a snapshot, and `day` is what was known before it. */
static void print_records(const json_t *day, const json_t *source, bool brief)
{
    struct short_text now = minute_at(source, "now");
    const json_t *record;
    FOR_EACH_AT (record, source, "decisions") {
        const json_t *known = mirror_decision(day, whole_at(record, "number"));
        if (!text_is(known, "state", text_at(record, "state")))
            print_decision(record, known ? now.text : minute_at(record, "time").text);
    }
    FOR_EACH_AT (record, source, "trips") {
        const json_t *known = mirror_trip(day, text_at(record, "trip_id"));
        if (!brief &&
            (day ? trip_is_news(known, record) : trip_needs_attention(record, whole_at(source, "tolerance_s"))))
            print_trip(known, record, now.text);
    }
}

static void print_snapshots(const struct mirror *mirror, const json_t *snapshots, bool brief)
{
    if (mirror->silent)
        print_text("The daemon answers.\n");
    if (json_array_size(snapshots) == 0)
        print_text("No service day is open.\n");
    size_t index;
    const json_t *snapshot;
    json_array_foreach (snapshots, index, snapshot) {
        const json_t *day = mirror_day(mirror, text_at(snapshot, "service_date"));
        if (!day)
            print_text("%s  Watching %s: %zu trips on %zu buses\n", minute_at(snapshot, "now").text,
                       text_at(snapshot, "service_date"), json_array_size(json_object_get(snapshot, "trips")),
                       json_array_size(json_object_get(snapshot, "vehicles")));
        if (index == 0)
            print_alarm_news(mirror->alarms, json_object_get(snapshot, "alarms"));
        print_records(day, snapshot, brief);
    }
}

void print_news(const struct mirror *mirror, const struct notice *notice, bool brief)
{
    if (notice->kind == NOTICE_SILENCE)
        print_text("THE DAEMON DOES NOT ANSWER. Waiting for it.\n");
    else if (notice->kind == NOTICE_SNAPSHOTS)
        print_snapshots(mirror, notice->json, brief);
    else if (text_is(notice->json, "type", "heartbeat"))
        print_alarm_news(mirror->alarms, json_object_get(notice->json, "alarms"));
    else if (text_is(notice->json, "type", "change"))
        print_records(mirror_day(mirror, text_at(notice->json, "service_date")), notice->json, brief);
}
