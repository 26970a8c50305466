#include "formats/messages/writer.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dispatch/calendar.h"

static void append(struct writer *out, const char *bytes, size_t count)
{
    if (out->length + count >= out->capacity) {
        out->capacity = 2 * (out->length + count) + 256;
        out->text = realloc(out->text, out->capacity); // NOLINT(bugprone-suspicious-realloc-usage)
        if (!out->text)
            abort(); /* as in memory.h */
    }
    memcpy(out->text + out->length, bytes, count);
    out->length += count;
    out->text[out->length] = '\0';
}

static void append_text(struct writer *out, const char *text)
{
    append(out, text, strlen(text));
}

static void separate(struct writer *out)
{
    if (out->length && out->text[out->length - 1] != '{' && out->text[out->length - 1] != '[')
        append_text(out, ",");
}

static void begin_value(struct writer *out, const char *key)
{
    separate(out);
    if (key) {
        append_text(out, "\"");
        append_text(out, key);
        append_text(out, "\":");
    }
}

static void put_literal(struct writer *out, const char *key, const char *literal)
{
    begin_value(out, key);
    append_text(out, literal);
}

void open_object(struct writer *out, const char *key)
{
    put_literal(out, key, "{");
}

void close_object(struct writer *out)
{
    append_text(out, "}");
}

void open_array(struct writer *out, const char *key)
{
    put_literal(out, key, "[");
}

void close_array(struct writer *out)
{
    append_text(out, "]");
}

/* The length of the well-formed UTF-8 character of several bytes at `text`, or 0. */
static size_t wide_length(const unsigned char *text)
{
    size_t length = text[0] < 0xc2 ? 0 : text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : text[0] < 0xf5 ? 4 : 0;
    for (size_t n = 1; n < length; n++)
        if ((text[n] & 0xc0) != 0x80)
            return 0;
    bool overlong = (text[0] == 0xe0 && text[1] < 0xa0) || (text[0] == 0xf0 && text[1] < 0x90);
    bool unassignable = (text[0] == 0xed && text[1] >= 0xa0) || (text[0] == 0xf4 && text[1] >= 0x90);
    return overlong || unassignable ? 0 : length;
}

/* The bytes at the start of `text` that JSON takes as they are. */
static size_t plain_length(const unsigned char *text)
{
    size_t length = 0;
    while (text[length] >= ' ' && text[length] != '"' && text[length] != '\\') {
        size_t step = text[length] < 0x80 ? 1 : wide_length(text + length);
        if (!step)
            break;
        length += step;
    }
    return length;
}

/* An error message may quote bytes that are not UTF-8, or be cut inside a character. Those become U+FFFD. */
static void append_escape(struct writer *out, unsigned char byte)
{
    char escape[8];
    if (byte == '"' || byte == '\\')
        snprintf(escape, sizeof escape, "\\%c", byte);
    else
        snprintf(escape, sizeof escape, "\\u%04x", byte < ' ' ? byte : 0xfffd);
    append_text(out, escape);
}

void put_text(struct writer *out, const char *key, const char *text)
{
    put_literal(out, key, text ? "\"" : "null");
    if (!text)
        return;
    while (*text) {
        size_t length = plain_length((const unsigned char *)text);
        append(out, text, length);
        text += length;
        if (*text)
            append_escape(out, (unsigned char)*text++);
    }
    append_text(out, "\"");
}

/* Whole numbers and times are most of a snapshot, and printf would take most of its time. */
void put_whole(struct writer *out, const char *key, int64_t value)
{
    char digits[24] = {0};
    char *first = digits + sizeof digits - 1;
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
    do {
        *--first = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (value < 0)
        *--first = '-';
    put_literal(out, key, first);
}

static void two_digits(char *place, int32_t value)
{
    place[0] = (char)('0' + value / 10);
    place[1] = (char)('0' + value % 10);
}

void put_time(struct writer *out, const char *key, int32_t time_s)
{
    if (time_s < 0 || time_s >= 100 * 3600) {
        put_text(out, key, time_s == NO_TIME ? NULL : time_text(time_s).text);
        return;
    }
    char quoted[] = "\"HH:MM:SS\"";
    two_digits(quoted + 1, time_s / 3600);
    two_digits(quoted + 4, time_s / 60 % 60);
    two_digits(quoted + 7, time_s % 60);
    put_literal(out, key, quoted);
}

void put_decimal(struct writer *out, const char *key, double value)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.10g", value);
    put_literal(out, key, isfinite(value) ? digits : "null");
}

void put_flag(struct writer *out, const char *key, bool value)
{
    put_literal(out, key, value ? "true" : "false");
}

void put_date(struct writer *out, const char *key, int32_t date)
{
    put_text(out, key, date == NO_DATE ? NULL : date_text(date).text);
}

static int append_dumped(const char *bytes, size_t count, void *out)
{
    append(out, bytes, count);
    return 0;
}

void put_json(struct writer *out, const char *key, const json_t *value)
{
    begin_value(out, key);
    json_dump_callback(value ? value : json_null(), append_dumped, out, JSON_COMPACT | JSON_ENCODE_ANY);
}

void put_members(struct writer *out, const json_t *object)
{
    if (json_object_size(object) == 0)
        return;
    separate(out);
    json_dump_callback(object, append_dumped, out, JSON_COMPACT | JSON_EMBED | JSON_REAL_PRECISION(15));
}
