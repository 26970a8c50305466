#include "realtime/tracker.h"

#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"
#include "formats/messages/records.h"

enum {
    /* Two servers behind one address may be this far apart. A longer step back is a clock that was put right. */
    MOST_SKEW_S = 600,
    /* A trip that leaves the feed this shortly before it is due has arrived. */
    DUE_SOON_S = 180,
    FORGET_AFTER_S = 6 * 3600,
};

#define UNSENT INT32_MAX /* differs from every time and delay */

/* What the daemon has been told. Times are NO_TIME where it has been told nothing. */
struct tracked_trip {
    int32_t date, departure_s, arrival_s; /* as timetabled */
    int32_t delay_s, delay_sent_s, departed_s, arrived_s;
    int32_t expected_s; /* the arrival last predicted */
    int32_t cancelled;  /* true, false or UNSENT */
    char *seen_vehicle;
    bool under_way, in_feed;
};

/* One trip's messages in the making. */
struct telling {
    json_t *messages;
    struct tracked_trip *told;
    const char *trip_id;
    int32_t now_s;
};

static void say(const struct telling *telling, enum event_kind kind, int32_t value_s, const char *vehicle_id)
{
    struct event event = event_of(kind);
    event.trip_id = telling->trip_id;
    event.vehicle_id = vehicle_id;
    event.from_feed = true;
    event.as_of_s = telling->now_s;
    *(kind == EVENT_DELAY ? &event.delay_s : &event.time_s) = value_s;
    json_t *message = event_to_json(&event);
    json_object_set_new(message, "service_date", json_string(date_text(telling->told->date).text));
    json_array_append_new(telling->messages, message);
}

static void tell_cancelled(const struct telling *telling, bool cancelled)
{
    struct tracked_trip *told = telling->told;
    if (told->cancelled != cancelled)
        say(telling, cancelled ? EVENT_CANCEL : EVENT_RESTORE, NO_TIME, NULL);
    told->cancelled = cancelled;
}

static void tell_delay(const struct telling *telling, int32_t delay_s, const char *vehicle_id, int32_t refresh_s)
{
    struct tracked_trip *told = telling->told;
    bool ageing = delay_s != NO_TIME && telling->now_s - told->delay_sent_s >= refresh_s;
    if (delay_s == told->delay_s && !ageing)
        return;
    say(telling, delay_s == NO_TIME ? EVENT_DELAY_CLEAR : EVENT_DELAY, delay_s, delay_s == NO_TIME ? NULL : vehicle_id);
    told->delay_s = delay_s;
    told->delay_sent_s = telling->now_s;
}

/* Only a trip that is under way tells which bus really has it. Before that, the feed's vehicle is its own guess. */
static void tell_prediction(const struct telling *telling, const struct prediction *fresh, int32_t refresh_s)
{
    struct tracked_trip *told = telling->told;
    tell_cancelled(telling, fresh->cancelled);
    if (fresh->cancelled)
        return;
    told->under_way |= fresh->under_way;
    if (fresh->departed_s != NO_TIME && fresh->departed_s != told->departed_s) {
        say(telling, EVENT_DEPARTED, fresh->departed_s, fresh->vehicle_id);
        told->departed_s = fresh->departed_s;
    } else if (fresh->under_way && fresh->vehicle_id &&
               (!told->seen_vehicle || strcmp(told->seen_vehicle, fresh->vehicle_id) != 0)) {
        say(telling, EVENT_VEHICLE_SEEN, NO_TIME, fresh->vehicle_id);
    }
    if (fresh->under_way && fresh->vehicle_id) {
        free(told->seen_vehicle);
        told->seen_vehicle = must_strdup(fresh->vehicle_id);
    }
    if (fresh->arrived_s != NO_TIME && fresh->arrived_s == told->arrived_s)
        return;
    tell_delay(telling, fresh->delay_s, fresh->vehicle_id, refresh_s);
    if (fresh->delay_s != NO_TIME)
        told->expected_s = told->arrival_s + fresh->delay_s;
    if (fresh->arrived_s != NO_TIME) {
        say(telling, EVENT_ARRIVED, fresh->arrived_s, NULL);
        told->arrived_s = fresh->arrived_s;
    }
}

/* Most feeds drop a trip when it ends, without ever showing its arrival as past. */
static void tell_absence(const struct telling *telling, const struct feed *feed)
{
    struct tracked_trip *told = telling->told;
    bool feed_is_alive = feed->count > 0, just_left = told->in_feed && feed_is_alive;
    if (told->cancelled) {
        if (feed_is_alive && telling->now_s < told->departure_s)
            tell_cancelled(telling, false);
        return;
    }
    if (told->arrived_s != NO_TIME && told->arrived_s != UNSENT)
        return;
    /* The daemon would wait for the arrival of a trip whose departure it has heard of. */
    bool awaited = told->departed_s != NO_TIME && telling->now_s >= told->expected_s;
    if (awaited || (just_left && told->under_way && told->expected_s - telling->now_s <= DUE_SOON_S)) {
        told->arrived_s =
            max32(min32(told->expected_s, telling->now_s), told->departed_s == UNSENT ? NO_TIME : told->departed_s);
        say(telling, EVENT_ARRIVED, told->arrived_s, NULL);
    } else {
        tell_delay(telling, NO_TIME, NULL, 0);
    }
}

