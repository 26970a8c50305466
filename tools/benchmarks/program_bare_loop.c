/* The least that a durable receiver can do: take messages from ZeroMQ and commit them, unread, in groups.
 * Usage: program_bare_loop ENDPOINT DATABASE. It prints its rate once nothing has come for a second. */
#include <sqlite3.h>
#include <stdio.h>
#include <zmq.h>

#include "base/meter.h"

enum {
    GROUP = 5000
};

/* Waits for one message, and commits it with those that have already come. Gives their number. */
static int store_group(void *socket, sqlite3 *db, sqlite3_stmt *insert)
{
    char message[256];
    int count = 0, size;
    sqlite3_exec(db, "BEGIN", NULL, NULL, NULL);
    for (; count < GROUP && (size = zmq_recv(socket, message, sizeof message, count ? ZMQ_DONTWAIT : 0)) >= 0;
         count++) {
        sqlite3_bind_text(insert, 1, message, size < (int)sizeof message ? size : (int)sizeof message, SQLITE_STATIC);
        sqlite3_step(insert);
        sqlite3_reset(insert);
    }
    return sqlite3_exec(db, "COMMIT", NULL, NULL, NULL) == SQLITE_OK ? count : 0;
}

int main(int argc, char **argv)
{
    sqlite3 *db;
    sqlite3_stmt *insert;
    void *socket = zmq_socket(zmq_ctx_new(), ZMQ_PULL);
    if (argc != 3 || zmq_bind(socket, argv[1]) != 0 || sqlite3_open(argv[2], &db) != SQLITE_OK ||
        sqlite3_exec(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE messages (body TEXT)",
                     NULL, NULL, NULL) != SQLITE_OK ||
        sqlite3_prepare_v2(db, "INSERT INTO messages VALUES (?)", -1, &insert, NULL) != SQLITE_OK)
        return 1;
    store_group(socket, db, insert);
    zmq_setsockopt(socket, ZMQ_RCVTIMEO, &(int){1000}, sizeof(int));
    double started_s = monotonic_seconds(), last_s = started_s, total = 0;
    for (int count; (count = store_group(socket, db, insert)) > 0; total += count)
        last_s = monotonic_seconds();
    printf("{\"rate\": %.0f}\n", total / (last_s - started_s));
    return 0;
}
