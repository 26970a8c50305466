/* Events as the messages that a client sends. */
#pragma once

#include <jansson.h>

#include "dispatch/event.h"

/* Such as "trip.departed". The journal stores these names too, so they never change. */
const char *event_type_name(enum event_kind kind);
/* With service-day times. Leaves out what the event's type does not take. */
json_t *event_to_json(const struct event *event);
