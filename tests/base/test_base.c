#include "unit.h"

#include <stdio.h>
#include <string.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/meter.h"
#include "base/parallel.h"
#include "dispatch/calendar.h"
#include "dispatch/names.h"

static void an_older_caller_gets_defaults_for_newer_fields(void **state)
{
    (void)state;
    layover_budget old = {.size = offsetof(layover_budget, work), .seed = 7, .work = -5};
    struct meter meter;
    assert_int_equal(meter_start(&meter, &old, 10, NULL), LAYOVER_OK);
    assert_int_equal(meter.budget.seed, 7);
    assert_true(meter_spend(&meter, 9));
    assert_false(meter_spend(&meter, 1));
    assert_false(meter.cut);
    assert_int_equal(meter_start(&meter, &(layover_budget){0}, 0, NULL), LAYOVER_ERROR_INPUT);
}

static void a_long_message_is_cut_between_characters(void **state)
{
    (void)state;
    layover_error error;
    error_set(&error, LAYOVER_ERROR_INPUT, "%1018s\xC3\xA9", "");
    assert_int_equal(strlen(error.message), 1018);
}

static void an_arena_remembers_a_refusal(void **state)
{
    (void)state;
    SCOPED_ARENA(arena);
    arena.limit_bytes = 100;
    assert_null(ARENA_NEW(&arena, int32_t, 26));
    assert_non_null(ARENA_NEW(&arena, int32_t, 25));
    assert_true(arena.failed);
}

static void count_call(void *calls, int32_t index)
{
    ((int *)calls)[index]++;
}

static void every_task_runs_once(void **state)
{
    (void)state;
    int calls[1000] = {0};
    parallel_for(3, 1000, count_call, calls);
    for (int n = 0; n < 1000; n++)
        assert_int_equal(calls[n], 1);
}

static void names_keep_their_numbers(void **state)
{
    (void)state;
    struct names names = {0};
    char text[16];
    for (int n = 0; n < 2000; n++) {
        snprintf(text, sizeof text, "T%d", n % 1000);
        assert_int_equal(names_add(&names, text), n % 1000);
    }
    assert_int_equal(names_find(&names, "T1000"), NONE);
    names_free(&names);
}

static void dates_and_times_read_as_people_write_them(void **state)
{
    (void)state;
    assert_int_equal(date_of(2026, 2, 29), NO_DATE);
    assert_int_equal(date_weekday(date_of(2026, 3, 2)), 0);
    assert_string_equal(date_text(date_of(2020, 2, 29)).text, "2020-02-29");
    assert_string_equal(time_text(90600).text, "25:10:00");
    assert_string_equal(minute_text(-300).text, "-00:05");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_older_caller_gets_defaults_for_newer_fields),
        cmocka_unit_test(a_long_message_is_cut_between_characters),
        cmocka_unit_test(an_arena_remembers_a_refusal),
        cmocka_unit_test(every_task_runs_once),
        cmocka_unit_test(names_keep_their_numbers),
        cmocka_unit_test(dates_and_times_read_as_people_write_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
