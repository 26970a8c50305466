/* Times and dates as people write them, and service-day times as instants. Errors quote the text; the caller adds the
 * file and the line. */
#pragma once

#include <layover/base.h>

#include "dispatch/calendar.h"

#define DAY_SECONDS 86400

/* 25:10:00, 9:05, 9:05 AM or -00:05:00, within LAYOVER_MAX_TIME_S. */
bool parse_time(const char *text, int32_t *time_s, layover_error *error);
/* 2026-03-02, 20260302, 2 Mar 2026, 02.03.2026 or 13/03/2026. A date such as 03/04/2026 is refused. */
bool parse_date(const char *text, int32_t *date, layover_error *error);
/* Which way round a file writes dates such as 03/04/2026. */
enum date_order {
    ORDER_UNKNOWN = 0,
    DAY_FIRST = 1,
    MONTH_FIRST = 2,
};

bool parse_ordered_date(const char *text, enum date_order order, int32_t *date, layover_error *error);
/* The order that this date proves, as 13/03/2026 does. */
enum date_order date_order_shown(const char *text);
/* D, or D..D with both ends included. */
bool parse_date_range(const char *text, int32_t *first, int32_t *last, layover_error *error);

/* Sets the process's time zone, such as "Europe/Berlin". Call it before any thread starts. NULL keeps the machine's.
 * Naming the zone that is in use again does nothing, and is safe at any time. */
bool timezone_use(const char *name, layover_error *error);
bool timezone_known(const char *name);
const char *timezone_in_use(void); /* NULL for the machine's */

/* A service day's times count from its local noon less twelve hours. */
int64_t service_day_start(int32_t date);
int64_t service_time_to_posix(int32_t date, int32_t time_s);
/* Clamped to the range of int32_t, and never NO_TIME. */
int32_t service_time_from_posix(int32_t date, int64_t posix_s);
/* The date on a local calendar at that instant, or NO_DATE if it is out of range. */
int32_t local_date(int64_t posix_s);

/* An ISO date and time, such as 2026-03-03T01:10:00-05:00, as a time of the service day `date`. Without an offset it
 * is local time. With one but no time zone in use, the offset is taken to be the local one. */
bool parse_date_time(const char *text, int32_t date, int32_t *time_s, layover_error *error);

struct date_time_text {
    char text[40];
};

struct date_time_text date_time_text(int32_t date, int32_t time_s); /* empty for NO_TIME */
