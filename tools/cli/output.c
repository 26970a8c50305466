#include "cli/output.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"

enum {
    MAX_COLUMNS = 32
};

static bool progress_on_screen;
static double next_progress_s;

__attribute__((format(printf, 1, 0))) static char *printable(const char *format, va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        return must_strdup(format);
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0)
            at[0] = at[1] = '?';
        if ((*at < ' ' && *at != '\n' && *at != '\t') || *at == 0x7F)
            *at = '?';
    }
    return text;
}

#define FORMAT_INTO(text, format)                                                                                      \
    va_list arguments;                                                                                                 \
    va_start(arguments, format);                                                                                       \
    (text) = printable(format, arguments);                                                                             \
    va_end(arguments)

static void clear_progress(void)
{
    if (progress_on_screen)
        fputs("\r\033[K", stderr);
    progress_on_screen = false;
}

void print_json(json_t *object)
{
    clear_progress();
    json_dumpf(object, stdout, JSON_REAL_PRECISION(15));
    putchar('\n');
    json_decref(object);
}

void print_note(const char *format, ...)
{
    char *text;
    FORMAT_INTO(text, format);
    clear_progress();
    fprintf(stderr, "layover: %s\n", text);
    free(text);
}

void print_text(const char *format, ...)
{
    char *text;
    FORMAT_INTO(text, format);
    clear_progress();
    fputs(text, stdout);
    free(text);
}

void print_progress(const char *format, ...)
{
    double now_s = monotonic_seconds();
    if (next_progress_s == 0)
        next_progress_s = now_s + 1;
    if (now_s < next_progress_s)
        return;
    char *text;
    FORMAT_INTO(text, format);
    progress_on_screen = isatty(STDERR_FILENO);
    fprintf(stderr, progress_on_screen ? "\r\033[K%s" : "%s\n", text);
    next_progress_s = now_s + (progress_on_screen ? 0.1 : 10);
    free(text);
}

void table_row(struct table *table, const char *format, ...)
{
    char *text;
    FORMAT_INTO(text, format);
    *APPEND(table->rows, table->row_count, table->row_capacity) = text;
}

static int32_t characters(const char *text, size_t bytes)
{
    int32_t count = 0;
    for (size_t n = 0; n < bytes; n++)
        count += ((unsigned char)text[n] & 0xC0) != 0x80;
    return count;
}

static void print_row(const char *cell, const int32_t *widths, int text_columns)
{
    for (int column = 0; column < MAX_COLUMNS; column++) {
        size_t bytes = strcspn(cell, "\t");
        int padding = widths[column] - characters(cell, bytes);
        bool left = column < text_columns, last = !cell[bytes];
        printf("%*s%.*s%*s", (column ? 2 : 0) + (left ? 0 : padding), "", (int)bytes, cell, left && !last ? padding : 0,
               "");
        if (last)
            break;
        cell += bytes + 1;
    }
    putchar('\n');
}

void table_print(struct table *table, int text_columns)
{
    int32_t widths[MAX_COLUMNS] = {0};
    for (int32_t row = 0; row < table->row_count; row++) {
        const char *cell = table->rows[row];
        for (int column = 0; column < MAX_COLUMNS && *cell; column++) {
            size_t bytes = strcspn(cell, "\t");
            widths[column] = max32(widths[column], characters(cell, bytes));
            cell += bytes + (cell[bytes] == '\t');
        }
    }
    clear_progress();
    for (int32_t row = 0; row < table->row_count; row++)
        print_row(table->rows[row], widths, text_columns);
    table_free(table);
}

void table_free(struct table *table)
{
    for (int32_t row = 0; row < table->row_count; row++)
        free(table->rows[row]);
    free(table->rows);
    *table = (struct table){0};
}
