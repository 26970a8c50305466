#include "formats/problems/fields.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/error.h"

static struct json_place field_place(const json_t *object, const char *key)
{
    return (struct json_place){object, key, -1};
}

static struct json_place item_place(const json_t *list, int32_t index)
{
    return (struct json_place){list, NULL, index};
}

static const json_t *value_at(struct json_place place)
{
    return place.key ? json_object_get(place.container, place.key)
                     : json_array_get(place.container, (size_t)place.index);
}

__attribute__((format(printf, 3, 0))) static void blame_with(struct fields *fields, struct json_place place,
                                                             const char *format, va_list arguments)
{
    if (fields->failed)
        return;
    char cause[600];
    vsnprintf(cause, sizeof cause, format, arguments);
    error_set(fields->error, LAYOVER_ERROR_INPUT, "%s", cause);
    fields->failed = true;
    fields->blamed = place;
}

__attribute__((format(printf, 3, 4))) static void blame(struct fields *fields, struct json_place place,
                                                        const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    blame_with(fields, place, format, arguments);
    va_end(arguments);
}

void field_refuse(struct fields *fields, const json_t *container, const char *key, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    blame_with(fields, field_place(container, key), format, arguments);
    va_end(arguments);
}

/* The value, or NULL after this or an earlier failure. JSON_REAL stands for any number. */
static const json_t *typed_at(struct fields *fields, struct json_place place, json_type type)
{
    static const char *const names[] = {
        [JSON_OBJECT] = "an object", [JSON_ARRAY] = "a list", [JSON_STRING] = "a string", [JSON_INTEGER] = "a number",
        [JSON_REAL] = "a number",    [JSON_TRUE] = "true",    [JSON_FALSE] = "false",     [JSON_NULL] = "null",
    };
    const json_t *value = value_at(place);
    if (!value)
        blame(fields, place, "is missing");
    else if (json_typeof(value) != type && !(type == JSON_REAL && json_is_integer(value)))
        blame(fields, place, "should be %s, not %s", names[type], names[json_typeof(value)]);
    return fields->failed ? NULL : value;
}

static double number_at(struct fields *fields, struct json_place place, double low, double high)
{
    double value = json_number_value(typed_at(fields, place, JSON_REAL));
    if (value < low || value > high)
        blame(fields, place, "should be from %.15g to %.15g, not %.15g", low, high, value);
    return fields->failed ? low : value;
}

static int64_t whole_at(struct fields *fields, struct json_place place, int64_t low, int64_t high)
{
    const json_t *value = typed_at(fields, place, JSON_REAL);
    double number = json_number_value(value);
    bool is_whole = fabs(number) < 0x1p63 && number == floor(number);
    int64_t whole = json_is_integer(value) ? json_integer_value(value) : is_whole ? (int64_t)number : 0;
    if (!is_whole || whole < low || whole > high)
        blame(fields, place, "should be a whole number from %" PRId64 " to %" PRId64 ", not %.15g", low, high, number);
    return fields->failed ? low : whole;
}

static const json_t *list_at(struct fields *fields, struct json_place place, int32_t fewest, int32_t most)
{
    const json_t *list = typed_at(fields, place, JSON_ARRAY);
    size_t length = json_array_size(list);
    if (fewest == most && length != (size_t)most)
        blame(fields, place, "should have %d items, not %zu", most, length);
    else if (length < (size_t)fewest || length > (size_t)most)
        blame(fields, place, "should have from %d to %d items, not %zu", fewest, most, length);
    return fields->failed ? NULL : list;
}

static const json_t *object_at(struct fields *fields, struct json_place place, const char *known)
{
    const json_t *object = typed_at(fields, place, JSON_OBJECT);
    fields_allow(fields, object, known);
    return fields->failed ? NULL : object;
}

