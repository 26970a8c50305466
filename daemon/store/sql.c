#include "store/sql.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dispatch/memory.h"

struct prepared {
    const char *sql;
    sqlite3_stmt *statement;
};

static const struct sql_value sql_null = {.type = SQLITE_NULL};

struct sql_value sql_whole(int64_t number)
{
    return (struct sql_value){.type = SQLITE_INTEGER, .whole = number};
}

struct sql_value sql_time(int32_t time_s)
{
    return time_s == NO_TIME ? sql_null : sql_whole(time_s);
}

struct sql_value sql_index(int32_t index)
{
    return index == NONE ? sql_null : sql_whole(index);
}

struct sql_value sql_date(int32_t date)
{
    return date == NO_DATE ? sql_null : (struct sql_value){.type = SQLITE_TEXT, .whole = date};
}

struct sql_value sql_text(const char *text)
{
    return text ? (struct sql_value){.type = SQLITE_TEXT, .text = text} : sql_null;
}

struct sql_value sql_real(double number)
{
    return isnan(number) ? sql_null : (struct sql_value){.type = SQLITE_FLOAT, .real = number};
}

static bool is_null(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL;
}

int32_t column_time(sqlite3_stmt *row, int column)
{
    return is_null(row, column) ? NO_TIME : sqlite3_column_int(row, column);
}

int32_t column_index(sqlite3_stmt *row, int column)
{
    return is_null(row, column) ? NONE : sqlite3_column_int(row, column);
}

int32_t column_date(sqlite3_stmt *row, int column)
{
    const char *text = column_text(row, column);
    if (!text || strlen(text) != strlen("2026-03-02"))
        return NO_DATE;
    return date_of((int)strtol(text, NULL, 10), (int)strtol(text + 5, NULL, 10), (int)strtol(text + 8, NULL, 10));
}

const char *column_text(sqlite3_stmt *row, int column)
{
    return (const char *)sqlite3_column_text(row, column);
}

double column_real(sqlite3_stmt *row, int column)
{
    return is_null(row, column) ? NAN : sqlite3_column_double(row, column);
}

void sql_fail_with(struct store *store, const layover_error *error)
{
    if (!store->failed)
        store->failure = *error;
    store->failed = true;
}

void sql_fail(struct store *store, const char *format, ...)
{
    layover_error error;
    char cause[sizeof error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    error_set(&error, LAYOVER_ERROR_INPUT, "%s: %s", store->path, cause);
    sql_fail_with(store, &error);
}

static void fail_in_sqlite(struct store *store)
{
    int code = sqlite3_errcode(store->db), cause = sqlite3_system_errno(store->db);
    if (cause && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN))
        sql_fail(store, "%s (%s)", sqlite3_errmsg(store->db), strerror(cause));
    else
        sql_fail(store, "%s", sqlite3_errmsg(store->db));
    store->doomed = store->depth > 0;
}

bool sql_result(struct store *store, layover_error *error)
{
    bool worked = !store->failed;
    if (!worked && error)
        *error = store->failure;
    store->failed = false;
    return worked;
}

static sqlite3_stmt *statement_for(struct store *store, const char *sql)
{
    for (int32_t p = store->prepared_count - 1; p >= 0; p--)
        if (store->prepared[p].sql == sql)
            return store->prepared[p].statement;
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v3(store->db, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL) == SQLITE_OK)
        *APPEND(store->prepared, store->prepared_count, store->prepared_capacity) = (struct prepared){sql, statement};
    else
        fail_in_sqlite(store);
    return statement;
}

static int bind_value(sqlite3_stmt *statement, int parameter, const struct sql_value *value)
{
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(statement, parameter, value->whole);
    case SQLITE_FLOAT:
        return sqlite3_bind_double(statement, parameter, value->real);
    case SQLITE_TEXT:
        return sqlite3_bind_text(statement, parameter,
                                 value->text ? value->text : date_text((int32_t)value->whole).text, -1,
                                 SQLITE_TRANSIENT);
    default:
        return sqlite3_bind_null(statement, parameter);
    }
}

