/* Writing a day's journal, and reading it back. */
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "formats/messages/records.h"
#include "store/tables.h"

/* These are stored, so they never change. An event goes by the type of its message. */
static const char *const entry_types[] = {
    [ENTRY_PLAN] = "plan",
    [ENTRY_POLICY] = "policy",
    [ENTRY_SCENARIOS] = "scenarios",
};

static int32_t find_entry_kind(const char *type)
{
    for (int32_t kind = 0; kind < (int32_t)COUNT_OF(entry_types); kind++)
        if (entry_types[kind] && strcmp(entry_types[kind], type) == 0)
            return kind;
    return NONE;
}

static int32_t find_event_kind(const char *type)
{
    for (int32_t kind = 0; kind <= EVENT_REJECT; kind++)
        if (strcmp(event_type_name((enum event_kind)kind), type) == 0)
            return kind;
    return NONE;
}

static struct sql_value whole_if(bool present, int32_t number)
{
    return sql_time(present ? number : NO_TIME);
}

static void write_event(struct store *store, struct entry_key key, const struct journal_entry *entry)
{
    const struct event *event = &entry->event;
    sql_run(store, "INSERT INTO journal VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
            VALUES(ENTRY_KEY(key), sql_whole(entry->at_s), sql_whole(entry->written_ms),
                   sql_text(event_type_name(event->kind)), sql_text(event->by), sql_whole(event->from_feed),
                   sql_text(event->trip_id), sql_text(event->vehicle_id), sql_time(event->time_s),
                   whole_if(event->kind == EVENT_DELAY, event->delay_s), sql_time(event->as_of_s),
                   sql_text(event->depot_id), sql_text(event->route_id), sql_text(event->from_stop),
                   sql_text(event->to_stop), sql_time(event->departure_s), sql_time(event->arrival_s),
                   whole_if(event->kind == EVENT_DEADHEAD, event->drive_s), whole_if(event->number, event->number)));
}

bool store_append(struct store *store, int32_t date, const struct journal_entry *entry, layover_error *error)
{
    struct entry_key key = {date, entry->position};
    sql_begin_writing(store);
    if (entry->kind == ENTRY_EVENT)
        write_event(store, key, entry);
    else
        sql_run(store, "INSERT INTO journal (service_date, position, at_s, written_ms, type) VALUES (?,?,?,?,?)",
                VALUES(ENTRY_KEY(key), sql_whole(entry->at_s), sql_whole(entry->written_ms),
                       sql_text(entry_types[entry->kind])));
    if (entry->kind == ENTRY_PLAN)
        write_plan(store, key, entry);
    else if (entry->kind == ENTRY_POLICY)
        write_policy(store, key, entry->policy);
    else if (entry->kind == ENTRY_SCENARIOS)
        write_scenarios(store, key, entry->scenarios);
    return sql_end(store, error);
}

static const char select_entries[] =
    "SELECT position, at_s, written_ms, type, decided_by, from_feed, trip_id, vehicle_id, time_s, delay_s, as_of_s,"
    " depot_id, route_id, from_stop, to_stop, departure_s, arrival_s, drive_s, decision"
    " FROM journal WHERE service_date = ? ORDER BY position";

static struct event read_event(sqlite3_stmt *row, enum event_kind kind)
{
    return (struct event){.kind = kind,
                          .by = column_text(row, 4),
                          .from_feed = sqlite3_column_int(row, 5),
                          .trip_id = column_text(row, 6),
                          .vehicle_id = column_text(row, 7),
                          .time_s = column_time(row, 8),
                          .delay_s = sqlite3_column_int(row, 9),
                          .as_of_s = column_time(row, 10),
                          .depot_id = column_text(row, 11),
                          .route_id = column_text(row, 12),
                          .from_stop = column_text(row, 13),
                          .to_stop = column_text(row, 14),
                          .departure_s = column_time(row, 15),
                          .arrival_s = column_time(row, 16),
                          .drive_s = sqlite3_column_int(row, 17),
                          .number = sqlite3_column_int(row, 18)};
}

static void visit_row(struct store *store, sqlite3_stmt *row, struct entry_key key, journal_visitor visit,
                      void *context)
{
    const char *type = column_text(row, 3);
    int32_t event_kind = find_event_kind(type);
    int32_t kind = event_kind != NONE ? ENTRY_EVENT : find_entry_kind(type);
    struct journal_entry entry = {.kind = (enum entry_kind)kind,
                                  .position = key.position,
                                  .at_s = sqlite3_column_int(row, 1),
                                  .written_ms = sqlite3_column_int64(row, 2)};
    struct policy policy;
    if (kind == NONE || sqlite3_column_int64(row, 0) != key.position) {
        sql_fail(store, "entry %lld in the journal of %s is damaged or missing", (long long)key.position,
                 date_text(key.date).text);
    } else if (kind == ENTRY_EVENT) {
        entry.event = read_event(row, (enum event_kind)event_kind);
    } else if (kind == ENTRY_PLAN) {
        read_plan(store, key, &entry);
    } else if (kind == ENTRY_POLICY) {
        policy = read_policy(store, key);
        entry.policy = &policy;
    } else {
        entry.scenarios = read_scenarios(store, key);
    }
    layover_error error;
    if (!store->failed && !visit(context, &entry, &error))
        sql_fail(store, "%s: %s", date_text(key.date).text, error.message);
    plan_free(entry.plan);
    scenarios_free(entry.scenarios);
}

bool store_walk(struct store *store, int32_t date, int32_t until_s, journal_visitor visit, void *context,
                layover_error *error)
{
    sql_begin_reading(store);
    sqlite3_stmt *row = sql_query(store, select_entries, VALUES(sql_date(date)));
    for (int64_t position = 1; sql_next(store, row) && sqlite3_column_int(row, 1) <= until_s; position++)
        visit_row(store, row, (struct entry_key){date, position}, visit, context);
    return sql_end(store, error);
}

bool journal_entry_apply(struct dispatch *dispatch, const struct journal_entry *entry, layover_error *error)
{
    layover_error cause;
    bool fits = true;
    dispatch_advance(dispatch, entry->at_s);
    switch (entry->kind) {
    case ENTRY_EVENT:
        fits = dispatch_apply(dispatch, &entry->event, &cause) != EVENT_REFUSED;
        break;
    case ENTRY_PLAN:
        fits = dispatch_adopt(dispatch, entry->plan, &cause);
        break;
    case ENTRY_POLICY:
        dispatch_set_policy(dispatch, entry->policy);
        break;
    case ENTRY_SCENARIOS:
        dispatch_set_scenarios(dispatch, entry->scenarios);
        break;
    }
    return fits ||
           refuse(error, "journal entry %lld does not fit the day: %s", (long long)entry->position, cause.message);
}
