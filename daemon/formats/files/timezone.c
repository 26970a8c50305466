/* The part of times.h that depends on the process's time zone. */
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