sqlite3_stmt *sql_query(struct store *store, const char *sql, const struct sql_value *values)
{
    /* A full disk may have ended the transaction, and then each statement would commit by itself. */
    if (store->doomed)
        sql_fail(store, "an earlier part of this transaction failed");
    sqlite3_stmt *statement = store->failed ? NULL : statement_for(store, sql);
    if (!statement)
        return NULL;
    sqlite3_reset(statement);
    for (int v = 0; values && values[v].type; v++)
        if (bind_value(statement, v + 1, &values[v]) != SQLITE_OK)
            fail_in_sqlite(store);
    return statement;
}

bool sql_next(struct store *store, sqlite3_stmt *query)
{
    int result = store->failed ? SQLITE_DONE : sqlite3_step(query);
    if (result == SQLITE_ROW)
        return true;
    if (result != SQLITE_DONE)
        fail_in_sqlite(store);
    sqlite3_reset(query);
    return false;
}

void sql_run(struct store *store, const char *sql, const struct sql_value *values)
{
    sqlite3_stmt *statement = sql_query(store, sql, values);
    while (sql_next(store, statement))
        continue;
}

int64_t sql_number(struct store *store, const char *sql, const struct sql_value *values, int64_t otherwise)
{
    sqlite3_stmt *query = sql_query(store, sql, values);
    int64_t number = sql_next(store, query) && !is_null(query, 0) ? sqlite3_column_int64(query, 0) : otherwise;
    sqlite3_reset(query);
    return number;
}

int32_t sql_one_date(struct store *store, const char *sql, const struct sql_value *values)
{
    sqlite3_stmt *query = sql_query(store, sql, values);
    int32_t date = sql_next(store, query) ? column_date(query, 0) : NO_DATE;
    sqlite3_reset(query);
    return date;
}

void sql_script(struct store *store, const char *sql)
{
    if (!store->failed && sqlite3_exec(store->db, sql, NULL, NULL, NULL) != SQLITE_OK)
        fail_in_sqlite(store);
}

void sql_begin_reading(struct store *store)
{
    if (store->depth++ == 0)
        sql_run(store, "BEGIN", NULL);
}

void sql_begin_writing(struct store *store)
{
    if (store->depth++ == 0)
        sql_run(store, "BEGIN IMMEDIATE", NULL);
}

bool sql_end(struct store *store, layover_error *error)
{
    if (store->depth == 1) {
        /* A query that was left on a row would keep its snapshot, and the log could never shrink. */
        for (int32_t p = 0; p < store->prepared_count; p++)
            sqlite3_reset(store->prepared[p].statement);
        sql_run(store, "COMMIT", NULL);
        if (!sqlite3_get_autocommit(store->db))
            sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
        store->doomed = false;
    }
    store->depth--;
    return sql_result(store, error);
}

void sql_forget_statements(struct store *store)
{
    for (int32_t p = 0; p < store->prepared_count; p++)
        sqlite3_finalize(store->prepared[p].statement);
    free(store->prepared);
    store->prepared = NULL;
    store->prepared_count = store->prepared_capacity = 0;
}

char *numbers_text(const int32_t *numbers, int32_t count)
{
    char *text = NEW(char, (size_t)count *strlen("-2147483648,") + sizeof "[]"), *end = text;
    *end++ = '[';
    for (int32_t n = 0; n < count; n++)
        end += sprintf(end, n ? ",%d" : "%d", numbers[n]);
    *end = ']';
    return text;
}

int32_t *column_numbers(struct store *store, sqlite3_stmt *row, int column, int32_t *count)
{
    const char *at = column_text(row, column);
    int32_t *numbers = NEW(int32_t, sqlite3_column_bytes(row, column) / 2);
    *count = 0;
    while (at && *at == (*count ? ',' : '[') && at[1] != ']') {
        char *end;
        long number = strtol(at + 1, &end, 10);
        if (end == at + 1)
            break;
        numbers[(*count)++] = (int32_t)number;
        at = end;
    }
    if (!at || strcmp(at, *count ? "]" : "[]") != 0)
        sql_fail(store, "the column %s is damaged", sqlite3_column_name(row, column));
    return numbers;
}
