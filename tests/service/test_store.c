#include "unit.h"

#include <math.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/random.h"
#include "dispatch/memory.h"
#include "store/days.h"
#include "store/imports.h"

enum {
    MONDAY = 20514, /* 2026-03-02 */
    PLACES = 4,
};

static layover_error error;
static char folder[32], *path;
static struct store *store;

static int open_new(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "/tmp/layover-store-XXXXXX");
    path = must_format("%s/layover.db", mkdtemp(folder));
    return !(store = store_open(path, STORE_DAEMON, &error));
}

static int remove_all(void **state)
{
    (void)state;
    store_close(store);
    int failed = unlink(path) || rmdir(folder);
    free(path);
    return failed;
}

static void tamper(const char *sql)
{
    sqlite3 *db;
    sqlite3_open(path, &db);
    assert_int_equal(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(db);
}

static struct network *random_network(uint64_t seed)
{
    static const char *const names[] = {"A", "O'Hare \"B\"", "Č; DROP TABLE days", "007"};
    struct random random = {seed};
    struct network *network = network_new();
    network->place_count = PLACES;
    network->drive_s = NEW(int32_t, PLACES * PLACES);
    for (int32_t p = 0; p < PLACES; p++) {
        network_add_stop(network, names[p], names[PLACES - 1 - p]);
        network->stops[p].place = p;
        network->stops[p].latitude = p ? random_unit(&random) : NAN;
        for (int32_t to = 0; to < PLACES; to++)
            network->drive_s[p * PLACES + to] = p == to ? 0 : random_between(&random, 60, 900);
    }
    network_add_depot(network, "north", 0, LAYOVER_NO_LIMIT);
    network_add_depot(network, "south", 3, 50);
    for (int32_t t = 0; t < 8; t++) {
        int32_t index = network_add_trip(network, time_text(t).text);
        struct trip *trip = &network->trips[index];
        trip->from_stop = random_below(&random, PLACES);
        trip->to_stop = random_below(&random, PLACES);
        trip->departure_s = random_between(&random, 20000, 90000);
        trip->arrival_s = trip->departure_s + 1800;
        trip->route = t % 2 ? network_add_route(network, names[t % PLACES], NULL) : NONE;
        trip->block = t % 3 ? names_add(&network->block_ids, trip->id) : NONE;
        trip->headsign = t % 2 ? names_keep(&network->texts, "") : NULL;
        trip->turn_s = t;
        network_allow_depots(network, index, (int32_t[]){1, 0}, t % 3);
    }
    network_sort_trips(network);
    return network;
}

static void assert_same_trip(const struct network *a, const struct network *b, int32_t index)
{
    const struct trip *x = &a->trips[index], *y = &b->trips[index];
    assert_string_equal(x->id, y->id);
    assert_true(x->from_stop == y->from_stop && x->to_stop == y->to_stop && x->departure_s == y->departure_s &&
                x->arrival_s == y->arrival_s && x->route == y->route && x->block == y->block &&
                x->turn_s == y->turn_s && x->linked_to == y->linked_to && !x->headsign == !y->headsign);
    for (int32_t depot = 0; depot < a->depot_count; depot++)
        assert_int_equal(network_allows(a, index, depot), network_allows(b, index, depot));
}

static void assert_timetable(int32_t date, uint64_t seed)
{
    struct network *expected = random_network(seed), *read;
    assert_true(store_timetable(store, date, &read, &error));
    assert_non_null(read);
    assert_int_equal(read->trip_count, expected->trip_count);
    for (int32_t t = 0; t < read->trip_count; t++)
        assert_same_trip(read, expected, t);
    for (int32_t s = 0; s < PLACES; s++) {
        assert_string_equal(read->stops[s].name, expected->stops[s].name);
        assert_true(s ? read->stops[s].latitude == expected->stops[s].latitude : isnan(read->stops[s].latitude));
    }
    assert_memory_equal(read->drive_s, expected->drive_s, sizeof(int32_t[PLACES * PLACES]));
    assert_int_equal(read->depots[0].vehicle_limit, LAYOVER_NO_LIMIT);
    network_free(expected);
    network_free(read);
}

static void import(uint64_t seed, int32_t first, int32_t last)
{
    struct network *network = random_network(seed);
    assert_true(store_import_network(store, network, first, last, &error));
    network_free(network);
}

static struct store_summary summary(void)
{
    struct store_summary counts;
    assert_true(store_summarise(store, &counts, &error));
    return counts;
}

static void networks_come_back_whole_and_are_stored_once(void **state)
{
    (void)state;
    for (int32_t day = 0; day < 40; day++)
        import((uint64_t)day % 10, MONDAY + day, MONDAY + day);
    for (int32_t day = 0; day < 40; day++)
        assert_timetable(MONDAY + day, (uint64_t)day % 10);
    assert_int_equal(summary().networks, 10);
}

static void a_later_import_counts_where_they_overlap(void **state)
{
    (void)state;
    import(1, NO_DATE, NO_DATE);
    import(2, MONDAY, NO_DATE);
    import(3, MONDAY + 2, MONDAY + 2);
    const uint64_t expected[] = {1, 2, 2, 3, 2};
    for (int32_t day = 0; day < 5; day++)
        assert_timetable(MONDAY - 1 + day, expected[day]);
}

static void a_failed_transaction_leaves_nothing(void **state)
{
    (void)state;
    assert_true(store_begin(store, &error));
    import(1, NO_DATE, NO_DATE);
    assert_false(store_end(store, false, &error));
    assert_int_equal(summary().networks, 0);
    import(2, NO_DATE, NO_DATE);
    assert_timetable(MONDAY, 2);
}

/* A day on which the first trip's delay grows by a minute each hour from 01:00 to 03:00. */
static void add_day(int32_t date)
{
    struct day_start start = {.network = random_network((uint64_t)date), .policy = policy_default()};
    start.network->date = date;
    start.scenarios = scenarios_new(2, start.network->trip_count);
    start.first = first_plan(start.network, &start.policy, NULL, &error);
    assert_true(store_add_day(store, &start, 0, &error));
    for (int32_t hour = 1; hour <= 3; hour++) {
        struct journal_entry entry = {.position = hour, .at_s = hour * 3600, .event = event_of(EVENT_DELAY)};
        entry.event.trip_id = start.network->trips[0].id;
        entry.event.delay_s = hour * 60;
        assert_true(store_append(store, date, &entry, &error));
    }
    assert_true(store_set_clock(store, date, 4 * 3600, false, &error));
    day_start_free(&start);
}

static void a_day_is_rebuilt_up_to_any_time(void **state)
{
    (void)state;
    add_day(MONDAY);
    const int32_t cases[][3] = {{3599, 3599, NO_TIME}, {7200, 7200, 120}, {END_OF_DAY, 4 * 3600, 180}};
    for (size_t c = 0; c < 3; c++) {
        struct dispatch *day = store_rebuild(store, MONDAY, cases[c][0], &error);
        assert_int_equal(dispatch_now_s(day), cases[c][1]);
        assert_int_equal(dispatch_trip(day, 0)->delay_s, cases[c][2]);
        dispatch_free(day);
    }
    assert_null(store_rebuild(store, MONDAY + 1, END_OF_DAY, &error));
    assert_non_null(strstr(error.message, "2026-03-02..2026-03-02"));
}

static void the_check_finds_damage(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"DELETE FROM journal WHERE position = 2", "entry 2"},
        {"UPDATE journal SET trip_id = 'gone'", "does not fit"},
        {"UPDATE journal SET type = 'plan'", "the plan at position 1"},
        {"UPDATE plan_changes SET duties = '[{'", "the plan at position 0"},
        {"UPDATE day_scenarios SET extra_s = '[1,2' WHERE scenario = 1", "extra_s"},
        {"UPDATE network_drives SET drive_s = '[1]'", "network is damaged"},
        {"UPDATE network_trips SET linked_to = 99", "network is damaged"},
    };
    for (int32_t c = 0; c < (int32_t)(sizeof cases / sizeof *cases); c++) {
        add_day(MONDAY + c);
        assert_true(store_check(store, &error));
        tamper(cases[c][0]);
        assert_false(store_check(store, &error));
        assert_non_null(strstr(error.message, cases[c][1]));
        assert_true(store_remove_day(store, MONDAY + c, &error));
    }
}