static bool is_listed(const char *key, const char *words)
{
    size_t key_length = strlen(key);
    while (*words) {
        size_t length = strcspn(words, " ");
        if (length == key_length && memcmp(words, key, length) == 0)
            return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

void fields_allow(struct fields *fields, const json_t *object, const char *known)
{
    for (void *entry = json_object_iter((json_t *)object); entry && !fields->failed;
         entry = json_object_iter_next((json_t *)object, entry)) {
        const char *key = json_object_iter_key(entry);
        if (!is_listed(key, known) && !is_listed(key, "name id comment"))
            field_refuse(fields, object, key, "is not a known field; here they are: %s", known);
    }
}

bool field_given(const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    return value && !json_is_null(value);
}

int64_t field_whole(struct fields *fields, const json_t *object, const char *key, int64_t low, int64_t high)
{
    return whole_at(fields, field_place(object, key), low, high);
}

double field_number(struct fields *fields, const json_t *object, const char *key, double low, double high)
{
    return number_at(fields, field_place(object, key), low, high);
}

int64_t field_whole_or(struct fields *fields, const json_t *object, const char *key, int64_t low, int64_t high,
                       int64_t absent)
{
    return field_given(object, key) ? field_whole(fields, object, key, low, high) : absent;
}

double field_number_or(struct fields *fields, const json_t *object, const char *key, double low, double high,
                       double absent)
{
    return field_given(object, key) ? field_number(fields, object, key, low, high) : absent;
}

double field_number_or_zero(struct fields *fields, const json_t *object, const char *key, double high)
{
    return json_object_get(object, key) ? field_number(fields, object, key, 0, high) : 0;
}

const char *field_text_or(struct fields *fields, const json_t *object, const char *key, const char *absent)
{
    const json_t *text = field_given(object, key) ? typed_at(fields, field_place(object, key), JSON_STRING) : NULL;
    return text ? json_string_value(text) : absent;
}

const json_t *field_object(struct fields *fields, const json_t *object, const char *key, const char *known)
{
    return object_at(fields, field_place(object, key), known);
}

const json_t *field_list(struct fields *fields, const json_t *object, const char *key, int32_t fewest, int32_t most)
{
    return fewest || field_given(object, key) ? list_at(fields, field_place(object, key), fewest, most) : NULL;
}

double *field_matrix(struct fields *fields, const json_t *object, const char *key, int32_t order, double low,
                     double high)
{
    const json_t *rows = field_list(fields, object, key, order, order);
    for (int32_t row = 0; row < list_length(rows); row++)
        item_list(fields, rows, row, order, order);
    double *cells = FIELDS_NEW(fields, double, (size_t)order *order);
    for (int32_t row = 0; row < order && !fields->failed; row++)
        for (int32_t column = 0; column < order; column++)
            cells[(size_t)row * order + column] = item_number(fields, json_array_get(rows, row), column, low, high);
    return fields->failed ? NULL : cells;
}

int32_t list_length(const json_t *list)
{
    return (int32_t)json_array_size(list);
}

int64_t item_whole(struct fields *fields, const json_t *list, int32_t index, int64_t low, int64_t high)
{
    return whole_at(fields, item_place(list, index), low, high);
}

double item_number(struct fields *fields, const json_t *list, int32_t index, double low, double high)
{
    return number_at(fields, item_place(list, index), low, high);
}

const json_t *item_object(struct fields *fields, const json_t *list, int32_t index, const char *known)
{
    return object_at(fields, item_place(list, index), known);
}

const json_t *item_list(struct fields *fields, const json_t *list, int32_t index, int32_t fewest, int32_t most)
{
    return list_at(fields, item_place(list, index), fewest, most);
}

void *fields_alloc(struct fields *fields, size_t count, size_t item_size)
{
    void *items = fields->failed ? NULL : arena_alloc(fields->arena, count, item_size);
    if (!items)
        field_refuse(fields, NULL, NULL, "does not fit the memory budget");
    return items;
}
