#include "unit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/numbers.h"
#include "base/random.h"
#include "formats/files/csv_reader.h"
#include "formats/files/csv_writer.h"

static const struct csv_column columns[] = {{"id", FILLED}, {"stop_name", HEADED}, {0}};

static bool keep_row(void *context, const struct csv_row *row, layover_error *error)
{
    (void)error;
    buffer_add(context, row->cell[1], strlen(row->cell[1]));
    buffer_add(context, "|", 1);
    return true;
}

static void assert_refused(const char *csv, size_t length, const char *message)
{
    struct buffer names = {0};
    struct byte_stream stream = stream_of_memory("t.csv", csv, length);
    layover_error error;
    assert_false(csv_read(&stream, &(struct csv_table){columns, keep_row, &names, NULL, false}, &error));
    assert_string_equal(error.message, message);
    free(names.bytes);
}

#define ASSERT_REFUSED(csv, message) assert_refused(csv, sizeof(csv) - 1, message)

static void errors_name_the_line_on_which_the_row_starts(void **state)
{
    (void)state;
    ASSERT_REFUSED("Title\r\n\r\nId;Stop Name\r\n1;\"two\r\nlines\"\r\n\r\n;x\r\n", "t.csv:7: Id is empty");
    ASSERT_REFUSED("id,stop_name\n1,a\n2,\"open\n3,c\n", "t.csv:3: a quotation mark is never closed");
    ASSERT_REFUSED("id,stop_name\n1\n", "t.csv:2: the row ends before the column stop_name");
    ASSERT_REFUSED("id,stop_name\n1,a,b\n",
                   "t.csv:2: the row has 3 cells and the header 2; put quotes around text that holds a ','");
    ASSERT_REFUSED("Title\nid,name\n", "t.csv:2: the header has no column stop_name");
    ASSERT_REFUSED("id,stop_name,ID\n", "t.csv:1: the column id is there twice");
    ASSERT_REFUSED("id,stop_name\n1,a\0b\n", "t.csv:2: a NUL byte; this is not a text file");
    ASSERT_REFUSED("\n \n", "t.csv: the file is empty");
    ASSERT_REFUSED("PK\3\4", "t.csv: this is a workbook or a zip, not text; save it as CSV");
}

/* Long enough that line ends and surrogate pairs fall on the edges of what is read at a time. */
static void utf16_reads_the_same_wherever_it_is_cut(void **state)
{
    (void)state;
    struct buffer wide = {0}, expected = {0};
    buffer_add(&wide, "\xFF\xFE", 2);
    for (int n = 0; n < 40000; n++) {
        buffer_add(&wide, "x\0\x3D\xD8\x8C\xDE\r\0\n\0", 10);
        buffer_add(&expected, "x\U0001F68C\n", 6);
    }
    struct text text;
    assert_true(text_decode("t", wide.bytes, (size_t)wide.length, &text, NULL));
    assert_string_equal(text.bytes, expected.bytes);
    text_free(&text);
    assert_false(text_decode("t", wide.bytes, (size_t)wide.length - 1, &text, NULL));
    free(wide.bytes);
    free(expected.bytes);
}

static void windows_1252_and_utf8_may_share_a_file(void **state)
{
    (void)state;
    const char mixed[] = "Z\xFCrich \x80\rZ\xC3\xBCrich";
    struct text text;
    assert_true(text_decode("t", mixed, strlen(mixed), &text, NULL));
    assert_string_equal(text.bytes, "Z\u00FCrich \u20AC\nZ\u00FCrich\n");
    text_free(&text);
}

static void an_endless_file_is_refused_at_the_limit(void **state)
{
    (void)state;
    struct text text;
    layover_error error;
    assert_false(bytes_read("/dev/zero", 1 << 20, &text, &error));
    assert_int_equal(error.status, LAYOVER_ERROR_LIMIT);
}

static void written_cells_read_back_and_never_start_a_formula(void **state)
{
    (void)state;
    char path[] = "/tmp/layover-csv-XXXXXX";
    close(mkstemp(path));
    struct csv_writer writer;
    struct buffer written = {0}, read = {0};
    struct random random = {1};
    assert_true(csv_create(&writer, path, "id,stop_name", NULL));
    for (int row = 0; row < 3000; row++) {
        const char letters[] = "=+-@'\",;\t\n 1a";
        char name[6] = "    x";
        for (int n = 0; n < 4; n++)
            name[n] = letters[random_below(&random, sizeof letters - 1)];
        csv_put_whole(&writer, row);
        csv_put(&writer, name);
        csv_end_row(&writer);
        keep_row(&written, &(struct csv_row){.cell = {"", name}}, NULL);
    }
    assert_true(csv_commit(&writer, NULL));
    assert_true(csv_read_file(path, &(struct csv_table){columns, keep_row, &read, NULL, false}, NULL));
    assert_string_equal(read.bytes, written.bytes);

    assert_true(csv_create(&writer, path, "never finished", NULL));
    csv_abandon(&writer);
    struct text file;
    assert_true(bytes_read(path, 1 << 20, &file, NULL));
    int rows = 0;
    for (const char *end = file.bytes; (end = strstr(end, "x")) && (end = strchr(end, '\n')) && end[1]; rows++) {
        const char *cell = strchr(end, ',') + 1;
        assert_null(strchr("=+-@\t\n ", cell[*cell == '"']));
        end = cell;
    }
    assert_int_equal(rows, 2999);
    text_free(&file);
    free(written.bytes);
    free(read.bytes);
    unlink(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_name_the_line_on_which_the_row_starts),
        cmocka_unit_test(utf16_reads_the_same_wherever_it_is_cut),
        cmocka_unit_test(windows_1252_and_utf8_may_share_a_file),
        cmocka_unit_test(an_endless_file_is_refused_at_the_limit),
        cmocka_unit_test(written_cells_read_back_and_never_start_a_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
