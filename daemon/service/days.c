#include "service/days.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"
#include "service/day_jobs.h"
#include "service/opening.h"
#include "service/service.h"

enum {
    OPEN_AHEAD_S = 3600,    /* before a day's 00:00:00, for pull-outs before midnight */
    STAY_OPEN_S = 4 * 3600, /* after it is over, for reports that come late */
    CURRENT_FOR_S = 3600,   /* at most, after its last timetabled arrival, once the next day has begun */
    FINISH_AGAIN_AFTER_S = 60,
    OVER_AT_THE_LATEST_S = 2 * DAY_SECONDS, /* after its last timetabled arrival */
    LONGEST_OVERLAP_DAYS = 2,
};

int32_t service_date_at(int64_t posix_s)
{
    int32_t date = (int32_t)(posix_s / DAY_SECONDS) + 1;
    while (service_day_start(date) > posix_s)
        date--;
    return date;
}

struct day *days_find(const struct service *service, int32_t date)
{
    for (int32_t d = 0; d < service->days.count; d++)
        if (service->days.open[d]->date == date)
            return service->days.open[d];
    return NULL;
}

struct day *days_current(const struct service *service)
{
    struct day *current = days_find(service, service->clock.anchor_date);
    if (current)
        return current;
    for (int32_t d = 0; d < service->days.count; d++) {
        struct day *day = service->days.open[d];
        int32_t now_s = day_time_s(day, service->clock.now_posix_s);
        if (now_s < 0 && current)
            break;
        current = day;
        if (day->finished_s == NO_TIME && now_s < day->last_s + CURRENT_FOR_S)
            break;
    }
    return current;
}

struct day *days_asked_for(const struct service *service, int32_t date, layover_error *error)
{
    struct day *day = date == NO_DATE ? days_current(service) : days_find(service, date);
    if (!day && date == NO_DATE)
        error_set(error, LAYOVER_ERROR_INPUT, "no service day is open; `status` says why");
    else if (!day)
        error_set(error, LAYOVER_ERROR_INPUT, "the service day %s is not open", date_text(date).text);
    return day;
}

static int by_date(const void *left, const void *right)
{
    return compare64(*(const int32_t *)left, *(const int32_t *)right);
}

static void want(struct days *days, int32_t date)
{
    for (int32_t w = 0; w < days->wanted_count; w++)
        if (days->wanted[w] == date)
            return;
    *APPEND(days->wanted, days->wanted_count, days->wanted_capacity) = date;
    qsort(days->wanted, (size_t)days->wanted_count, sizeof *days->wanted, by_date);
}

bool days_resume(struct service *service, struct store *store, layover_error *error)
{
    struct stored_day *stored;
    int32_t count, today = service_date_at(service->clock.now_posix_s);
    service->days = (struct days){.wanted_through = NO_DATE,
                                  .copied_until = NO_DATE,
                                  .timetable_end = NO_DATE,
                                  .say_notes = true,
                                  .time_has_passed = true};
    if (!store_list_days(store, NO_DATE, today, &stored, &count, error))
        return false;
    for (int32_t d = 0; d < count; d++)
        if (!stored[d].finished || stored[d].date >= today - 1)
            want(&service->days, stored[d].date);
    free(stored);
    if (service->clock.anchor_date != NO_DATE)
        want(&service->days, service->clock.anchor_date);
    return true;
}

/* The days on which the machine was off, or over which its clock jumped, are not made up. */
static void want_new_days(struct service *service)
{
    struct days *days = &service->days;
    int64_t now_posix_s = service->clock.now_posix_s;
    if (days->wanted_through != NO_DATE && now_posix_s < days->next_opening_posix_s)
        return;
    int32_t earliest = service_date_at(now_posix_s) - (has_external_clock(service) ? 0 : LONGEST_OVERLAP_DAYS);
    int32_t latest = service_date_at(now_posix_s + OPEN_AHEAD_S);
    for (int32_t date = max32(earliest, days->wanted_through + 1); date <= latest; date++)
        want(days, date);
    days->wanted_through = latest;
    days->next_opening_posix_s = service_day_start(latest + 1) - OPEN_AHEAD_S;
}

static void close_day(struct service *service, int32_t index)
{
    struct days *days = &service->days;
    struct day *day = days->open[index];
    replans_abandon(service, day);
    publisher_day_closed(service, day);
    memmove(&days->open[index], &days->open[index + 1], (size_t)(--days->count - index) * sizeof *days->open);
    day_free(day);
    service->commits.prune_due = true;
    /* A day's worth of small allocations would otherwise stay with the process. */
    malloc_trim(0);
}

static bool is_over(const struct day *day)
{
    int32_t now_s = dispatch_now_s(day->working);
    return now_s >= day->last_s + OVER_AT_THE_LATEST_S || (now_s >= 0 && dispatch_is_over(day->working));
}

