#include "formats/messages/records.h"

#include "formats/messages/grammar.h"

const char *event_type_name(enum event_kind kind)
{
    return message_type_of_event(kind)->name;
}

static json_t *time_or_none(int32_t time_s)
{
    return time_s == NO_TIME ? NULL : json_string(time_text(time_s).text);
}

json_t *event_to_json(const struct event *event)
{
    json_t *values[FIELD_COUNT] = {
        [FIELD_TRIP_ID] = json_string(event->trip_id),
        [FIELD_VEHICLE_ID] = json_string(event->vehicle_id),
        [FIELD_DEPOT_ID] = json_string(event->depot_id),
        [FIELD_ROUTE_ID] = json_string(event->route_id),
        [FIELD_FROM_STOP] = json_string(event->from_stop),
        [FIELD_TO_STOP] = json_string(event->to_stop),
        [FIELD_BY] = json_string(event->by),
        [FIELD_FROM_FEED] = event->from_feed ? json_true() : NULL,
        [FIELD_TIME] = time_or_none(event->time_s),
        [FIELD_DEPARTURE] = time_or_none(event->departure_s),
        [FIELD_ARRIVAL] = time_or_none(event->arrival_s),
        [FIELD_AS_OF] = time_or_none(event->as_of_s),
        [FIELD_DELAY_S] = json_integer(event->delay_s),
        [FIELD_DRIVE_S] = json_integer(event->drive_s),
        [FIELD_NUMBER] = event->number ? json_integer(event->number) : NULL,
    };
    const struct message_type *type = message_type_of_event(event->kind);
    json_t *message = json_pack("{ss}", "type", type->name);
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        if (values[field] && ((type->required | type->optional) & FIELD_BIT(field)))
            json_object_set(message, field_name(field), values[field]);
        json_decref(values[field]);
    }
    return message;
}
