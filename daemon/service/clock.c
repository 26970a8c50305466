#include "service/clock.h"

#include <stdlib.h>
#include <time.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/replan.h"
#include "formats/files/times.h"
#include "service/service.h"

enum {
    SET_BACK_S = 60, /* a smaller step back is sat out */
    LONGEST_JUMP_DAYS = 400,
};

static int64_t system_posix_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec;
}

/* It goes on from where it was, unless `service_date` has been changed since. */
static bool start_external(struct clock *clock, int32_t date, struct store *store, layover_error *error)
{
    int64_t origin = NO_DATE, anchor = date, at_rest = false;
    struct stored_day day;
    clock->now_posix_s =
        service_day_start(date) + (store_find_day(store, date, &day, NULL) ? max32(0, day.clock_s) : 0);
    bool worked = store_read_state(store, "clock_origin_date", &origin, error) &&
                  (origin != date || (store_read_state(store, "clock_posix_s", &clock->now_posix_s, error) &&
                                      store_read_state(store, "clock_anchor_date", &anchor, error) &&
                                      store_read_state(store, "clock_at_rest", &at_rest, error)));
    clock->resumes_at_rest = at_rest;
    clock->anchor_date = (int32_t)anchor;
    return worked;
}

bool clock_start(struct service *service, struct store *store, layover_error *error)
{
    struct clock *clock = &service->clock;
    *clock = (struct clock){.now_posix_s = system_posix_s(), .anchor_date = NO_DATE};
    bool worked = !has_external_clock(service) || start_external(clock, service->settings->service_date, store, error);
    clock->target_posix_s = clock->durable_posix_s = clock->now_posix_s;
    clock->durable_anchor_date = clock->anchor_date;
    return worked;
}

struct saved_clock clock_to_save(struct service *service)
{
    struct clock *clock = &service->clock;
    clock->saved_at_rest = !replans_are_under_way(service);
    for (int32_t d = 0; d < service->days.count; d++)
        clock->saved_at_rest &=
            replan_due_s(service->days.open[d]->working) > dispatch_now_s(service->days.open[d]->working);
    return (struct saved_clock){has_external_clock(service) ? service->settings->service_date : NO_DATE,
                                clock->anchor_date, clock->now_posix_s, clock->saved_at_rest};
}

bool clock_save(struct store *store, const struct saved_clock *saved, layover_error *error)
{
    return saved->origin_date == NO_DATE || (store_write_state(store, "clock_origin_date", saved->origin_date, error) &&
                                             store_write_state(store, "clock_posix_s", saved->posix_s, error) &&
                                             store_write_state(store, "clock_anchor_date", saved->anchor_date, error) &&
                                             store_write_state(store, "clock_at_rest", saved->at_rest, error));
}

/* Time alone makes buses leave and arrive, and consoles hear of that only once the clock is on disk too. When it
 * changes nothing, or the disk takes nothing, the durable copy follows without a commit. */
static void follow_time(struct service *service, struct day *day)
{
    struct news news = dispatch_take_news(day->working);
    if ((news.trip_count || news.decision_count) && !storage_is_failing(service)) {
        commits_want(service);
    } else if (day->position == day->durable_position) {
        dispatch_advance(day->durable, dispatch_now_s(day->working));
        publisher_take_news(service, day);
    }
}

static void move_to(struct service *service, int64_t posix_s)
{
    service->clock.now_posix_s = posix_s;
    service->days.time_has_passed = true;
    for (int32_t d = 0; d < service->days.count; d++) {
        struct day *day = service->days.open[d];
        dispatch_advance(day->working, day_time_s(day, posix_s));
        if (!has_external_clock(service))
            follow_time(service, day);
    }
}

void clock_day_opened(struct service *service, struct day *day)
{
    int32_t now_s = day_time_s(day, service->clock.now_posix_s);
    if (service->phase == PHASE_STARTING && service->clock.resumes_at_rest && dispatch_now_s(day->working) >= now_s)
        replans_skip_those_due(day);
    dispatch_advance(day->working, now_s);
    service->days.time_has_passed = true;
    commits_want(service);
}

