/* Reads a folder of CSV files, and the tables that GTFS shares with it: stops, depots and deadheads. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"
#include "formats/files/times.h"

enum {
    STOP_ID,
    STOP_NAME,
    STOP_LATITUDE,
    STOP_LONGITUDE,
    STOP_STATION
};
static const struct csv_column stop_columns[] = {{"stop_id", FILLED},
                                                 {"stop_name|name", OPTIONAL},
                                                 {"stop_lat|latitude|lat", OPTIONAL},
                                                 {"stop_lon|longitude|lon", OPTIONAL},
                                                 {"parent_station", OPTIONAL},
                                                 {0}};

static bool take_stop(void *context, const struct csv_row *row, layover_error *error)
{
    struct source *source = context;
    double latitude = NAN, longitude = NAN;
    if (!cell_decimal(row, STOP_LATITUDE, -90, 90, &latitude, error) ||
        !cell_decimal(row, STOP_LONGITUDE, -180, 180, &longitude, error))
        return false;
    int32_t stop = source_add_stop(source, row->cell[STOP_ID], row->cell[STOP_NAME], error);
    if (stop == NONE)
        return false;
    /* 0, 0 is how some exports say "unknown". */
    if (!isnan(latitude) && !isnan(longitude) && (latitude != 0 || longitude != 0)) {
        source->all->stops[stop].latitude = latitude;
        source->all->stops[stop].longitude = longitude;
    }
    if (!*row->cell[STOP_STATION])
        return true;
    int32_t station = source_add_stop(source, row->cell[STOP_STATION], row->cell[STOP_NAME], error);
    source->station_of_stop[stop] = station;
    return station != NONE;
}

bool read_stops(struct source *source, const char *name, bool needed, layover_error *error)
{
    return source_read(source, name, needed, stop_columns, take_stop, source, error);
}

enum {
    DEADHEAD_FROM,
    DEADHEAD_TO,
    DEADHEAD_SECONDS
};
static const struct csv_column deadhead_columns[] = {
    {"from|from_stop|from_stop_id", FILLED}, {"to|to_stop|to_stop_id", FILLED}, {"seconds", HEADED}, {0}};

struct deadhead_reader {
    struct source *source;
    int32_t unknown_count, first_unknown_line;
};

static bool take_deadhead(void *context, const struct csv_row *row, layover_error *error)
{
    struct deadhead_reader *reader = context;
    struct source *source = reader->source;
    int32_t ends[2];
    double seconds = NAN;
    if (!cell_decimal(row, DEADHEAD_SECONDS, 0, LAYOVER_MAX_TIME_S, &seconds, error))
        return false;
    const char *mark = strpbrk(row->cell[DEADHEAD_SECONDS], ".,");
    if (mark && strlen(mark) == 4 && seconds >= 1 && seconds < 10)
        return refuse(error, "seconds: \"%s\" is ambiguous; write it without a thousands separator or decimals",
                      row->cell[DEADHEAD_SECONDS]);
    for (int end = DEADHEAD_FROM; end <= DEADHEAD_TO; end++) {
        ends[end] = source->is_gtfs ? names_find(&source->all->stop_ids, row->cell[end])
                                    : source_add_stop(source, row->cell[end], NULL, error);
        if (ends[end] == NONE && source->is_gtfs && !reader->unknown_count++)
            reader->first_unknown_line = row->line;
        if (ends[end] == NONE)
            return source->is_gtfs;
    }
    if (!isnan(seconds))
        *APPEND(source->drives, source->drive_count, source->drive_capacity) =
            (struct given_drive){ends[0], ends[1], (int32_t)ceil(seconds), row->line};
    return source->drive_count <= MOST_DEADHEADS || refuse(error, "more than the limit of %d rows", MOST_DEADHEADS);
}

bool read_deadheads(struct source *source, struct byte_stream *stream, layover_error *error)
{
    struct deadhead_reader reader = {.source = source};
    source->drives_file = must_strdup(stream->name);
    if (!csv_read(stream, &(struct csv_table){deadhead_columns, take_deadhead, &reader, &source->notes, false}, error))
        return false;
    if (reader.unknown_count)
        notes_say(&source->notes, "%s:%d: neither the feed nor the settings know this stop or depot (%d such rows)",
                  source->drives_file, reader.first_unknown_line, reader.unknown_count);
    return true;
}

enum {
    ROUTE_ID,
    ROUTE_NAME
};
static const struct csv_column route_columns[] = {
    {"route_id", FILLED}, {"route_name|route_short_name|name", OPTIONAL}, {0}};

