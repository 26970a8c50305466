#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A message cut at the buffer's end must still be valid UTF-8, or JSON could not carry it. */
static void drop_last_character(char *text, size_t length)
{
    while (length > 0 && ((unsigned char)text[length - 1] & 0xC0) == 0x80)
        length--;
    text[length > 0 ? length - 1 : 0] = '\0';
}

void error_set(layover_error *error, layover_status status, const char *format, ...)
{
    if (!error)
        return;
    layover_error fresh = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    if (length >= (int)sizeof fresh.message)
        drop_last_character(fresh.message, sizeof fresh.message - 1);
    *error = fresh;
}

layover_status read_sized(void *own, size_t own_size, const void *given, const char *what, layover_error *error)
{
    memset(own, 0, own_size);
    if (!given)
        return fail_input(error, "%s is NULL", what);
    size_t size;
    memcpy(&size, given, sizeof size);
    if (size < sizeof size)
        return fail_input(error, "%s has no size: set it up with LAYOVER_INIT", what);
    memcpy(own, given, size < own_size ? size : own_size);
    memcpy(own, &own_size, sizeof own_size);
    return LAYOVER_OK;
}
