#include "unit.h"

#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/messages/records.h"
#include "formats/messages/reply.h"

#define DAY_START INT64_C(1772496000) /* 2026-03-03 in UTC */

/* The cases write ' for ", to stay readable. */
static bool parse(struct request *request, const char *text, layover_error *error)
{
    char *json = must_strdup(text);
    for (char *quote = json; (quote = strchr(quote, '\''));)
        *quote = '"';
    bool parsed = request_parse(request, json, strlen(json), error);
    free(json);
    return parsed;
}

static struct request accepted(const char *text)
{
    struct request request;
    layover_error error;
    if (!parse(&request, text, &error))
        fail_msg("%s: %s", text, error.message);
    return request;
}

static void expect_fault(const char *text, const char *cause)
{
    struct request request;
    layover_error error = {0};
    if (parse(&request, text, &error) || !strstr(error.message, cause))
        fail_msg("%.200s: expected \"%s\", got \"%s\"", text, cause, error.message);
    request_free(&request);
}

static void each_fault_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "empty"},
        {"{'type': 'status'", "not valid JSON: line 1, column 17"},
        {"{'type': 'status'} x", "not valid JSON"},
        {"{'type': 'status', 'type': 'snapshot'}", "duplicate"},
        {"{'type': 'trip.cancel', 'trip_id': '\xff'}", "0xff"},
        {"{'type': 'trip.cancel', 'trip_id': 'a\\u0000b'}", "not valid JSON"},
        {"[]", "must be a JSON object"},
        {"{'type': 7}", "needs a \"type\""},
        {"{'type': 'trip.dealy'}", "unknown message type \"trip.dealy\""},
        {"{'type': 'trip.delay', 'trip_id': '1'}", "trip.delay needs \"delay_s\""},
        {"{'type': 'trip.delay', 'trip_id': null, 'delay_s': 1}", "needs \"trip_id\""},
        {"{'type': 'trip.cancel', 'trip_id': '1', 'whatif': true}", "no field \"whatif\"; it takes trip_id, "},
        {"{'type': 'trip.cancel', 'trip_id': '1', 'what_if': 'yes'}", "\"what_if\" must be true or false"},
        {"{'type': 'clock', 'time': '9:00', 'what_if': true}", "no field \"what_if\""},
        {"{'type': 'trip.cancel', 'trip_id': 1}", "\"trip_id\" must be a string"},
        {"{'type': 'trip.cancel', 'trip_id': ''}", "1 to 1024 bytes"},
        {"{'type': 'trip.cancel', 'trip_id': '1', 'by': 'a\\nb'}", "control characters"},
        {"{'type': 'trip.delay', 'trip_id': '1', 'delay_s': '900'}", "number from -86400 to 86400"},
        {"{'type': 'trip.delay', 'trip_id': '1', 'delay_s': 4294967296}", "number from -86400 to 86400"},
        {"{'type': 'deadhead', 'from_stop': 'A', 'to_stop': 'B', 'drive_s': -1}", "number from 0"},
        {"{'type': 'decision.accept', 'number': 1.5}", "whole number"},
        {"{'type': 'clock', 'time': '9:61'}", "\"time\": "},
        {"{'type': 'clock', 'time': 1772496000000}", "POSIX time in seconds"},
        {"{'type': 'snapshot', 'service_date': '2026-02-30'}", "\"service_date\": "},
        {"{'type': 'status', 'id': {}}", "\"id\" must be"},
        {"{'type': 'batch', 'updates': {}}", "must be an array"},
        {"{'type': 'solve', 'kind': 'tree', 'problem': []}", "must be an object"},
    };
    for (size_t n = 0; n < COUNT_OF(cases); n++)
        expect_fault(cases[n][0], cases[n][1]);
}

/* `head`, then `count` times `part`, then `tail`. */
static char *repeated(const char *head, const char *part, size_t count, const char *tail)
{
    char *text = NEW(char, strlen(head) + count * strlen(part) + strlen(tail) + 1), *end = stpcpy(text, head);
    while (count--)
        end = stpcpy(end, part);
    stpcpy(end, tail);
    return text;
}

static void limits_hold_exactly(void **state)
{
    (void)state;
    static const struct {
        const char *head, *part, *tail, *cause;
        size_t most;
    } cases[] = {
        {"{'type': 'batch', 'updates': [0", ",0", "]}", "limit of 10000", MAX_BATCH_UPDATES - 1},
        {"{'type': 'batch', 'what_if': true, 'updates': [0", ",0", "]}", "limit of 100", MAX_WHAT_IF_UPDATES - 1},
        {"{'type': 'trip.cancel', 'trip_id': '", "[", "'}", "1024 bytes", MAX_ID_BYTES},
        {"{'type': 'status', 'x_': [0", ",[]", "]}", "objects and arrays", MAX_CONTAINERS - 2},
    };
    for (size_t n = 0; n < COUNT_OF(cases); n++) {
        char *most = repeated(cases[n].head, cases[n].part, cases[n].most, cases[n].tail);
        char *more = repeated(cases[n].head, cases[n].part, cases[n].most + 1, cases[n].tail);
        struct request request = accepted(most);
        request_free(&request);
        expect_fault(more, cases[n].cause);
        free(most);
        free(more);
    }
    char *deep = repeated("{'x_': '\\\\', 'x_2': ", "[", MAX_NESTING, ""),
         *wide = repeated("[", "0,", MAX_VALUES, "0]");
    expect_fault(deep, "32 levels");
    expect_fault(wide, "4000000 values");
    free(deep);
    free(wide);
}

