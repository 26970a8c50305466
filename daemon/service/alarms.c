#include "service/alarms.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "dispatch/memory.h"
#include "service/log.h"

static const char *const names[ALARM_COUNT] = {
    [ALARM_STORAGE] = "storage",
    [ALARM_STORAGE_SLOW] = "storage_slow",
    [ALARM_DAY_NOT_OPENED] = "day_not_opened",
    [ALARM_NO_TIMETABLE] = "no_timetable",
    [ALARM_TIMETABLE_EXPIRING] = "timetable_expiring",
    [ALARM_FILES] = "files",
    [ALARM_SETTINGS] = "settings",
    [ALARM_REPLAN_FAILED] = "replan_failed",
    [ALARM_FEED_STALE] = "feed_stale",
    [ALARM_CLOCK_BEHIND] = "clock_behind",
    [ALARM_OVERLOAD] = "overload",
};

void alarm_raise(struct alarms *alarms, enum alarm_kind kind, const char *format, ...)
{
    char message[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    char *old = alarms->messages[kind];
    if (old && strcmp(old, message) == 0)
        return;
    if (!old)
        alarms->since_posix_s[kind] = time(NULL);
    log_line(LOG_WARNING, "alarm %s: %s", names[kind], message);
    alarms->messages[kind] = must_strdup(message);
    free(old);
}

void alarm_clear(struct alarms *alarms, enum alarm_kind kind)
{
    if (alarms->messages[kind])
        log_line(LOG_INFO, "alarm %s is over", names[kind]);
    free(alarms->messages[kind]);
    alarms->messages[kind] = NULL;
}

int32_t alarms_list(const struct alarms *alarms, struct alarm list[ALARM_COUNT])
{
    int32_t count = 0;
    for (int kind = 0; kind < ALARM_COUNT; kind++)
        if (alarms->messages[kind])
            list[count++] = (struct alarm){names[kind], alarms->messages[kind], alarms->since_posix_s[kind]};
    return count;
}

void alarms_free(struct alarms *alarms)
{
    for (int kind = 0; kind < ALARM_COUNT; kind++)
        free(alarms->messages[kind]);
}
