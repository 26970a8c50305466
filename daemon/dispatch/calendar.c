#include "dispatch/calendar.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int32_t date_of(int year, int month, int day)
{
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31)
        return NO_DATE;
    struct tm civil = {.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = day};
    time_t midnight = timegm(&civil);
    return civil.tm_mday == day ? (int32_t)(midnight / 86400) : NO_DATE;
}

int date_weekday(int32_t date)
{
    return (date % 7 + 10) % 7;
}

struct short_text date_text(int32_t date)
{
    struct short_text out = {""};
    time_t midnight = (time_t)date * 86400;
    struct tm civil;
    if (date != NO_DATE && gmtime_r(&midnight, &civil))
        strftime(out.text, sizeof out.text, "%Y-%m-%d", &civil);
    return out;
}

struct short_text time_text(int32_t time_s)
{
    struct short_text out = {""};
    if (time_s != NO_TIME) {
        int seconds = abs(time_s);
        snprintf(out.text, sizeof out.text, "%s%02d:%02d:%02d", time_s < 0 ? "-" : "", seconds / 3600,
                 seconds / 60 % 60, seconds % 60);
    }
    return out;
}

struct short_text minute_text(int32_t time_s)
{
    struct short_text out = time_text(time_s);
    char *seconds = strrchr(out.text, ':');
    if (seconds)
        *seconds = '\0';
    return out;
}
