#include "formats/files/services.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/calendar.h"
#include "dispatch/memory.h"

enum {
    MOST_SERVICES = 500000,
    MOST_EXCEPTIONS = 10000000,
    YEAR_DAYS = 366,
    SATURDAY = 5
};

enum {
    SERVICE_ID,
    START_DATE,
    END_DATE,
    MONDAY,
    EXCEPTION_DATE = 1,
    EXCEPTION_TYPE
};

static const struct csv_column calendar_columns[] = {{"service_id", FILLED},
                                                     {"start_date", FILLED},
                                                     {"end_date", FILLED},
                                                     {"monday", HEADED},
                                                     {"tuesday", HEADED},
                                                     {"wednesday", HEADED},
                                                     {"thursday", HEADED},
                                                     {"friday", HEADED},
                                                     {"saturday", HEADED},
                                                     {"sunday", HEADED},
                                                     {0}};
static const struct csv_column exception_columns[] = {
    {"service_id", FILLED}, {"date", FILLED}, {"exception_type", FILLED}, {0}};

static bool find_service(struct services *services, const struct csv_row *row, int32_t *service, layover_error *error)
{
    if (!cell_is_short(row, SERVICE_ID, error))
        return false;
    *service = names_add(&services->ids, row->cell[SERVICE_ID]);
    if (*service == services->count)
        *APPEND(services->items, services->count, services->capacity) = (struct service){NO_DATE, NO_DATE, 0, 0};
    return services->count <= MOST_SERVICES || refuse(error, "more than the limit of %d services", MOST_SERVICES);
}

static bool take_calendar(void *context, const struct csv_row *row, layover_error *error)
{
    struct services *services = context;
    struct service read = {0};
    int32_t index;
    if (!find_service(services, row, &index, error) || !cell_date(row, START_DATE, &read.first, error) ||
        !cell_date(row, END_DATE, &read.last, error))
        return false;
    for (int weekday = 0; weekday < 7; weekday++) {
        int32_t runs = 0;
        if (!cell_whole(row, MONDAY + weekday, 0, 1, &runs, error))
            return false;
        read.weekdays |= runs << weekday;
    }
    struct service *old = &services->items[index];
    if (old->first != NO_DATE && (old->first != read.first || old->last != read.last || old->weekdays != read.weekdays))
        return refuse(error, "service %s is listed twice", row->cell[SERVICE_ID]);
    *old = read;
    return true;
}

static bool take_exception(void *context, const struct csv_row *row, layover_error *error)
{
    struct services *services = context;
    int32_t service, date = NO_DATE, type = 0;
    if (!find_service(services, row, &service, error) || !cell_date(row, EXCEPTION_DATE, &date, error) ||
        !cell_whole(row, EXCEPTION_TYPE, 1, 2, &type, error))
        return false;
    *APPEND(services->exceptions, services->exception_count, services->exception_capacity) =
        (struct service_exception){date, service, type == 1};
    return services->exception_count <= MOST_EXCEPTIONS ||
           refuse(error, "more than the limit of %d rows", MOST_EXCEPTIONS);
}

static int by_date(const void *left, const void *right)
{
    const struct service_exception *a = left, *b = right;
    return a->date != b->date ? compare64(a->date, b->date) : compare64(a->runs, b->runs);
}

bool services_read(struct services *services, struct archive *archive, const char *path, const struct notes *notes,
                   layover_error *error)
{
    if (!archive_has(archive, "calendar.txt") && !archive_has(archive, "calendar_dates.txt"))
        return refuse(error, "%s: both calendar.txt and calendar_dates.txt are missing", path);
    struct csv_table calendar = {calendar_columns, take_calendar, services, notes, .may_be_blank = true};
    struct csv_table exceptions = {exception_columns, take_exception, services, notes, .may_be_blank = true};
    if (!archive_read(archive, "calendar.txt", &calendar, error) ||
        !archive_read(archive, "calendar_dates.txt", &exceptions, error))
        return false;
    if (services->exception_count)
        qsort(services->exceptions, (size_t)services->exception_count, sizeof *services->exceptions, by_date);
    return true;
}

