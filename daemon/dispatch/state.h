/* The inside of a dispatch, shared by the files of this folder and by nothing else. */
#pragma once

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "dispatch/view.h"

/* The time of a run that cannot be driven: later than any trip, yet safe to add. */
#define UNREACHABLE_S LAYOVER_MAX_TIME_S
#define MAX_BUSES 200000

enum progress {
    OPEN, /* uncovered while it has no bus */
    STARTED,
    FINISHED,
    CANCELLED,
};

enum uncovered_cause {
    NO_BUS_FREE,
    BUS_BROKE_DOWN,
    BUS_BROKE_DOWN_ON_TRIP,
    DISPLACED_BY_ORDER,
};

/* A reported value, and when it was reported. */
struct report {
    int32_t value_s; /* NO_TIME = none */
    int32_t as_of_s;
};

/* How one trip stands today. */
struct run {
    enum progress progress;
    int32_t bus;
    int32_t depot;      /* its bus's, or the one that must find it a bus */
    int32_t former_bus; /* the last that it had */
    int32_t flags;      /* TASK_* */
    int32_t ordered_s;  /* its bus sets off for it no earlier: no bus is sent in the past */
    int32_t pinned_by;  /* a decision's number, or 0 */
    enum uncovered_cause cause;
    bool cancelled_by_feed, restored_by_order;
    int32_t void_until_s; /* reports up to this time are about a bus that broke down on it */
    struct report departure, arrival, delay;
    int32_t foreseen_extra_s; /* NO_TIME unless a replay has foresight */
    /* As run. */
    int32_t leave_s, start_s, end_s, home_s;
    bool from_depot;
    /* The baseline. */
    int32_t block_before, block_first, baseline_bus;
    bool ends_block;
    bool operators_link; /* the operator runs it after block_before, so no rule forbids that */
};

/* Where a bus is, or is bound for, once its last started trip is over. */
struct whereabouts {
    int32_t place, ready_s;
    int32_t last_trip, last_end_s;
    int32_t flags;     /* TASK_THEN_HOME or TASK_THEN_WAIT */
    int32_t bound_for; /* the trip that it has set off for, or NONE */
    int32_t set_off_s; /* its pull-out if from_depot, else its latest empty run */
    bool moved;        /* it has left the terminal of last_trip */
    bool at_depot, from_depot;
};

struct bus {
    int32_t name, fleet_name; /* into bus_names */
    int32_t depot;
    bool named; /* by the feed or a dispatcher */
    bool out_of_service;
    bool extra; /* given to us during the day, so outside the fleet's limits */
    int32_t *trips;
    int32_t trip_count, trip_capacity;
    int32_t started; /* how many of `trips` have */
    struct whereabouts at;
    int32_t ordered_s; /* as a run's, for going home with nothing left to do */
    int32_t standby;   /* as in struct duty */
    int32_t wasted_s;  /* time out of the depot that led to no trip */
    int32_t joined_s;  /* when it came back or was added, or NO_TIME */
    bool view_outdated;
};

/* A decision, with what it takes to accept or to undo it. */
struct ruling {
    struct decision decision;
    struct change proposal;
    int32_t promised_late_s; /* how late the saved trip looked when the change was proposed */
    struct pin_change {
        int32_t trip, pinned_by; /* before this decision */
    } * pins;
    int32_t pin_count;
    /* A disruption is undone by its opposite, applied to `subject`: a trip or a bus. */
    bool has_opposite;
    enum event_kind opposite;
    int32_t subject, old_departure_s, old_arrival_s;
};

struct depot_state {
    int32_t due_s, may_hurry_s;
    bool urgent, hurried, under_way;
    int32_t refusals; /* of its plans, in a row */
    int32_t version;  /* rises with whatever makes a snapshot useless */
    int32_t buses_named, fleet_count;
    struct two_stage_memory *memory; /* lent to the re-plan under way */
};

/* Indices, each listed once. */
struct index_set {
    int32_t *items;
    bool *listed;
    int32_t count, capacity, listed_capacity;
};

struct dispatch {
    struct network *network;
    struct policy policy;
    struct scenarios *scenarios;
    int32_t now_s, foreseen_until_s;
    struct run *runs;
    struct trip_view *views;
    int32_t run_capacity, view_capacity;
    struct bus *buses;
    int32_t bus_count, bus_capacity;
    struct names bus_names;
    int32_t *bus_of_name, bus_name_capacity;
    struct depot_state *depots;
    struct ruling *rulings;
    int32_t ruling_count, ruling_capacity;
    struct index_set proposals;   /* the rulings that wait for an answer */
    struct index_set without_bus; /* the uncovered trips, and some that have a bus again */
    struct ban {
        int32_t trip, bus;
    } * bans;
    int32_t ban_count, ban_capacity;
    struct index_set new_trips, new_buses, new_decisions;
    struct names changed_deadheads; /* pairs of places */
    int32_t *deadhead_as_of_s, deadhead_capacity;
    /* Derived, and made again when they are NULL. */
    struct drive_table *drive_table;
    struct outlook *outlook;
    int32_t timetable_version;
};

