/* What a database holds, and whether it is sound. */
#include <stdlib.h>
#include <string.h>

#include "store/tables.h"

bool store_summarise(struct store *store, struct store_summary *summary, layover_error *error)
{
    sql_begin_reading(store);
    *summary = (struct store_summary){
        .bytes = sql_number(store, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", NULL, 0),
        .journal_entries = sql_number(
            store, "SELECT sum((SELECT max(position) FROM journal WHERE service_date = d.service_date)) FROM days AS d",
            NULL, 0),
        .schema_version = (int32_t)sql_number(store, "PRAGMA user_version", NULL, 0),
        .networks = (int32_t)sql_number(store, "SELECT count(*) FROM networks", NULL, 0),
        .days = (int32_t)sql_number(store, "SELECT count(*) FROM days", NULL, 0),
        .history_days = (int32_t)sql_number(store, "SELECT count(DISTINCT service_date) FROM history", NULL, 0),
        .scenarios = (int32_t)sql_number(store, "SELECT count(*) FROM scenarios", NULL, 0)};
    return sql_end(store, error);
}

static bool check_tables(struct store *store, layover_error *error)
{
    sqlite3_stmt *row = sql_query(store, "PRAGMA integrity_check(1)", NULL);
    while (sql_next(store, row))
        if (strcmp(column_text(row, 0), "ok") != 0)
            sql_fail(store, "the file is damaged: %s", column_text(row, 0));
    row = sql_query(store, "PRAGMA foreign_key_check", NULL);
    while (sql_next(store, row))
        sql_fail(store, "a row of %s has lost its row of %s", column_text(row, 0), column_text(row, 2));
    return sql_result(store, error);
}

bool store_check(struct store *store, layover_error *error)
{
    struct stored_day *days = NULL;
    int32_t count = 0;
    bool sound = check_tables(store, error) && store_list_days(store, NO_DATE, NO_DATE, &days, &count, error);
    for (int32_t d = 0; d < count && sound; d++) {
        struct dispatch *dispatch = store_rebuild(store, days[d].date, END_OF_DAY, error);
        sound = dispatch != NULL;
        dispatch_free(dispatch);
    }
    free(days);
    return sound;
}
