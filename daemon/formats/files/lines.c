#include "formats/files/lines.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"

enum {
    CHUNK_BYTES = 32768
};

static ssize_t read_file(struct byte_stream *stream, char *bytes, size_t room, layover_error *error)
{
    size_t count = fread(bytes, 1, room, stream->handle);
    if (!ferror(stream->handle))
        return (ssize_t)count;
    error_set(error, LAYOVER_ERROR_INPUT, "%m");
    return -1;
}

static void close_file(void *handle)
{
    fclose(handle);
}

bool stream_open_file(struct byte_stream *stream, const char *path, size_t limit_bytes, layover_error *error)
{
    FILE *file = fopen(path, "rbe");
    *stream = (struct byte_stream){0};
    if (!file)
        return refuse(error, "%s: %m", path);
    *stream = (struct byte_stream){
        .name = must_strdup(path), .read = read_file, .close = close_file, .handle = file, .limit_bytes = limit_bytes};
    return true;
}

static ssize_t read_memory(struct byte_stream *stream, char *bytes, size_t room, layover_error *error)
{
    (void)error;
    size_t left = stream->limit_bytes - stream->offset, count = left < room ? left : room;
    if (count)
        memcpy(bytes, (const char *)stream->handle + stream->offset, count);
    return (ssize_t)count;
}

struct byte_stream stream_of_memory(const char *name, const void *bytes, size_t length)
{
    return (struct byte_stream){
        .name = must_strdup(name), .read = read_memory, .handle = (void *)bytes, .limit_bytes = length};
}

ssize_t stream_read(struct byte_stream *stream, char *bytes, size_t room, layover_error *error)
{
    layover_error cause;
    ssize_t count = stream->read(stream, bytes, room, &cause);
    if (count < 0) {
        error_set(error, cause.status, "%s: %s", stream->name, cause.message);
        return -1;
    }
    stream->offset += (size_t)count;
    if (stream->offset <= stream->limit_bytes)
        return count;
    error_set(error, LAYOVER_ERROR_LIMIT, "%s: the file is larger than the limit of %.4g MiB", stream->name,
              (double)stream->limit_bytes / (1 << 20));
    return -1;
}

void stream_close(struct byte_stream *stream)
{
    if (stream->close)
        stream->close(stream->handle);
    free(stream->name);
    *stream = (struct byte_stream){0};
}

void buffer_add(struct buffer *buffer, const void *bytes, size_t length)
{
    int32_t wanted = (int32_t)min64((int64_t)length + buffer->length + 1, INT32_MAX);
    if (wanted > buffer->capacity)
        buffer->bytes = must_grow(buffer->bytes, &buffer->capacity, wanted, 1);
    if (length)
        memcpy(buffer->bytes + buffer->length, bytes, length);
    buffer->length += (int32_t)length;
    buffer->bytes[buffer->length] = '\0';
}

static void buffer_drop(struct buffer *buffer, int32_t count)
{
    if (!count)
        return;
    buffer->length -= count;
    memmove(buffer->bytes, buffer->bytes + count, (size_t)buffer->length + 1);
}

int utf8_character_length(const char *text)
{
    const unsigned char *at = (const unsigned char *)text;
    if (at[0] < 0x80)
        return 1;
    if (at[0] < 0xC2 || at[0] > 0xF4)
        return 0;
    int length = at[0] < 0xE0 ? 2 : at[0] < 0xF0 ? 3 : 4;
    for (int n = 1; n < length; n++)
        if ((at[n] & 0xC0) != 0x80)
            return 0;
    bool overlong = (at[0] == 0xE0 && at[1] < 0xA0) || (at[0] == 0xF0 && at[1] < 0x90);
    bool no_character = (at[0] == 0xED && at[1] >= 0xA0) || (at[0] == 0xF4 && at[1] >= 0x90);
    return overlong || no_character ? 0 : length;
}

/* By the byte-order mark, or without one by where the zeros of the first two ASCII characters fall. */
static const char *wide_encoding(const char *start, size_t length)
{
    if (length >= 4 && memcmp(start, "\xFF\xFE\0\0", 4) == 0)
        return "UTF-32LE";
    if (length >= 4 && memcmp(start, "\0\0\xFE\xFF", 4) == 0)
        return "UTF-32BE";
    if (length >= 2 && memcmp(start, "\xFF\xFE", 2) == 0)
        return "UTF-16LE";
    if (length >= 2 && memcmp(start, "\xFE\xFF", 2) == 0)
        return "UTF-16BE";
    if (length >= 4 && start[0] && !start[1] && start[2] && !start[3])
        return "UTF-16LE";
    return length >= 4 && !start[0] && start[1] && !start[2] && start[3] ? "UTF-16BE" : NULL;
}

static bool open_converter(const struct lines *lines, iconv_t *converter, const char *encoding, layover_error *error)
{
    iconv_t opened = iconv_open("UTF-8", encoding);
    if (opened == (iconv_t)-1)
        return refuse(error, "%s: this system cannot read %s; save the file as UTF-8", lines->stream->name, encoding);
    *converter = opened;
    return true;
}

