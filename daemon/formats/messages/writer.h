/* Writes one JSON object straight to text. Snapshots and publications are written on the daemon's loop, which cannot
 * afford a tree of 10,000 trips. A zeroed struct is empty. A key is a plain literal, or NULL inside an array. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

struct writer {
    char *text; /* the caller frees it; ends in a NUL once the outermost object is closed */
    size_t length, capacity;
};

void open_object(struct writer *out, const char *key);
void close_object(struct writer *out);
void open_array(struct writer *out, const char *key);
void close_array(struct writer *out);

void put_text(struct writer *out, const char *key, const char *text); /* NULL gives null */
void put_whole(struct writer *out, const char *key, int64_t value);
void put_decimal(struct writer *out, const char *key, double value); /* NaN gives null */
void put_flag(struct writer *out, const char *key, bool value);
void put_time(struct writer *out, const char *key, int32_t time_s); /* NO_TIME gives null */
void put_date(struct writer *out, const char *key, int32_t date);   /* NO_DATE gives null */
void put_json(struct writer *out, const char *key, const json_t *value);
/* Every member of `object`. */
void put_members(struct writer *out, const json_t *object);