static char *key_of(const char *date, const char *trip_id)
{
    return must_format("%s %s", date, trip_id);
}

static int32_t track(struct tracker *tracker, const struct prediction *fresh)
{
    char *key = key_of(date_text(fresh->date).text, fresh->trip->id);
    int32_t known = tracker->keys.count, index = names_add(&tracker->keys, key);
    free(key);
    if (index == known)
        *APPEND(tracker->trips, known, tracker->capacity) =
            (struct tracked_trip){.date = fresh->date,
                                  .departure_s = fresh->trip->departure_s,
                                  .arrival_s = fresh->trip->arrival_s,
                                  .expected_s = fresh->trip->arrival_s,
                                  .delay_s = NO_TIME,
                                  .departed_s = NO_TIME,
                                  .arrived_s = NO_TIME};
    return index;
}

static struct telling telling_of(struct tracker *tracker, int32_t index, json_t *messages)
{
    struct tracked_trip *told = &tracker->trips[index];
    return (struct telling){messages, told, strchr(tracker->keys.text[index], ' ') + 1,
                            service_time_from_posix(told->date, tracker->timestamp)};
}

static void forget_old_trips(struct tracker *tracker)
{
    struct names old = tracker->keys;
    tracker->keys = (struct names){0};
    for (int32_t n = 0; n < old.count; n++) {
        struct tracked_trip told = tracker->trips[n];
        int64_t since_s = tracker->timestamp - service_time_to_posix(told.date, told.expected_s);
        if (llabs(since_s) < 5 * DAY_SECONDS && (told.in_feed || since_s < FORGET_AFTER_S))
            tracker->trips[names_add(&tracker->keys, old.text[n])] = told;
        else
            free(told.seen_vehicle);
    }
    names_free(&old);
}

/* Stamped just before this feed's own delays, so that it spares them. */
static void clear_inherited_delays(struct tracker *tracker, const struct feed *feed, json_t *messages)
{
    json_array_append_new(messages, json_pack("{s:s, s:I, s:b}", "type", event_type_name(EVENT_DELAY_CLEAR), "as_of",
                                              (json_int_t)(feed->timestamp - (feed->count > 0)), "from_feed", true));
    tracker->has_cleared = true;
}

json_t *tracker_messages(struct tracker *tracker, const struct feed *feed)
{
    json_t *messages = json_array();
    if (feed->timestamp < tracker->timestamp && feed->timestamp > tracker->timestamp - MOST_SKEW_S)
        return messages;
    tracker->timestamp = feed->timestamp;
    forget_old_trips(tracker);
    /* Of two entities for one trip, the later counts. */
    const struct prediction **latest = NEW(const struct prediction *, tracker->keys.count + feed->count);
    for (int32_t n = 0; n < feed->count; n++)
        latest[track(tracker, &feed->predictions[n])] = &feed->predictions[n];
    /* The ends of trips come first, since their buses may already be on the next. */
    for (int32_t n = 0; n < tracker->keys.count; n++) {
        struct telling telling = telling_of(tracker, n, messages);
        if (!latest[n] && feed->is_full)
            tell_absence(&telling, feed);
        telling.told->in_feed = latest[n] != NULL;
    }
    for (int over = 1; over >= 0; over--) {
        for (int32_t n = 0; n < tracker->keys.count; n++) {
            struct telling telling = telling_of(tracker, n, messages);
            if (latest[n] && (latest[n]->arrived_s != NO_TIME) == over)
                tell_prediction(&telling, latest[n], tracker->refresh_s);
        }
    }
    free(latest);
    if (feed->is_full && !tracker->has_cleared)
        clear_inherited_delays(tracker, feed, messages);
    return messages;
}

void tracker_unsend(struct tracker *tracker, const json_t *message)
{
    const char *type = "", *date = "", *trip_id = NULL;
    json_unpack((json_t *)message, "{s:s, s?s, s?s}", "type", &type, "service_date", &date, "trip_id", &trip_id);
    if (!trip_id) {
        tracker->has_cleared = false;
        return;
    }
    char *key = key_of(date, trip_id);
    struct tracked_trip *told = &tracker->trips[names_find(&tracker->keys, key)];
    free(key);
    const struct {
        enum event_kind kind;
        int32_t *field;
    } fields[] = {{EVENT_DELAY, &told->delay_s},       {EVENT_DELAY_CLEAR, &told->delay_s},
                  {EVENT_DEPARTED, &told->departed_s}, {EVENT_ARRIVED, &told->arrived_s},
                  {EVENT_CANCEL, &told->cancelled},    {EVENT_RESTORE, &told->cancelled}};
    for (size_t n = 0; n < COUNT_OF(fields); n++)
        if (strcmp(type, event_type_name(fields[n].kind)) == 0)
            *fields[n].field = UNSENT;
    free(told->seen_vehicle);
    told->seen_vehicle = NULL;
}

void tracker_free(struct tracker *tracker)
{
    for (int32_t n = 0; n < tracker->keys.count; n++)
        free(tracker->trips[n].seen_vehicle);
    free(tracker->trips);
    names_free(&tracker->keys);
}
