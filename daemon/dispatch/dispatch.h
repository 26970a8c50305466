/* One service day as a state machine. It has no clock, socket or SQL, and one thread at a time may use it.
 *
 * Its state follows from dispatch_new's arguments and from the calls of dispatch_apply, dispatch_adopt,
 * dispatch_set_policy and dispatch_set_scenarios, in order, each with the time at which it was made. So a journal of
 * those rebuilds it: advance to an entry's time, then repeat the call. The steps by which time advanced do not matter.
 */
#pragma once

#include "dispatch/event.h"
#include "dispatch/plan.h"
#include "dispatch/scenarios.h"

struct dispatch;

/* The cluster step: the blocks, buses and depots that a day starts with. It may take long, and uses no shared state.
 * Where the fleet is too small the plan leaves trips out, for the first re-plan to place. NULL on failure. */
struct plan *first_plan(const struct network *network, const struct policy *policy, const layover_budget *budget,
                        layover_error *error);
/* The same, but where the fleet is too small it takes the buses that it needs. */
struct plan *whole_plan(const struct network *network, const struct policy *policy, const layover_budget *budget,
                        layover_error *error);

/* Copies all its arguments. The clock starts at 00:00:00, or before the first pull-out if that is earlier. */
struct dispatch *dispatch_new(const struct network *network, const struct policy *policy,
                              const struct scenarios *scenarios, const struct plan *first, layover_error *error);
struct dispatch *dispatch_clone(const struct dispatch *day);
void dispatch_free(struct dispatch *day);

/* With the day's added and retimed trips and changed deadheads. Its arrays may move when an event is applied. */
const struct network *dispatch_network(const struct dispatch *day);
const struct policy *dispatch_policy(const struct dispatch *day);
int32_t dispatch_now_s(const struct dispatch *day);
/* No trip is on the road or still able to start. */
bool dispatch_is_over(const struct dispatch *day);

/* Lets the buses follow their plan up to time_s. An earlier time does nothing. A bus that is due to leave at exactly
 * time_s has not left, so a re-plan at that time may still redirect it. */
void dispatch_advance(struct dispatch *day, int32_t time_s);

enum event_outcome {
    EVENT_APPLIED,
    EVENT_IGNORED, /* a repeat, or older than what is known; nothing changed, so it needs no journal entry */
    EVENT_REFUSED, /* nothing changed; the error says why */
};

/* A report may be ahead of the clock. An order or a disruption adds a decision, and makes a re-plan due at once. */
enum event_outcome dispatch_apply(struct dispatch *day, const struct event *event, layover_error *error);
/* Checks the plan against the day as it is now; if it fails, nothing changes. */
bool dispatch_adopt(struct dispatch *day, const struct plan *plan, layover_error *error);
void dispatch_set_policy(struct dispatch *day, const struct policy *policy);
void dispatch_set_scenarios(struct dispatch *day, const struct scenarios *scenarios);

/* For replays with foresight: the trip will take extra_s longer than the timetable says, and every trip that has not
 * been foreseen arrives at until_s or later. */
void dispatch_foresee_trip(struct dispatch *day, int32_t trip, int32_t extra_s);
void dispatch_foresee_until(struct dispatch *day, int32_t until_s);