static bool settle_system(struct service *service)
{
    int64_t posix_s = system_posix_s(), step_s = posix_s - service->clock.now_posix_s;
    if (llabs(step_s) > SET_BACK_S)
        log_line(LOG_WARNING, "the system clock has jumped by %lld seconds", (long long)step_s);
    service->days.clock_set_back |= step_s < -SET_BACK_S;
    if (step_s > 0 || step_s < -SET_BACK_S)
        move_to(service, posix_s);
    days_tend(service);
    return !days_are_missing(service);
}

static int64_t next_stop(const struct service *service)
{
    int64_t posix_s = min64(service->clock.target_posix_s, service->days.next_opening_posix_s);
    for (int32_t d = 0; d < service->days.count; d++) {
        const struct day *day = service->days.open[d];
        posix_s = min64(posix_s, day->start_posix_s + replan_due_s(day->working));
    }
    return max64(posix_s, service->clock.now_posix_s + 1);
}

static bool settle_external(struct service *service)
{
    struct clock *clock = &service->clock;
    for (;;) {
        if (replans_are_under_way(service) || !days_tend(service))
            return false;
        while (replans_begin_one(service))
            continue;
        if (replans_are_under_way(service) || commits_are_behind(service))
            return false;
        if (clock->now_posix_s >= clock->target_posix_s)
            break;
        move_to(service, next_stop(service));
    }
    if (!clock->saved_at_rest && !storage_is_failing(service))
        commits_want(service);
    struct call *call = clock->call;
    if (call) {
        clock->call = NULL;
        commits_want(service);
        commits_hold_reply(service, call);
    }
    return true;
}

bool clock_settle(struct service *service)
{
    return has_external_clock(service) ? settle_external(service) : settle_system(service);
}

static void set_target(struct service *service, struct call *call)
{
    struct clock *clock = &service->clock;
    const struct request *request = &call->request;
    const struct day *current = days_current(service);
    int32_t date = request->date;
    if (date == NO_DATE && request->time.kind == MOMENT_OF_DAY)
        date = current ? current->date : service_date_at(clock->now_posix_s);
    int64_t target_posix_s =
        request->time.seconds + (request->time.kind == MOMENT_OF_DAY ? service_day_start(date) : 0);
    if (target_posix_s > clock->now_posix_s + (int64_t)LONGEST_JUMP_DAYS * DAY_SECONDS) {
        call_refuse(service, call, CODE_REFUSED, "the time is more than %d days ahead of the clock", LONGEST_JUMP_DAYS);
        return;
    }
    if (target_posix_s >= clock->now_posix_s) {
        clock->target_posix_s = target_posix_s;
        clock->anchor_date = date;
    }
    clock->call = call;
    service->days.time_has_passed = true;
    service->days.retry_s = 0;
}

void clock_ask(struct service *service, struct call *call)
{
    if (!has_external_clock(service))
        call_refuse(service, call, CODE_REFUSED, "this daemon follows the system clock; `clock` needs clock: external");
    else if (storage_is_failing(service))
        call_refuse(service, call, CODE_STORAGE, "%s", service->alarms.messages[ALARM_STORAGE]);
    else
        set_target(service, call);
}

void clock_day_not_opened(struct service *service)
{
    struct clock *clock = &service->clock;
    /* The clock may go on to the last second before the day begins, but not into it. */
    int64_t begins_posix_s = service_day_start(service->days.wanted[0]);
    if (!clock->call || clock->target_posix_s < begins_posix_s)
        return;
    clock->target_posix_s = max64(clock->now_posix_s, begins_posix_s - 1);
    call_refuse(service, clock->call, CODE_NO_DAY, "%s", service->alarms.messages[ALARM_DAY_NOT_OPENED]);
    clock->call = NULL;
}

struct call *clock_roll_back(struct service *service)
{
    struct clock *clock = &service->clock;
    struct call *call = clock->call;
    clock->call = NULL;
    if (has_external_clock(service)) {
        clock->now_posix_s = clock->target_posix_s = clock->durable_posix_s;
        clock->anchor_date = clock->durable_anchor_date;
    }
    move_to(service, clock->now_posix_s);
    return call;
}
