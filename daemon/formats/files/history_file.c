/* Reads recorded running times: history.csv, TIDES trips_performed, and the operator's scenarios. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"
#include "formats/files/times.h"

enum {
    MOST_ROWS = 20000000,
    MOST_DAYS = 10000,
    /* A time this much before the one that it should be near was written by the next day's clock. */
    WRAPPED_S = 18 * 3600
};

enum {
    SERVICE_DATE,
    TRIP_ID,
    ACTUAL_DEPARTURE,
    ACTUAL_ARRIVAL,
    SCHEDULED_TRIP_ID,
    DEPARTURE,
    ARRIVAL,
    ROUTE_ID,
    FROM_STOP,
    TO_STOP,
    TRIP_TYPE,
    RELATIONSHIP,
    COLUMN_COUNT
};

static const struct csv_column history_columns[COLUMN_COUNT + 1] = {
    {"service_date|date", FILLED},
    {"trip_id|trip_id_performed", FILLED},
    {"actual_departure|actual_trip_start", HEADED},
    {"actual_arrival|actual_trip_end", HEADED},
    {"trip_id_scheduled", OPTIONAL},
    {"schedule_trip_start", OPTIONAL},
    {"schedule_trip_end", OPTIONAL},
    {"route_id", OPTIONAL},
    {"trip_start_stop_id", OPTIONAL},
    {"trip_end_stop_id", OPTIONAL},
    {"trip_type", OPTIONAL},
    {"schedule_relationship", OPTIONAL},
    {0},
};

struct history_reader {
    const char *path; /* NULL for the source's own history.csv */
    struct source *source;
    struct history *history;
    const struct notes *notes;
    struct past_day *day; /* the scenario, or the day of the previous row */
    bool is_scenario;
    char date_cell[32]; /* the previous row's */
    int orders_shown;   /* bits of date_order */
    bool surveyed;
    int32_t rows, incomplete, unknown, first_unknown_line;
};

static bool read_table(const struct history_reader *reader, const struct csv_table *table, layover_error *error)
{
    return reader->path ? csv_read_file(reader->path, table, error)
                        : archive_read(reader->source->archive, "history.csv", table, error);
}

static bool survey_date(void *context, const struct csv_row *row, layover_error *error)
{
    (void)error;
    *(int *)context |= date_order_shown(row->cell[SERVICE_DATE]);
    return true;
}

/* 03/04/2026 is settled by any 13/04/2026 in the same file, even a later one. A pipe cannot be read twice. */
static bool read_date(struct history_reader *reader, const char *text, int32_t *date, layover_error *error)
{
    if (parse_date(text, date, error))
        return true;
    struct stat file;
    if (!reader->surveyed && (!reader->path || (stat(reader->path, &file) == 0 && S_ISREG(file.st_mode))))
        read_table(reader, &(struct csv_table){history_columns, survey_date, &reader->orders_shown, NULL, false},
                   error);
    reader->surveyed = true;
    bool settled = reader->orders_shown == DAY_FIRST || reader->orders_shown == MONTH_FIRST;
    return parse_ordered_date(text, settled ? (enum date_order)reader->orders_shown : ORDER_UNKNOWN, date, error);
}

static bool find_day(struct history_reader *reader, const struct csv_row *row, layover_error *error)
{
    const char *text = row->cell[SERVICE_DATE];
    if (reader->is_scenario || strcmp(text, reader->date_cell) == 0)
        return true;
    int32_t date;
    if (!read_date(reader, text, &date, error))
        return blame_column(row, SERVICE_DATE, error);
    snprintf(reader->date_cell, sizeof reader->date_cell, "%s", text);
    reader->day = history_day(reader->history, date);
    return reader->history->day_count <= MOST_DAYS || refuse(error, "more than the limit of %d days", MOST_DAYS);
}

/* NULL for an empty cell, and for what TIDES and databases write in one. */
static const char *given(const struct csv_row *row, int column)
{
    const char *text = row->cell[column];
    bool missing = !*text || (*text == 'N' && (strcmp(text, "NA") == 0 || strcmp(text, "NaN") == 0 ||
                                               strcmp(text, "NULL") == 0 || strcmp(text, "N/A") == 0));
    return missing ? NULL : text;
}