static bool take_route(void *source, const struct csv_row *row, layover_error *error)
{
    return source_add_route(source, row->cell[ROUTE_ID], row->cell[ROUTE_NAME], error) != NONE;
}

enum {
    DEPOT_ID,
    DEPOT_VEHICLES
};
static const struct csv_column depot_columns[] = {{"depot_id", FILLED}, {"vehicles", OPTIONAL}, {0}};

static bool take_depot(void *source, const struct csv_row *row, layover_error *error)
{
    int32_t limit = LAYOVER_NO_LIMIT;
    return cell_whole(row, DEPOT_VEHICLES, 0, LAYOVER_MAX_TRIPS, &limit, error) &&
           source_add_depot(source, row->cell[DEPOT_ID], limit, error) != NONE;
}

bool read_depots(struct source *source, bool needed, layover_error *error)
{
    return source_read(source, "depots.csv", needed, depot_columns, take_depot, source, error);
}

enum {
    NETWORK_TIMEZONE,
    NETWORK_LONGEST_EMPTY_RUN
};
static const struct csv_column network_columns[] = {{"timezone", HEADED}, {"longest_empty_run_s", OPTIONAL}, {0}};

static bool take_network(void *context, const struct csv_row *row, layover_error *error)
{
    struct network *all = context;
    const char *zone = row->cell[NETWORK_TIMEZONE];
    if (*zone && !timezone_known(zone))
        return refuse(error, "\"%.80s\" is not a time zone such as Europe/Berlin", zone);
    all->timezone = *zone ? names_keep(&all->texts, zone) : NULL;
    return cell_whole(row, NETWORK_LONGEST_EMPTY_RUN, 0, LAYOVER_MAX_TIME_S, &all->longest_empty_run_s, error);
}

enum {
    TRIP_ID,
    FROM_STOP,
    DEPARTURE,
    TO_STOP,
    ARRIVAL,
    TRIP_ROUTE,
    TRIP_BLOCK,
    TRIP_DEPOTS,
    HEADSIGN,
    TURN,
    GROUP,
    NEXT_TRIP,
    FEED_TRIP,
    FIRST_SEQUENCE,
    LAST_SEQUENCE
};
static const struct csv_column trip_columns[] = {{"trip_id", FILLED},
                                                 {"from_stop", FILLED},
                                                 {"departure|departure_time", FILLED},
                                                 {"to_stop", FILLED},
                                                 {"arrival|arrival_time", FILLED},
                                                 {"route_id|route", OPTIONAL},
                                                 {"block_id|block", OPTIONAL},
                                                 {"depots|depot|depot_id", OPTIONAL},
                                                 {"headsign", OPTIONAL},
                                                 {"turn_s", OPTIONAL},
                                                 {"route_group", OPTIONAL},
                                                 {"next_trip_id", OPTIONAL},
                                                 {"feed_trip_id", OPTIONAL},
                                                 {"first_sequence", OPTIONAL},
                                                 {"last_sequence", OPTIONAL},
                                                 {0}};

/* A link may point to a later row, so its id waits until all are read. */
struct named_link {
    int32_t trip, line;
    const char *next_id;
};

struct trip_reader {
    struct source *source;
    struct named_link *links;
    int32_t link_count, link_capacity;
};

/* The depot whose id the list starts with. An id may hold spaces, so the longest match counts. */
static int32_t next_depot(const struct network *all, const char **list)
{
    char id[CSV_MAX_ID_BYTES + 1];
    for (size_t length = strnlen(*list, CSV_MAX_ID_BYTES); length; length--) {
        if ((*list)[length] && (*list)[length] != ' ')
            continue;
        memcpy(id, *list, length);
        id[length] = '\0';
        int32_t depot = names_find(&all->depot_ids, id);
        if (depot != NONE) {
            *list += length + strspn(*list + length, " ");
            return depot;
        }
    }
    return NONE;
}

static bool read_trip_depots(struct network *all, int32_t trip, const char *list, layover_error *error)
{
    bool listed[LAYOVER_MAX_DEPOTS];
    memset(listed, 0, (size_t)all->depot_count);
    while (*list) {
        int32_t depot = next_depot(all, &list);
        if (depot == NONE)
            return refuse(error, "unknown depot \"%.*s\": it is not in depots.csv", (int)strcspn(list, " "), list);
        listed[depot] = true;
    }
    int32_t depots[LAYOVER_MAX_DEPOTS], count = 0;
    for (int32_t depot = 0; depot < all->depot_count; depot++)
        if (listed[depot])
            depots[count++] = depot;
    network_allow_depots(all, trip, depots, count);
    return true;
}

