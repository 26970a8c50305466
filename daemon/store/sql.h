/* Running SQL. The first failure is remembered and turns later statements into nothing, so a run of them needs one
 * check: sql_end or sql_result. Values always travel as parameters. */
#pragma once

#include <jansson.h>
#include <sqlite3.h>

#include "dispatch/names.h"
#include "store/store.h"

struct store {
    sqlite3 *db;
    char *path;
    int lock_fd; /* or -1 */
    enum store_mode mode;
    int32_t depth; /* of nested transactions */
    bool doomed;   /* a write within the open transaction failed */
    bool failed;
    layover_error failure;
    struct prepared *prepared;
    int32_t prepared_count, prepared_capacity;
};

struct sql_value {
    int type; /* SQLITE_NULL and so on; 0 ends a list */
    int64_t whole;
    double real;
    const char *text; /* NULL with SQLITE_TEXT means the date in `whole` */
};

#define VALUES(...) ((const struct sql_value[]){__VA_ARGS__, {0}})

/* NO_TIME, NONE, NO_DATE, NULL and NaN are each stored as NULL, and the column_ functions give them back. */
struct sql_value sql_whole(int64_t number);
struct sql_value sql_time(int32_t time_s);
struct sql_value sql_index(int32_t index);
struct sql_value sql_date(int32_t date);
struct sql_value sql_text(const char *text);
struct sql_value sql_real(double number);

int32_t column_time(sqlite3_stmt *row, int column);
int32_t column_index(sqlite3_stmt *row, int column);
int32_t column_date(sqlite3_stmt *row, int column);
const char *column_text(sqlite3_stmt *row, int column); /* holds until the next row */
double column_real(sqlite3_stmt *row, int column);

/* `sql` must be a literal: its statement is kept under its address. `values` may be NULL. */
sqlite3_stmt *sql_query(struct store *store, const char *sql, const struct sql_value *values);
/* Moves to the next row, if there is one and nothing has failed. */
bool sql_next(struct store *store, sqlite3_stmt *query);
void sql_run(struct store *store, const char *sql, const struct sql_value *values);
/* The first column of the first row, or `otherwise` if there is none or it is NULL. */
int64_t sql_number(struct store *store, const char *sql, const struct sql_value *values, int64_t otherwise);
int32_t sql_one_date(struct store *store, const char *sql, const struct sql_value *values);
void sql_script(struct store *store, const char *sql);

void sql_fail(struct store *store, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Remembers a failure from outside the store, as it is worded. */
void sql_fail_with(struct store *store, const layover_error *error);
/* Hands over the remembered failure, and forgets it. */
bool sql_result(struct store *store, layover_error *error);

/* A transaction, or a part of one that is open. */
void sql_begin_reading(struct store *store);
void sql_begin_writing(struct store *store);
bool sql_end(struct store *store, layover_error *error);
void sql_forget_statements(struct store *store);

/* Arrays of numbers are stored as JSON, which SQL can read. The caller frees the text, or the array. */
char *numbers_text(const int32_t *numbers, int32_t count);
int32_t *column_numbers(struct store *store, sqlite3_stmt *row, int column, int32_t *count);