static bool read_moment(const struct history_reader *reader, const struct csv_row *row, int column, int32_t *time_s,
                        layover_error *error)
{
    const char *text = given(row, column);
    *time_s = NO_TIME;
    if (!text)
        return true;
    if (strcspn(text, ":") < strlen("2026-03-02"))
        return cell_time(row, column, time_s, error);
    int32_t date = reader->day->date;
    if (date == NO_DATE && !*row->cell[SERVICE_DATE])
        return refuse(error, "a time with a date needs a service_date");
    if (date == NO_DATE && !cell_date(row, SERVICE_DATE, &date, error))
        return false;
    return parse_date_time(text, date, time_s, error) || blame_column(row, column, error);
}

static const struct trip *find_trip(const struct source *source, const char *id)
{
    int32_t trip = source ? names_find(&source->all->trip_ids, id) : NONE;
    /* Data frames turn a column of numbers into 12.0 as soon as one cell is empty. */
    size_t digits = trip == NONE && source ? strspn(id, "0123456789") : 0;
    if (digits && strcmp(id + digits, ".0") == 0) {
        char *whole = must_format("%.*s", (int)digits, id);
        trip = names_find(&source->all->trip_ids, whole);
        free(whole);
    }
    return trip == NONE || !source_schedules(source, trip) ? NULL : &source->all->trips[trip];
}

/* A frequency trip is its template's id and its timetabled start, unless the row's own id names it. */
static const struct trip *match_trip(const struct source *source, const struct csv_row *row, struct past_trip *record)
{
    const struct trip *trip = find_trip(source, record->trip_id);
    if (!trip && source && record->departure_s != NO_TIME) {
        char *id = must_format("%s@%s", record->trip_id, time_text(record->departure_s).text);
        trip = find_trip(source, id);
        free(id);
    }
    size_t length = strlen(record->trip_id);
    if (!trip && strncmp(row->cell[TRIP_ID], record->trip_id, length) == 0 && row->cell[TRIP_ID][length] == '@') {
        record->trip_id = row->cell[TRIP_ID];
        trip = find_trip(source, record->trip_id);
    }
    return trip;
}

static void fill_timetable(const struct network *all, const struct trip *trip, struct past_trip *record)
{
    record->trip_id = trip->id;
    if (!record->route_id && trip->route != NONE)
        record->route_id = all->routes[trip->route].id;
    record->from_stop = record->from_stop ? record->from_stop : all->stops[trip->from_stop].id;
    record->to_stop = record->to_stop ? record->to_stop : all->stops[trip->to_stop].id;
    if (record->departure_s == NO_TIME || record->arrival_s == NO_TIME) {
        record->departure_s = trip->departure_s;
        record->arrival_s = trip->arrival_s;
    }
}

static bool ran_in_service(const struct csv_row *row)
{
    const char *type = given(row, TRIP_TYPE);
    return (!type || strcasecmp(type, "In service") == 0) && strncasecmp(row->cell[RELATIONSHIP], "Cancel", 6) != 0;
}

static bool take_record(void *context, const struct csv_row *row, layover_error *error)
{
    struct history_reader *reader = context;
    if (++reader->rows > MOST_ROWS)
        return refuse(error, "more than the limit of %d rows", MOST_ROWS);
    const char *scheduled_id = given(row, SCHEDULED_TRIP_ID);
    struct past_trip record = {.trip_id = scheduled_id ? scheduled_id : row->cell[TRIP_ID],
                               .route_id = given(row, ROUTE_ID),
                               .from_stop = given(row, FROM_STOP),
                               .to_stop = given(row, TO_STOP)};
    for (int column = 0; column < COLUMN_COUNT; column++)
        if (*row->cell[column] && !cell_is_short(row, column, error))
            return false;
    if (!find_day(reader, row, error) ||
        !read_moment(reader, row, ACTUAL_DEPARTURE, &record.actual_departure_s, error) ||
        !read_moment(reader, row, ACTUAL_ARRIVAL, &record.actual_arrival_s, error) ||
        !read_moment(reader, row, DEPARTURE, &record.departure_s, error) ||
        !read_moment(reader, row, ARRIVAL, &record.arrival_s, error))
        return false;
    if (record.actual_departure_s == NO_TIME || record.actual_arrival_s == NO_TIME || !ran_in_service(row)) {
        reader->incomplete++;
        return true;
    }
    const struct trip *trip = match_trip(reader->source, row, &record);
    if (trip)
        fill_timetable(reader->source->all, trip, &record);
    else if (reader->source && !reader->unknown++)
        reader->first_unknown_line = row->line;
    if (record.departure_s != NO_TIME && record.departure_s - record.actual_departure_s > WRAPPED_S)
        record.actual_departure_s += DAY_SECONDS;
    if (record.actual_departure_s - record.actual_arrival_s > WRAPPED_S)
        record.actual_arrival_s += DAY_SECONDS;
    history_add(reader->history, reader->day, &record);
    return true;
}

