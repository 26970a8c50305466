/* Decodes a stream of bytes into lines of UTF-8, holding little more than one line in memory. */
#pragma once

#include <iconv.h>
#include <sys/types.h>

#include "formats/files/text.h"

/* A file, a zip entry or memory. */
struct byte_stream {
    char *name; /* for messages; owned */
    /* The count of bytes read, 0 at the end, or -1 with the cause alone in `error`. */
    ssize_t (*read)(struct byte_stream *stream, char *bytes, size_t room, layover_error *error);
    void (*close)(void *handle);
    void *handle;
    size_t offset, limit_bytes;
};

bool stream_open_file(struct byte_stream *stream, const char *path, size_t limit_bytes, layover_error *error);
struct byte_stream stream_of_memory(const char *name, const void *bytes, size_t length);
/* As `read`, but it keeps to the limit, and its error names the stream. */
ssize_t stream_read(struct byte_stream *stream, char *bytes, size_t room, layover_error *error);
void stream_close(struct byte_stream *stream);

/* A zeroed struct is empty. A NUL follows the bytes once any have been added. */
struct buffer {
    char *bytes;
    int32_t length, capacity;
};

void buffer_add(struct buffer *buffer, const void *bytes, size_t length);

struct lines {
    struct byte_stream *stream;
    size_t longest_bytes;
    int32_t number;            /* of the line last given */
    int32_t first_legacy_line; /* the first that was not UTF-8, or 0 */
    bool failed;

    bool started, ended, after_return;
    iconv_t wide, legacy; /* NULL until needed */
    struct buffer undecoded, decoded, repaired;
    int32_t next; /* where the next line starts in `decoded` */
};

/* Gives the next line without its end; it holds until the next call. False at the end, and when `failed` is set. */
bool lines_next(struct lines *lines, struct text *line, layover_error *error);
void lines_free(struct lines *lines);

/* The length of the valid UTF-8 character at `text`, or 0. */
int utf8_character_length(const char *text);
