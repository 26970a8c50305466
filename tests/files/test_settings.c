#include "unit.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/settings_keys.h"
#include "formats/policy_keys.h"

static struct settings *parse(const char *yaml, const char *assignment, layover_error *error)
{
    struct settings_request request = {
        .path = "/etc/layover.yaml", .assignments = &assignment, .assignment_count = assignment != NULL};
    return settings_parse(&request, &(struct text){(char *)yaml, strlen(yaml)}, error);
}

static void paths_count_from_the_file(void **state)
{
    (void)state;
    struct settings *settings =
        parse("network: ./feed.zip\ndatabase: /var/l.db\nhistory: a.csv\nclock: External\nzeromq:\n"
              "  updates: ipc://updates\n  schedule: ipc://@s\n  control: tcp://127.0.0.1:5\n",
              NULL, NULL);
    assert_string_equal(settings->network, "/etc/feed.zip");
    assert_string_equal(settings->database, "/var/l.db");
    assert_string_equal(settings->history.items[0], "/etc/a.csv");
    assert_string_equal(settings->zeromq.updates, "ipc:///etc/updates");
    assert_string_equal(settings->zeromq.schedule, "ipc://@s");
    assert_string_equal(settings->zeromq.control, "tcp://127.0.0.1:5");
    assert_int_equal(settings->clock, EXTERNAL_CLOCK);
    settings_free(settings);
}

static void the_file_changes_the_preset_and_set_changes_the_file(void **state)
{
    (void)state;
    const char *yaml = "costs: {change: 7, vehicle: 5}\ndepots: [{id: a, routes: [1, 2]}, {id: b}]\npreset: paper\n";
    struct settings *settings = parse(yaml, "costs.vehicle=9", NULL);
    assert_int_equal(settings->policy.planner, PLANNER_TWO_STAGE);
    assert_int_equal(settings->policy.change_cost, 7);
    assert_int_equal(settings->policy.vehicle_cost, 9);
    assert_int_equal(settings->depots.items[1].vehicles, LAYOVER_NO_LIMIT);
    settings_free(settings);
    settings = parse(yaml, "depots=[{id: c, vehicles: 3}]", NULL);
    assert_int_equal(settings->depots.count, 1);
    assert_int_equal(settings->depots.items[0].vehicles, 3);
    settings_free(settings);
}

static void mistakes_get_their_line_and_a_suggestion(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"\nnetwrok: a", ":2: unknown setting \"netwrok\"; did you mean \"network\"?"},
        {"zeromq:\n  contrl: ipc://c", ":2: unknown setting \"zeromq.contrl\"; did you mean \"zeromq.control\"?"},
        {"zermq:\n  control: ipc://c", ":1: unknown setting \"zermq\"; did you mean \"zeromq\"?"},
        {"dispatch: {period: 2}", "did you mean \"dispatch.period_min\"?"},
        {"fleet: 45", "did you mean \"dispatch.fleet\"?"},
        {"depots:\n- id: a\n  lat: 1", ":3: unknown setting \"lat\" in depots; did you mean \"latitude\"?"},
        {"network: a\nnetwork: b", ":2: network is given twice"},
        {"costs: {change: 1}\ncosts.change: 2", ":2: costs.change is given twice"},
        {"depots: [{id: a, id: b}]", "id is given twice"},
        {"depots: [{id: a}, {id: a}]", "depot a is listed twice"},
        {"depots: [{stop: a}]", "has no id"},
        {"depots: [{id: a, latitude: 1}]", "needs both latitude and longitude"},
        {"deadheads: {trust_blocks: flase}", "it takes false or true"},
        {"service: {threads: 1.5}", "it takes a whole number"},
        {"service_date: 03/04/2026", "ambiguous"},
        {"timezone: Mars/Olympus", "a time zone such as"},
        {"zeromq: {control: control}", "ipc://PATH"},
        {"preset: papr", ":1: preset is \"papr\""},
        {"network:", ":1: network has no value"},
        {"network: [a]", "takes a single value"},
        {"zeromq: on", "is a section"},
        {"history: &a [*a]", "aliases"},
        {"history: [[[[[[[[[[a]]]]]]]]]]", "limit of 8 levels"},
        {"network: a\n---\nnetwork: b", ":2: a second document"},
        {"zeromq:\n\tcontrol: ipc://c", ":2: the line is indented with a tab"},
        {"dispatch: {period_min: 30, horizon_min: 10}", "longer than the horizon"},
    };
    for (size_t n = 0; n < COUNT_OF(cases); n++) {
        layover_error error;
        assert_null(parse(cases[n][0], NULL, &error));
        if (!strstr(error.message, cases[n][1]) || !strstr(error.message, "/etc/layover.yaml"))
            fail_msg("%s gave: %s", cases[n][0], error.message);
    }
}

