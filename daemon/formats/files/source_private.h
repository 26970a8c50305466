/* What the readers of a source fill in, and the steps that make one day's network of it. */
#pragma once

#include "formats/files/services.h"
#include "formats/files/source.h"

#define MOST_SOURCE_TRIPS 3000000 /* over all days */
#define MOST_SOURCE_STOPS 1000000
#define MOST_SOURCE_ROUTES 100000
#define MOST_DAY_STOPS 10000 /* at which a day's trips start or end */
#define MOST_DEADHEADS 30000000

#define NOT_A_BUS (-2) /* a route's vehicle type */
#define NEVER (-2)     /* the service of a trip that we do not schedule; NONE is every day */

struct given_drive {
    int32_t from_stop, to_stop, drive_s, line;
};

struct trip_link {
    int32_t from_trip, to_trip;
};

struct source {
    char *path;
    const struct settings *settings;
    struct archive *archive;
    bool is_gtfs;
    struct notes notes; /* passes each note on to the caller's, once */
    struct notes caller_notes;
    struct names said;

    /* The trips of all days, in no order, with every stop and route. It has no places. */
    struct network *all;
    int32_t *service_of_trip, *station_of_stop, *type_of_route;
    int32_t service_capacity, station_capacity, type_capacity;
    int32_t *twin_of_depot; /* the stop at which each depot stands, or NONE */
    int32_t twin_capacity;
    struct services services;
    int32_t first_date, last_date;

    struct given_drive *drives;
    int32_t drive_count, drive_capacity;
    char *drives_file;
    struct trip_link *links;
    int32_t link_count, link_capacity;
};

/* Whether the trip is run by bus or trolleybus on some day. */
static inline bool source_schedules(const struct source *source, int32_t trip)
{
    int32_t route = source->all->trips[trip].route;
    return source->service_of_trip[trip] != NEVER && (route == NONE || source->type_of_route[route] != NOT_A_BUS);
}

/* Each adds to `all` and to the arrays beside it, within the limits, and gives NONE on failure. A stop or a route may
 * be known already; a trip may not. Names are cut to a sane length. */
int32_t source_add_stop(struct source *source, const char *id, const char *name, layover_error *error);
int32_t source_add_route(struct source *source, const char *id, const char *name, layover_error *error);
int32_t source_add_trip(struct source *source, const char *id, const char *headsign, layover_error *error);
int32_t source_add_depot(struct source *source, const char *id, int32_t vehicle_limit, layover_error *error);
bool source_set_block(struct source *source, int32_t trip, const char *block_id, layover_error *error);
/* Reads a table of the source's own. One that is not needed may be absent or blank. */
bool source_read(struct source *source, const char *name, bool needed, const struct csv_column *columns,
                 bool (*take_row)(void *context, const struct csv_row *row, layover_error *error), void *context,
                 layover_error *error);

bool read_csv_network(struct source *source, layover_error *error);
bool read_deadheads(struct source *source, struct byte_stream *stream, layover_error *error);
bool read_stops(struct source *source, const char *name, bool needed, layover_error *error);
bool read_depots(struct source *source, bool needed, layover_error *error);
bool read_gtfs(struct source *source, layover_error *error);
/* Puts the settings' depots and rules into `all`. */
bool apply_depots(struct source *source, layover_error *error);
bool apply_rules(struct source *source, layover_error *error);
/* For each route, whether the list names it by id or by name. The caller frees it. */
bool *routes_named(struct source *source, const struct text_list *list, const char *where);

/* One day in the making. Until merge_places, each stop is a place of its own. */
struct day {
    struct source *source;
    struct network *network;
    int32_t *stop_of;  /* the day's index of each of the source's stops, or NONE */
    int32_t *terminal; /* for each of the day's stops, the first stop of its terminal */
};

void find_terminals(struct day *day);
bool fill_deadheads(struct day *day, layover_error *error);
/* Makes every block and link one that a bus can run. */
void settle_blocks(struct day *day);
void note_missing_deadheads(const struct day *day);
/* Stops that no driving time tells apart become one place. */
void merge_places(struct network *network);

double distance_m(const struct stop *a, const struct stop *b);
