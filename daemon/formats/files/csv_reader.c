#include "formats/files/csv_reader.h"

#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"

enum {
    MOST_LINES_ABOVE_HEADER = 50
};

/* One row's cells, as libcsv hands them over. */
struct record {
    struct buffer text; /* each cell with its NUL */
    const char **cells;
    int32_t count, capacity;
    bool complete;
};

struct reader {
    const struct csv_table *table;
    struct lines lines;
    struct csv_parser parser;
    struct record header, record;
    struct csv_row row;
    int32_t column_count;
};

bool csv_needs_guard(const char *text)
{
    text += strspn(text, "'");
    if (text[0] == '-' && isdigit((unsigned char)text[1]) && !text[1 + strspn(text + 1, "0123456789.")])
        return false;
    return *text && strchr("=+-@\t\r\n ", *text);
}

static size_t space_length(const char *at, const char *end)
{
    if (*at == ' ' || *at == '\t')
        return 1;
    return end - at >= 2 && at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0;
}

static void add_cell(void *bytes, size_t length, void *context)
{
    struct record *record = context;
    const char *start = length ? bytes : "", *end = start + length;
    for (size_t space; start < end && (space = space_length(start, end));)
        start += space;
    while (start < end && (space_length(end - 1, end) || (end - start >= 2 && space_length(end - 2, end) == 2)))
        end -= space_length(end - 1, end) ? 1 : 2;
    int32_t offset = record->text.length;
    buffer_add(&record->text, start, (size_t)(end - start));
    char *cell = record->text.bytes + offset;
    if (*cell == '\'' && csv_needs_guard(cell + 1))
        memmove(cell, cell + 1, (size_t)(record->text.length-- - offset));
    record->text.length++;
    record->count++;
}

static void end_record(int terminator, void *context)
{
    (void)terminator;
    struct record *record = context;
    record->complete = true;
    record->cells = must_grow(record->cells, &record->capacity, record->count, sizeof *record->cells);
    const char *at = record->text.bytes;
    for (int32_t n = 0; n < record->count; n++, at += strlen(at) + 1)
        record->cells[n] = at;
}

static void start_record(struct record *record)
{
    record->text.length = record->count = 0;
    record->complete = false;
}

static void parse_line(struct csv_parser *parser, const struct text *line, struct record *record)
{
    csv_parse(parser, line->bytes, line->length, add_cell, end_record, record);
    csv_parse(parser, "\n", 1, add_cell, end_record, record);
}

/* "Trip Id", "tripID" and "trip_id" are one heading. `name` ends at a | or a NUL. */
static bool same_heading(const char *heading, const char *name)
{
    for (;; heading++, name++) {
        while (*heading && !isalnum((unsigned char)*heading))
            heading++;
        name += *name == '_';
        if (!*heading || !*name || *name == '|')
            return !*heading && (!*name || *name == '|');
        if (tolower((unsigned char)*heading) != *name)
            return false;
    }
}

static const char *next_name(const char *names)
{
    const char *bar = strchr(names, '|');
    return bar ? bar + 1 : NULL;
}

/* The position of the heading with the earliest of the column's names, or -1. */
static int32_t find_column(const struct record *header, const char *names)
{
    for (const char *name = names; name; name = next_name(name))
        for (int32_t n = 0; n < header->count; n++)
            if (same_heading(header->cells[n], name))
                return n;
    return -1;
}

/* How near a line comes to being the header. */
struct likeness {
    int32_t found, line;
    const char *missing; /* the first needed column that it lacks, or NULL */
};

static struct likeness try_header(struct reader *reader, const struct text *line, char separator)
{
    struct likeness likeness = {.line = reader->lines.number};
    start_record(&reader->header);
    csv_set_delim(&reader->parser, (unsigned char)separator);
    csv_parse(&reader->parser, line->bytes, line->length, add_cell, end_record, &reader->header);
    csv_fini(&reader->parser, add_cell, end_record, &reader->header);
    for (int32_t c = 0; c < reader->column_count; c++) {
        const struct csv_column *column = &reader->table->columns[c];
        reader->row.position[c] = find_column(&reader->header, column->name);
        likeness.found += reader->row.position[c] >= 0;
        if (reader->row.position[c] < 0 && column->need != OPTIONAL && !likeness.missing)
            likeness.missing = column->name;
    }
    return likeness;
}

