#include "service/log.h"

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LINE_BYTES = 1500
};

static void write_line(int level, char *message)
{
    /* Clients' text must not forge lines or steer a terminal. */
    for (char *at = message; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7F)
            *at = ' ';
    struct pollfd output = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&output, 1, 0) != 1)
        return;
    if (getenv("JOURNAL_STREAM") && !isatty(STDERR_FILENO))
        fprintf(stderr, "<%d>%s\n", level, message);
    else
        fprintf(stderr, "layoverd: %s%s\n", level == LOG_WARNING ? "warning: " : "", message);
}

void log_line(int level, const char *format, ...)
{
    char message[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    write_line(level, message);
}

static void say_note(void *context, const char *message)
{
    (void)context;
    log_line(LOG_INFO, "%s", message);
}

const struct notes logged_notes = {say_note, NULL};

void log_sparingly(struct sparse_log *log, const char *format, ...)
{
    if (!allowance_take(&log->allowance, 0.1, 20)) {
        log->left_out++;
        return;
    }
    char message[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (log->left_out)
        log_line(LOG_WARNING, "%s (%lld such lines were left out)", message, log->left_out);
    else
        write_line(LOG_WARNING, message);
    log->left_out = 0;
}
