/* Running times: past days and the operator's scenarios. */
#include "base/numbers.h"
#include "store/imports.h"
#include "store/tables.h"

enum {
    ALWAYS_READ_DAYS = 14 /* these show what kind of service a day has */
};

#define PAST_TRIP_COLUMNS                                                                                              \
    "trip_id, actual_departure_s, actual_arrival_s, route_id, from_stop, to_stop, departure_s, arrival_s"
#define PAST_TRIP_VALUES(trip)                                                                                         \
    sql_text((trip)->trip_id), sql_time((trip)->actual_departure_s), sql_time((trip)->actual_arrival_s),               \
        sql_text((trip)->route_id), sql_text((trip)->from_stop), sql_text((trip)->to_stop),                            \
        sql_time((trip)->departure_s), sql_time((trip)->arrival_s)

/* What the daemon records never replaces what the operator imported. */
void write_past_day(struct store *store, const struct past_day *day, bool imported)
{
    const char *sql = imported ? "INSERT OR REPLACE INTO history VALUES (?,?,?,?,?,?,?,?,?,1)"
                               : "INSERT OR IGNORE INTO history VALUES (?,?,?,?,?,?,?,?,?,0)";
    for (int32_t t = 0; t < day->trip_count; t++)
        sql_run(store, sql, VALUES(sql_date(day->date), PAST_TRIP_VALUES(&day->trips[t])));
}

void forget_recorded_day(struct store *store, int32_t date)
{
    sql_run(store, "DELETE FROM history WHERE service_date = ? AND NOT imported", VALUES(sql_date(date)));
}

static void delete_scenario(struct store *store, const char *name)
{
    sql_run(store, "DELETE FROM scenarios WHERE name = ?", VALUES(sql_text(name)));
}

static void write_scenario(struct store *store, const struct past_day *scenario)
{
    delete_scenario(store, scenario->name);
    sql_run(store, "INSERT INTO scenarios VALUES (?,?)", VALUES(sql_text(scenario->name), sql_real(scenario->weight)));
    for (int32_t t = 0; t < scenario->trip_count; t++)
        sql_run(store, "INSERT OR REPLACE INTO scenario_trips VALUES (?,?,?,?,?,?,?,?,?)",
                VALUES(sql_text(scenario->name), PAST_TRIP_VALUES(&scenario->trips[t])));
}

bool store_import_history(struct store *store, const struct history *history, layover_error *error)
{
    sql_begin_writing(store);
    for (int32_t d = 0; d < history->day_count; d++) {
        if (history->days[d].date == NO_DATE)
            write_scenario(store, &history->days[d]);
        else
            write_past_day(store, &history->days[d], true);
    }
    return sql_end(store, error);
}

bool store_remove_scenario(struct store *store, const char *name, layover_error *error)
{
    delete_scenario(store, name);
    if (!store->failed && sqlite3_changes(store->db) == 0)
        sql_fail(store, "there is no scenario \"%s\"", name);
    return sql_result(store, error);
}

static void read_past_trips(struct store *store, sqlite3_stmt *row, struct history *history, struct past_day *day)
{
    while (sql_next(store, row))
        history_add(history, day,
                    &(struct past_trip){.trip_id = column_text(row, 0),
                                        .actual_departure_s = column_time(row, 1),
                                        .actual_arrival_s = column_time(row, 2),
                                        .route_id = column_text(row, 3),
                                        .from_stop = column_text(row, 4),
                                        .to_stop = column_text(row, 5),
                                        .departure_s = column_time(row, 6),
                                        .arrival_s = column_time(row, 7)});
}

static void read_past_day(struct store *store, int32_t date, struct history *history)
{
    sqlite3_stmt *row =
        sql_query(store, "SELECT " PAST_TRIP_COLUMNS " FROM history WHERE service_date = ?", VALUES(sql_date(date)));
    read_past_trips(store, row, history, history_day(history, date));
}

static void read_operator_scenarios(struct store *store, struct history *history)
{
    sqlite3_stmt *scenario = sql_query(store, "SELECT name, weight FROM scenarios ORDER BY name", NULL);
    while (sql_next(store, scenario)) {
        const char *name = column_text(scenario, 0);
        sqlite3_stmt *row =
            sql_query(store, "SELECT " PAST_TRIP_COLUMNS " FROM scenario_trips WHERE name = ?", VALUES(sql_text(name)));
        read_past_trips(store, row, history, history_scenario(history, name, column_real(scenario, 1)));
    }
}

/* With NO_DATE, the latest of all. */
static int32_t past_day_before(struct store *store, int32_t date)
{
    return sql_one_date(store, "SELECT max(service_date) FROM history WHERE service_date < ifnull(?, 'A')",
                        VALUES(sql_date(date)));
}

bool store_read_history(struct store *store, int32_t first, int32_t last, struct history *history, layover_error *error)
{
    sql_begin_reading(store);
    int32_t date = past_day_before(store, last == NO_DATE ? NO_DATE : last + 1);
    for (; date != NO_DATE && date >= first; date = past_day_before(store, date))
        read_past_day(store, date, history);
    read_operator_scenarios(store, history);
    return sql_end(store, error);
}

/* Weekdays are of one kind; Saturdays and Sundays each of their own. A holiday takes another kind than its date's. */
bool store_read_recent_history(struct store *store, int32_t date, int32_t day_count, struct history *history,
                               layover_error *error)
{
    int32_t taken[3] = {0};
    sql_begin_reading(store);
    for (int32_t past = past_day_before(store, date); past != NO_DATE; past = past_day_before(store, past))
        if (taken[max32(0, date_weekday(past) - 4)]++ < day_count || past >= date - ALWAYS_READ_DAYS)
            read_past_day(store, past, history);
    read_operator_scenarios(store, history);
    return sql_end(store, error);
}
