/* Reads a GTFS feed: of each bus trip, only its two ends. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/gtfs_columns.h"
#include "formats/files/source_private.h"
#include "formats/files/times.h"

struct end_lines {
    int32_t first, last; /* in stop_times.txt; 0 until a row is seen */
};

/* Rows that are passed over: how many, and the first. */
struct tally {
    int32_t count, line;
};

struct gtfs_reader {
    struct source *source;
    struct end_lines *end_lines;
    bool *is_template;
    int32_t listed_trips, previous_trip;
    struct tally without_calendar, without_trip;
};

static void tally_row(struct tally *tally, const struct csv_row *row)
{
    if (!tally->count++)
        tally->line = row->line;
}

static const struct csv_column agency_columns[] = {{"agency_timezone", FILLED}, {0}};

static bool take_agency(void *context, const struct csv_row *row, layover_error *error)
{
    struct source *source = context;
    if (source->settings->timezone || source->all->timezone)
        return true;
    source->all->timezone = names_keep(&source->all->texts, row->cell[0]);
    return timezone_known(row->cell[0]) ||
           refuse(error, "agency_timezone: \"%.80s\" is not a time zone such as Europe/Berlin", row->cell[0]);
}

static int32_t vehicle_of_route_type(int32_t type)
{
    if (type == 11 || type / 100 == 8)
        return VEHICLE_TROLLEYBUS;
    return type == 3 || type / 100 == 2 || type / 100 == 7 ? VEHICLE_BUS : NOT_A_BUS;
}

enum {
    ROUTE_ID,
    ROUTE_TYPE,
    ROUTE_SHORT_NAME,
    ROUTE_LONG_NAME
};
static const struct csv_column route_columns[] = {
    {"route_id", FILLED}, {"route_type", FILLED}, {"route_short_name", OPTIONAL}, {"route_long_name", OPTIONAL}, {0}};

static bool take_route(void *context, const struct csv_row *row, layover_error *error)
{
    struct source *source = context;
    const char *name = row->cell[*row->cell[ROUTE_SHORT_NAME] ? ROUTE_SHORT_NAME : ROUTE_LONG_NAME];
    int32_t type = 0, route = source_add_route(source, row->cell[ROUTE_ID], name, error);
    if (route == NONE || !cell_whole(row, ROUTE_TYPE, 0, 9999, &type, error))
        return false;
    source->type_of_route[route] = vehicle_of_route_type(type);
    return true;
}

enum {
    TRIP_ID,
    TRIP_ROUTE,
    TRIP_SERVICE,
    TRIP_BLOCK,
    TRIP_HEADSIGN
};
static const struct csv_column trip_columns[] = {{"trip_id", FILLED},         {"route_id", FILLED},
                                                 {"service_id", FILLED},      {"block_id", OPTIONAL},
                                                 {"trip_headsign", OPTIONAL}, {0}};

static bool take_trip(void *context, const struct csv_row *row, layover_error *error)
{
    struct gtfs_reader *reader = context;
    struct source *source = reader->source;
    int32_t route = names_find(&source->all->route_ids, row->cell[TRIP_ROUTE]);
    if (route == NONE)
        return refuse(error, "unknown route \"%.80s\": it is not in routes.txt", row->cell[TRIP_ROUTE]);
    int32_t trip = source_add_trip(source, row->cell[TRIP_ID], row->cell[TRIP_HEADSIGN], error);
    if (trip == NONE)
        return false;
    int32_t service = names_find(&source->services.ids, row->cell[TRIP_SERVICE]);
    if (service == NONE)
        tally_row(&reader->without_calendar, row);
    source->service_of_trip[trip] = service == NONE ? NEVER : service;
    source->all->trips[trip].route = route;
    return source_set_block(source, trip, row->cell[TRIP_BLOCK], error);
}

const struct csv_column stop_time_columns[] = {{"trip_id", FILLED},        {"stop_sequence", FILLED},
                                               {"stop_id", HEADED},        {"arrival_time", HEADED},
                                               {"departure_time", HEADED}, {0}};

