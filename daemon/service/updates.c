#include "service/updates.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "service/service.h"

enum {
    /* Further than this from its trip, an instant is about the same trip on another day. */
    SAME_INSTANCE_S = 12 * 3600,
    /* A departure or an arrival this far ahead of the clock cannot be meant for that day, if there is a choice. */
    REPORT_AHEAD_S = 6 * 3600,
    /* Nor, with the system's clock, can one this far ahead in any case. */
    REPORT_FAR_AHEAD_S = 20 * 3600,
    FAR_S = 30 * 86400,
};

static bool is_passing(const struct event *event)
{
    return event->kind == EVENT_DEPARTED || event->kind == EVENT_ARRIVED;
}

static int64_t distance_s(int64_t time_s, int64_t from_s, int64_t until_s)
{
    return max64(0, max64(from_s - time_s, time_s - until_s));
}

static int64_t report_lead_s(const struct day *day, const struct update *update)
{
    bool by_day = is_passing(&update->event) && update->time.kind == MOMENT_OF_DAY;
    return by_day ? update->time.seconds - dispatch_now_s(day->working) : 0;
}

/* How far the update is from the day's run of its trip, or INT64_MAX if the day has no such trip. */
static int64_t trip_distance_s(const struct service *service, const struct day *day, const struct update *update)
{
    const struct network *network = dispatch_network(day->working);
    int32_t trip = names_find(&network->trip_ids, update->event.trip_id);
    if (trip == NONE)
        return INT64_MAX;
    int64_t posix_s = update->time.kind == MOMENT_POSIX ? update->time.seconds : service->clock.now_posix_s;
    return distance_s(posix_s - day->start_posix_s, network->trips[trip].departure_s, network->trips[trip].arrival_s) +
           (report_lead_s(day, update) > REPORT_AHEAD_S ? FAR_S : 0);
}

/* How far the day's clock is from the bus's next work, or INT64_MAX if it has none. */
static int64_t bus_distance_s(const struct day *day, const char *vehicle_id)
{
    int32_t bus = dispatch_find_bus(day->working, vehicle_id);
    struct bus_view view = bus == NONE ? (struct bus_view){0} : dispatch_bus(day->working, bus);
    for (int32_t t = 0; t < view.trip_count; t++) {
        const struct trip_view *trip = dispatch_trip(day->working, view.trips[t]);
        int64_t ahead_s = trip->departure_s - dispatch_now_s(day->working);
        if (trip->state != TRIP_DONE)
            return ahead_s < REPORT_AHEAD_S ? max64(0, ahead_s) : INT64_MAX;
    }
    return INT64_MAX;
}

static struct day *nearest_day(const struct service *service, const struct update *update)
{
    struct day *nearest = NULL;
    int64_t nearest_s = INT64_MAX;
    for (int32_t d = 0; d < service->days.count && service->days.count > 1; d++) {
        struct day *day = service->days.open[d];
        int64_t apart_s = update->event.kind == EVENT_VEHICLE_OUT ? bus_distance_s(day, update->event.vehicle_id)
                                                                  : trip_distance_s(service, day, update);
        if (apart_s < nearest_s) {
            nearest = day;
            nearest_s = apart_s;
        }
    }
    return nearest;
}

static bool is_of_another_day(const struct service *service, const struct day *day, const struct update *update)
{
    if (!is_passing(&update->event))
        return false;
    if (update->time.kind != MOMENT_POSIX)
        return !has_external_clock(service) && report_lead_s(day, update) > REPORT_FAR_AHEAD_S;
    int64_t apart_s = trip_distance_s(service, day, update);
    return apart_s != INT64_MAX && apart_s > SAME_INSTANCE_S;
}

struct day *update_day(const struct service *service, const struct update *update, layover_error *error)
{
    if (update->date != NO_DATE)
        return days_asked_for(service, update->date, error);
    struct day *day = update->event.kind == EVENT_ADD_TRIP ? NULL : nearest_day(service, update);
    day = day ? day : days_asked_for(service, NO_DATE, error);
    if (!day || !is_of_another_day(service, day, update))
        return day;
    error_set(error, LAYOVER_ERROR_INPUT, "by its time, the report is about trip \"%s\" on a day that is not open",
              update->event.trip_id);
    return NULL;
}