static void finish_day(struct service *service, struct day *day)
{
    if (day->finished_s == NO_TIME)
        log_line(LOG_INFO, "%s is over", date_text(day->date).text);
    day->finished = true;
    day->finished_s = dispatch_now_s(day->working);
    commits_add_finish(service, day);
    for (int32_t d = 0; d < service->days.count; d++)
        service->days.open[d]->scenarios_outdated |= service->days.open[d]->date > day->date && day->has_events;
}

void days_finish_those_over(struct service *service)
{
    for (int32_t d = 0; d < service->days.count; d++)
        if (!service->days.open[d]->finished && is_over(service->days.open[d]))
            finish_day(service, service->days.open[d]);
}

static bool may_close(const struct service *service, const struct day *day)
{
    int32_t now_s = dispatch_now_s(day->working);
    return day->finished && day->durably_finished && day != days_current(service) &&
           (now_s >= day->finished_s + STAY_OPEN_S || now_s >= day->last_s + OVER_AT_THE_LATEST_S);
}

static void look_over(struct service *service)
{
    for (int32_t d = service->days.count - 1; d >= 0; d--) {
        struct day *day = service->days.open[d];
        bool rested =
            day->finished_s == NO_TIME || dispatch_now_s(day->working) >= day->finished_s + FINISH_AGAIN_AFTER_S;
        if (!day->finished && rested && is_over(day))
            finish_day(service, day);
        else if (may_close(service, day))
            close_day(service, d);
    }
}

static void take_up_policy(struct service *service, struct day *day)
{
    const struct policy *policy = &service->settings->policy;
    if (day->finished || memcmp(dispatch_policy(day->working), policy, sizeof *policy) == 0)
        return;
    replans_abandon(service, day);
    dispatch_set_policy(day->working, policy);
    day_journal(service, day, (struct journal_entry){.kind = ENTRY_POLICY, .policy = COPY(policy, 1)});
}

/* Days that may have to give way to other files or another clock are opened again, like any stored day. */
static void start_afresh(struct service *service, bool all)
{
    struct days *days = &service->days;
    for (int32_t d = days->count - 1; d >= 0; d--) {
        const struct day *day = days->open[d];
        struct stored_day stored = {.first_s = day->first_s, .last_s = day->last_s};
        if (!all && !day_is_untouched(&stored, day->has_events, dispatch_now_s(day->working)))
            continue;
        if (day->start_posix_s - OPEN_AHEAD_S <= service->clock.now_posix_s)
            want(days, day->date);
        close_day(service, d);
    }
    if (all)
        days->wanted_through = NO_DATE;
}

void days_reload(struct service *service)
{
    struct days *days = &service->days;
    days->files_changed = days->say_notes = true;
    days->copied_until = NO_DATE;
    days->retry_s = 0;
    for (int32_t d = 0; d < days->count; d++)
        days->open[d]->scenarios_outdated = true;
}

/* Starts the next job on LANE_FILES, and says whether there is one. It must find every finished day on disk. */
static bool start_next_job(struct service *service)
{
    struct days *days = &service->days;
    struct day *outdated = NULL;
    for (int32_t d = 0; d < days->count; d++)
        if (days->open[d]->scenarios_outdated && !storage_is_failing(service))
            outdated = days->open[d];
    bool may_open = days->wanted_count && monotonic_seconds() >= days->retry_s;
    if ((may_open || outdated) && !commits_hold_a_finish(service)) {
        if (may_open)
            start_opening(service);
        else
            start_renewing_scenarios(service, outdated);
    }
    return may_open || outdated;
}

bool days_tend(struct service *service)
{
    struct days *days = &service->days;
    bool job_under_way = workers_load(service->workers, LANE_FILES) > 0;
    if (days->clock_set_back || days->files_changed) {
        if (job_under_way || !commits_are_idle(service))
            return false;
        start_afresh(service, days->clock_set_back);
        days->clock_set_back = days->files_changed = false;
        days->time_has_passed = true;
    }
    if (has_external_clock(service) && (job_under_way || commits_hold_a_finish(service)))
        return false;
    if (days->time_has_passed) {
        days->time_has_passed = false;
        want_new_days(service);
        if (!storage_is_failing(service))
            look_over(service);
    }
    for (int32_t d = 0; d < days->count && !storage_is_failing(service); d++)
        take_up_policy(service, days->open[d]);
    return !job_under_way && !start_next_job(service) && !commits_hold_a_finish(service);
}

bool days_are_missing(const struct service *service)
{
    const struct days *days = &service->days;
    return days->clock_set_back || days->files_changed ||
           (days->wanted_count && days->retry_s == 0 &&
            (service->phase == PHASE_STARTING || service_day_start(days->wanted[0]) <= service->clock.now_posix_s));
}

void days_free(struct days *days)
{
    for (int32_t d = 0; d < days->count; d++)
        day_free(days->open[d]);
    free((void *)days->open);
    free(days->wanted);
}
