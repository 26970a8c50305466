#include "console/mirror.h"

#include <stdio.h>
#include <stdlib.h>

#include "dispatch/memory.h"

static const struct {
    const char *name, *id_field;
} lists[MIRROR_LISTS] = {{"trips", "trip_id"}, {"vehicles", "fleet_id"}, {"decisions", "number"}};

static const char *id_of(const json_t *record, int list, char number[static 24])
{
    const json_t *id = json_object_get(record, lists[list].id_field);
    if (json_is_string(id))
        return json_string_value(id);
    snprintf(number, 24, "%lld", json_integer_value(id));
    return number;
}

void mirror_free(struct mirror *mirror)
{
    for (int32_t d = 0; d < mirror->day_count; d++) {
        json_decref(mirror->days[d].snapshot);
        for (int list = 0; list < MIRROR_LISTS; list++) {
            json_decref(mirror->days[d].records[list]);
            json_decref(mirror->days[d].changed[list]);
        }
    }
    free(mirror->days);
    *mirror = (struct mirror){0};
}

void mirror_reset(struct mirror *mirror, json_t *snapshots)
{
    mirror_free(mirror);
    mirror->day_count = (int32_t)json_array_size(snapshots);
    mirror->days = NEW(struct mirrored_day, mirror->day_count);
    for (int32_t d = 0; d < mirror->day_count; d++) {
        struct mirrored_day *day = &mirror->days[d];
        day->snapshot = json_incref(json_array_get(snapshots, (size_t)d));
        for (int list = 0; list < MIRROR_LISTS; list++) {
            day->records[list] = json_object();
            day->changed[list] = json_object();
            const json_t *records = json_object_get(day->snapshot, lists[list].name);
            for (size_t n = 0; n < json_array_size(records); n++) {
                char number[24];
                json_t *record = json_array_get(records, n);
                json_object_set(day->records[list], id_of(record, list, number), record);
            }
        }
    }
}

static struct mirrored_day *day_of(const struct mirror *mirror, const json_t *message)
{
    const json_t *date = json_object_get(message, "service_date");
    for (int32_t d = 0; d < mirror->day_count; d++)
        if (json_equal(date, json_object_get(mirror->days[d].snapshot, "service_date")))
            return &mirror->days[d];
    return NULL;
}

static void merge_record(struct mirrored_day *day, int list, json_t *news)
{
    char number[24];
    const char *id = id_of(news, list, number);
    json_t *record = json_object_get(day->records[list], id);
    if (record) {
        json_object_update(record, news);
    } else {
        record = news;
        json_object_set(day->records[list], id, record);
        json_array_append(json_object_get(day->snapshot, lists[list].name), record);
    }
    json_object_set(day->changed[list], id, record);
}

void mirror_apply(struct mirror *mirror, json_t *publication)
{
    const json_t *summaries = json_object_get(publication, "days");
    for (size_t n = 0; n < json_array_size(summaries); n++) {
        struct mirrored_day *summarised = day_of(mirror, json_array_get(summaries, n));
        if (summarised)
            json_object_update(summarised->snapshot, json_array_get(summaries, n));
    }

    struct mirrored_day *day = day_of(mirror, publication);
    if (!day)
        return;
    json_object_set(day->snapshot, "now", json_object_get(publication, "now"));
    for (int list = 0; list < MIRROR_LISTS; list++) {
        const json_t *records = json_object_get(publication, lists[list].name);
        for (size_t n = 0; n < json_array_size(records); n++)
            merge_record(day, list, json_array_get(records, n));
    }
}

json_t *mirror_take_change(struct mirrored_day *day)
{
    json_t *change = json_object();
    size_t count = 0;
    for (int list = 0; list < MIRROR_LISTS; list++) {
        json_t *records = json_array();
        for (void *at = json_object_iter(day->changed[list]); at; at = json_object_iter_next(day->changed[list], at))
            json_array_append(records, json_object_iter_value(at));
        count += json_array_size(records);
        json_object_set_new(change, lists[list].name, records);
        json_object_clear(day->changed[list]);
    }
    if (count == 0) {
        json_decref(change);
        return NULL;
    }
    json_object_set(change, "service_date", json_object_get(day->snapshot, "service_date"));
    json_object_set(change, "now", json_object_get(day->snapshot, "now"));
    return change;
}
