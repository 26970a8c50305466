/* The daemon's log: one line a message on standard error. Any thread may write. */
#pragma once

#include <syslog.h>

#include "formats/files/text.h"
#include "service/allowance.h"

/* `level` is LOG_ERR, LOG_WARNING or LOG_INFO. A line is dropped if its reader has stalled. */
void log_line(int level, const char *format, ...) __attribute__((format(printf, 2, 3)));

extern const struct notes logged_notes;

/* For what clients can cause at will: a few lines, then one now and then with the count of those left out. */
struct sparse_log {
    struct allowance allowance;
    long long left_out;
};

void log_sparingly(struct sparse_log *log, const char *format, ...) __attribute__((format(printf, 2, 3)));