static inline const char *bus_name(const struct dispatch *day, int32_t bus)
{
    return day->bus_names.text[day->buses[bus].name];
}

static inline const char *trip_name(const struct dispatch *day, int32_t trip)
{
    return day->network->trips[trip].id;
}

static inline int32_t minute_start_s(int32_t time_s)
{
    return time_s - (time_s % 60 + 60) % 60;
}

static inline bool is_reported(const struct report *report)
{
    return report->value_s != NO_TIME;
}

static inline int32_t next_trip(const struct bus *bus)
{
    return bus->started < bus->trip_count ? bus->trips[bus->started] : NONE;
}

/* The trip that the bus is on, or NONE. */
static inline int32_t running_trip(const struct dispatch *day, const struct bus *bus)
{
    int32_t last = bus->started ? bus->trips[bus->started - 1] : NONE;
    return last != NONE && day->runs[last].progress == STARTED ? last : NONE;
}

/* The flags that say what the bus does next: its running trip's, or else its own. */
static inline int32_t present_flags(const struct dispatch *day, const struct bus *bus)
{
    int32_t running = running_trip(day, bus);
    return running == NONE ? bus->at.flags : day->runs[running].flags;
}

/* day.c */
void index_set_add(struct index_set *set, int32_t index);
void index_set_remove_at(struct index_set *set, int32_t position);
void index_set_clear(struct index_set *set);
/* Gives a trip that has just been added to the network its run. */
void open_run(struct dispatch *day, int32_t trip, int32_t depot);
/* Times of trips or of empty runs have changed. */
void trips_changed(struct dispatch *day);
void drives_changed(struct dispatch *day);
void forget_covered_trips(struct dispatch *day);
/* An uncovered trip that a bus could still start. */
bool awaits_bus(const struct dispatch *day, int32_t trip);

/* replan.c */
/* The depot's snapshots are useless now, and it must be re-planned at once. */
void replan_at_once(struct dispatch *day, int32_t depot);
/* Something is new, so it must not sleep through its next period. */
void replan_soon(struct dispatch *day, int32_t depot);
/* It is due now, unless it has been hurried a moment ago. */
void replan_in_a_hurry(struct dispatch *day, int32_t depot);

/* first_plan.c */
/* Of the depots that may run the trip. */
int32_t nearest_depot(const struct network *network, int32_t trip);

/* running.c: buses following their plan */
struct leg {
    int32_t homeward_s, home_s; /* NO_TIME unless it goes by way of its depot */
    int32_t leave_s, there_s, start_s;
};

int32_t empty_run_s(const struct dispatch *day, int32_t from_place, int32_t to_place);
struct whereabouts in_depot(const struct dispatch *day, int32_t depot, int32_t ready_s);
struct whereabouts after_trip(const struct dispatch *day, int32_t trip, int32_t end_s);
/* How a bus gets from `at` to the start of `next`, which may be NONE, setting off no earlier than ordered_s. */
struct leg plan_leg(const struct dispatch *day, int32_t depot, const struct whereabouts *at, int32_t next,
                    int32_t ordered_s);
/* Moves `at` to the bus's standby stop, if it has one that does not make it late, and would set off before until_s. */
void go_on_standby(const struct dispatch *day, const struct bus *bus, struct whereabouts *at, int32_t until_s);
/* From what has been reported, and otherwise the timetable. */
int32_t expected_end_s(const struct dispatch *day, int32_t trip, int32_t start_s);
void advance_bus(struct dispatch *day, int32_t bus, int32_t until_s);
/* The bus's next trip starts at start_s, wherever the bus was thought to be. */
void start_next_trip(struct dispatch *day, int32_t bus, int32_t start_s);
void finish_running_trip(struct dispatch *day, int32_t bus, int32_t end_s);
/* The first position from which nothing about the bus's started trips was reported. */
int32_t first_presumed(const struct dispatch *day, int32_t bus);
/* Takes back the starts from `position` on. The trips stay committed to the bus. */
void take_back_starts(struct dispatch *day, int32_t bus, int32_t position);

/* roster.c: which bus has which trips */
/* A NULL name makes one up. */
int32_t add_bus(struct dispatch *day, int32_t depot, const char *name, bool extra);
/* The name that add_bus would make up after `skipped` others. The caller frees it. */
char *future_bus_name(const struct dispatch *day, int32_t depot, int32_t skipped);
void rename_bus(struct dispatch *day, int32_t bus, const char *name);
/* How many of the trips that it has yet to start no re-plan may move. */
int32_t fixed_trip_count(struct dispatch *day, int32_t bus);
/* How many more buses the depot may take on, or with NONE all depots together. */
int32_t buses_to_be_had(const struct dispatch *day, int32_t depot);
bool fleet_is_fixed(const struct dispatch *day, int32_t depot);
int32_t position_on_bus(const struct dispatch *day, int32_t trip);
int32_t position_by_departure(const struct dispatch *day, int32_t bus, int32_t trip);
int32_t trip_before(const struct dispatch *day, int32_t trip); /* on its bus, or NONE */
/* Takes the trip off its bus, if it has one. A trip that has started must be taken back first, unless it is past. */
void release_trip(struct dispatch *day, int32_t trip, enum uncovered_cause cause);
/* Puts an open trip at `position` among the bus's trips, or with NONE in order of departure. */
void assign_trip(struct dispatch *day, int32_t trip, int32_t bus, int32_t position);
void set_standby(struct dispatch *day, int32_t bus, int32_t standby);
/* The bus makes no move that it has not begun before from_s. */
void order_bus(struct dispatch *day, int32_t bus, int32_t from_s);

