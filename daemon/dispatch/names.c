#include "dispatch/names.h"

#include <stdlib.h>
#include <string.h>

#include "dispatch/memory.h"

/* The slot that holds 1 + the number of `text`, or the empty one where it would go. */
static int32_t *slot_of(const struct names *names, const char *text)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (const char *at = text; *at; at++)
        hash = (hash ^ (unsigned char)*at) * UINT64_C(0x100000001B3);
    for (uint32_t probe = (uint32_t)(hash ^ (hash >> 32));; probe++) {
        int32_t *slot = &names->slots[probe & (names->slot_count - 1)];
        if (!*slot || strcmp(names->text[*slot - 1], text) == 0)
            return slot;
    }
}

int32_t names_find(const struct names *names, const char *text)
{
    return names->count && text ? *slot_of(names, text) - 1 : NONE;
}

int32_t names_add(struct names *names, const char *text)
{
    if ((uint32_t)names->count * 2 >= names->slot_count) {
        free(names->slots);
        names->slot_count = names->slot_count ? names->slot_count * 4 : 16;
        names->slots = NEW(int32_t, names->slot_count);
        for (int32_t n = 0; n < names->count; n++)
            *slot_of(names, names->text[n]) = n + 1;
    }
    int32_t *slot = slot_of(names, text);
    if (!*slot) {
        *APPEND(names->text, names->count, names->capacity) = must_strdup(text);
        *slot = names->count;
    }
    return *slot - 1;
}

const char *names_keep(struct names *names, const char *text)
{
    if (!text)
        return NULL;
    int32_t number = names_add(names, text);
    return names->text[number];
}

struct names names_copy(const struct names *names)
{
    struct names copy = *names;
    copy.capacity = names->count;
    copy.slots = COPY(names->slots, names->slot_count);
    copy.text = NEW(char *, names->count);
    for (int32_t n = 0; n < names->count; n++)
        copy.text[n] = must_strdup(names->text[n]);
    return copy;
}

void names_free(struct names *names)
{
    for (int32_t n = 0; n < names->count; n++)
        free(names->text[n]);
    free(names->text);
    free(names->slots);
    *names = (struct names){0};
}
