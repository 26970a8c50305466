#include "formats/messages/grammar.h"

#include <string.h>

static const char *const field_names[FIELD_COUNT] = {
    [FIELD_TYPE] = "type",
    [FIELD_TRIP_ID] = "trip_id",
    [FIELD_TIME] = "time",
    [FIELD_DELAY_S] = "delay_s",
    [FIELD_VEHICLE_ID] = "vehicle_id",
    [FIELD_AS_OF] = "as_of",
    [FIELD_ID] = "id",
    [FIELD_SERVICE_DATE] = "service_date",
    [FIELD_BY] = "by",
    [FIELD_FROM_FEED] = "from_feed",
    [FIELD_WHAT_IF] = "what_if",
    [FIELD_DEPOT_ID] = "depot_id",
    [FIELD_ROUTE_ID] = "route_id",
    [FIELD_FROM_STOP] = "from_stop",
    [FIELD_TO_STOP] = "to_stop",
    [FIELD_DEPARTURE] = "departure",
    [FIELD_ARRIVAL] = "arrival",
    [FIELD_DRIVE_S] = "drive_s",
    [FIELD_NUMBER] = "number",
    [FIELD_UPDATES] = "updates",
    [FIELD_AFTER] = "after",
    [FIELD_PROPOSED] = "proposed",
    [FIELD_KIND] = "kind",
    [FIELD_PROBLEM] = "problem",
    [FIELD_METHOD] = "method",
    [FIELD_OBJECTIVE] = "objective",
    [FIELD_VEHICLES] = "vehicles",
    [FIELD_TIME_LIMIT_S] = "time_limit_s",
    [FIELD_WORK] = "work",
    [FIELD_SEED] = "seed",
    [FIELD_SOLUTION] = "solution",
    [FIELD_DRAWING] = "drawing",
};

#define F(name) FIELD_BIT(FIELD_##name)
#define UPDATE_FIELDS (F(SERVICE_DATE) | F(BY) | F(AS_OF) | F(FROM_FEED) | F(WHAT_IF))
#define REPORT(kind, name, required, optional)                                                                         \
    [kind] = {name, required, (optional) | UPDATE_FIELDS, REQUEST_UPDATE, kind, true}
#define ORDER(kind, name, required, optional)                                                                          \
    [kind] = {name, required, (optional) | UPDATE_FIELDS, REQUEST_UPDATE, kind, false}

static const struct message_type update_types[] = {
    REPORT(EVENT_DEPARTED, "trip.departed", F(TRIP_ID) | F(TIME), F(VEHICLE_ID)),
    REPORT(EVENT_ARRIVED, "trip.arrived", F(TRIP_ID) | F(TIME), F(VEHICLE_ID)),
    REPORT(EVENT_DELAY, "trip.delay", F(TRIP_ID) | F(DELAY_S), F(VEHICLE_ID) | F(TIME)),
    REPORT(EVENT_DELAY_CLEAR, "trip.delay_clear", 0, F(TRIP_ID) | F(TIME)),
    REPORT(EVENT_VEHICLE_SEEN, "vehicle.seen", F(TRIP_ID) | F(VEHICLE_ID), F(TIME)),
    REPORT(EVENT_DEADHEAD, "deadhead", F(FROM_STOP) | F(TO_STOP) | F(DRIVE_S), F(TIME)),
    REPORT(EVENT_CANCEL, "trip.cancel", F(TRIP_ID), 0),
    REPORT(EVENT_RESTORE, "trip.restore", F(TRIP_ID), 0),
    REPORT(EVENT_ADD_TRIP, "trip.add", F(TRIP_ID) | F(FROM_STOP) | F(TO_STOP) | F(DEPARTURE) | F(ARRIVAL),
           F(ROUTE_ID) | F(DEPOT_ID)),
    REPORT(EVENT_RETIME, "trip.retime", F(TRIP_ID) | F(DEPARTURE), F(ARRIVAL)),
    ORDER(EVENT_VEHICLE_OUT, "vehicle.out", F(VEHICLE_ID), 0),
    ORDER(EVENT_VEHICLE_IN, "vehicle.in", F(VEHICLE_ID), F(FROM_STOP) | F(TIME)),
    ORDER(EVENT_VEHICLE_ADD, "vehicle.add", 0, F(VEHICLE_ID) | F(DEPOT_ID) | F(FROM_STOP) | F(TIME)),
    ORDER(EVENT_PIN, "trip.pin", F(TRIP_ID) | F(VEHICLE_ID), 0),
    ORDER(EVENT_UNPIN, "trip.unpin", F(TRIP_ID), 0),
    ORDER(EVENT_SWAP, "vehicle.swap", F(TRIP_ID) | F(VEHICLE_ID), 0),
    ORDER(EVENT_UNDO, "decision.undo", 0, F(NUMBER)),
    ORDER(EVENT_ACCEPT, "decision.accept", F(NUMBER), 0),
    ORDER(EVENT_REJECT, "decision.reject", F(NUMBER), 0),
};

static const struct message_type other_types[] = {
    {.name = "batch", .request = REQUEST_BATCH, .required = F(UPDATES), .optional = UPDATE_FIELDS},
    {.name = "clock", .request = REQUEST_CLOCK, .required = F(TIME), .optional = F(SERVICE_DATE)},
    {.name = "snapshot", .request = REQUEST_SNAPSHOT, .optional = F(SERVICE_DATE) | F(DEPOT_ID)},
    {.name = "decisions",
     .request = REQUEST_DECISIONS,
     .optional = F(SERVICE_DATE) | F(DEPOT_ID) | F(AFTER) | F(PROPOSED)},
    {.name = "status", .request = REQUEST_STATUS},
    {.name = "solve",
     .request = REQUEST_SOLVE,
     .required = F(KIND) | F(PROBLEM),
     .optional =
         F(METHOD) | F(OBJECTIVE) | F(VEHICLES) | F(TIME_LIMIT_S) | F(WORK) | F(SEED) | F(SOLUTION) | F(DRAWING)},
};

const char *field_name(enum field field)
{
    return field_names[field];
}

enum field field_find(const char *name)
{
    enum field field = 0;
    while (field < FIELD_COUNT && strcmp(field_names[field], name) != 0)
        field++;
    return field;
}

static const struct message_type *find_among(const struct message_type *types, size_t count, const char *name)
{
    for (size_t n = 0; n < count; n++)
        if (strcmp(types[n].name, name) == 0)
            return &types[n];
    return NULL;
}

const struct message_type *message_type_find(const char *name)
{
    const struct message_type *update = find_among(update_types, sizeof update_types / sizeof *update_types, name);
    return update ? update : find_among(other_types, sizeof other_types / sizeof *other_types, name);
}

const struct message_type *message_type_of_event(enum event_kind kind)
{
    return &update_types[kind];
}
