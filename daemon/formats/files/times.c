#include "formats/files/times.h"

#include <ctype.h>
#include <layover/timetable.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"

/* Reads up to `most` digits, and gives how many there were. */
static int read_digits(const char **at, int most, int *value)
{
    int count = 0;
    for (*value = 0; count < most && **at >= '0' && **at <= '9'; count++)
        *value = *value * 10 + *(*at)++ - '0';
    return count;
}

static bool skip(const char **at, const char *prefix)
{
    size_t length = strlen(prefix);
    if (strncasecmp(*at, prefix, length) != 0)
        return false;
    *at += length;
    return true;
}

/* Recent systems put a no-break space before AM. */
static void skip_spaces(const char **at)
{
    while (skip(at, " ") || skip(at, "\u00A0") || skip(at, "\u202F"))
        continue;
}

/* Reads what may follow the digits of a time: AM or PM. */
static bool read_half_of_day(const char *at, int *hours)
{
    skip_spaces(&at);
    if (!*at)
        return true;
    bool afternoon = skip(&at, "pm") || skip(&at, "p.m.");
    if ((!afternoon && !skip(&at, "am") && !skip(&at, "a.m.")) || *hours > 12)
        return false;
    *hours = *hours % 12 + (afternoon ? 12 : 0);
    return !*at;
}

static bool read_time(const char *at, int32_t *time_s)
{
    int hours, minutes, seconds = 0, fraction;
    while (*at == ' ')
        at++;
    bool negative = *at == '-';
    at += negative;
    if (!read_digits(&at, 3, &hours) || *at++ != ':' || read_digits(&at, 2, &minutes) != 2)
        return false;
    if (*at == ':') {
        at++;
        if (read_digits(&at, 2, &seconds) != 2 || (*at == '.' && skip(&at, ".") && !read_digits(&at, 9, &fraction)))
            return false;
    }
    if (minutes > 59 || seconds > 59 || (*at && !read_half_of_day(at, &hours)))
        return false;
    *time_s = (hours * 3600 + minutes * 60 + seconds) * (negative ? -1 : 1);
    return abs(*time_s) <= LAYOVER_MAX_TIME_S;
}

bool parse_time(const char *text, int32_t *time_s, layover_error *error)
{
    int32_t read;
    if (!read_time(text, &read))
        return refuse(error, "\"%.60s\" is not a time such as 09:05:00, 25:10 or 9:05 AM", text);
    *time_s = read;
    return true;
}

/* A date's three parts, in the order written. A month's name counts as 0 digits. */
struct date_parts {
    int value[3], digits[3];
    char separator;
};

static bool read_month_name(const char **at, int *month)
{
    static const char *const names[] = {"january", "february", "march",     "april",   "may",      "june",
                                        "july",    "august",   "september", "october", "november", "december"};
    size_t length = 0;
    while (isalpha((unsigned char)(*at)[length]))
        length++;
    for (size_t n = 0; n < COUNT_OF(names) && length >= 3; n++) {
        if (strncasecmp(*at, names[n], length) == 0) {
            *month = (int)n + 1;
            *at += length;
            return true;
        }
    }
    return false;
}

static bool split_date(const char *at, struct date_parts *parts)
{
    *parts = (struct date_parts){0};
    if (strlen(at) == 8 && strspn(at, "0123456789") == 8) {
        for (int n = 0; n < 3; n++)
            parts->digits[n] = read_digits(&at, n ? 2 : 4, &parts->value[n]);
        return true;
    }
    for (int n = 0; n < 3; n++) {
        parts->digits[n] = read_digits(&at, 4, &parts->value[n]);
        if (!parts->digits[n] && !read_month_name(&at, &parts->value[n]))
            return false;
        if (n == 2)
            break;
        size_t gap = strspn(at, "-/., ");
        if (gap < 1 || gap > 2)
            return false;
        parts->separator = *at;
        at += gap;
    }
    /* Databases and spreadsheets write a date as its midnight. */
    int32_t time_s;
    return !*at || ((*at == ' ' || *at == 'T') && read_time(at + 1, &time_s) && time_s == 0);
}

/* Whether the text alone leaves open which number is the day. With points it always comes first. */
static bool order_is_open(const struct date_parts *parts)
{
    return parts->digits[0] && parts->digits[1] && parts->digits[2] == 4 && parts->separator != '.';
}

enum date_order date_order_shown(const char *text)
{
    struct date_parts parts;
    if (!split_date(text, &parts) || !order_is_open(&parts))
        return ORDER_UNKNOWN;
    return parts.value[0] > 12 ? DAY_FIRST : parts.value[1] > 12 ? MONTH_FIRST : ORDER_UNKNOWN;
}

bool parse_ordered_date(const char *text, enum date_order order, int32_t *date, layover_error *error)
{
    struct date_parts parts;
    const int *value = parts.value;
    int32_t read = NO_DATE;
    bool split = split_date(text, &parts);
    if (split && parts.digits[0] == 4 && parts.digits[2]) {
        read = date_of(value[0], value[1], value[2]);
    } else if (split && parts.digits[2] == 4 && (parts.digits[0] || parts.digits[1])) {
        int32_t day_first = date_of(value[2], value[1], value[0]), month_first = date_of(value[2], value[0], value[1]);
        if (!order_is_open(&parts))
            read = parts.digits[0] ? day_first : month_first;
        else if (day_first == NO_DATE || month_first == NO_DATE || day_first == month_first)
            read = max32(day_first, month_first);
        else if (order == ORDER_UNKNOWN)
            return refuse(error, "the date \"%.60s\" is ambiguous: write %s or %s", text, date_text(day_first).text,
                          date_text(month_first).text);
        else
            read = order == DAY_FIRST ? day_first : month_first;
    }
    if (read == NO_DATE)
        return refuse(error, "\"%.60s\" is not a date such as 2026-03-02", text);
    *date = read;
    return true;
}

bool parse_date(const char *text, int32_t *date, layover_error *error)
{
    return parse_ordered_date(text, ORDER_UNKNOWN, date, error);
}

bool parse_date_range(const char *text, int32_t *first, int32_t *last, layover_error *error)
{
    const char *dots = strstr(text, "..");
    char *start = must_format("%.*s", (int)(dots ? (size_t)(dots - text) : strlen(text)), text);
    bool read = parse_date(start, first, error) && parse_date(dots ? dots + 2 : start, last, error);
    free(start);
    if (read && *last < *first)
        return refuse(error, "the range of dates \"%s\" ends before it starts", text);
    return read;
}
