/* The one place that reads users' text. Whatever it was saved as, it comes out as UTF-8. */
#pragma once

#include <layover/base.h>

/* Where readers send notes and warnings, one sentence a call. NULL, or a zeroed struct, drops them. */
struct notes {
    void (*say)(void *context, const char *message);
    void *context;
};

void notes_say(const struct notes *notes, const char *format, ...) __attribute__((format(printf, 2, 3)));

struct text {
    char *bytes; /* owned; ends in a NUL, and holds no other once decoded */
    size_t length;
};

/* Reads a file or a pipe. Takes UTF-8, UTF-16 and UTF-32, drops a byte-order mark, reads what is not valid UTF-8 as
 * Windows-1252, and turns every kind of line end into \n. Errors name the file. */
bool text_read(const char *path, size_t limit_bytes, struct text *text, layover_error *error);
/* The same for bytes in memory; `name` is for messages. */
bool text_decode(const char *name, const void *bytes, size_t length, struct text *text, layover_error *error);
/* A file's bytes as they are. */
bool bytes_read(const char *path, size_t limit_bytes, struct text *bytes, layover_error *error);
void text_free(struct text *text);

bool text_is_utf8(const char *text);
bool has_control_character(const char *text);
/* Whole texts only: "12x" is neither. A decimal comma is taken for a point. */
bool parse_whole(const char *text, int64_t low, int64_t high, int64_t *value);
bool parse_decimal(const char *text, double *value);
