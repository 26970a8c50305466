/* What is wrong now. Raising and clearing one is logged; docs/daemon.md says what to do about each. */
#pragma once

#include "formats/messages/views.h"

enum alarm_kind {
    ALARM_STORAGE,
    ALARM_STORAGE_SLOW,
    ALARM_DAY_NOT_OPENED,
    ALARM_NO_TIMETABLE,
    ALARM_TIMETABLE_EXPIRING,
    ALARM_FILES,
    ALARM_SETTINGS,
    ALARM_REPLAN_FAILED,
    ALARM_FEED_STALE,
    ALARM_CLOCK_BEHIND,
    ALARM_OVERLOAD,
    ALARM_COUNT,
};

/* A zeroed struct has none. */
struct alarms {
    char *messages[ALARM_COUNT];
    int64_t since_posix_s[ALARM_COUNT];
};

/* Raising one that is up changes only its message. */
void alarm_raise(struct alarms *alarms, enum alarm_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void alarm_clear(struct alarms *alarms, enum alarm_kind kind);
/* Fills `list` with those that are up, and counts them. */
int32_t alarms_list(const struct alarms *alarms, struct alarm list[ALARM_COUNT]);
void alarms_free(struct alarms *alarms);
