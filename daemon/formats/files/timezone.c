/* The part of times.h that depends on the process's time zone. */
#include <layover/timetable.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"

static char zone_in_use[64];

/* libc takes a name that it does not know for UTC, in silence. */
bool timezone_known(const char *name)
{
    if (strlen(name) >= sizeof zone_in_use || name[0] == '/' || strchr(name, '.'))
        return false;
    const char *folder = getenv("TZDIR");
    char *path = must_format("%s/%s", folder ? folder : "/usr/share/zoneinfo", name), magic[4];
    FILE *file = fopen(path, "rbe");
    free(path);
    if (!file)
        return false;
    bool known = fread(magic, 1, sizeof magic, file) == sizeof magic && memcmp(magic, "TZif", sizeof magic) == 0;
    fclose(file);
    return known;
}

bool timezone_use(const char *name, layover_error *error)
{
    if (!name || (*name && strcmp(name, zone_in_use) == 0))
        return true;
    if (!timezone_known(name))
        return refuse(error, "\"%.80s\" is not a time zone such as Europe/Berlin", name);
    snprintf(zone_in_use, sizeof zone_in_use, "%s", name);
    setenv("TZ", name, 1);
    tzset();
    return true;
}

const char *timezone_in_use(void)
{
    return *zone_in_use ? zone_in_use : NULL;
}

int64_t service_day_start(int32_t date)
{
    /* Callers ask about one day many times over, and mktime is slow. */
    static _Thread_local struct {
        bool filled;
        int32_t date;
        int64_t start;
        char zone[sizeof zone_in_use];
    } last;
    if (last.filled && last.date == date && strcmp(last.zone, zone_in_use) == 0)
        return last.start;
    time_t utc_noon = (time_t)date * DAY_SECONDS + DAY_SECONDS / 2;
    struct tm noon = {0};
    gmtime_r(&utc_noon, &noon);
    noon.tm_isdst = -1;
    last.filled = true;
    last.date = date;
    last.start = (int64_t)mktime(&noon) - DAY_SECONDS / 2;
    memcpy(last.zone, zone_in_use, sizeof last.zone);
    return last.start;
}

int64_t service_time_to_posix(int32_t date, int32_t time_s)
{
    return service_day_start(date) + time_s;
}

int32_t service_time_from_posix(int32_t date, int64_t posix_s)
{
    int64_t start = service_day_start(date);
    return (int32_t)(max64(start - INT32_MAX, min64(posix_s, start + INT32_MAX)) - start);
}

int32_t local_date(int64_t posix_s)
{
    time_t instant = posix_s;
    struct tm civil;
    if (!localtime_r(&instant, &civil) || civil.tm_year > 9999)
        return NO_DATE;
    return date_of(civil.tm_year + 1900, civil.tm_mon + 1, civil.tm_mday);
}

/* Takes Z, +01, +0100 or +01:00 off the end of `clock`. */
static bool cut_offset(char *clock, int32_t *offset_s)
{
    char *sign = strpbrk(clock, "Z+-");
    if (!sign || sign == clock)
        return !sign;
    const char *digits = sign + 1;
    size_t length = strlen(digits);
    char text[8];
    snprintf(text, sizeof text, "%.2s:%.2s", length ? digits : "00", length > 2 ? digits + length - 2 : "00");
    bool shaped = *sign == 'Z' ? !length : length == 2 || length == 4 || (length == 5 && digits[2] == ':');
    if (!shaped || !parse_time(text, offset_s, NULL))
        return false;
    *offset_s *= *sign == '-' ? -1 : 1;
    *sign = '\0';
    return true;
}

/* In the hour that a clock change repeats, this is the first of the two instants. */
static int64_t local_to_posix(int32_t day, int32_t clock_s)
{
    int64_t as_utc = (int64_t)day * DAY_SECONDS + clock_s;
    time_t day_before = as_utc - DAY_SECONDS;
    struct tm before = {0}, then = {0};
    localtime_r(&day_before, &before);
    time_t guess = as_utc - before.tm_gmtoff;
    localtime_r(&guess, &then);
    return as_utc - then.tm_gmtoff;
}

bool parse_date_time(const char *text, int32_t date, int32_t *time_s, layover_error *error)
{
    char parts[48];
    int32_t day, clock_s, offset_s = NO_TIME;
    bool fits = snprintf(parts, sizeof parts, "%s", text) < (int)sizeof parts;
    char *clock = strpbrk(parts, "T ");
    if (clock)
        *clock++ = '\0';
    if (!fits || !clock || !cut_offset(clock, &offset_s) || !parse_time(clock, &clock_s, NULL))
        return refuse(error, "\"%.60s\" is not a date and time such as 2026-03-02T09:05:00", text);
    /* The service date settles which way round 03/04/2026 is. */
    if (!parse_ordered_date(parts, DAY_FIRST, &day, error) ||
        (abs(day - date) > 2 && !parse_ordered_date(parts, MONTH_FIRST, &day, error)))
        return false;
    if (!timezone_in_use() && strchr(text, 'Z'))
        return refuse(error, "\"%.60s\" is in UTC, and the network has no time zone; give the setting timezone", text);
    int64_t since_start_s = (int64_t)(day - date) * DAY_SECONDS + clock_s;
    if (timezone_in_use() && offset_s == NO_TIME)
        since_start_s = local_to_posix(day, clock_s) - service_day_start(date);
    else if (timezone_in_use())
        since_start_s = (int64_t)day * DAY_SECONDS + clock_s - offset_s - service_day_start(date);
    if (llabs(since_start_s) > LAYOVER_MAX_TIME_S)
        return refuse(error, "\"%.60s\" is more than a week from the service date", text);
    *time_s = (int32_t)since_start_s;
    return true;
}

struct date_time_text date_time_text(int32_t date, int32_t time_s)
{
    struct date_time_text out = {""};
    struct tm civil;
    time_t instant = timezone_in_use() ? service_time_to_posix(date, time_s) : (time_t)date * DAY_SECONDS + time_s;
    if (time_s == NO_TIME || !(timezone_in_use() ? localtime_r : gmtime_r)(&instant, &civil))
        return out;
    size_t length = strftime(out.text, sizeof out.text, "%Y-%m-%dT%H:%M:%S", &civil);
    int minutes = (int)labs(civil.tm_gmtoff) / 60;
    if (timezone_in_use())
        snprintf(out.text + length, sizeof out.text - length, "%c%02d:%02d", civil.tm_gmtoff < 0 ? '-' : '+',
                 minutes / 60, minutes % 60);
    return out;
}
