/* Listing, adding and rebuilding days. */
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "store/tables.h"

static struct stored_day read_day(sqlite3_stmt *row)
{
    return (struct stored_day){.date = column_date(row, 0),
                               .start_posix_s = sqlite3_column_int64(row, 1),
                               .first_s = sqlite3_column_int(row, 2),
                               .last_s = sqlite3_column_int(row, 3),
                               .clock_s = sqlite3_column_int(row, 4),
                               .finished = sqlite3_column_int(row, 5),
                               .entry_count = sqlite3_column_int64(row, 6),
                               .figures = {.trips = sqlite3_column_int(row, 7),
                                           .late_trips = sqlite3_column_int(row, 8),
                                           .vehicles = sqlite3_column_int(row, 9),
                                           .changes = sqlite3_column_int(row, 10),
                                           .cancelled = sqlite3_column_int(row, 11),
                                           .uncovered = sqlite3_column_int(row, 12),
                                           .advice = sqlite3_column_int(row, 13),
                                           .late_percent = sqlite3_column_double(row, 14),
                                           .delay_cost = sqlite3_column_double(row, 15),
                                           .empty_minutes = sqlite3_column_double(row, 16),
                                           .standbys = sqlite3_column_int(row, 17)}};
}

static sqlite3_stmt *query_days(struct store *store, int32_t first, int32_t last)
{
    return sql_query(store,
                     "SELECT d.service_date, start_posix_s, first_s, last_s, clock_s, finished,"
                     " (SELECT max(position) FROM journal WHERE service_date = d.service_date),"
                     " trips, late_trips, vehicles, changes, cancelled, uncovered, advice, late_percent, delay_cost,"
                     " empty_minutes, standbys FROM days AS d"
                     " LEFT JOIN day_figures AS f ON f.service_date = d.service_date AND plan = 'run'"
                     " WHERE d.service_date BETWEEN ifnull(?, '0') AND ifnull(?, 'A') ORDER BY d.service_date",
                     VALUES(sql_date(first), sql_date(last)));
}

bool store_list_days(struct store *store, int32_t first, int32_t last, struct stored_day **days, int32_t *count,
                     layover_error *error)
{
    int32_t capacity = 0;
    *days = NULL;
    *count = 0;
    sqlite3_stmt *row = query_days(store, first, last);
    while (sql_next(store, row))
        *APPEND(*days, *count, capacity) = read_day(row);
    if (sql_result(store, error))
        return true;
    free(*days);
    *days = NULL;
    *count = 0;
    return false;
}

static void fail_no_day(struct store *store, int32_t date)
{
    int32_t first = sql_one_date(store, "SELECT min(service_date) FROM days", NULL);
    int32_t last = sql_one_date(store, "SELECT max(service_date) FROM days", NULL);
    if (first == NO_DATE)
        sql_fail(store, "there is no day %s; no daemon has run a day on this database", date_text(date).text);
    else
        sql_fail(store, "there is no day %s; the stored days are within %s..%s", date_text(date).text,
                 date_text(first).text, date_text(last).text);
}

bool store_find_day(struct store *store, int32_t date, struct stored_day *day, layover_error *error)
{
    sql_begin_reading(store);
    sqlite3_stmt *row = query_days(store, date, date);
    if (date != NO_DATE && sql_next(store, row))
        *day = read_day(row);
    else
        fail_no_day(store, date);
    return sql_end(store, error);
}

bool store_read_start(struct store *store, int32_t date, struct day_start *start, layover_error *error)
{
    struct entry_key key = {date, 0};
    struct journal_entry first = {0};
    *start = (struct day_start){0};
    sql_begin_reading(store);
    sqlite3_stmt *row =
        sql_query(store, "SELECT network, timezone FROM days WHERE service_date = ?", VALUES(sql_date(date)));
    if (sql_next(store, row))
        start->network = read_network(store, sqlite3_column_int64(row, 0), date);
    else
        fail_no_day(store, date);
    if (start->network)
        start->network->timezone = names_keep(&start->network->texts, column_text(row, 1));
    start->policy = read_policy(store, key);
    start->scenarios = read_scenarios(store, key);
    read_plan(store, key, &first);
    start->first = first.plan;
    if (sql_end(store, error))
        return true;
    day_start_free(start);
    return false;
}

void day_start_free(struct day_start *start)
{
    network_free(start->network);
    scenarios_free(start->scenarios);
    plan_free(start->first);
    *start = (struct day_start){0};
}