static bool read_trip_times(const struct csv_row *row, struct trip *trip, layover_error *error)
{
    if (!cell_time(row, DEPARTURE, &trip->departure_s, error) || !cell_time(row, ARRIVAL, &trip->arrival_s, error))
        return false;
    /* 11:50 PM to 12:20 AM: a twelve-hour clock has no other way to say it. */
    if (trip->departure_s - trip->arrival_s > DAY_SECONDS / 2 && strpbrk(row->cell[ARRIVAL], "aA"))
        trip->arrival_s += DAY_SECONDS;
    if (trip->arrival_s >= trip->departure_s)
        return true;
    return refuse(error, "trip %s has its arrival (%s) before its departure (%s)%s", trip->id, row->cell[ARRIVAL],
                  row->cell[DEPARTURE],
                  trip->departure_s - trip->arrival_s > DAY_SECONDS / 2 ? "; after midnight, write 24:10 for 00:10"
                                                                        : "");
}

static bool take_trip(void *context, const struct csv_row *row, layover_error *error)
{
    struct trip_reader *reader = context;
    struct source *source = reader->source;
    struct network *all = source->all;
    int32_t index = source_add_trip(source, row->cell[TRIP_ID], row->cell[HEADSIGN], error);
    if (index == NONE || !cell_is_short(row, NEXT_TRIP, error) || !cell_is_short(row, FEED_TRIP, error))
        return false;
    struct trip *trip = &all->trips[index];
    trip->from_stop = source_add_stop(source, row->cell[FROM_STOP], NULL, error);
    trip->to_stop = source_add_stop(source, row->cell[TO_STOP], NULL, error);
    if (*row->cell[TRIP_ROUTE])
        trip->route = source_add_route(source, row->cell[TRIP_ROUTE], NULL, error);
    if (trip->from_stop == NONE || trip->to_stop == NONE || (*row->cell[TRIP_ROUTE] && trip->route == NONE))
        return false;
    if (*row->cell[FEED_TRIP])
        trip->feed_id = names_keep(&all->texts, row->cell[FEED_TRIP]);
    if (*row->cell[NEXT_TRIP])
        *APPEND(reader->links, reader->link_count, reader->link_capacity) =
            (struct named_link){index, row->line, names_keep(&all->texts, row->cell[NEXT_TRIP])};
    return read_trip_times(row, trip, error) && source_set_block(source, index, row->cell[TRIP_BLOCK], error) &&
           read_trip_depots(all, index, row->cell[TRIP_DEPOTS], error) &&
           cell_whole(row, TURN, 0, DAY_SECONDS, &trip->turn_s, error) &&
           cell_whole(row, GROUP, 0, MOST_SOURCE_ROUTES, &trip->group, error) &&
           cell_whole(row, FIRST_SEQUENCE, 0, INT32_MAX, &trip->first_sequence, error) &&
           cell_whole(row, LAST_SEQUENCE, 0, INT32_MAX, &trip->last_sequence, error);
}

static bool read_trips(struct source *source, layover_error *error)
{
    struct trip_reader reader = {.source = source};
    bool read = source_read(source, "trips.csv", true, trip_columns, take_trip, &reader, error);
    for (int32_t n = 0; read && n < reader.link_count; n++) {
        const struct named_link *link = &reader.links[n];
        int32_t next = names_find(&source->all->trip_ids, link->next_id);
        *APPEND(source->links, source->link_count, source->link_capacity) = (struct trip_link){link->trip, next};
        read = next != NONE ||
               refuse(error, "%s/trips.csv:%d: unknown next_trip_id %s", source->path, link->line, link->next_id);
    }
    free(reader.links);
    return read && (source->all->trip_count || refuse(error, "%s/trips.csv: there are no trips", source->path));
}

bool read_csv_network(struct source *source, layover_error *error)
{
    bool needs_depots = !source->settings->depots.count && !archive_has(source->archive, "stops.csv");
    return source_read(source, "network.csv", false, network_columns, take_network, source->all, error) &&
           read_stops(source, "stops.csv", false, error) &&
           source_read(source, "routes.csv", false, route_columns, take_route, source, error) &&
           read_depots(source, needs_depots, error) && read_trips(source, error);
}
