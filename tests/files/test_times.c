#include "unit.h"

#include <string.h>

#include "base/numbers.h"
#include "formats/files/times.h"

static void times_read_as_people_write_them(void **state)
{
    (void)state;
    const char *const pairs[][2] = {
        {"25:10:00", "25:10:00"},   {" 5:49:00", "05:49:00"},    {"9:05", "09:05:00"},     {"9:05 AM", "09:05:00"},
        {"9:05:30pm", "21:05:30"},  {"12:00 a.m.", "00:00:00"},  {"12:30 PM", "12:30:00"}, {"9:05\u202FPM", "21:05:00"},
        {"-00:05:00", "-00:05:00"}, {"09:05:07.250", "09:05:07"}};
    for (size_t n = 0; n < COUNT_OF(pairs); n++) {
        int32_t time_s;
        assert_true(parse_time(pairs[n][0], &time_s, NULL));
        assert_string_equal(time_text(time_s).text, pairs[n][1]);
    }
    const char *const wrong[] = {"", "9", "9:5", "9:60", "9:05:61", "13:00 PM", "9:05x", "0.378", "169:00", "9:05:"};
    for (size_t n = 0; n < COUNT_OF(wrong); n++)
        assert_false(parse_time(wrong[n], &(int32_t){0}, NULL));
}

static void dates_are_read_unless_they_are_ambiguous(void **state)
{
    (void)state;
    const char *const same[] = {"2026-03-13", "20260313",    "2026/3/13",      "13.03.2026",         "13/03/2026",
                                "3/13/2026",  "13 Mar 2026", "March 13, 2026", "2026-03-13 00:00:00"};
    int32_t date, last;
    for (size_t n = 0; n < COUNT_OF(same); n++) {
        assert_true(parse_date(same[n], &date, NULL));
        assert_int_equal(date, date_of(2026, 3, 13));
    }
    const char *const wrong[] = {"", "2026-02-30", "13/03/26", "46094", "2026-03-13x", "13/13/2026", "Mar Mar 2026"};
    for (size_t n = 0; n < COUNT_OF(wrong); n++)
        assert_false(parse_date(wrong[n], &date, NULL));
    layover_error error;
    assert_false(parse_date("03/04/2026", &date, &error));
    assert_non_null(strstr(error.message, "2026-04-03 or 2026-03-04"));
    assert_true(parse_date_range("2026-03-02..2026-03-13", &date, &last, NULL));
    assert_int_equal(last - date, 11);
    assert_false(parse_date_range("2026-03-13..2026-03-02", &date, &last, NULL));
}

static void a_service_day_counts_from_noon_less_twelve_hours(void **state)
{
    (void)state;
    assert_true(timezone_use("Europe/Berlin", NULL));
    assert_int_equal(service_time_to_posix(date_of(2021, 3, 28), 1800), 1616884200);
    assert_int_equal(service_time_to_posix(date_of(2021, 3, 28), 6 * 3600 + 1800), 1616905800);
    assert_int_equal(local_date(1616884200), date_of(2021, 3, 27));
    assert_true(timezone_use("America/Los_Angeles", NULL));
    assert_int_equal(service_day_start(date_of(2022, 3, 13)), 1647154800);
    assert_int_equal(service_day_start(date_of(2022, 11, 6)), 1667721600);
    assert_int_equal(service_time_from_posix(date_of(2022, 11, 6), 1667721600 + 28 * 3600), 28 * 3600);
    assert_int_not_equal(service_time_from_posix(0, INT64_MIN), NO_TIME);
    assert_false(timezone_use("Europe/Berln", NULL));
    assert_false(timezone_known("Europe"));
}

static void date_times_read_back_across_clock_changes(void **state)
{
    (void)state;
    assert_true(timezone_use("America/New_York", NULL));
    const int32_t dates[] = {date_of(2026, 3, 7), date_of(2026, 3, 8), date_of(2026, 10, 31), date_of(2026, 11, 1)};
    int32_t read;
    for (size_t n = 0; n < COUNT_OF(dates); n++) {
        for (int32_t time_s = 0; time_s < 30 * 3600; time_s += 1800) {
            assert_true(parse_date_time(date_time_text(dates[n], time_s).text, dates[n], &read, NULL));
            assert_int_equal(read, time_s);
        }
    }
    const char *const same[] = {"2026-03-08T06:30:00", "2026-03-08 06:30", "2026-03-08T10:30:00.000Z",
                                "2026-03-08T16:00:00+0530", "3/8/2026 6:30 AM"};
    for (size_t n = 0; n < COUNT_OF(same); n++) {
        assert_true(parse_date_time(same[n], dates[1], &read, NULL));
        assert_int_equal(read, 6 * 3600 + 1800);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_read_as_people_write_them),
        cmocka_unit_test(dates_are_read_unless_they_are_ambiguous),
        cmocka_unit_test(a_service_day_counts_from_noon_less_twelve_hours),
        cmocka_unit_test(date_times_read_back_across_clock_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
