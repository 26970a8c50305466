/* Events and plans as JSON, to send or to keep. */
#pragma once

#include <jansson.h>

#include "dispatch/event.h"
#include "dispatch/network.h"
#include "dispatch/plan.h"

const char *event_type_name(enum event_kind kind); /* "trip.departed" */

/* The message that a client would send, with service-day times. */
json_t *event_to_json(const struct event *event);
/* Reads it back. The event's strings belong to `json`. */
bool event_from_json(const json_t *json, struct event *event, layover_error *error);

/* Trips and depots go by id, and buses by number. */
json_t *plan_to_json(const struct plan *plan, const struct network *network);
/* NULL on failure. */
struct plan *plan_from_json(const json_t *json, const struct network *network, layover_error *error);