static void retention_counts_days_and_keeps_imports(void **state)
{
    (void)state;
    import(1, MONDAY - 100, MONDAY - 100);
    for (int32_t day = 0; day < 6; day++)
        add_day(MONDAY + day);
    for (bool more = true; more;)
        assert_true(store_prune(store, MONDAY + 5000, 2, 2, &more, &error));
    struct stored_day day;
    assert_true(store_find_day(store, MONDAY + 4, &day, &error));
    assert_true(summary().days == 2 && summary().networks == 3 && summary().journal_entries == 6);
    assert_timetable(MONDAY - 100, 1);
}

static void recent_history_has_enough_days_of_each_kind(void **state)
{
    (void)state;
    struct history all = {0}, recent = {0};
    struct past_trip record = {.trip_id = "1", .actual_arrival_s = 60, .departure_s = NO_TIME, .arrival_s = NO_TIME};
    for (int32_t date = MONDAY - 70; date < MONDAY + 7; date++)
        history_add(&all, history_day(&all, date), &record);
    history_add(&all, history_scenario(&all, "snow", 0.5), &record);
    assert_true(store_import_history(store, &all, &error));
    assert_true(store_read_recent_history(store, MONDAY, 4, &recent, &error));
    assert_true(history_find(&recent, MONDAY - 1 - 3 * 7) && !history_find(&recent, MONDAY - 1 - 4 * 7));
    assert_null(history_find(&recent, MONDAY));
    const struct past_day *snow = &recent.days[recent.day_count - 1];
    assert_true(strcmp(snow->name, "snow") == 0 && snow->weight == 0.5 && snow->trips[0].departure_s == NO_TIME);
    history_free(&all);
    history_free(&recent);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, open_new, remove_all)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(networks_come_back_whole_and_are_stored_once),
        TEST(a_later_import_counts_where_they_overlap),
        TEST(a_failed_transaction_leaves_nothing),
        TEST(a_day_is_rebuilt_up_to_any_time),
        TEST(the_check_finds_damage),
        TEST(retention_counts_days_and_keeps_imports),
        TEST(recent_history_has_enough_days_of_each_kind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
