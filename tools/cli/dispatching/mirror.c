#include "cli/dispatching/mirror.h"

#include <stdio.h>

#include "cli/dispatching/values.h"
#include "dispatch/calendar.h"

static struct short_text number_key(long long number)
{
    struct short_text key;
    snprintf(key.text, sizeof key.text, "%lld", number);
    return key;
}

json_t *mirror_day(const struct mirror *mirror, const char *date)
{
    size_t index;
    json_t *day;
    json_array_foreach (mirror->days, index, day)
        if (text_is(day, "service_date", date))
            return day;
    return NULL;
}

json_t *mirror_trip(const json_t *day, const char *trip_id)
{
    return json_object_get(json_object_get(day, "trips"), trip_id);
}

json_t *mirror_decision(const json_t *day, long long number)
{
    return json_object_get(json_object_get(day, "decisions"), number_key(number).text);
}

static void merge_records(json_t *day, const json_t *source)
{
    json_t *record;
    FOR_EACH_AT (record, source, "trips") {
        json_t *known = mirror_trip(day, text_at(record, "trip_id"));
        if (known)
            json_object_update(known, record);
        else
            json_object_set(json_object_get(day, "trips"), text_at(record, "trip_id"), record);
    }
    FOR_EACH_AT (record, source, "vehicles")
        json_object_set(json_object_get(day, "vehicles"), text_at(record, "fleet_id"), record);
    FOR_EACH_AT (record, source, "decisions")
        json_object_set(json_object_get(day, "decisions"), number_key(whole_at(record, "number")).text, record);
}

static void take_health(struct mirror *mirror, const json_t *source)
{
    json_decref(mirror->alarms);
    json_decref(mirror->feed);
    mirror->alarms = json_incref(json_object_get(source, "alarms"));
    mirror->feed = json_incref(json_object_get(source, "feed"));
}

void mirror_load(struct mirror *mirror, const json_t *snapshots)
{
    mirror_free(mirror);
    mirror->days = json_array();
    size_t index;
    json_t *snapshot;
    json_array_foreach (snapshots, index, snapshot) {
        json_t *day = json_copy(snapshot);
        json_object_set_new(day, "trips", json_object());
        json_object_set_new(day, "vehicles", json_object());
        json_object_set_new(day, "decisions", json_object());
        merge_records(day, snapshot);
        json_array_append_new(mirror->days, day);
        take_health(mirror, snapshot);
    }
}

void mirror_apply(struct mirror *mirror, const json_t *publication)
{
    json_t *day = mirror_day(mirror, text_at(publication, "service_date"));
    if (day && text_is(publication, "type", "change")) {
        merge_records(day, publication);
        json_object_set(day, "now", json_object_get(publication, "now"));
    } else if (text_is(publication, "type", "heartbeat")) {
        json_t *summary;
        FOR_EACH_AT (summary, publication, "days")
            json_object_update(mirror_day(mirror, text_at(summary, "service_date")), summary);
        take_health(mirror, publication);
    }
}

void mirror_free(struct mirror *mirror)
{
    json_decref(mirror->days);
    json_decref(mirror->alarms);
    json_decref(mirror->feed);
    *mirror = (struct mirror){0};
}