bool read_call(const struct network *all, const struct csv_row *row, struct call *call, layover_error *error)
{
    *call = (struct call){
        .stop = names_find(&all->stop_ids, row->cell[CALL_STOP]), .arrival_s = NO_TIME, .departure_s = NO_TIME};
    if (call->stop == NONE && *row->cell[CALL_STOP])
        return refuse(error, "unknown stop \"%.80s\": it is not in stops.txt", row->cell[CALL_STOP]);
    if (!cell_whole(row, CALL_SEQUENCE, 0, INT32_MAX, &call->sequence, error) ||
        !cell_time(row, CALL_ARRIVAL, &call->arrival_s, error) ||
        !cell_time(row, CALL_DEPARTURE, &call->departure_s, error))
        return false;
    call->arrival_s = call->arrival_s == NO_TIME ? call->departure_s : call->arrival_s;
    call->departure_s = call->departure_s == NO_TIME ? call->arrival_s : call->departure_s;
    return true;
}

static bool take_stop_time(void *context, const struct csv_row *row, layover_error *error)
{
    struct gtfs_reader *reader = context;
    struct network *all = reader->source->all;
    int32_t index = reader->previous_trip;
    if (index == NONE || strcmp(all->trips[index].id, row->cell[CALL_TRIP]) != 0)
        index = reader->previous_trip = names_find(&all->trip_ids, row->cell[CALL_TRIP]);
    if (index == NONE)
        tally_row(&reader->without_trip, row);
    if (index == NONE || !source_schedules(reader->source, index))
        return true;
    struct call call;
    if (!read_call(all, row, &call, error))
        return false;
    struct trip *trip = &all->trips[index];
    struct end_lines *lines = &reader->end_lines[index];
    if (!lines->first || call.sequence < trip->first_sequence) {
        lines->first = row->line;
        trip->first_sequence = call.sequence;
        trip->from_stop = call.stop;
        trip->departure_s = call.departure_s;
    }
    if (!lines->last || call.sequence >= trip->last_sequence) {
        lines->last = row->line;
        trip->last_sequence = call.sequence;
        trip->to_stop = call.stop;
        trip->arrival_s = call.arrival_s;
    }
    return true;
}

static bool check_trip_ends(const struct gtfs_reader *reader, layover_error *error)
{
    struct source *source = reader->source;
    int32_t left_out = 0;
    const char *example = NULL;
    for (int32_t t = 0; t < source->all->trip_count; t++) {
        const struct trip *trip = &source->all->trips[t];
        struct end_lines lines = reader->end_lines[t];
        if (!source_schedules(source, t))
            continue;
        if (lines.first == lines.last || trip->from_stop == NONE || trip->to_stop == NONE) {
            source->service_of_trip[t] = NEVER;
            example = left_out++ ? example : trip->id;
        } else if (trip->departure_s == NO_TIME || trip->arrival_s == NO_TIME) {
            bool first = trip->departure_s == NO_TIME;
            return refuse(error, "%s/stop_times.txt:%d: trip %s has no time at its %s stop", source->path,
                          first ? lines.first : lines.last, trip->id, first ? "first" : "last");
        } else if (trip->arrival_s < trip->departure_s) {
            return refuse(error, "%s/stop_times.txt:%d: trip %s has its arrival (%s) before its departure (%s)",
                          source->path, lines.last, trip->id, time_text(trip->arrival_s).text,
                          time_text(trip->departure_s).text);
        }
    }
    if (left_out)
        notes_say(&source->notes, "%s/stop_times.txt: left out %d trips without two fixed stops, such as %s",
                  source->path, left_out, example);
    return true;
}

enum {
    FREQUENCY_TRIP,
    FREQUENCY_START,
    FREQUENCY_END,
    FREQUENCY_HEADWAY
};
static const struct csv_column frequency_columns[] = {
    {"trip_id", FILLED}, {"start_time", FILLED}, {"end_time", FILLED}, {"headway_secs", FILLED}, {0}};

static bool add_departure(struct source *source, int32_t template, int32_t departure_s, layover_error *error)
{
    struct network *all = source->all;
    struct trip made = all->trips[template];
    if (departure_s + made.arrival_s - made.departure_s > LAYOVER_MAX_TIME_S)
        return refuse(error, "trip %s would end after more than a week", made.id);
    char *id = must_format("%s@%s", made.id, time_text(departure_s).text);
    int32_t trip = source_add_trip(source, id, NULL, error);
    free(id);
    if (trip == NONE)
        return false;
    made.feed_id = made.id;
    made.id = all->trips[trip].id;
    made.arrival_s += departure_s - made.departure_s;
    made.departure_s = departure_s;
    all->trips[trip] = made;
    source->service_of_trip[trip] = source->service_of_trip[template];
    return true;
}

