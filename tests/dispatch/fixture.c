#include "dispatch/fixture.h"

#include <string.h>

#include "dispatch/memory.h"

struct network *small_network(int32_t depot_count, int32_t drive_min)
{
    static const char *const stops[] = {"A", "B", "C", "D", "E", "F", "D0", "D1"};
    struct network *network = network_new();
    int32_t count = network->place_count = 6 + depot_count;
    network->drive_s = NEW(int32_t, count * count);
    for (int32_t place = 0; place < count; place++) {
        int32_t stop = network_add_stop(network, stops[place], NULL);
        network->stops[stop].place = place;
        if (place >= 6)
            network_add_depot(network, stops[place], stop, LAYOVER_NO_LIMIT);
        for (int32_t other = 0; other < count; other++)
            network->drive_s[place * count + other] = place == other ? 0 : drive_min * 60;
    }
    return network;
}

struct trip *add_trip(struct network *network, const char *id, const char *from, int32_t departure_s, const char *to,
                      int32_t arrival_s, const char *block)
{
    int32_t index = network_add_trip(network, id);
    struct trip *trip = &network->trips[index];
    trip->from_stop = names_find(&network->stop_ids, from);
    trip->to_stop = names_find(&network->stop_ids, to);
    trip->departure_s = departure_s;
    trip->arrival_s = arrival_s;
    trip->block = block ? names_add(&network->block_ids, block) : NONE;
    return trip;
}

struct network *meeting_network(void)
{
    struct network *network = small_network(1, 25);
    add_trip(network, "1", "B", AT(9, 10), "A", AT(10, 0), "x");
    add_trip(network, "2", "C", AT(9, 20), "A", AT(10, 0), "y");
    add_trip(network, "3", "A", AT(10, 5), "B", AT(10, 55), "x");
    add_trip(network, "4", "A", AT(10, 15), "C", AT(10, 55), "y");
    return network;
}

struct dispatch *open_day(struct network *network, struct policy policy, const struct scenarios *scenarios)
{
    layover_error error = {0};
    network_sort_trips(network);
    struct scenarios *timetable = scenarios_new(1, network->trip_count);
    struct plan *first = first_plan(network, &policy, NULL, &error);
    struct dispatch *day =
        first ? dispatch_new(network, &policy, scenarios ? scenarios : timetable, first, &error) : NULL;
    if (!day)
        fail_msg("%s", error.message);
    plan_free(first);
    scenarios_free(timetable);
    network_free(network);
    return day;
}

void run_until(struct dispatch *day, int32_t time_s)
{
    while (replan_due_s(day) <= time_s) {
        dispatch_advance(day, replan_due_s(day));
        replan_now(day, NULL);
    }
    dispatch_advance(day, time_s);
}

struct event trip_event(enum event_kind kind, const char *trip_id, const char *vehicle_id)
{
    struct event event = event_of(kind);
    event.trip_id = trip_id;
    event.vehicle_id = vehicle_id;
    return event;
}

void apply(struct dispatch *day, struct event event)
{
    layover_error error = {.message = "ignored"};
    if (dispatch_apply(day, &event, &error) != EVENT_APPLIED)
        fail_msg("%s", error.message);
    replan_now(day, NULL);
}

void delay(struct dispatch *day, const char *trip_id, int32_t minutes)
{
    struct event event = trip_event(EVENT_DELAY, trip_id, NULL);
    event.delay_s = minutes * 60;
    apply(day, event);
}

void pass(struct dispatch *day, enum event_kind kind, const char *trip_id, int32_t time_s)
{
    struct event event = trip_event(kind, trip_id, NULL);
    event.time_s = time_s;
    apply(day, event);
}

void expect_refusal(struct dispatch *day, struct event event, const char *cause)
{
    layover_error error = {0};
    dispatch_take_news(day);
    assert_int_equal(dispatch_apply(day, &event, &error), EVENT_REFUSED);
    assert_contains(error.message, cause);
    struct news news = dispatch_take_news(day);
    assert_int_equal(news.trip_count + news.bus_count + news.decision_count, 0);
}

const struct trip_view *view_of(struct dispatch *day, const char *trip_id)
{
    return dispatch_trip(day, names_find(&dispatch_network(day)->trip_ids, trip_id));
}

const char *bus_of(struct dispatch *day, const char *trip_id)
{
    int32_t bus = view_of(day, trip_id)->bus;
    return bus == NONE ? "" : dispatch_bus(day, bus).id;
}

const struct decision *last_decision(const struct dispatch *day)
{
    assert_true(dispatch_decision_count(day) > 0);
    return dispatch_decision(day, dispatch_decision_count(day) - 1);
}

void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" lacks \"%s\"", text, part);
}
