/* Small days for the dispatcher's tests. */
#pragma once

#include "unit.h"

#include "dispatch/replan.h"
#include "dispatch/view.h"

#define AT(hour, minute) ((hour)*3600 + (minute)*60)

/* Stops "A" to "F" and depot "D0", or with two depots also "D1", all drive_min apart. */
struct network *small_network(int32_t depot_count, int32_t drive_min);
/* `block` may be NULL. Sort the trips before use. */
struct trip *add_trip(struct network *network, const char *id, const char *from, int32_t departure_s, const char *to,
                      int32_t arrival_s, const char *block);
/* Two buses meet at A at 10:00. Block x runs trips 1 and 3 (10:05), block y trips 2 and 4 (10:15). */
struct network *meeting_network(void);

/* Takes over the network. `scenarios` may be NULL. */
struct dispatch *open_day(struct network *network, struct policy policy, const struct scenarios *scenarios);
/* Makes every re-plan that falls due on the way. */
void run_until(struct dispatch *day, int32_t time_s);

struct event trip_event(enum event_kind kind, const char *trip_id, const char *vehicle_id);
/* Each expects the event to be applied, and then re-plans if that is due. */
void apply(struct dispatch *day, struct event event);
void delay(struct dispatch *day, const char *trip_id, int32_t minutes);
void pass(struct dispatch *day, enum event_kind kind, const char *trip_id, int32_t time_s);
void expect_refusal(struct dispatch *day, struct event event, const char *cause);

const struct trip_view *view_of(struct dispatch *day, const char *trip_id);
const char *bus_of(struct dispatch *day, const char *trip_id); /* "" without one */
const struct decision *last_decision(const struct dispatch *day);
void assert_contains(const char *text, const char *part);
