/* Whatever the writer writes, jansson must read back. */
#include "unit.h"

#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "dispatch/calendar.h"
#include "formats/messages/writer.h"

static json_t *read_back(struct writer *out)
{
    close_array(out);
    json_t *values = json_loadb(out->text, out->length, 0, NULL);
    if (!values)
        fail_msg("not JSON: %s", out->text);
    free(out->text);
    return values;
}

static void any_bytes_give_json_and_valid_text_is_kept(void **state)
{
    (void)state;
    /* The bytes at which the rules of JSON or of UTF-8 change. */
    static const char edges[] = "\x01\"\\[{a\x7f\x80\x8f\x90\x9f\xa0\xbf\xc1\xc2\xe0\xed\xef\xf0\xf4\xf5";
    const size_t count = sizeof edges; /* with its NUL, for shorter texts */
    for (size_t code = 0; code < count * count * count * count; code++) {
        char text[5] = {0};
        for (size_t place = 0, rest = code; place < 4; place++, rest /= count)
            text[place] = edges[rest % count];
        struct writer out = {0};
        open_array(&out, NULL);
        put_text(&out, NULL, text);
        put_flag(&out, NULL, true);
        json_t *values = read_back(&out), *valid = json_string(text);
        assert_true(!valid || json_equal(valid, json_array_get(values, 0)));
        json_decref(valid);
        json_decref(values);
    }
}

static void numbers_and_times_read_as_the_plain_functions_write_them(void **state)
{
    (void)state;
    static const int32_t times_s[] = {0, 59, 3599, 86399, 90600, 359999, 360000, -1, -300, 604800};
    static const int64_t wholes[] = {0, 9, -10, INT64_MAX, INT64_MIN};
    struct writer out = {0};
    json_t *expected = json_pack("[nnf]", 1.5);
    open_array(&out, NULL);
    put_time(&out, NULL, NO_TIME);
    put_decimal(&out, NULL, NAN);
    put_decimal(&out, NULL, 1.5);
    for (size_t n = 0; n < COUNT_OF(times_s); n++) {
        put_time(&out, NULL, times_s[n]);
        json_array_append_new(expected, json_string(time_text(times_s[n]).text));
    }
    for (size_t n = 0; n < COUNT_OF(wholes); n++) {
        put_whole(&out, NULL, wholes[n]);
        json_array_append_new(expected, json_integer(wholes[n]));
    }
    json_t *values = read_back(&out);
    assert_true(json_equal(values, expected));
    json_decref(values);
    json_decref(expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_bytes_give_json_and_valid_text_is_kept),
        cmocka_unit_test(numbers_and_times_read_as_the_plain_functions_write_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