static bool apply_entry(void *dispatch, const struct journal_entry *entry, layover_error *error)
{
    return journal_entry_apply(dispatch, entry, error);
}

struct dispatch *store_rebuild(struct store *store, int32_t date, int32_t until_s, layover_error *error)
{
    struct stored_day day = {0};
    struct day_start start;
    struct dispatch *dispatch = NULL;
    sql_begin_reading(store);
    if (store_find_day(store, date, &day, error) && store_read_start(store, date, &start, error)) {
        dispatch = dispatch_new(start.network, &start.policy, start.scenarios, start.first, error);
        day_start_free(&start);
    }
    bool worked = dispatch && store_walk(store, date, until_s, apply_entry, dispatch, error);
    sql_end(store, NULL);
    if (!worked) {
        dispatch_free(dispatch);
        return NULL;
    }
    dispatch_advance(dispatch, min32(until_s, day.clock_s));
    return dispatch;
}

bool store_find_like_day(struct store *store, const struct day_start *start, int32_t first, int32_t last, int32_t *date,
                         layover_error *error)
{
    *date = NO_DATE;
    sql_begin_reading(store);
    sqlite3_stmt *row = sql_query(
        store,
        "SELECT service_date FROM days JOIN networks USING (network)"
        " WHERE digest = ? AND release = ? AND service_date BETWEEN ifnull(?, '0')"
        " AND ifnull(?, 'A') ORDER BY service_date DESC",
        VALUES(sql_whole(network_digest(start->network)), sql_text(LAYOVER_VERSION), sql_date(first), sql_date(last)));
    while (*date == NO_DATE && sql_next(store, row)) {
        struct policy policy = read_policy(store, (struct entry_key){column_date(row, 0), 0});
        if (memcmp(&policy, &start->policy, sizeof policy) == 0)
            *date = column_date(row, 0);
    }
    return sql_end(store, error);
}

struct scenarios *store_latest_scenarios(struct store *store, int32_t date, layover_error *error)
{
    sql_begin_reading(store);
    int64_t position =
        sql_number(store, "SELECT max(position) FROM day_scenarios WHERE service_date = ?", VALUES(sql_date(date)), 0);
    struct scenarios *scenarios = read_scenarios(store, (struct entry_key){date, position});
    if (sql_end(store, error))
        return scenarios;
    scenarios_free(scenarios);
    return NULL;
}

bool store_has_events(struct store *store, int32_t date, bool *has_events, layover_error *error)
{
    *has_events = sql_number(store, "SELECT 1 FROM journal WHERE service_date = ? AND from_feed IS NOT NULL",
                             VALUES(sql_date(date)), 0);
    return sql_result(store, error);
}

bool store_add_day(struct store *store, const struct day_start *start, int64_t start_posix_s, layover_error *error)
{
    const struct network *network = start->network;
    struct entry_key key = {network->date, 0};
    int32_t first_s = network->trip_count ? network->trips[0].departure_s : 0, last_s = first_s;
    for (int32_t t = 0; t < network->trip_count; t++)
        last_s = max32(last_s, network->trips[t].arrival_s);
    sql_begin_writing(store);
    int64_t number = write_network(store, network);
    sql_run(store, "INSERT INTO days VALUES (?,?,?,?,?,?,?,0,?)",
            VALUES(sql_date(key.date), sql_whole(number), sql_text(network->timezone), sql_whole(start_posix_s),
                   sql_whole(first_s), sql_whole(last_s), sql_whole(-LAYOVER_MAX_TIME_S), sql_text(LAYOVER_VERSION)));
    write_policy(store, key, &start->policy);
    write_scenarios(store, key, start->scenarios);
    write_plan(store, key, &(struct journal_entry){.plan = start->first});
    return sql_end(store, error);
}

bool store_set_clock(struct store *store, int32_t date, int32_t clock_s, bool finished, layover_error *error)
{
    sql_run(store, "UPDATE days SET clock_s = ?, finished = ? WHERE service_date = ?",
            VALUES(sql_whole(clock_s), sql_whole(finished), sql_date(date)));
    return sql_result(store, error);
}

bool store_remove_day(struct store *store, int32_t date, layover_error *error)
{
    sql_begin_writing(store);
    sql_run(store, "DELETE FROM days WHERE service_date = ?", VALUES(sql_date(date)));
    forget_recorded_day(store, date);
    return sql_end(store, error);
}