static void no_message_repeats_a_secret(void **state)
{
    (void)state;
    const char *const cases[] = {
        "console: {dispatchers: [{name: a, token: hush}]}",
        "console: {dispatchers: [{hush-hush-hush: a}]}",
        "console: {dispatchers: [hush-hush-hush]}",
        "console: {dispatchers: [{name: a, token: hush-hush}, {name: b, token: hush-hush}]}",
        "security: {server_public_key: hush}",
        "realtime: {headers: [hush]}",
        "realtime: {headers: [\"Key: hush\\r\\nHost: b\"]}",
        "realtime: {url: \"hush\\n\"}",
        "realtime: {url: 'hush",
    };
    for (size_t n = 0; n < COUNT_OF(cases); n++) {
        layover_error error;
        assert_null(parse(cases[n], NULL, &error));
        assert_null(strstr(error.message, "hush"));
    }
}

static void tokens_and_headers_come_from_files_too(void **state)
{
    (void)state;
    char path[] = "/tmp/layover-tokens-XXXXXX";
    const char lines[] = "\xEF\xBB\xBF# night shift\r\nDesk: two  0123456789\r\n";
    int file = mkstemp(path);
    assert_int_equal(write(file, lines, strlen(lines)), strlen(lines));
    close(file);
    char *yaml = must_format("console: {tokens_file: %s}\nrealtime: {headers_file: %s, headers: {Key: a}}", path, path);
    struct settings *settings = parse(yaml, NULL, NULL);
    assert_true(settings_read_tokens(settings, NULL) && settings_read_headers(settings, NULL));
    assert_string_equal(settings->console.dispatchers.items[0].name, "Desk: two");
    assert_string_equal(settings->console.dispatchers.items[0].token, "0123456789");
    assert_string_equal(settings->realtime.headers.items[0], "Key: a");
    assert_string_equal(settings->realtime.headers.items[1], "Desk: two  0123456789");
    assert_false(settings_read_tokens(settings, NULL));
    settings_free(settings);
    free(yaml);
    unlink(path);
}

static int count_row(const char *manual, char *row)
{
    if (!strstr(manual, row))
        fail_msg("docs/settings.md lacks the row %s", row);
    free(row);
    return 1;
}

static void the_manual_lists_every_key_and_no_other(void **state)
{
    (void)state;
    char *path = must_format("%s/docs/settings.md", getenv("LAYOVER_ROOT"));
    struct text manual;
    assert_true(text_read(path, 1 << 20, &manual, NULL));
    int rows = 0;
    for (const struct key *key = settings_keys; key->name; key++) {
        rows += key->record ? 0 : count_row(manual.bytes, must_format("\n| `%s` |", key->name));
        for (const struct key *inner = key->record ? key->record->keys : NULL; inner && inner->name; inner++)
            rows += count_row(manual.bytes, must_format("\n| `%s[].%s` |", key->name, inner->name));
    }
    struct policy usual = policy_default(), paper = policy_paper();
    for (int32_t key = 0; key < policy_key_count(); key++)
        rows +=
            count_row(manual.bytes, must_format("\n| `%s` | %s | %s |", policy_key_name(key),
                                                policy_key_get(&usual, key).text, policy_key_get(&paper, key).text));
    for (const char *at = manual.bytes; (at = strstr(at + 1, "\n| `"));)
        rows--;
    assert_int_equal(rows, 0);
    text_free(&manual);
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(paths_count_from_the_file),
        cmocka_unit_test(the_file_changes_the_preset_and_set_changes_the_file),
        cmocka_unit_test(mistakes_get_their_line_and_a_suggestion),
        cmocka_unit_test(no_message_repeats_a_secret),
        cmocka_unit_test(tokens_and_headers_come_from_files_too),
        cmocka_unit_test(the_manual_lists_every_key_and_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