static bool take_frequency(void *context, const struct csv_row *row, layover_error *error)
{
    struct gtfs_reader *reader = context;
    struct source *source = reader->source;
    int32_t start_s = 0, end_s = 0, headway_s = 1;
    int32_t template = names_find(&source->all->trip_ids, row->cell[FREQUENCY_TRIP]);
    if (template == NONE || template >= reader->listed_trips)
        return refuse(error, "unknown trip \"%.80s\": it is not in trips.txt", row->cell[FREQUENCY_TRIP]);
    if (!source_schedules(source, template))
        return true;
    if (!cell_time(row, FREQUENCY_START, &start_s, error) || !cell_time(row, FREQUENCY_END, &end_s, error) ||
        !cell_whole(row, FREQUENCY_HEADWAY, 1, LAYOVER_MAX_TIME_S, &headway_s, error))
        return false;
    if (end_s < start_s)
        return refuse(error, "end_time is before start_time");
    reader->is_template[template] = true;
    for (int32_t departure_s = start_s; departure_s < end_s; departure_s += headway_s)
        if (!add_departure(source, template, departure_s, error))
            return false;
    return true;
}

enum {
    TRANSFER_TYPE,
    TRANSFER_FROM,
    TRANSFER_TO
};
static const struct csv_column transfer_columns[] = {
    {"transfer_type", OPTIONAL}, {"from_trip_id", OPTIONAL}, {"to_trip_id", OPTIONAL}, {0}};

static bool take_transfer(void *context, const struct csv_row *row, layover_error *error)
{
    struct source *source = context;
    int32_t type = 0;
    if (!cell_whole(row, TRANSFER_TYPE, 0, 9999, &type, error))
        return false;
    struct trip_link link = {names_find(&source->all->trip_ids, row->cell[TRANSFER_FROM]),
                             names_find(&source->all->trip_ids, row->cell[TRANSFER_TO])};
    if ((type == 4 || type == 5) && link.from_trip != NONE && link.to_trip != NONE)
        *APPEND(source->links, source->link_count, source->link_capacity) = link;
    return source->link_count <= MOST_SOURCE_TRIPS ||
           refuse(error, "more than the limit of %d linked trips", MOST_SOURCE_TRIPS);
}

static bool finish(const struct gtfs_reader *reader, layover_error *error)
{
    struct source *source = reader->source;
    for (int32_t t = 0; t < source->all->trip_count; t++) {
        if (t < reader->listed_trips && reader->is_template[t])
            source->service_of_trip[t] = NEVER;
        if (source_schedules(source, t))
            source->services.items[source->service_of_trip[t]].trip_count++;
    }
    if (reader->without_calendar.count)
        notes_say(&source->notes,
                  "%s/trips.txt:%d: the service is in no calendar, so the trip never runs (%d such trips)",
                  source->path, reader->without_calendar.line, reader->without_calendar.count);
    if (reader->without_trip.count)
        notes_say(&source->notes, "%s/stop_times.txt:%d: the trip is not in trips.txt (%d such rows)", source->path,
                  reader->without_trip.line, reader->without_trip.count);
    services_range(&source->services, &source->first_date, &source->last_date);
    return source->first_date != NO_DATE || refuse(error, "%s: the feed has no bus trips on any day", source->path);
}

bool read_gtfs(struct source *source, layover_error *error)
{
    struct gtfs_reader reader = {.source = source, .previous_trip = NONE};
    if (!source_read(source, "agency.txt", !source->settings->timezone, agency_columns, take_agency, source, error) ||
        !read_stops(source, "stops.txt", true, error) ||
        !source_read(source, "routes.txt", true, route_columns, take_route, source, error) ||
        !read_depots(source, false, error) ||
        !services_read(&source->services, source->archive, source->path, &source->notes, error) ||
        !source_read(source, "trips.txt", true, trip_columns, take_trip, &reader, error))
        return false;
    reader.listed_trips = source->all->trip_count;
    reader.end_lines = NEW(struct end_lines, reader.listed_trips);
    reader.is_template = NEW(bool, reader.listed_trips);
    bool read = source_read(source, "stop_times.txt", true, stop_time_columns, take_stop_time, &reader, error) &&
                check_trip_ends(&reader, error) &&
                source_read(source, "frequencies.txt", false, frequency_columns, take_frequency, &reader, error) &&
                source_read(source, "transfers.txt", false, transfer_columns, take_transfer, source, error) &&
                finish(&reader, error);
    free(reader.end_lines);
    free(reader.is_template);
    return read;
}