static bool read_records(struct history_reader *reader, layover_error *error)
{
    struct csv_column columns[COLUMN_COUNT + 1];
    memcpy(columns, history_columns, sizeof columns);
    columns[SERVICE_DATE].need = reader->is_scenario ? OPTIONAL : FILLED;
    if (!read_table(reader, &(struct csv_table){columns, take_record, reader, reader->notes, !reader->path}, error))
        return false;
    const char *name = reader->path ? reader->path : "history.csv";
    if (reader->incomplete)
        notes_say(reader->notes, "%s: passed over %d of %d rows, which lack a time or did not run in service", name,
                  reader->incomplete, reader->rows);
    if (reader->unknown)
        notes_say(reader->notes, "%s:%d: unknown trip: it is not in this timetable (%d of %d rows)", name,
                  reader->first_unknown_line, reader->unknown, reader->rows);
    return true;
}

bool history_read(const char *path, struct source *source, struct history *history, const struct notes *notes,
                  layover_error *error)
{
    return read_records(&(struct history_reader){.path = path, .source = source, .history = history, .notes = notes},
                        error);
}

bool scenario_read(const char *path, const char *name, double weight, struct source *source, struct history *history,
                   const struct notes *notes, layover_error *error)
{
    struct history_reader reader = {
        .path = path, .source = source, .history = history, .notes = notes, .is_scenario = true};
    reader.day = history_scenario(history, name, weight);
    return read_records(&reader, error);
}

static void slow_down(struct source *source, const struct scenario_setting *setting, struct history *history)
{
    const struct network *all = source->all;
    struct past_day *scenario = history_scenario(history, setting->name, setting->weight);
    bool *routes = routes_named(source, &setting->routes, setting->where);
    for (int32_t t = 0; t < all->trip_count; t++) {
        const struct trip *trip = &all->trips[t];
        bool on_route = !setting->routes.count || (trip->route != NONE && routes[trip->route]);
        bool in_period = trip->departure_s >= setting->from_s &&
                         (setting->until_s == NO_TIME || trip->departure_s < setting->until_s);
        if (!source_schedules(source, t))
            continue;
        /* The other trips are recorded as on time, or they would be taken for gaps and filled from the slow ones. */
        double slower_s = setting->extra_s + (trip->arrival_s - trip->departure_s) * setting->slower_percent / 100;
        struct past_trip record = {.actual_departure_s = trip->departure_s,
                                   .actual_arrival_s = trip->arrival_s + (on_route && in_period ? lround(slower_s) : 0),
                                   .departure_s = NO_TIME};
        fill_timetable(all, trip, &record);
        history_add(history, scenario, &record);
    }
    free(routes);
}

bool source_scenarios(struct source *source, struct history *history, layover_error *error)
{
    for (int32_t n = 0; n < source->settings->scenarios.count; n++) {
        const struct scenario_setting *setting = &source->settings->scenarios.items[n];
        if (!setting->file || setting->extra_s || setting->slower_percent > 0)
            slow_down(source, setting, history);
        if (setting->file &&
            !scenario_read(setting->file, setting->name, setting->weight, source, history, &source->notes, error))
            return false;
    }
    return true;
}

bool source_history(struct source *source, struct history *history, layover_error *error)
{
    if (!history_read(NULL, source, history, &source->notes, error))
        return false;
    for (int32_t n = 0; n < source->settings->history.count; n++)
        if (!history_read(source->settings->history.items[n], source, history, &source->notes, error))
            return false;
    return source_scenarios(source, history, error);
}
