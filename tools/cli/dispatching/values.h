/* Members of the daemon's replies. One that is absent, null or of another type gives "", 0 or false. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline const char *text_or(const json_t *object, const char *key, const char *otherwise)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : otherwise;
}

static inline const char *text_at(const json_t *object, const char *key)
{
    return text_or(object, key, "");
}

static inline bool text_is(const json_t *object, const char *key, const char *text)
{
    return strcmp(text_at(object, key), text) == 0;
}

static inline long long whole_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static inline double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static inline bool flag_at(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

/* Runs the statement that follows for each `item` of the array `key`. */
#define FOR_EACH_AT(item, object, key)                                                                                 \
    for (size_t item##_index = 0; ((item) = json_array_get(json_object_get(object, key), item##_index)); item##_index++)
