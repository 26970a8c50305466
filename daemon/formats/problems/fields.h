/* Reading a JSON problem. The first failure is kept; after it every read gives the lowest value allowed, or NULL, so a
 * run of reads needs one check. The message gets the value's path ("nodes[3].demand") and line by itself.
 * A field that is null counts as absent. */
#pragma once

#include <jansson.h>
#include <layover/base.h>

#include "base/arena.h"

struct fields {
    struct arena *arena;
    layover_error *error;
    bool failed;
    struct json_place {
        const json_t *container;
        const char *key; /* in an object; NULL = the container itself */
        int32_t index;   /* in a list; -1 = the container itself */
    } blamed;
};

/* Refuses keys other than `known` (parted by spaces) and "name", "id" and "comment": a misspelt limit must not vanish.
 */
void fields_allow(struct fields *fields, const json_t *object, const char *known);
bool field_given(const json_t *object, const char *key);

int64_t field_whole(struct fields *fields, const json_t *object, const char *key, int64_t low, int64_t high);
double field_number(struct fields *fields, const json_t *object, const char *key, double low, double high);
int64_t field_whole_or(struct fields *fields, const json_t *object, const char *key, int64_t low, int64_t high,
                       int64_t absent);
double field_number_or(struct fields *fields, const json_t *object, const char *key, double low, double high,
                       double absent);
/* Zero if it is left out. Null is refused, since it would be a gap in the data and not a zero. */
double field_number_or_zero(struct fields *fields, const json_t *object, const char *key, double high);
const char *field_text_or(struct fields *fields, const json_t *object, const char *key, const char *absent);
const json_t *field_object(struct fields *fields, const json_t *object, const char *key, const char *known);
/* A list of `fewest` to `most` items. It may be absent, which gives NULL, if `fewest` is 0. */
const json_t *field_list(struct fields *fields, const json_t *object, const char *key, int32_t fewest, int32_t most);
/* `order` lists of `order` numbers, row by row, in the arena. */
double *field_matrix(struct fields *fields, const json_t *object, const char *key, int32_t order, double low,
                     double high);

int32_t list_length(const json_t *list); /* 0 for NULL */
int64_t item_whole(struct fields *fields, const json_t *list, int32_t index, int64_t low, int64_t high);
double item_number(struct fields *fields, const json_t *list, int32_t index, double low, double high);
const json_t *item_object(struct fields *fields, const json_t *list, int32_t index, const char *known);
const json_t *item_list(struct fields *fields, const json_t *list, int32_t index, int32_t fewest, int32_t most);

/* Blames a field, or with a NULL key the object or list itself. */
void field_refuse(struct fields *fields, const json_t *container, const char *key, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
/* Zeroed, or NULL and a failure when the memory budget is spent. */
void *fields_alloc(struct fields *fields, size_t count, size_t item_size);
#define FIELDS_NEW(fields, type, count) ((type *)fields_alloc(fields, (size_t)(count), sizeof(type)))
