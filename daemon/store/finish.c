/* The tables that describe a finished day. */
#include "store/tables.h"

/* These are stored, so they never change. */
static const char *const trip_states[] = {
    [TRIP_PLANNED] = "planned",     [TRIP_RUNNING] = "running",     [TRIP_DONE] = "done",
    [TRIP_CANCELLED] = "cancelled", [TRIP_UNCOVERED] = "uncovered",
};

static const char *const decision_kinds[] = {
    [DECISION_REPLAN] = "replan",
    [DECISION_ORDER] = "order",
    [DECISION_DISRUPTION] = "disruption",
};

static const char *const decision_states[] = {
    [DECISION_APPLIED] = "applied",   [DECISION_PROPOSED] = "proposed", [DECISION_ACCEPTED] = "accepted",
    [DECISION_REJECTED] = "rejected", [DECISION_EXPIRED] = "expired",   [DECISION_UNDONE] = "undone",
};

static void write_figures(struct store *store, int32_t date, const char *plan, struct figures figures)
{
    sql_run(store, "INSERT OR REPLACE INTO day_figures VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)",
            VALUES(sql_date(date), sql_text(plan), sql_whole(figures.trips), sql_whole(figures.late_trips),
                   sql_whole(figures.vehicles), sql_whole(figures.changes), sql_whole(figures.cancelled),
                   sql_whole(figures.uncovered), sql_whole(figures.advice), sql_real(figures.late_percent),
                   sql_real(figures.delay_cost), sql_real(figures.empty_minutes), sql_whole(figures.standbys)));
}

static void write_trip(struct store *store, int32_t date, struct dispatch *dispatch, int32_t index)
{
    const struct trip_view *view = dispatch_trip(dispatch, index);
    const struct network *network = dispatch_network(dispatch);
    const struct trip *trip = &network->trips[index];
    bool ran = view->bus != NONE;
    sql_run(store, "INSERT INTO day_trips VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)",
            VALUES(sql_date(date), sql_text(trip->id),
                   sql_text(trip->route == NONE ? NULL : network->routes[trip->route].id),
                   sql_text(trip_states[view->state]), sql_text(ran ? dispatch_bus(dispatch, view->bus).id : NULL),
                   sql_text(ran ? network->depots[view->depot].id : NULL), sql_whole(trip->departure_s),
                   sql_whole(trip->arrival_s), sql_time(ran ? view->departure_s : NO_TIME),
                   sql_time(ran ? view->arrival_s : NO_TIME), sql_whole(view->departure_reported),
                   sql_whole(view->arrival_reported), sql_whole(view->changed)));
}

static void write_decision(struct store *store, int32_t date, const struct network *network,
                           const struct decision *decision)
{
    sql_run(store, "INSERT INTO day_decisions VALUES (?,?,?,?,?,?,?,?,?,?)",
            VALUES(sql_date(date), sql_whole(decision->number), sql_text(decision_kinds[decision->kind]),
                   sql_text(decision_states[decision->state]), sql_whole(decision->made_s), sql_text(decision->by),
                   sql_text(decision->reason),
                   sql_text(decision->saved_trip == NONE ? NULL : network->trips[decision->saved_trip].id),
                   sql_whole(decision->gain_s), sql_whole(decision->move_count)));
}

static void write_running_times(struct store *store, int32_t date, const struct dispatch *dispatch)
{
    struct history history = {0};
    dispatch_record_day(dispatch, &history, date);
    forget_recorded_day(store, date);
    const struct past_day *day = history_find(&history, date);
    if (day)
        write_past_day(store, day, false);
    history_free(&history);
}

bool store_finish_day(struct store *store, int32_t date, struct dispatch *dispatch, layover_error *error)
{
    const struct network *network = dispatch_network(dispatch);
    sql_begin_writing(store);
    write_figures(store, date, "run", dispatch_figures(dispatch));
    write_figures(store, date, "unchanged", dispatch_unchanged_figures(dispatch));
    sql_run(store, "DELETE FROM day_trips WHERE service_date = ?", VALUES(sql_date(date)));
    for (int32_t t = 0; t < network->trip_count; t++)
        write_trip(store, date, dispatch, t);
    sql_run(store, "DELETE FROM day_decisions WHERE service_date = ?", VALUES(sql_date(date)));
    for (int32_t d = 0; d < dispatch_decision_count(dispatch); d++)
        write_decision(store, date, network, dispatch_decision(dispatch, d));
    write_running_times(store, date, dispatch);
    sql_run(store, "UPDATE days SET clock_s = ?, finished = 1 WHERE service_date = ?",
            VALUES(sql_whole(dispatch_now_s(dispatch)), sql_date(date)));
    return sql_end(store, error);
}
