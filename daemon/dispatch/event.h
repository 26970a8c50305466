/* Something that happened, or that a dispatcher ordered. Strings are borrowed. */
#pragma once

#include "dispatch/calendar.h"

/* Optional fields are in brackets. Every event may have `by`, and every report `as_of_s`. */
enum event_kind {
    EVENT_DEPARTED,     /* trip_id, time_s, [vehicle_id: as EVENT_VEHICLE_SEEN] */
    EVENT_ARRIVED,      /* trip_id, time_s, [vehicle_id] */
    EVENT_DELAY,        /* trip_id, delay_s, [vehicle_id] */
    EVENT_DELAY_CLEAR,  /* [trip_id]: withdraws its reported delay, or every trip's */
    EVENT_VEHICLE_SEEN, /* trip_id, vehicle_id: this bus has the trip; a new id names the bus that was planned */
    EVENT_DEADHEAD,     /* from_stop, to_stop, drive_s */
    EVENT_CANCEL,       /* trip_id */
    EVENT_RESTORE,      /* trip_id; a feed cannot restore what a dispatcher cancelled */
    EVENT_ADD_TRIP,     /* trip_id, from_stop, to_stop, departure_s, arrival_s, [route_id], [depot_id] */
    EVENT_RETIME,       /* trip_id, departure_s, [arrival_s: else the running time is kept] */
    EVENT_VEHICLE_OUT,  /* vehicle_id */
    EVENT_VEHICLE_IN,   /* vehicle_id, [from_stop: else its depot], [time_s: else now] */
    EVENT_VEHICLE_ADD,  /* [vehicle_id], [depot_id: needed when there are several], [from_stop], [time_s] */
    EVENT_PIN,          /* trip_id, vehicle_id */
    EVENT_UNPIN,        /* trip_id */
    EVENT_SWAP,         /* trip_id, vehicle_id: that bus and the trip's own exchange their work from the trip on */
    EVENT_UNDO,         /* [number: else the latest order that still stands] */
    EVENT_ACCEPT,       /* number */
    EVENT_REJECT,       /* number */
};

struct event {
    enum event_kind kind;
    const char *trip_id, *vehicle_id, *depot_id, *route_id, *from_stop, *to_stop;
    const char *by; /* who decided, for the journal and the list of decisions */
    bool from_feed;
    int32_t time_s, departure_s, arrival_s; /* NO_TIME when absent */
    /* When the report was made: an older one does not undo a newer one. Without it, time_s serves. */
    int32_t as_of_s;
    int32_t delay_s, drive_s;
    int32_t number; /* a decision's; 0 when absent */
};

static inline struct event event_of(enum event_kind kind)
{
    return (struct event){
        .kind = kind, .time_s = NO_TIME, .departure_s = NO_TIME, .arrival_s = NO_TIME, .as_of_s = NO_TIME};
}