static bool accept_header(struct reader *reader, layover_error *error)
{
    const struct record *header = &reader->header;
    for (int32_t c = 0; c < reader->column_count; c++) {
        int32_t first = reader->row.position[c];
        for (int32_t n = first + 1; first >= 0 && n < header->count; n++)
            if (strcasecmp(header->cells[n], header->cells[first]) == 0)
                return refuse(error, "%s:%d: the column %s is there twice", reader->row.file, reader->lines.number,
                              header->cells[first]);
    }
    reader->row.headings = header->cells;
    reader->row.width = header->count;
    return true;
}

static char commonest_separator(const char *line)
{
    int32_t count[256] = {0};
    for (const char *at = line; *at; at++)
        count[(unsigned char)*at]++;
    unsigned char best = ',';
    for (const char *other = ";\t|"; *other; other++)
        if (count[(unsigned char)*other] > count[best])
            best = (unsigned char)*other;
    return (char)best;
}

static bool find_header(struct reader *reader, layover_error *error)
{
    struct likeness best = {.found = -1};
    char declared = '\0';
    struct text line;
    while (reader->lines.number <= MOST_LINES_ABOVE_HEADER && lines_next(&reader->lines, &line, error)) {
        if (!line.bytes[strspn(line.bytes, " \t")])
            continue;
        if (line.length == 5 && strncasecmp(line.bytes, "sep=", 4) == 0) {
            declared = line.bytes[4];
            continue;
        }
        struct likeness likeness = try_header(reader, &line, declared ? declared : commonest_separator(line.bytes));
        if (!likeness.missing)
            return accept_header(reader, error);
        if (likeness.found > best.found)
            best = likeness;
    }
    if (reader->lines.failed)
        return false;
    if (!best.missing)
        return reader->table->may_be_blank || refuse(error, "%s: the file is empty", reader->row.file);
    return refuse(error, "%s:%d: the header has no column %.*s", reader->row.file, best.line,
                  (int)strcspn(best.missing, "|"), best.missing);
}

/* Empty rows, remarks, and the header again where files were joined. */
static bool holds_no_data(const struct reader *reader)
{
    const struct record *record = &reader->record, *header = &reader->header;
    if (record->text.length == record->count)
        return true;
    if (record->count == 1 && header->count > 1)
        return record->cells[0][0] == '#' || strcmp(record->cells[0], "```") == 0;
    return record->text.length == header->text.length &&
           memcmp(record->text.bytes, header->text.bytes, (size_t)header->text.length) == 0;
}

static bool take_record(struct reader *reader, layover_error *error)
{
    struct record *record = &reader->record;
    struct csv_row *row = &reader->row;
    int32_t given = record->count;
    for (int32_t n = row->width; n < given; n++)
        if (*record->cells[n])
            return refuse(error, "the row has %d cells and the header %d; put quotes around text that holds a '%c'",
                          given, row->width, csv_get_delim(&reader->parser));
    while (record->count < row->width)
        *APPEND(record->cells, record->count, record->capacity) = "";
    row->all_cells = record->cells;
    for (int32_t c = 0; c < reader->column_count; c++) {
        int32_t position = row->position[c];
        row->cell[c] = position < 0 ? "" : record->cells[position];
        if (position >= given && row->columns[c].need != OPTIONAL)
            return refuse(error, "the row ends before the column %s", row->headings[position]);
        if (!*row->cell[c] && row->columns[c].need == FILLED)
            return refuse(error, "%s is empty", row->headings[position]);
    }
    return reader->table->take_row(reader->table->context, row, error);
}

