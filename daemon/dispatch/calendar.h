/* Dates and service-day times. A date is the number of days since 1970-01-01. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define NO_DATE INT32_MIN
#define NO_TIME INT32_MIN

/* Returned by value, so that `time_text(t).text` can be an argument. */
struct short_text {
    char text[24];
};

int32_t date_of(int year, int month, int day); /* NO_DATE if there is no such day */
int date_weekday(int32_t date);                /* Monday is 0 */
struct short_text date_text(int32_t date);     /* 2026-03-02 */
struct short_text time_text(int32_t time_s);   /* 25:10:00, or -00:05:00 before the day starts */
struct short_text minute_text(int32_t time_s); /* 25:10 */
