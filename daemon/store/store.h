/* The database. docs/database.md describes its tables. One thread at a time may use a store; open one for each thread.
 * Errors name the file. See days.h for the days that a daemon ran, and imports.h for timetables and history. */
#pragma once

#include <layover/base.h>

#include "dispatch/calendar.h"

struct store;

enum store_mode {
    STORE_READ,   /* the file must exist */
    STORE_WRITE,  /* creates or upgrades it; may work beside a daemon */
    STORE_DAEMON, /* as STORE_WRITE, but refused while another daemon has the file */
};

/* A file from a newer release or from another program is refused untouched. NULL on failure. */
struct store *store_open(const char *path, enum store_mode mode, layover_error *error);
void store_close(struct store *store);

/* Each call on a store is atomic by itself. These join several into one; they nest. store_end keeps the work if
 * `worked` and undoes it otherwise, and returns whether it was kept: after the outermost one, that means it is on disk.
 */
bool store_begin(struct store *store, layover_error *error);
bool store_end(struct store *store, bool worked, layover_error *error);

/* Writes a consistent copy, even while a daemon runs. `path` appears only when complete, and must not exist yet. */
bool store_backup(struct store *store, const char *path, layover_error *error);

struct store_summary {
    int64_t bytes, journal_entries;
    int32_t schema_version, networks, days, history_days, scenarios;
};

bool store_summarise(struct store *store, struct store_summary *summary, layover_error *error);
/* Checks SQLite's pages and the links between tables, and that every day can be rebuilt from its journal. */
bool store_check(struct store *store, layover_error *error);

/* Keeps the latest `kept_days` days before `today`, and `kept_history_days` of recorded history. They are counted, not
 * dated, so that a wrong clock cannot empty the database. Imports stay. One call removes one day at most; *more says
 * that another is due. */
bool store_prune(struct store *store, int32_t today, int32_t kept_days, int32_t kept_history_days, bool *more,
                 layover_error *error);

/* Named numbers that outlast a restart. Reading one that was never written leaves *value alone. */
bool store_read_state(struct store *store, const char *name, int64_t *value, layover_error *error);
bool store_write_state(struct store *store, const char *name, int64_t value, layover_error *error);
/* Writes some ballast, to learn whether a disk that was full has room again. */
bool store_probe(struct store *store, layover_error *error);