struct update_result update_failure(enum error_code code, const char *message)
{
    return (struct update_result){.code = code, .error = must_strdup(message), .date = NO_DATE};
}

struct update_result update_try(const struct call *call, const struct update *update, const struct day_view *day,
                                struct event *event)
{
    layover_error error;
    if (!update_resolve(update, day->start_posix_s, event, &error))
        return update_failure(CODE_INVALID, error.message);
    event->from_feed = event->from_feed || call->role == ROLE_FEED;
    int32_t decisions = dispatch_decision_count(day->dispatch);
    enum event_outcome outcome = dispatch_apply(day->dispatch, event, &error);
    if (outcome == EVENT_REFUSED)
        return update_failure(CODE_REFUSED, error.message);
    return (struct update_result){.ignored = outcome == EVENT_IGNORED,
                                  .date = day->date,
                                  .decision = dispatch_decision_count(day->dispatch) > decisions ? decisions + 1 : 0};
}

static struct update_result apply_on(struct service *service, struct day *day, const struct call *call,
                                     const struct update *update)
{
    struct event event;
    struct update_result result =
        update_try(call, update, &(struct day_view){day->date, day->start_posix_s, day->working}, &event);
    if (result.code == CODE_OK && !result.ignored)
        day_journal(service, day, (struct journal_entry){.kind = ENTRY_EVENT, .event = event});
    if (result.decision)
        replans_hurry(service, day, dispatch_decision(day->working, result.decision - 1)->depot);
    return result;
}

/* The state of a road, or a feed's withdrawing all that it said, holds for every day that has buses out. */
static void spread(struct service *service, const struct day *first, const struct call *call,
                   const struct update *update)
{
    enum event_kind kind = update->event.kind;
    if (update->date != NO_DATE || update->event.trip_id || (kind != EVENT_DEADHEAD && kind != EVENT_DELAY_CLEAR))
        return;
    for (int32_t d = 0; d < service->days.count; d++) {
        struct day *day = service->days.open[d];
        if (day != first && day_is_in_service(day))
            free(apply_on(service, day, call, update).error);
    }
}

static struct update_result apply(struct service *service, const struct call *call, const struct update *update)
{
    layover_error error;
    if (update->fault)
        return update_failure(CODE_INVALID, update->fault);
    if (!update_permitted(update, call->role, &error))
        return update_failure(CODE_FORBIDDEN, error.message);
    struct day *day = update_day(service, update, &error);
    if (!day)
        return update_failure(CODE_NO_DAY, error.message);
    struct update_result result = apply_on(service, day, call, update);
    if (result.code == CODE_OK)
        spread(service, day, call, update);
    if (result.code == CODE_OK && update->event.kind <= EVENT_VEHICLE_SEEN)
        service->tally.last_report_posix_s = service->clock.now_posix_s;
    return result;
}

void updates_apply(struct service *service, struct call *call)
{
    call->results = NEW(struct update_result, call->request.update_count);
    for (int32_t u = 0; u < call->request.update_count; u++)
        call->results[u] = apply(service, call, &call->request.updates[u]);
    commits_hold_reply(service, call);
}

void updates_answer(struct service *service, struct call *call)
{
    for (const struct update_result *result = call->results; result < call->results + call->request.update_count;
         result++) {
        if (result->code != CODE_OK)
            tally_refusal(service, call, result->code, result->error);
        else if (result->ignored)
            service->tally.updates_ignored++;
        else
            service->tally.updates_applied++;
    }
    if (call_was_pushed(call)) {
        call_free(service, call);
        return;
    }
    struct writer reply = {0};
    reply_open_updates(&reply, &call->request, call->results);
    call_reply(service, call, &reply);
}
