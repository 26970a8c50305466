#include "console/changes.h"

#include <stdio.h>

#include "base/numbers.h"
#include "cli/dispatching/values.h"

static const struct {
    const char *name, *id_field;
} lists[] = {{"trips", "trip_id"}, {"vehicles", "fleet_id"}, {"decisions", "number"}};

/* A copy of `day` in which the records stand in arrays, not by their ids. */
static json_t *with_arrays(json_t *day)
{
    json_t *copy = json_copy(day);
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        json_t *by_id = json_object_get(day, lists[list].name), *records = json_array();
        for (void *at = json_object_iter(by_id); at; at = json_object_iter_next(by_id, at))
            json_array_append(records, json_object_iter_value(at));
        json_object_set_new(copy, lists[list].name, records);
    }
    return copy;
}

json_t *list_snapshots(const struct mirror *mirror)
{
    json_t *snapshots = json_array();
    for (size_t n = 0; n < json_array_size(mirror->days); n++)
        json_array_append_new(snapshots, with_arrays(json_array_get(mirror->days, n)));
    return snapshots;
}

void changes_note(json_t *changes, const struct mirror *mirror, const json_t *publication)
{
    const char *date = text_at(publication, "service_date");
    const json_t *day = mirror_day(mirror, date), *record;
    if (!day)
        return;
    if (!json_object_get(changes, date))
        json_object_set_new(changes, date,
                            json_pack("{ss s{} s{} s{}}", "service_date", date, "trips", "vehicles", "decisions"));
    json_t *change = json_object_get(changes, date);
    json_object_set(change, "now", json_object_get(day, "now"));
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        const char *name = lists[list].name;
        FOR_EACH_AT(record, publication, name)
        {
            char number[24];
            snprintf(number, sizeof number, "%lld", whole_at(record, lists[list].id_field));
            const char *id = text_or(record, lists[list].id_field, number);
            json_object_set(json_object_get(change, name), id, json_object_get(json_object_get(day, name), id));
        }
    }
}

json_t *changes_take(json_t *changes)
{
    json_t *taken = json_array();
    for (void *at = json_object_iter(changes); at; at = json_object_iter_next(changes, at))
        json_array_append_new(taken, with_arrays(json_object_iter_value(at)));
    json_object_clear(changes);
    return taken;
}
