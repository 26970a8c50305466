#include "console/http/guard.h"
#include "unit.h"

static const char *allowed_hosts[] = {"board.example.org", "depot.example.org:8443"};
static struct dispatcher_setting dispatchers[] = {
    {.name = "Early shift", .token = "aaaabbbbccccdddd"},
    {.name = "Late shift", .token = "1111222233334444"},
};
static const struct settings settings = {
    .console = {.allowed_hosts = {allowed_hosts, 2, 2}, .dispatchers = {dispatchers, 2, 2}}};

static void addresses_are_read_whole(void **state)
{
    (void)state;
    struct authority read;
    assert_true(authority_parse("[::1]:80", &read));
    assert_string_equal(read.host, "::1");
    assert_int_equal(read.port, 80);
    assert_true(authority_parse("localhost", &read));
    assert_int_equal(read.port, -1);
    const char *bad[] = {"", ":80", "a:", "a:65536", "a:-1", "a:8 0", "::1", "[::1", "[::1]80", "a@b", "a/b", NULL};
    for (const char **text = bad; *text; text++)
        assert_false(authority_parse(*text, &read));
}

static void only_our_own_names_are_hosts(void **state)
{
    (void)state;
    const char *own[] = {"LOCALHOST:9", "127.0.0.2", "[::1]:1", "192.0.2.1:80", "Board.Example.org:443", NULL};
    for (const char **host = own; *host; host++)
        assert_true(guard_host(&settings, *host, "192.0.2.1"));
    const char *foreign[] = {"192.0.2.2", "localhost.example.net", "127.0.0.1.example.net", "example.org", "", NULL};
    for (const char **host = foreign; *host; host++)
        assert_false(guard_host(&settings, *host, "192.0.2.1"));
    assert_false(guard_host(&settings, NULL, "192.0.2.1"));
}

static void an_origin_must_match_in_its_port_too(void **state)
{
    (void)state;
    const char *own[] = {"http://localhost:8080", "https://board.example.org", "https://depot.example.org:8443", NULL};
    for (const char **origin = own; *origin; origin++)
        assert_true(guard_origin(&settings, *origin, "localhost:8080"));
    const char *foreign[] = {"http://localhost:3000",     "https://board.example.org:1", "null", "",
                             "https://depot.example.org", "ftp://localhost:8080",        NULL};
    for (const char **origin = foreign; *origin; origin++)
        assert_false(guard_origin(&settings, *origin, "localhost:8080"));
    assert_true(guard_origin(&settings, NULL, "localhost:8080"));
}

static void a_token_names_its_dispatcher(void **state)
{
    (void)state;
    assert_string_equal(guard_dispatcher(&settings, "Bearer aaaabbbbccccdddd"), "Early shift");
    assert_string_equal(guard_dispatcher(&settings, "bearer 1111222233334444"), "Late shift");
    const char *wrong[] = {"Bearer ", "Bearer aaaabbbbccccddd", "Bearer aaaabbbbccccddddaaaabbbbccccdddd",
                           "aaaabbbbccccdddd", NULL};
    for (const char **header = wrong; *header; header++)
        assert_null(guard_dispatcher(&settings, *header));
    assert_null(guard_dispatcher(&settings, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_read_whole),
        cmocka_unit_test(only_our_own_names_are_hosts),
        cmocka_unit_test(an_origin_must_match_in_its_port_too),
        cmocka_unit_test(a_token_names_its_dispatcher),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