static bool detect_encoding(struct lines *lines, const char *start, size_t length, layover_error *error)
{
    lines->started = true;
    if (length >= 4 && (memcmp(start, "PK\3\4", 4) == 0 || memcmp(start, "\xD0\xCF\x11\xE0", 4) == 0))
        return refuse(error, "%s: this is a workbook or a zip, not text; save it as CSV", lines->stream->name);
    const char *encoding = wide_encoding(start, length);
    return !encoding || open_converter(lines, &lines->wide, encoding, error);
}

static bool decode_wide(struct lines *lines, const char *chunk, size_t length, layover_error *error)
{
    buffer_add(&lines->undecoded, chunk, length);
    char converted[2 * CHUNK_BYTES], *in = lines->undecoded.bytes, *out = converted;
    size_t left = (size_t)lines->undecoded.length, room = sizeof converted;
    bool broken = iconv(lines->wide, &in, &left, &out, &room) == (size_t)-1 && (errno != EINVAL || lines->ended);
    if (broken)
        return refuse(error, "%s: the UTF-16 or UTF-32 text is damaged near byte %zu", lines->stream->name,
                      lines->stream->offset - left);
    buffer_add(&lines->decoded, converted, (size_t)(out - converted));
    buffer_drop(&lines->undecoded, (int32_t)(in - lines->undecoded.bytes));
    return true;
}

static bool read_more(struct lines *lines, layover_error *error)
{
    char chunk[CHUNK_BYTES];
    ssize_t count = stream_read(lines->stream, chunk, sizeof chunk, error);
    if (count < 0 || (!lines->started && !detect_encoding(lines, chunk, (size_t)count, error)))
        return false;
    lines->ended = count == 0;
    buffer_drop(&lines->decoded, lines->next);
    lines->next = 0;
    if (lines->wide)
        return decode_wide(lines, chunk, (size_t)count, error);
    buffer_add(&lines->decoded, chunk, (size_t)count);
    return true;
}

/* Keeps what is valid UTF-8, so that an id reads the same in a file that two programs have written to. */
static bool repair_line(struct lines *lines, struct text *line, layover_error *error)
{
    if (!lines->legacy && !open_converter(lines, &lines->legacy, "WINDOWS-1252", error))
        return false;
    if (!lines->first_legacy_line)
        lines->first_legacy_line = lines->number;
    lines->repaired.length = 0;
    for (char *at = line->bytes; *at;) {
        int length = utf8_character_length(at);
        char converted[4], *in = at, *out = converted;
        size_t left = 1, room = sizeof converted;
        if (length)
            buffer_add(&lines->repaired, at, (size_t)length);
        else if (iconv(lines->legacy, &in, &left, &out, &room) != (size_t)-1)
            buffer_add(&lines->repaired, converted, (size_t)(out - converted));
        else
            return refuse(error, "%s:%d: the text is neither UTF-8 nor Windows-1252; save the file as UTF-8",
                          lines->stream->name, lines->number);
        at += length ? length : 1;
    }
    *line = (struct text){lines->repaired.bytes, (size_t)lines->repaired.length};
    return true;
}

/* Reads on until `decoded` holds a whole line at `next`, and gives its length. */
static bool find_line_end(struct lines *lines, size_t *length, layover_error *error)
{
    for (*length = 0;;) {
        if (lines->after_return && lines->next < lines->decoded.length) {
            lines->next += lines->decoded.bytes[lines->next] == '\n';
            lines->after_return = false;
        }
        size_t left = (size_t)(lines->decoded.length - lines->next);
        if (left)
            *length += strcspn(lines->decoded.bytes + lines->next + *length, "\r\n");
        if (*length > lines->longest_bytes)
            return refuse(error, "%s:%d: the line is longer than the limit of %zu bytes", lines->stream->name,
                          lines->number + 1, lines->longest_bytes);
        if (*length < left && !lines->decoded.bytes[(size_t)lines->next + *length])
            return refuse(error, "%s:%d: a NUL byte; this is not a text file", lines->stream->name, lines->number + 1);
        if (*length < left || lines->ended)
            return true;
        if (!read_more(lines, error))
            return false;
    }
}

bool lines_next(struct lines *lines, struct text *line, layover_error *error)
{
    size_t length;
    lines->failed = !find_line_end(lines, &length, error);
    if (lines->failed || lines->next == lines->decoded.length)
        return false;
    *line = (struct text){lines->decoded.bytes + lines->next, length};
    lines->after_return = line->bytes[length] == '\r';
    lines->next += (int32_t)length + (line->bytes[length] != '\0');
    lines->number++;
    line->bytes[length] = '\0';
    /* On any line, since files that were joined end to end keep their marks. */
    if (strncmp(line->bytes, "\xEF\xBB\xBF", 3) == 0)
        *line = (struct text){line->bytes + 3, length - 3};
    lines->failed = !text_is_utf8(line->bytes) && !repair_line(lines, line, error);
    return !lines->failed;
}

void lines_free(struct lines *lines)
{
    if (lines->wide)
        iconv_close(lines->wide);
    if (lines->legacy)
        iconv_close(lines->legacy);
    free(lines->undecoded.bytes);
    free(lines->decoded.bytes);
    free(lines->repaired.bytes);
}
