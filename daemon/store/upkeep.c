/* Backups, retention and the daemon's own state. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "store/tables.h"

static bool copy_pages(struct store *store, const char *draft_path, const char *path, layover_error *error)
{
    sqlite3 *copy = NULL;
    int result = sqlite3_open_v2(draft_path, &copy, SQLITE_OPEN_READWRITE, NULL);
    sqlite3_backup *backup = result == SQLITE_OK ? sqlite3_backup_init(copy, "main", store->db, "main") : NULL;
    /* In one step, so that the daemon's commits cannot make it start over. They do not wait for it either. */
    result = backup ? sqlite3_backup_step(backup, -1) : sqlite3_errcode(copy);
    sqlite3_backup_finish(backup);
    /* Without a log the copy is one file, and can be read from a disk that cannot be written. */
    if (result == SQLITE_DONE)
        result = sqlite3_exec(copy, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL);
    sqlite3_close(copy);
    return result == SQLITE_OK || refuse(error, "%s: cannot copy %s: %s", path, store->path, sqlite3_errstr(result));
}

static bool move_into_place(char *draft_path, const char *path)
{
    if (rename(draft_path, path) != 0)
        return false;
    int folder = open(dirname(draft_path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

bool store_backup(struct store *store, const char *path, layover_error *error)
{
    if (access(path, F_OK) == 0)
        return refuse(error, "%s: it exists already; choose a new name for the backup", path);
    char *draft_path = must_format("%s%s.partial-XXXXXX", path[0] == '/' ? "" : "./", path);
    int draft = mkstemp(draft_path);
    bool worked = draft >= 0 ? close(draft) == 0 : refuse(error, "%s: %s", path, strerror(errno));
    worked = worked && copy_pages(store, draft_path, path, error) &&
             (move_into_place(draft_path, path) || refuse(error, "%s: %s", path, strerror(errno)));
    if (!worked && draft >= 0)
        unlink(draft_path);
    free(draft_path);
    return worked;
}

static void prune_what_is_unused(struct store *store, int32_t today, int32_t kept_history_days)
{
    sql_run(store,
            "DELETE FROM history WHERE NOT imported AND service_date <= (SELECT DISTINCT service_date FROM history"
            " WHERE service_date < ? ORDER BY service_date DESC LIMIT 1 OFFSET ?)",
            VALUES(sql_date(today), sql_whole(kept_history_days)));
    sql_run(store, "DELETE FROM timetables WHERE NOT imported AND last_date < (SELECT min(service_date) FROM days)",
            NULL);
    sql_run(store,
            "DELETE FROM networks WHERE network NOT IN (SELECT network FROM days UNION SELECT network FROM timetables)",
            NULL);
}

bool store_prune(struct store *store, int32_t today, int32_t kept_days, int32_t kept_history_days, bool *more,
                 layover_error *error)
{
    sql_begin_writing(store);
    int64_t past_days =
        sql_number(store, "SELECT count(*) FROM days WHERE service_date < ?", VALUES(sql_date(today)), 0);
    if (past_days > kept_days)
        sql_run(store, "DELETE FROM days WHERE service_date = (SELECT min(service_date) FROM days)", NULL);
    *more = past_days - 1 > kept_days;
    if (past_days > kept_days && !*more)
        prune_what_is_unused(store, today, kept_history_days);
    return sql_end(store, error);
}

bool store_read_state(struct store *store, const char *name, int64_t *value, layover_error *error)
{
    *value = sql_number(store, "SELECT value FROM state WHERE name = ?", VALUES(sql_text(name)), *value);
    return sql_result(store, error);
}

bool store_write_state(struct store *store, const char *name, int64_t value, layover_error *error)
{
    sql_run(store, "INSERT OR REPLACE INTO state VALUES (?,?)", VALUES(sql_text(name), sql_whole(value)));
    return sql_result(store, error);
}

bool store_probe(struct store *store, layover_error *error)
{
    /* Emptying the log may be all the room that is needed. */
    sqlite3_wal_checkpoint_v2(store->db, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    sql_run(store, "INSERT OR REPLACE INTO state VALUES ('ballast', randomblob(65536))", NULL);
    sql_run(store, "DELETE FROM state WHERE name = 'ballast'", NULL);
    return sql_result(store, error);
}