static void both_kinds_of_time_mean_the_same(void **state)
{
    (void)state;
    struct request request =
        accepted("{'type': 'trip.retime', 'trip_id': '1', 'departure': '25:10:00', 'arrival': 1772586600.9}");
    struct event event;
    layover_error error;
    assert_true(update_resolve(request.updates, DAY_START, &event, &error));
    assert_int_equal(event.departure_s, 25 * 3600 + 600);
    assert_int_equal(event.arrival_s, event.departure_s);
    assert_int_equal(event.time_s, NO_TIME);
    assert_false(update_resolve(request.updates, DAY_START - 7 * 86400, &event, &error));
    assert_non_null(strstr(error.message, "more than 7 days"));
    request_free(&request);
}

static void a_batch_hands_down_its_fields_and_survives_a_bad_item(void **state)
{
    (void)state;
    struct request request = accepted("{'type': 'batch', 'by': 'Desk', 'service_date': '2026-03-03', 'updates': ["
                                      "{'type': 'status'},"
                                      "{'type': 'trip.cancel', 'trip_id': '1', 'what_if': true},"
                                      "{'type': 'trip.delay', 'trip_id': '1', 'delay_s': -59.6, 'x_note': [1]},"
                                      "{'type': 'decision.undo', 'by': 'Yard', 'service_date': '2026-03-04'}]}");
    const struct update *updates = request.updates;
    assert_string_equal(updates[0].fault, "status is not an update");
    assert_non_null(strstr(updates[1].fault, "belongs on the batch"));
    assert_null(updates[2].fault);
    assert_int_equal(updates[2].event.delay_s, -60);
    assert_string_equal(updates[2].event.by, "Desk");
    assert_int_equal(updates[2].date, date_of(2026, 3, 3));
    assert_string_equal(updates[3].event.by, "Yard");
    assert_int_equal(updates[3].date, date_of(2026, 3, 4));
    request_free(&request);
}

static void every_event_comes_back_from_its_message_and_has_its_role(void **state)
{
    (void)state;
    for (enum event_kind kind = EVENT_DEPARTED; kind <= EVENT_REJECT; kind++) {
        struct event event = {kind, "t", "v", "d", "r", "from", "to", "by", true, 1, 2, 3, -4, 5, 6, 7}, back;
        json_t *message = event_to_json(&event);
        char *text = json_dumps(message, 0);
        struct request request = accepted(text);
        assert_true(update_resolve(request.updates, DAY_START, &back, NULL));
        json_t *again = event_to_json(&back);
        assert_true(back.kind == kind && json_equal(message, again));
        assert_true(update_permitted(request.updates, ROLE_DISPATCHER, NULL));
        assert_int_equal(update_permitted(request.updates, ROLE_FEED, NULL), kind <= EVENT_RETIME);
        assert_false(update_permitted(request.updates, ROLE_VIEWER, NULL));
        assert_false(request_permitted(&request, ROLE_VIEWER, NULL));
        json_decref(message);
        json_decref(again);
        free(text);
        request_free(&request);
    }
}

static void a_viewer_may_ask_but_not_move_the_clock(void **state)
{
    (void)state;
    struct request asking = accepted("{'type': 'trip.cancel', 'trip_id': '1', 'what_if': true}");
    struct request moving = accepted("{'type': 'clock', 'time': '9:00'}");
    assert_true(request_permitted(&asking, ROLE_VIEWER, NULL));
    assert_false(request_permitted(&moving, ROLE_VIEWER, NULL));
    assert_true(request_permitted(&moving, ROLE_FEED, NULL));
    request_free(&asking);
    request_free(&moving);
}

static void expect_batch_reply(enum error_code first, enum error_code second, const char *start)
{
    struct request request = accepted("{'type': 'batch', 'id': 4, 'updates': [0, 0]}");
    struct update_result results[] = {{.code = first, .error = "one"}, {.code = second, .error = "two"}};
    struct writer out = {0};
    reply_open_updates(&out, &request, results);
    assert_memory_equal(out.text, start, strlen(start));
    free(out.text);
    request_free(&request);
}

static void a_batch_is_ok_only_if_all_of_it_is(void **state)
{
    (void)state;
    expect_batch_reply(CODE_OK, CODE_OK, "{\"ok\":true,\"id\":4,\"applied\":2,");
    expect_batch_reply(
        CODE_OK, CODE_REFUSED,
        "{\"ok\":false,\"id\":4,\"code\":\"partial\",\"error\":\"1 of 2 updates failed; updates[1]: two");
    expect_batch_reply(CODE_STORAGE, CODE_STORAGE, "{\"ok\":false,\"id\":4,\"code\":\"storage\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fault_is_named),
        cmocka_unit_test(limits_hold_exactly),
        cmocka_unit_test(both_kinds_of_time_mean_the_same),
        cmocka_unit_test(a_batch_hands_down_its_fields_and_survives_a_bad_item),
        cmocka_unit_test(every_event_comes_back_from_its_message_and_has_its_role),
        cmocka_unit_test(a_viewer_may_ask_but_not_move_the_clock),
        cmocka_unit_test(a_batch_is_ok_only_if_all_of_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