/* The roster as it was before an edit. Start from a zeroed one, watch what will be touched, edit, and settle. */
struct roster_edit {
    struct watched_trip {
        int32_t trip, bus, before;
    } * trips;
    struct watched_bus {
        int32_t bus, next;
    } * buses;
    int32_t trip_count, trip_capacity, bus_count, bus_capacity;
};

void roster_watch_bus(const struct dispatch *day, struct roster_edit *edit, int32_t bus);
/* With the other trips of its bus, if it has one. */
void roster_watch_trip(const struct dispatch *day, struct roster_edit *edit, int32_t trip);
/* What is newly ordered may begin at from_s; with NO_TIME the edit only corrects our picture of what has happened.
 * Lists the trips that changed bus in `decision`, which may be NULL. */
void roster_settle(struct dispatch *day, struct roster_edit *edit, int32_t from_s, struct decision *decision);

/* forecast.c */
void bus_changed(struct dispatch *day, int32_t bus);
void trip_changed(struct dispatch *day, int32_t trip);
/* The end of the trip that a bus is on; after the present if the bus is overdue. */
int32_t forecast_end_s(const struct dispatch *day, int32_t trip);
bool delay_is_stale(const struct dispatch *day, int32_t trip);
/* When the bus, which may be a new one, would start each of `trips` in place of those that it has yet to start. */
void forecast_duty(const struct dispatch *day, int32_t bus, int32_t depot, const int32_t *trips, int32_t count,
                   int32_t *start_s);

/* rulings.c */
/* Takes over `reason`. The pointer holds until the next ruling is added. */
struct ruling *add_ruling(struct dispatch *day, enum decision_kind kind, int32_t depot, char *reason, const char *by);
void close_ruling(struct dispatch *day, struct ruling *ruling, enum decision_state state, const char *by);
void ruling_copy(struct ruling *copy, const struct ruling *ruling);
void ruling_free(struct ruling *ruling);
/* Keeps the first trip that each bus would have taken over from ever being offered to that bus again. */
void ban_moves(struct dispatch *day, const struct decision *decision);

/* proposals.c */
void propose(struct dispatch *day, struct ruling *ruling, const struct change *change);
/* Expires those that time or events have overtaken, and all that involve `bus` unless it is NONE. */
void expire_proposals(struct dispatch *day, int32_t bus);
/* Also those whose trip is no longer expected to be late. */
void withdraw_needless_proposals(struct dispatch *day);
bool bus_awaits_answer(const struct dispatch *day, int32_t bus);

/* adopt.c */
/* Drops the tasks that their bus has started since the change was made. */
void change_catch_up(const struct dispatch *day, struct change *change);
bool changes_are_valid(const struct dispatch *day, const struct change *changes, int32_t count, layover_error *error);
void apply_change(struct dispatch *day, const struct change *change, int32_t from_s, struct decision *decision);

/* The events, by file. */
typedef enum event_outcome event_handler(struct dispatch *day, const struct event *event, layover_error *error);
event_handler on_departed, on_arrived, on_delay, on_delay_clear, on_vehicle_seen, on_deadhead; /* reports.c */
event_handler on_cancel, on_restore, on_add_trip, on_retime;                                   /* trip_disruptions.c */
event_handler on_vehicle_out, on_vehicle_in, on_vehicle_add;                                   /* bus_disruptions.c */
event_handler on_pin, on_unpin, on_swap;                                                       /* orders.c */
event_handler on_undo;                                                                         /* undo.c */
event_handler on_accept, on_reject;                                                            /* proposals.c */

/* sightings.c: makes `vehicle_id` the trip's bus, or that bus's name. Says whether anything changed. */
bool learn_vehicle(struct dispatch *day, int32_t trip, const char *vehicle_id, const char *by);
bool learn_name(struct dispatch *day, int32_t trip, const char *vehicle_id);
/* Gives an uncovered trip that is known to be running the likeliest bus. */
void guess_vehicle(struct dispatch *day, int32_t trip);

/* events.c: each returns NONE with the error set */
int32_t known_trip(const struct dispatch *day, const char *id, layover_error *error);
int32_t known_bus(const struct dispatch *day, const char *id, layover_error *error);
int32_t known_stop(const struct dispatch *day, const char *id, layover_error *error);
int32_t known_depot(const struct dispatch *day, const char *id, layover_error *error);

#define refuse_event(error, ...) (error_set(error, LAYOVER_ERROR_INPUT, __VA_ARGS__), EVENT_REFUSED)

/* explain.c: "route 4 at 10:05 from Central (trip 3)". The caller frees it. */
char *describe_trip(const struct dispatch *day, int32_t trip);
