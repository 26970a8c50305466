#include "formats/files/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/files/lines.h"

/* Decoding can treble a text, which must still fit a buffer. */
#define LARGEST_TEXT_BYTES ((size_t)400 << 20)

void notes_say(const struct notes *notes, const char *format, ...)
{
    if (!notes || !notes->say)
        return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    notes->say(notes->context, message);
}

static bool hand_over(struct buffer *buffer, bool worked, struct byte_stream *stream, struct text *text)
{
    buffer_add(buffer, "", 0);
    *text = (struct text){buffer->bytes, (size_t)buffer->length};
    if (!worked)
        text_free(text);
    stream_close(stream);
    return worked;
}

static bool decode_stream(struct byte_stream *stream, struct text *text, layover_error *error)
{
    struct lines lines = {.stream = stream, .longest_bytes = LARGEST_TEXT_BYTES};
    struct buffer whole = {0};
    for (struct text line; lines_next(&lines, &line, error);) {
        buffer_add(&whole, line.bytes, line.length);
        buffer_add(&whole, "\n", 1);
    }
    lines_free(&lines);
    return hand_over(&whole, !lines.failed, stream, text);
}

static bool open_bounded(struct byte_stream *stream, const char *path, size_t limit_bytes, layover_error *error)
{
    return stream_open_file(stream, path, limit_bytes < LARGEST_TEXT_BYTES ? limit_bytes : LARGEST_TEXT_BYTES, error);
}

bool text_read(const char *path, size_t limit_bytes, struct text *text, layover_error *error)
{
    struct byte_stream stream;
    *text = (struct text){0};
    return open_bounded(&stream, path, limit_bytes, error) && decode_stream(&stream, text, error);
}

bool text_decode(const char *name, const void *bytes, size_t length, struct text *text, layover_error *error)
{
    struct byte_stream stream = stream_of_memory(name, bytes, length);
    return decode_stream(&stream, text, error);
}

bool bytes_read(const char *path, size_t limit_bytes, struct text *bytes, layover_error *error)
{
    struct byte_stream stream;
    *bytes = (struct text){0};
    if (!open_bounded(&stream, path, limit_bytes, error))
        return false;
    struct buffer whole = {0};
    char chunk[32768];
    ssize_t count;
    while ((count = stream_read(&stream, chunk, sizeof chunk, error)) > 0)
        buffer_add(&whole, chunk, (size_t)count);
    return hand_over(&whole, count == 0, &stream, bytes);
}

void text_free(struct text *text)
{
    free(text->bytes);
    *text = (struct text){0};
}

bool text_is_utf8(const char *text)
{
    for (;;) {
        while ((signed char)*text > 0)
            text++;
        int length = *text ? utf8_character_length(text) : 0;
        if (!length)
            return !*text;
        text += length;
    }
}

bool has_control_character(const char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7F)
            return true;
    return false;
}

bool parse_whole(const char *text, int64_t low, int64_t high, int64_t *value)
{
    const char *at = text + (*text == '-' || *text == '+'), *digits = at;
    int64_t number = 0;
    for (; *at >= '0' && *at <= '9' && at - digits < 18; at++)
        number = number * 10 + (*at - '0');
    if (at == digits)
        return false;
    /* Spreadsheets write 12.0, 12,00 and 1.2E+01. With three zeros it could be thousands. */
    if ((*at == '.' || *at == ',') && at[1] == '0')
        at += at[2] == '0' ? 3 : 2;
    *value = *text == '-' ? -number : number;
    double scaled;
    if (*at && strpbrk(at, "eE") && parse_decimal(text, &scaled) && scaled == floor(scaled) && fabs(scaled) < 1e15) {
        *value = (int64_t)scaled;
        at = "";
    }
    return !*at && *value >= low && *value <= high;
}

bool parse_decimal(const char *text, double *value)
{
    char plain[64], *end;
    size_t length = strlen(text);
    if (!length || length >= sizeof plain || strspn(text, "0123456789+-.,eE") != length)
        return false;
    memcpy(plain, text, length + 1);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    *value = strtod(plain, &end);
    return !*end && isfinite(*value);
}
