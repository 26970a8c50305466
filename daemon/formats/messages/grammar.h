/* The types of message, and the fields that each takes. Private to this folder. */
#pragma once

#include "formats/messages/request.h"

enum field {
    FIELD_TYPE,
    FIELD_TRIP_ID,
    FIELD_TIME,
    FIELD_DELAY_S,
    FIELD_VEHICLE_ID,
    FIELD_AS_OF,
    FIELD_ID,
    FIELD_SERVICE_DATE,
    FIELD_BY,
    FIELD_FROM_FEED,
    FIELD_WHAT_IF,
    FIELD_DEPOT_ID,
    FIELD_ROUTE_ID,
    FIELD_FROM_STOP,
    FIELD_TO_STOP,
    FIELD_DEPARTURE,
    FIELD_ARRIVAL,
    FIELD_DRIVE_S,
    FIELD_NUMBER,
    FIELD_UPDATES,
    FIELD_AFTER,
    FIELD_PROPOSED,
    FIELD_KIND,
    FIELD_PROBLEM,
    FIELD_METHOD,
    FIELD_OBJECTIVE,
    FIELD_VEHICLES,
    FIELD_TIME_LIMIT_S,
    FIELD_WORK,
    FIELD_SEED,
    FIELD_SOLUTION,
    FIELD_DRAWING,
    FIELD_COUNT,
};

typedef uint64_t field_set;

#define FIELD_BIT(field) ((field_set)1 << (field))

struct message_type {
    const char *name;
    field_set required, optional;
    enum request_kind request;
    enum event_kind event; /* REQUEST_UPDATE only */
    bool feed_may_send;    /* likewise */
};

const char *field_name(enum field field);
enum field field_find(const char *name);                        /* or FIELD_COUNT */
const struct message_type *message_type_find(const char *name); /* or NULL */
const struct message_type *message_type_of_event(enum event_kind kind);
