#include "formats/messages/members.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "formats/files/times.h"

#define LAST_POSIX_S 253402300799.0 /* the end of the year 9999 */

static bool refuse_unknown_field(const struct message_type *type, const char *name, layover_error *error)
{
    char known[400] = "";
    size_t length = 0;
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if ((type->required | type->optional) & FIELD_BIT(field))
            length += (size_t)snprintf(known + length, sizeof known - length, "%s, ", field_name(field));
    return refuse(error, "%s has no field \"%.80s\"; it takes %sid", type->name, name, known);
}

static bool find_type(struct members *members, const json_t *message, layover_error *error)
{
    if (!json_is_object(message))
        return refuse(error, "a message must be a JSON object, such as {\"type\": \"status\"}");
    const char *name = json_string_value(json_object_get(message, "type"));
    if (!name)
        return refuse(error, "a message needs a \"type\", as a string");
    members->type = message_type_find(name);
    return members->type || refuse(error, "unknown message type \"%.80s\"", name);
}

bool members_sort(struct members *members, const json_t *message, layover_error *error)
{
    *members = (struct members){0};
    if (!find_type(members, message, error))
        return false;
    const struct message_type *type = members->type;
    field_set allowed = type->required | type->optional | FIELD_BIT(FIELD_TYPE) | FIELD_BIT(FIELD_ID);
    const char *name;
    json_t *value;
    json_object_foreach((json_t *)message, name, value)
    {
        if (json_is_null(value) || strncmp(name, "x_", 2) == 0)
            continue;
        enum field field = field_find(name);
        if (field == FIELD_COUNT || !(allowed & FIELD_BIT(field)))
            return refuse_unknown_field(type, name, error);
        members->value[field] = value;
    }
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if ((type->required & FIELD_BIT(field)) && !members->value[field])
            return refuse(error, "%s needs \"%s\"", type->name, field_name(field));
    return true;
}

static bool must_be(const struct members *members, enum field field, const char *what, layover_error *error)
{
    return refuse(error, "%s: \"%s\" must be %s", members->type->name, field_name(field), what);
}

/* Puts the field's name before a reader's own message. */
static bool blame(const struct members *members, enum field field, layover_error *error)
{
    return refuse(error, "%s: \"%s\": %s", members->type->name, field_name(field), error->message);
}

bool member_id(const struct members *members, enum field field, const char **id, layover_error *error)
{
    const json_t *value = members->value[field];
    if (!value)
        return true;
    const char *text = json_string_value(value);
    if (!text)
        return must_be(members, field, "a string", error);
    if (!*text || json_string_length(value) > MAX_ID_BYTES)
        return refuse(error, "%s: \"%s\" must be 1 to %d bytes long", members->type->name, field_name(field),
                      MAX_ID_BYTES);
    for (const char *letter = text; *letter; letter++)
        if ((unsigned char)*letter < ' ' || *letter == '\x7f')
            return must_be(members, field, "free of control characters", error);
    *id = text;
    return true;
}

bool member_flag(const struct members *members, enum field field, bool *flag, layover_error *error)
{
    const json_t *value = members->value[field];
    if (!value)
        return true;
    *flag = json_is_true(value);
    return json_is_boolean(value) || must_be(members, field, "true or false", error);
}

bool member_number(const struct members *members, enum field field, double low, double high, double *number,
                   layover_error *error)
{
    const json_t *value = members->value[field];
    if (!value)
        return true;
    double given = json_number_value(value);
    if (!json_is_number(value) || given < low || given > high)
        return refuse(error, "%s: \"%s\" must be a number from %.16g to %.16g", members->type->name, field_name(field),
                      low, high);
    *number = given;
    return true;
}

bool member_whole(const struct members *members, enum field field, int64_t low, int64_t high, int64_t *whole,
                  layover_error *error)
{
    double number = (double)*whole;
    if (!member_number(members, field, (double)low, (double)high, &number, error))
        return false;
    *whole = (int64_t)number;
    return number == floor(number) || must_be(members, field, "a whole number", error);
}

bool member_count(const struct members *members, enum field field, int32_t low, int32_t *count, layover_error *error)
{
    int64_t whole = *count;
    bool read = member_whole(members, field, low, INT32_MAX, &whole, error);
    *count = (int32_t)whole;
    return read;
}

/* Senders often compute a duration, so a fraction is rounded and not refused. */
static bool member_seconds(const struct members *members, enum field field, int32_t low, int32_t *seconds,
                           layover_error *error)
{
    double number = *seconds;
    bool read = member_number(members, field, low, DAY_SECONDS, &number, error);
    *seconds = (int32_t)lround(number);
    return read;
}

bool member_moment(const struct members *members, enum field field, struct moment *moment, layover_error *error)
{
    const json_t *value = members->value[field];
    if (!value)
        return true;
    if (json_is_string(value)) {
        int32_t time_s;
        if (!parse_time(json_string_value(value), &time_s, error))
            return blame(members, field, error);
        *moment = (struct moment){MOMENT_OF_DAY, time_s};
        return true;
    }
    double posix_s = json_number_value(value);
    if (!json_is_number(value) || posix_s < 0 || posix_s > LAST_POSIX_S)
        return must_be(members, field, "a time such as \"25:10:00\", or a POSIX time in seconds", error);
    *moment = (struct moment){MOMENT_POSIX, (int64_t)posix_s};
    return true;
}

bool member_date(const struct members *members, int32_t *date, layover_error *error)
{
    const json_t *value = members->value[FIELD_SERVICE_DATE];
    if (!value)
        return true;
    if (!json_is_string(value))
        return must_be(members, FIELD_SERVICE_DATE, "a date such as \"2026-03-02\"", error);
    return parse_date(json_string_value(value), date, error) || blame(members, FIELD_SERVICE_DATE, error);
}

struct update blank_update(void)
{
    return (struct update){.event = event_of(EVENT_DELAY), .date = NO_DATE};
}

bool members_read_shared(const struct members *members, struct update *update, layover_error *error)
{
    return member_date(members, &update->date, error) && member_id(members, FIELD_BY, &update->event.by, error) &&
           member_moment(members, FIELD_AS_OF, &update->as_of, error) &&
           member_flag(members, FIELD_FROM_FEED, &update->event.from_feed, error);
}

bool members_read_update(const struct members *members, struct update *update, layover_error *error)
{
    struct event *event = &update->event;
    if (members->type->request != REQUEST_UPDATE)
        return refuse(error, "%s is not an update", members->type->name);
    event->kind = members->type->event;
    return members_read_shared(members, update, error) && member_id(members, FIELD_TRIP_ID, &event->trip_id, error) &&
           member_id(members, FIELD_VEHICLE_ID, &event->vehicle_id, error) &&
           member_id(members, FIELD_DEPOT_ID, &event->depot_id, error) &&
           member_id(members, FIELD_ROUTE_ID, &event->route_id, error) &&
           member_id(members, FIELD_FROM_STOP, &event->from_stop, error) &&
           member_id(members, FIELD_TO_STOP, &event->to_stop, error) &&
           member_moment(members, FIELD_TIME, &update->time, error) &&
           member_moment(members, FIELD_DEPARTURE, &update->departure, error) &&
           member_moment(members, FIELD_ARRIVAL, &update->arrival, error) &&
           member_seconds(members, FIELD_DELAY_S, -DAY_SECONDS, &event->delay_s, error) &&
           member_seconds(members, FIELD_DRIVE_S, 0, &event->drive_s, error) &&
           member_count(members, FIELD_NUMBER, 1, &event->number, error);
}
