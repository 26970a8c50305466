/* Plans, policies and scenarios to and from their tables. */
#include <stdlib.h>
#include <string.h>

#include "dispatch/memory.h"
#include "formats/policy_keys.h"
#include "store/tables.h"

static json_t *duty_json(const struct duty *duty)
{
    json_t *trips = json_array(), *flags = json_array();
    bool flagged = false;
    for (int32_t t = 0; t < duty->task_count; t++) {
        json_array_append_new(trips, json_integer(duty->tasks[t].trip));
        json_array_append_new(flags, json_integer(duty->tasks[t].flags));
        flagged = flagged || duty->tasks[t].flags;
    }
    json_t *json = json_pack("{s:i, s:i, s:i, s:o, s:O*}", "bus", duty->bus, "depot", duty->depot, "flags", duty->flags,
                             "trips", trips, "trip_flags", flagged ? flags : NULL);
    if (duty->standby)
        json_object_set_new(json, "standby", json_integer(duty->standby));
    json_decref(flags);
    return json;
}

static void write_change(struct store *store, struct entry_key key, int32_t number, const struct change *change)
{
    json_t *duties = json_array();
    for (int32_t d = 0; d < change->duty_count; d++)
        json_array_append_new(duties, duty_json(&change->duties[d]));
    char *text = json_dumps(duties, JSON_COMPACT);
    sql_run(store, "INSERT INTO plan_changes VALUES (?,?,?,?,?,?,?,?)",
            VALUES(ENTRY_KEY(key), sql_whole(number), sql_whole(change->proposed), sql_text(change->reason),
                   sql_index(change->saved_trip), sql_whole(change->gain_s), sql_text(text)));
    free(text);
    json_decref(duties);
}

void write_plan(struct store *store, struct entry_key key, const struct journal_entry *entry)
{
    const struct plan *plan = entry->plan;
    sql_run(store, "INSERT INTO plans VALUES (?,?,?,?,?,?,?,?)",
            VALUES(ENTRY_KEY(key), sql_index(plan->depot), sql_whole(plan->cost), sql_whole(plan->lower_bound),
                   sql_whole(plan->cut), sql_whole(entry->snapshot_position), sql_whole(entry->snapshot_s)));
    for (int32_t c = 0; c < plan->change_count; c++)
        write_change(store, key, c, &plan->changes[c]);
}

static bool read_duty(json_t *json, struct duty *duty)
{
    json_t *trips, *flags = NULL;
    if (json_unpack(json, "{s:i, s:i, s:i, s:o, s?o, s?i}", "bus", &duty->bus, "depot", &duty->depot, "flags",
                    &duty->flags, "trips", &trips, "trip_flags", &flags, "standby", &duty->standby) != 0)
        return false;
    duty->task_count = (int32_t)json_array_size(trips);
    duty->tasks = NEW(struct task, duty->task_count);
    for (int32_t t = 0; t < duty->task_count; t++)
        duty->tasks[t] = (struct task){.trip = (int32_t)json_integer_value(json_array_get(trips, (size_t)t)),
                                       .flags = (int32_t)json_integer_value(json_array_get(flags, (size_t)t))};
    return true;
}

static bool read_change(sqlite3_stmt *row, struct change *change)
{
    json_t *duties = json_loads(column_text(row, 4), 0, NULL);
    *change = (struct change){.proposed = sqlite3_column_int(row, 0),
                              .reason = must_strdup(column_text(row, 1)),
                              .saved_trip = column_index(row, 2),
                              .gain_s = sqlite3_column_int(row, 3),
                              .duty_count = (int32_t)json_array_size(duties)};
    change->duties = NEW(struct duty, change->duty_count);
    bool sound = json_is_array(duties);
    for (int32_t d = 0; d < change->duty_count && sound; d++)
        sound = read_duty(json_array_get(duties, (size_t)d), &change->duties[d]);
    json_decref(duties);
    return sound;
}

static void fail_damaged(struct store *store, struct entry_key key, const char *what)
{
    sql_fail(store, "%s at position %lld of %s is damaged or missing", what, (long long)key.position,
             date_text(key.date).text);
}

