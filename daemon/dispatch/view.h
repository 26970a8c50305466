/* Reading a day: what consoles, reports and the store see. Pointers hold until the day next changes. */
#pragma once

#include "dispatch/dispatch.h"

enum trip_state {
    TRIP_PLANNED,
    TRIP_RUNNING,
    TRIP_DONE,
    TRIP_CANCELLED,
    TRIP_UNCOVERED,
};

struct trip_view {
    enum trip_state state;
    int32_t bus;                    /* NONE if cancelled or uncovered */
    int32_t depot;                  /* the bus's; without a bus, the depot that should find one */
    int32_t departure_s, arrival_s; /* as run, or expected with knock-on; the timetable's if it has no bus */
    int32_t delay_s;                /* the latest reported, or NO_TIME */
    int32_t leave_s;                /* when the bus sets off for the first stop; departure_s if it is there */
    int32_t home_s;                 /* when the bus is back in its depot afterwards; NO_TIME if it stays out */
    int32_t baseline_bus;           /* the first plan's, or NONE */
    bool from_depot;                /* the run to the first stop is a pull-out */
    bool departure_reported, arrival_reported;
    bool delay_stale, pinned;
    bool changed;       /* counts among the figure `changes` */
    const char *reason; /* why it is uncovered, or NULL */
};

struct bus_view {
    const char *id;       /* the feed's name for it, once one is known */
    const char *fleet_id; /* the name that it was given here; it never changes, and events accept it too */
    int32_t depot;
    bool out_of_service;
    int32_t standby_stop; /* where it is told to wait in reserve, or NONE */
    int32_t trip_count;
    const int32_t *trips; /* the whole day's, in running order */
};

enum decision_kind {
    DECISION_REPLAN,     /* Layover's own change */
    DECISION_ORDER,      /* a pin, a swap or an undo */
    DECISION_DISRUPTION, /* a breakdown, a cancellation, a bus on another trip than planned, and so on */
};

enum decision_state {
    DECISION_APPLIED,
    DECISION_PROPOSED,
    DECISION_ACCEPTED,
    DECISION_REJECTED,
    DECISION_EXPIRED,
    DECISION_UNDONE,
};

struct trip_move {
    int32_t trip, from_bus, to_bus; /* a bus may be NONE */
};

struct decision {
    int32_t number; /* 1 + its index */
    enum decision_kind kind;
    enum decision_state state;
    int32_t depot;             /* NONE if it spans several */
    int32_t made_s, expires_s; /* the latter for proposals, else NO_TIME */
    char *reason;
    char *by;                   /* who ordered, accepted, rejected or undid it; may be NULL */
    int32_t saved_trip, gain_s; /* as in struct change */
    bool can_undo;
    int32_t move_count;
    struct trip_move *moves;
};

/* Over the trips that have started. */
struct figures {
    int32_t trips, late_trips, vehicles, changes, cancelled, uncovered;
    int32_t advice;   /* Layover's own changes that were applied, including any that it later took back */
    int32_t standbys; /* times that it told a spare bus where to wait */
    double late_percent, delay_cost, empty_minutes;
};

/* Expected times are brought up to date on demand, which is why these are not const. */
const struct trip_view *dispatch_trip(struct dispatch *day, int32_t trip);
int32_t dispatch_bus_count(const struct dispatch *day);
struct bus_view dispatch_bus(const struct dispatch *day, int32_t bus);
int32_t dispatch_find_bus(const struct dispatch *day, const char *id); /* or NONE */
/* The trip that a bus will start next, and when; NONE if it is on the road or has none. */
int32_t dispatch_next_start(const struct dispatch *day, int32_t bus, int32_t *start_s);
int32_t dispatch_decision_count(const struct dispatch *day);
const struct decision *dispatch_decision(const struct dispatch *day, int32_t index);

struct figures dispatch_figures(struct dispatch *day);
/* What the first plan would have given on the same trips, with the running times seen so far. */
struct figures dispatch_unchanged_figures(struct dispatch *day);
/* Adds each trip whose arrival was reported to `history`, as the day `date`. */
void dispatch_record_day(const struct dispatch *day, struct history *history, int32_t date);

/* The indices of whatever has changed since the last call, or since dispatch_new. They hold until the day next
 * changes. A bus is listed when it is new, renamed, in or out of service, or on or off standby. */
struct news {
    int32_t trip_count, bus_count, decision_count;
    const int32_t *trips, *buses, *decisions;
};

struct news dispatch_take_news(struct dispatch *day);
