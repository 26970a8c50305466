/* Opening a database: whose it is, the lock, and migrations. */
#include "store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dispatch/memory.h"
#include "store/migrations.h"
#include "store/sql.h"

enum {
    APPLICATION_ID = 0x4C594F56, /* "LYOV" */
    BUSY_TIMEOUT_MS = 30000,
};

/* flock is independent of SQLite's own locks, follows the file under any name, and ends with the process. */
static void lock_for_daemon(struct store *store)
{
    store->lock_fd = open(store->path, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    if (store->lock_fd < 0)
        sql_fail(store, "%s", strerror(errno));
    else if (flock(store->lock_fd, LOCK_EX | LOCK_NB) != 0)
        sql_fail(store, "%s", errno == EWOULDBLOCK ? "another layoverd is using this database" : strerror(errno));
}

static bool has_log(const char *path)
{
    char *log_path = must_format("%s-wal", path);
    struct stat log;
    bool found = stat(log_path, &log) == 0 && log.st_size > 0;
    free(log_path);
    return found;
}

static void connect_to_file(struct store *store)
{
    int flags = store->mode == STORE_READ ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    /* The prefix keeps names such as ":memory:" and "file:x" plain file names. */
    char *name = must_format("%s%s", store->path[0] == '/' ? "" : "./", store->path);
    if (sqlite3_open_v2(name, &store->db, flags | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK) {
        int cause = sqlite3_system_errno(store->db);
        sql_fail(store, "%s", cause ? strerror(cause) : sqlite3_errmsg(store->db));
    } else {
        sqlite3_busy_timeout(store->db, BUSY_TIMEOUT_MS);
        /* Until the file is known to be ours, closing it must not fold its log into it. */
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, has_log(store->path), NULL);
    }
    free(name);
}

static int64_t checked_version(struct store *store)
{
    sql_begin_reading(store);
    int64_t application = sql_number(store, "PRAGMA application_id", NULL, 0);
    int64_t version = sql_number(store, "PRAGMA user_version", NULL, 0);
    bool empty = !application && !version && !sql_number(store, "SELECT count(*) FROM sqlite_schema", NULL, 0);
    if (version > migration_count && application == APPLICATION_ID)
        sql_fail(store, "it was written by a newer version of Layover (schema %lld; this one knows up to %d)",
                 (long long)version, migration_count);
    else if (version < 0 || (empty ? store->mode == STORE_READ : application != APPLICATION_ID))
        sql_fail(store, "this is not a Layover database");
    else if (version < migration_count && store->mode == STORE_READ)
        sql_fail(store, "it is from an older version of Layover; starting layoverd on it upgrades it");
    layover_error error;
    if (!sql_end(store, &error))
        sql_fail_with(store, &error);
    return version;
}

static bool migrate(struct store *store, layover_error *error)
{
    sql_begin_writing(store);
    /* Another program may have got there first. */
    for (int64_t version = checked_version(store); version < migration_count && !store->failed; version++) {
        char *stamp =
            must_format("PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID, (int)version + 1);
        sql_script(store, migrations[version]);
        sql_script(store, stamp);
        free(stamp);
    }
    return sql_end(store, error);
}

static bool make_ready(struct store *store, layover_error *error)
{
    int64_t version = checked_version(store);
    if (store->failed || store->mode == STORE_READ)
        return sql_result(store, error);
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    /* With anything less than FULL, a commit can be lost with the power. */
    sql_script(store, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                      "PRAGMA journal_size_limit = 16777216; PRAGMA temp_store = MEMORY");
    return version < migration_count ? migrate(store, error) : sql_result(store, error);
}

struct store *store_open(const char *path, enum store_mode mode, layover_error *error)
{
    struct store *store = NEW(struct store, 1);
    *store = (struct store){.path = must_strdup(path), .lock_fd = -1, .mode = mode};
    if (mode == STORE_DAEMON)
        lock_for_daemon(store);
    if (!store->failed)
        connect_to_file(store);
    if (sql_result(store, error) && make_ready(store, error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    sql_forget_statements(store);
    sqlite3_close(store->db);
    /* Last, since closing any descriptor of the file drops SQLite's locks on it. */
    if (store->lock_fd >= 0)
        close(store->lock_fd);
    free(store->path);
    free(store);
}

bool store_begin(struct store *store, layover_error *error)
{
    if (store->mode == STORE_READ)
        sql_begin_reading(store);
    else
        sql_begin_writing(store);
    return !store->failed || sql_end(store, error);
}

bool store_end(struct store *store, bool worked, layover_error *error)
{
    if (!worked)
        store->doomed = true;
    return sql_end(store, worked ? error : NULL) && worked;
}