static bool read_rows(struct reader *reader, layover_error *error)
{
    struct csv_row *row = &reader->row;
    size_t row_bytes = 0;
    for (struct text line; lines_next(&reader->lines, &line, error);) {
        if (!row_bytes) {
            start_record(&reader->record);
            row->line = reader->lines.number;
        }
        row_bytes += line.length + 1;
        if (row_bytes > CSV_MAX_ROW_BYTES + 1 || reader->lines.number == INT32_MAX)
            break;
        parse_line(&reader->parser, &line, &reader->record);
        if (!reader->record.complete)
            continue;
        row_bytes = 0;
        layover_error cause;
        if (!holds_no_data(reader) && !take_record(reader, &cause)) {
            error_set(error, cause.status, "%s:%d: %s", row->file, row->line, cause.message);
            return false;
        }
    }
    if (reader->lines.failed)
        return false;
    return !row_bytes || refuse(error, "%s:%d: a quotation mark is never closed", row->file, row->line);
}

bool csv_read(struct byte_stream *stream, const struct csv_table *table, layover_error *error)
{
    struct reader reader = {.table = table,
                            .lines = {.stream = stream, .longest_bytes = CSV_MAX_ROW_BYTES},
                            .row = {.file = stream->name, .columns = table->columns}};
    while (table->columns[reader.column_count].name)
        reader.column_count++;
    /* With CSV_REPALL_NL an empty line is a record too, so that only an open quote leaves one incomplete. */
    csv_init(&reader.parser, CSV_REPALL_NL);
    bool read = find_header(&reader, error) && (!reader.row.headings || read_rows(&reader, error));
    if (read && reader.lines.first_legacy_line)
        notes_say(table->notes, "%s:%d: the text is not UTF-8, and was read as Windows-1252", stream->name,
                  reader.lines.first_legacy_line);
    csv_free(&reader.parser);
    lines_free(&reader.lines);
    free(reader.header.text.bytes);
    free(reader.header.cells);
    free(reader.record.text.bytes);
    free(reader.record.cells);
    stream_close(stream);
    return read;
}

bool csv_read_file(const char *path, const struct csv_table *table, layover_error *error)
{
    struct byte_stream stream;
    return stream_open_file(&stream, path, CSV_MAX_FILE_BYTES, error) && csv_read(&stream, table, error);
}

bool blame_column(const struct csv_row *row, int column, layover_error *error)
{
    return refuse(error, "%s: %s", row->headings[row->position[column]], error->message);
}

bool cell_time(const struct csv_row *row, int column, int32_t *value, layover_error *error)
{
    return !*row->cell[column] || parse_time(row->cell[column], value, error) || blame_column(row, column, error);
}

bool cell_date(const struct csv_row *row, int column, int32_t *value, layover_error *error)
{
    return !*row->cell[column] || parse_date(row->cell[column], value, error) || blame_column(row, column, error);
}

bool cell_whole(const struct csv_row *row, int column, int32_t low, int32_t high, int32_t *value, layover_error *error)
{
    int64_t number = *value;
    if (*row->cell[column] && !parse_whole(row->cell[column], low, high, &number))
        return refuse(error, "%s: \"%.60s\" is not a whole number from %d to %d", row->headings[row->position[column]],
                      row->cell[column], low, high);
    *value = (int32_t)number;
    return true;
}

bool cell_decimal(const struct csv_row *row, int column, double low, double high, double *value, layover_error *error)
{
    if (!*row->cell[column] || (parse_decimal(row->cell[column], value) && *value >= low && *value <= high))
        return true;
    return refuse(error, "%s: \"%.60s\" is not a number from %g to %g", row->headings[row->position[column]],
                  row->cell[column], low, high);
}

bool cell_is_short(const struct csv_row *row, int column, layover_error *error)
{
    if (strlen(row->cell[column]) <= CSV_MAX_ID_BYTES)
        return true;
    return refuse(error, "%s is longer than the limit of %d bytes", row->headings[row->position[column]],
                  CSV_MAX_ID_BYTES);
}