void services_free(struct services *services)
{
    names_free(&services->ids);
    free(services->items);
    free(services->exceptions);
}

static int32_t first_exception_from(const struct services *services, int32_t date)
{
    int32_t low = 0, high = services->exception_count;
    while (low < high) {
        int32_t middle = (low + high) / 2;
        if (services->exceptions[middle].date < date)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool runs_weekly(const struct service *service, int32_t date)
{
    return service->first <= date && date <= service->last && (service->weekdays & 1 << date_weekday(date));
}

bool service_runs(const struct services *services, int32_t service, int32_t date)
{
    bool runs = runs_weekly(&services->items[service], date);
    for (int32_t e = first_exception_from(services, date);
         e < services->exception_count && services->exceptions[e].date == date; e++)
        if (services->exceptions[e].service == service)
            runs = services->exceptions[e].runs;
    return runs;
}

int64_t services_on(const struct services *services, int32_t date, bool *runs)
{
    for (int32_t s = 0; s < services->count; s++)
        runs[s] = runs_weekly(&services->items[s], date);
    for (int32_t e = first_exception_from(services, date);
         e < services->exception_count && services->exceptions[e].date == date; e++)
        runs[services->exceptions[e].service] = services->exceptions[e].runs;
    int64_t trips = 0;
    for (int32_t s = 0; s < services->count; s++)
        trips += runs[s] ? services->items[s].trip_count : 0;
    return trips;
}

/* The nearest day with trips, going from `date` by `step` for up to a year; without one, `date` itself. */
static int32_t nearest_running_day(const struct services *services, int32_t date, int32_t step)
{
    bool *runs = NEW(bool, services->count);
    int32_t days = 0;
    while (days < YEAR_DAYS && !services_on(services, date + days * step, runs))
        days++;
    free(runs);
    return days < YEAR_DAYS ? date + days * step : date;
}

void services_range(const struct services *services, int32_t *first, int32_t *last)
{
    int32_t low = INT32_MAX, high = NO_DATE;
    for (int32_t s = 0; s < services->count; s++) {
        const struct service *service = &services->items[s];
        if (service->trip_count && service->weekdays && service->first <= service->last) {
            low = min32(low, service->first);
            high = max32(high, service->last);
        }
    }
    for (int32_t e = 0; e < services->exception_count; e++) {
        const struct service_exception *exception = &services->exceptions[e];
        if (exception->runs && services->items[exception->service].trip_count) {
            low = min32(low, exception->date);
            high = max32(high, exception->date);
        }
    }
    *first = high == NO_DATE ? NO_DATE : nearest_running_day(services, low, 1);
    *last = high == NO_DATE ? NO_DATE : nearest_running_day(services, high, -1);
}

struct day_size {
    int64_t trips;
    int32_t date;
};

static int by_size(const void *left, const void *right)
{
    const struct day_size *a = left, *b = right;
    return a->trips != b->trips ? compare64(a->trips, b->trips) : compare64(a->date, b->date);
}

int32_t services_typical_day(const struct services *services, int32_t first, int32_t last)
{
    struct day_size days[YEAR_DAYS];
    size_t count = 0;
    bool *runs = NEW(bool, services->count);
    /* Old holidays can stand in a feed years before its real service starts. */
    for (int32_t date = first; date <= min32(last, first + 20 * YEAR_DAYS) && count < YEAR_DAYS; date++) {
        days[count] = (struct day_size){services_on(services, date, runs), date};
        count += days[count].trips && date_weekday(date) < SATURDAY;
    }
    free(runs);
    if (!count)
        return first;
    qsort(days, count, sizeof *days, by_size);
    size_t median = count / 2;
    while (median && days[median - 1].trips == days[median].trips)
        median--;
    return days[median].date;
}
