/* Which network runs on which date. */
#include "dispatch/memory.h"
#include "store/imports.h"
#include "store/tables.h"

static bool add_timetable(struct store *store, const struct network *network, int32_t first, int32_t last,
                          bool imported, layover_error *error)
{
    sql_begin_writing(store);
    int64_t number = write_network(store, network);
    /* Rows that the new one hides. */
    sql_run(store,
            "DELETE FROM timetables WHERE ifnull(first_date, '0') >= ifnull(?, '0')"
            " AND ifnull(last_date, 'A') <= ifnull(?, 'A') AND imported = ?",
            VALUES(sql_date(first), sql_date(last), sql_whole(imported)));
    sql_run(store, "INSERT INTO timetables VALUES (NULL,?,?,?,?)",
            VALUES(sql_date(first), sql_date(last), sql_whole(number), sql_whole(imported)));
    return sql_end(store, error);
}

bool store_import_network(struct store *store, const struct network *network, int32_t first, int32_t last,
                          layover_error *error)
{
    return add_timetable(store, network, first, last, true, error);
}

bool store_keep_network(struct store *store, const struct network *network, int32_t first, int32_t last,
                        layover_error *error)
{
    return add_timetable(store, network, first, last, false, error);
}

static bool find_timetable(struct store *store, int32_t date, bool imported, struct network **network,
                           layover_error *error)
{
    sql_begin_reading(store);
    int64_t number = sql_number(store,
                                "SELECT network FROM timetables WHERE ? BETWEEN ifnull(first_date, '0')"
                                " AND ifnull(last_date, 'A') AND imported = ? ORDER BY timetable DESC LIMIT 1",
                                VALUES(sql_date(date), sql_whole(imported)), 0);
    *network = number ? read_network(store, number, date) : NULL;
    return sql_end(store, error);
}

bool store_timetable(struct store *store, int32_t date, struct network **network, layover_error *error)
{
    return find_timetable(store, date, true, network, error);
}

bool store_kept_network(struct store *store, int32_t date, struct network **network, layover_error *error)
{
    return find_timetable(store, date, false, network, error);
}

bool store_timetable_end(struct store *store, int32_t *last, layover_error *error)
{
    sql_begin_reading(store);
    *last = sql_one_date(store, "SELECT max(last_date) FROM timetables WHERE imported", NULL);
    if (sql_number(store, "SELECT count(*) FROM timetables WHERE last_date IS NULL AND imported", NULL, 0))
        *last = INT32_MAX;
    return sql_end(store, error);
}

bool store_timezone(struct store *store, char **timezone, layover_error *error)
{
    *timezone = NULL;
    sql_begin_reading(store);
    sqlite3_stmt *row =
        sql_query(store, "SELECT timezone FROM networks WHERE timezone IS NOT NULL ORDER BY network DESC", NULL);
    if (sql_next(store, row))
        *timezone = must_strdup(column_text(row, 0));
    return sql_end(store, error);
}
