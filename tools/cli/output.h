/* What commands print: results on standard output, notes and progress on standard error. Control characters in
 * users' text are replaced, so that a file cannot drive the terminal. */
#pragma once

#include <jansson.h>
#include <stdint.h>

/* Prints one line, and releases `object`. */
void print_json(json_t *object);
void print_note(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Like printf, on standard output. */
void print_text(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Silent for the first second. Then it rewrites one line on a terminal, and elsewhere adds a line every ten seconds.
 * One thread at a time. */
void print_progress(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A zeroed struct is an empty table. The first row holds the headings. */
struct table {
    char **rows;
    int32_t row_count, row_capacity;
};

/* Tabs part the cells. */
void table_row(struct table *table, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Aligns the first `text_columns` left and the others right, and empties the table. */
void table_print(struct table *table, int text_columns);
void table_free(struct table *table);