void read_plan(struct store *store, struct entry_key key, struct journal_entry *entry)
{
    struct plan *plan = entry->plan = NEW(struct plan, 1);
    sqlite3_stmt *row = sql_query(store,
                                  "SELECT depot, cost_sixtieths, lower_bound_sixtieths, cut, snapshot_position,"
                                  " snapshot_s FROM plans WHERE service_date = ? AND position = ?",
                                  VALUES(ENTRY_KEY(key)));
    if (!sql_next(store, row)) {
        fail_damaged(store, key, "the plan");
        return;
    }
    *plan = (struct plan){.depot = column_index(row, 0),
                          .cost = sqlite3_column_int64(row, 1),
                          .lower_bound = sqlite3_column_int64(row, 2),
                          .cut = sqlite3_column_int(row, 3)};
    entry->snapshot_position = sqlite3_column_int64(row, 4);
    entry->snapshot_s = sqlite3_column_int(row, 5);
    row = sql_query(store,
                    "SELECT proposed, reason, saved_trip, gain_s, duties FROM plan_changes"
                    " WHERE service_date = ? AND position = ? ORDER BY change",
                    VALUES(ENTRY_KEY(key)));
    int32_t capacity = 0;
    while (sql_next(store, row))
        if (!read_change(row, APPEND(plan->changes, plan->change_count, capacity)))
            fail_damaged(store, key, "the plan");
}

void write_policy(struct store *store, struct entry_key key, const struct policy *policy)
{
    for (int32_t k = 0; k < policy_key_count(); k++) {
        struct short_text value = policy_key_get(policy, k);
        sql_run(store, "INSERT INTO day_policies VALUES (?,?,?,?)",
                VALUES(ENTRY_KEY(key), sql_text(policy_key_name(k)), sql_text(value.text)));
    }
}

/* A setting that an older release did not store has its default. */
struct policy read_policy(struct store *store, struct entry_key key)
{
    struct policy policy = policy_default();
    sqlite3_stmt *row =
        sql_query(store, "SELECT setting, value FROM day_policies WHERE service_date = ? AND position = ?",
                  VALUES(ENTRY_KEY(key)));
    while (sql_next(store, row)) {
        int32_t setting = policy_key_find(column_text(row, 0));
        if (setting < 0 || !policy_key_set(&policy, setting, column_text(row, 1), NULL))
            fail_damaged(store, key, "the policy");
    }
    return policy;
}

void write_scenarios(struct store *store, struct entry_key key, const struct scenarios *scenarios)
{
    for (int32_t s = 0; s < scenarios->count; s++) {
        char *extras =
            numbers_text(scenarios->extra_s + (size_t)s * (size_t)scenarios->trip_count, scenarios->trip_count);
        sql_run(store, "INSERT INTO day_scenarios VALUES (?,?,?,?,?,?)",
                VALUES(ENTRY_KEY(key), sql_whole(s), sql_whole(scenarios->weights[s]), sql_date(scenarios->dates[s]),
                       sql_text(extras)));
        free(extras);
    }
}

struct scenarios *read_scenarios(struct store *store, struct entry_key key)
{
    struct scenarios *scenarios = NULL;
    sqlite3_stmt *row = sql_query(store,
                                  "SELECT weight, from_date, extra_s, count(*) OVER () FROM day_scenarios"
                                  " WHERE service_date = ? AND position = ? ORDER BY scenario",
                                  VALUES(ENTRY_KEY(key)));
    for (size_t s = 0; sql_next(store, row); s++) {
        int32_t trip_count, *extra_s = column_numbers(store, row, 2, &trip_count);
        if (!scenarios)
            scenarios = scenarios_new(sqlite3_column_int(row, 3), trip_count);
        scenarios->weights[s] = sqlite3_column_int(row, 0);
        scenarios->dates[s] = column_date(row, 1);
        if (trip_count == scenarios->trip_count && scenarios->weights[s] > 0)
            memcpy(scenarios->extra_s + s * (size_t)trip_count, extra_s, (size_t)trip_count * sizeof *extra_s);
        else
            fail_damaged(store, key, "a scenario");
        free(extra_s);
    }
    if (!scenarios)
        fail_damaged(store, key, "a scenario");
    return scenarios;
}
