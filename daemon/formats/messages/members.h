/* One message's members, sorted by field and read as checked values. Private to this folder. */
#pragma once

#include "formats/messages/grammar.h"

struct members {
    const struct message_type *type;
    const json_t *value[FIELD_COUNT]; /* NULL when absent */
};

/* Finds the type, and refuses a field that it lacks or does not take. */
bool members_sort(struct members *members, const json_t *message, layover_error *error);

/* Each leaves its result alone when the field is absent. */
bool member_id(const struct members *members, enum field field, const char **id, layover_error *error);
bool member_flag(const struct members *members, enum field field, bool *flag, layover_error *error);
bool member_number(const struct members *members, enum field field, double low, double high, double *number,
                   layover_error *error);
bool member_whole(const struct members *members, enum field field, int64_t low, int64_t high, int64_t *whole,
                  layover_error *error);
bool member_count(const struct members *members, enum field field, int32_t low, int32_t *count, layover_error *error);
bool member_moment(const struct members *members, enum field field, struct moment *moment, layover_error *error);
bool member_date(const struct members *members, int32_t *date, layover_error *error);

/* Reads what a batch can hand down to its items. */
bool members_read_shared(const struct members *members, struct update *update, layover_error *error);
/* Reads an update on top of what *update holds already. */
bool members_read_update(const struct members *members, struct update *update, layover_error *error);
struct update blank_update(void);
