/* Reads a table as people save it: with commas, semicolons or tabs, a title above the header, empty rows, and
 * headings in any order, case and spacing. */
#pragma once

#include "formats/files/lines.h"

#define CSV_MAX_FILE_BYTES ((size_t)4 << 30)
#define CSV_MAX_ROW_BYTES 65536
#define CSV_MAX_COLUMNS 16 /* that a caller asks for */
#define CSV_MAX_ID_BYTES 255

enum column_need {
    OPTIONAL,
    HEADED, /* the column must be there, though a cell may be empty */
    FILLED,
};

struct csv_column {
    const char *name; /* other names may follow, each after a | */
    enum column_need need;
};

struct csv_row {
    const char *file;
    int32_t line;
    const struct csv_column *columns;
    const char *cell[CSV_MAX_COLUMNS]; /* trimmed, in the order of `columns`; "" where the file has none */
    int32_t position[CSV_MAX_COLUMNS]; /* of each column in the file, or -1 */
    /* The row as the file has it, for copying. */
    int32_t width;
    const char *const *headings, *const *all_cells;
};

struct csv_table {
    const struct csv_column *columns; /* ends with a zeroed one */
    /* An error gets the file and the line put in front. */
    bool (*take_row)(void *context, const struct csv_row *row, layover_error *error);
    void *context;
    const struct notes *notes;
    bool may_be_blank; /* a file with no header has no rows, and is no error */
};

/* Closes the stream. */
bool csv_read(struct byte_stream *stream, const struct csv_table *table, layover_error *error);
bool csv_read_file(const char *path, const struct csv_table *table, layover_error *error);

/* Each names the column in its error, and leaves *value alone when the cell is empty. */
bool cell_time(const struct csv_row *row, int column, int32_t *value, layover_error *error);
bool cell_date(const struct csv_row *row, int column, int32_t *value, layover_error *error);
bool cell_whole(const struct csv_row *row, int column, int32_t low, int32_t high, int32_t *value, layover_error *error);
bool cell_decimal(const struct csv_row *row, int column, double low, double high, double *value, layover_error *error);
/* Refuses text of more than CSV_MAX_ID_BYTES. */
bool cell_is_short(const struct csv_row *row, int column, layover_error *error);
/* Puts the column's heading in front of the error, and returns false. */
bool blame_column(const struct csv_row *row, int column, layover_error *error);

/* Whether the writer puts an apostrophe in front of this text, and the reader therefore takes one away. */
bool csv_needs_guard(const char *text);
