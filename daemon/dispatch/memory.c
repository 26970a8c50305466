#include "dispatch/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *present(void *memory)
{
    if (!memory) {
        fputs("layover: out of memory\n", stderr);
        abort();
    }
    return memory;
}

void *must_alloc(size_t count, size_t item_size)
{
    return present(calloc(count ? count : 1, item_size));
}

void *must_copy(const void *items, size_t count, size_t item_size)
{
    void *copy = present(reallocarray(NULL, count ? count : 1, item_size));
    return count ? memcpy(copy, items, count * item_size) : copy;
}

char *must_strdup(const char *text)
{
    return text ? present(strdup(text)) : NULL;
}

char *must_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return present(length < 0 ? NULL : text);
}

void *must_grow(void *items, int32_t *capacity, int32_t wanted, size_t item_size)
{
    if (items && wanted <= *capacity)
        return items;
    size_t had = items ? (size_t)*capacity : 0, room = (size_t)wanted + had / 2 + 4;
    char *grown = present(room > INT32_MAX ? NULL : reallocarray(items, room, item_size));
    memset(grown + had * item_size, 0, (room - had) * item_size);
    *capacity = (int32_t)room;
    return grown;
}
