/* Writes a day as GTFS. The source feed's rows are copied whole, with new values in the columns that we know. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>
#include <zip.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/export_tables.h"
#include "formats/files/exports.h"
#include "formats/files/gtfs_columns.h"
#include "formats/files/source_private.h"

#define SERVICE_ID "layover"
#define SPARE_ROUTE_ID "unrouted"

struct gtfs_writer {
    struct table_set set;
    struct source *feed; /* NULL without a GTFS source */
    const struct network *network;
    /* The day's trips that each of the feed's trips gives: several for a frequency template. */
    int32_t *first_run, *next_run;

    /* The table in hand. Known columns that the feed's file lacks are added at its right. */
    struct csv_writer *out;
    const struct csv_column *columns;
    int32_t width, position[CSV_MAX_COLUMNS];
    bool headed;
};

static void put_header(struct gtfs_writer *writer, const struct csv_row *row)
{
    writer->headed = true;
    writer->width = row ? row->width : 0;
    for (int32_t n = 0; n < writer->width; n++)
        csv_put(writer->out, row->headings[n]);
    for (int32_t c = 0; writer->columns[c].name; c++) {
        bool present = row && row->position[c] >= 0;
        writer->position[c] = present ? row->position[c] : writer->width++;
        if (!present)
            csv_put(writer->out, writer->columns[c].name);
    }
    csv_end_row(writer->out);
}

/* `values` go by the table's known columns; NULL keeps the row's own cell. `row` is NULL for a new row. */
static void put_row(struct gtfs_writer *writer, const struct csv_row *row, const char *const *values)
{
    if (!writer->headed)
        put_header(writer, row);
    for (int32_t n = 0; n < writer->width; n++) {
        const char *cell = row && n < row->width ? row->all_cells[n] : NULL;
        for (int32_t c = 0; values && writer->columns[c].name; c++)
            cell = writer->position[c] == n && values[c] ? values[c] : cell;
        csv_put(writer->out, cell);
    }
    csv_end_row(writer->out);
}

static bool copy_row(void *writer, const struct csv_row *row, layover_error *error)
{
    (void)error;
    put_row(writer, row, NULL);
    return true;
}

static bool copy_table(struct gtfs_writer *writer, const char *name, const struct csv_column *columns,
                       bool (*take_row)(void *context, const struct csv_row *row, layover_error *error),
                       layover_error *error)
{
    writer->out = export_add(&writer->set, name, NULL, error);
    writer->columns = columns;
    writer->headed = false;
    return writer->out && (!writer->feed || source_read(writer->feed, name, false, columns, take_row, writer, error));
}

/* The feed's trip from which the day's trip was made, or NONE. */
static int32_t original_of(const struct gtfs_writer *writer, const struct trip *trip)
{
    return writer->feed ? names_find(&writer->feed->all->trip_ids, trip->feed_id ? trip->feed_id : trip->id) : NONE;
}

static int32_t first_run_of(const struct gtfs_writer *writer, const char *feed_trip_id)
{
    int32_t original = names_find(&writer->feed->all->trip_ids, feed_trip_id);
    return original == NONE ? NONE : writer->first_run[original];
}

static const char *route_id_of(const struct network *network, const struct trip *trip)
{
    return trip->route == NONE ? SPARE_ROUTE_ID : network->routes[trip->route].id;
}

static bool write_routes(struct gtfs_writer *writer, layover_error *error)
{
    static const struct csv_column columns[] = {
        {"route_id", FILLED}, {"route_short_name", OPTIONAL}, {"route_type", OPTIONAL}, {0}};
    const struct network *network = writer->network;
    if (!copy_table(writer, "routes.txt", columns, copy_row, error))
        return false;
    struct names written = writer->feed ? names_copy(&writer->feed->all->route_ids) : (struct names){0};
    for (const struct trip *trip = network->trips; trip < network->trips + network->trip_count; trip++) {
        const char *id = route_id_of(network, trip),
                   *name = trip->route == NONE ? id : network->routes[trip->route].name;
        int32_t count = written.count;
        if (names_add(&written, id) == count)
            put_row(writer, NULL, (const char *[]){id, name, "3"});
    }
    names_free(&written);
    return true;
}

static void put_trip(struct gtfs_writer *writer, const struct csv_row *row, int32_t index)
{
    const struct trip *trip = &writer->network->trips[index];
    const char *vehicle = writer->set.what.vehicle_of_trip[index];
    put_row(writer, row,
            (const char *[]){trip->id, route_id_of(writer->network, trip), SERVICE_ID, vehicle ? vehicle : "",
                             row ? NULL : trip->headsign});
}

static bool copy_trip(void *context, const struct csv_row *row, layover_error *error)
{
    (void)error;
    struct gtfs_writer *writer = context;
    for (int32_t run = first_run_of(writer, row->cell[0]); run != NONE; run = writer->next_run[run])
        put_trip(writer, row, run);
    return true;
}

static bool write_trips(struct gtfs_writer *writer, layover_error *error)
{
    static const struct csv_column columns[] = {{"trip_id", FILLED},         {"route_id", FILLED},
                                                {"service_id", FILLED},      {"block_id", OPTIONAL},
                                                {"trip_headsign", OPTIONAL}, {0}};
    if (!copy_table(writer, "trips.txt", columns, copy_trip, error))
        return false;
    for (int32_t t = 0; t < writer->network->trip_count; t++)
        if (original_of(writer, &writer->network->trips[t]) == NONE)
            put_trip(writer, NULL, t);
    return true;
}

/* A time of the feed's trip, moved to the day's trip, which may start later or have been retimed. */
static struct short_text moved_time(int32_t time_s, const struct trip *original, const struct trip *trip)
{
    int64_t span_s = original->arrival_s - original->departure_s, since_s = (int64_t)time_s - original->departure_s;
    if (time_s == NO_TIME)
        return time_text(NO_TIME);
    if (since_s > 0 && since_s >= span_s)
        return time_text(trip->arrival_s + (int32_t)(since_s - span_s));
    if (since_s > 0)
        since_s = since_s * (trip->arrival_s - trip->departure_s) / span_s;
    return time_text(trip->departure_s + (int32_t)since_s);
}

static bool copy_call(void *context, const struct csv_row *row, layover_error *error)
{
    struct gtfs_writer *writer = context;
    const struct network *all = writer->feed->all;
    int32_t run = first_run_of(writer, row->cell[CALL_TRIP]);
    struct call call = {0};
    if (run != NONE && !read_call(all, row, &call, error))
        return false;
    for (; run != NONE; run = writer->next_run[run]) {
        const struct trip *trip = &writer->network->trips[run], *original = &all->trips[original_of(writer, trip)];
        put_row(writer, row,
                (const char *[]){trip->id, NULL, NULL, moved_time(call.arrival_s, original, trip).text,
                                 moved_time(call.departure_s, original, trip).text});
    }
    return true;
}

static bool write_stop_times(struct gtfs_writer *writer, layover_error *error)
{
    const struct network *network = writer->network;
    if (!copy_table(writer, "stop_times.txt", stop_time_columns, copy_call, error))
        return false;
    for (const struct trip *trip = network->trips; trip < network->trips + network->trip_count; trip++) {
        if (original_of(writer, trip) != NONE)
            continue;
        struct short_text start = time_text(trip->departure_s), end = time_text(trip->arrival_s);
        put_row(writer, NULL,
                (const char *[]){trip->id, "1", network->stops[trip->from_stop].id, start.text, start.text});
        put_row(writer, NULL, (const char *[]){trip->id, "2", network->stops[trip->to_stop].id, end.text, end.text});
    }
    return true;
}

/* A network without a date runs every day. */
static void write_calendar(struct csv_writer *out, const struct exported *what)
{
    int32_t date = what->network->date;
    csv_put(out, SERVICE_ID);
    for (int weekday = 0; weekday < 7; weekday++)
        csv_put_whole(out, date == NO_DATE || date_weekday(date) == weekday);
    csv_put(out, date == NO_DATE ? "20000101" : gtfs_date_text(date).text);
    csv_put(out, date == NO_DATE ? "20991231" : gtfs_date_text(date).text);
    csv_end_row(out);
}

static void write_agency(struct csv_writer *out, const struct exported *what)
{
    csv_put(out, "Unnamed operator");
    csv_put(out, "https://example.invalid");
    csv_put(out, what->network->timezone ? what->network->timezone : "UTC");
    csv_end_row(out);
}

static bool write_background(struct gtfs_writer *writer, layover_error *error)
{
    /* The depots and the deadheads go along, since the stops may have no coordinates to estimate them by. */
    static const struct export_table made[] = {
        {"agency.txt", "agency_name,agency_url,agency_timezone", write_agency},
        {"stops.txt", STOPS_HEADER, write_stops},
        {"depots.csv", DEPOTS_HEADER, write_depots},
        {"deadheads.csv", DEADHEADS_HEADER, write_deadheads},
    };
    static const struct {
        const char *name;
        struct csv_column key[2];
    } copied[] = {{"agency.txt", {{"agency_timezone", HEADED}}}, {"stops.txt", {{"stop_id", HEADED}}},
                  {"shapes.txt", {{"shape_id", HEADED}}},        {"levels.txt", {{"level_id", HEADED}}},
                  {"depots.csv", {{"depot_id", HEADED}}},        {"deadheads.csv", {{"seconds", HEADED}}}};
    if (!writer->feed)
        return export_tables(&writer->set, made, COUNT_OF(made), error);
    for (size_t n = 0; n < COUNT_OF(copied); n++)
        if (archive_has(writer->feed->archive, copied[n].name) &&
            !copy_table(writer, copied[n].name, copied[n].key, copy_row, error))
            return false;
    return true;
}

static bool write_feed(struct gtfs_writer *writer, layover_error *error)
{
    static const struct export_table calendar = {
        "calendar.txt", "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
        write_calendar};
    int32_t feed_trips = writer->feed ? writer->feed->all->trip_count : 0;
    writer->first_run = NEW(int32_t, feed_trips);
    writer->next_run = NEW(int32_t, writer->network->trip_count);
    memset(writer->first_run, NONE, (size_t)feed_trips * sizeof *writer->first_run);
    for (int32_t t = writer->network->trip_count - 1; t >= 0; t--) {
        int32_t original = original_of(writer, &writer->network->trips[t]);
        if (original != NONE) {
            writer->next_run[t] = writer->first_run[original];
            writer->first_run[original] = t;
        }
    }
    bool written = write_background(writer, error) && export_tables(&writer->set, &calendar, 1, error) &&
                   write_routes(writer, error) && write_trips(writer, error) && write_stop_times(writer, error);
    free(writer->first_run);
    free(writer->next_run);
    return export_finish(&writer->set, written, error);
}

static bool pack(const struct table_set *set, const char *path, layover_error *error)
{
    zip_t *zip = zip_open(path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    if (!zip)
        return refuse(error, "cannot write %s", path);
    bool packed = true;
    for (int32_t n = 0; packed && n < set->count; n++) {
        char *file = must_format("%s/%s", set->folder, set->names[n]);
        zip_source_t *contents = zip_source_file(zip, file, 0, 0);
        free(file);
        zip_int64_t index = contents ? zip_file_add(zip, set->names[n], contents, 0) : -1;
        if (index < 0)
            zip_source_free(contents);
        /* libzip's own level, 9, is much slower for little gain. */
        packed = index >= 0 && zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_DEFLATE, 5) == 0;
    }
    if (packed && zip_close(zip) == 0)
        return true;
    error_set(error, LAYOVER_ERROR_INPUT, "cannot write %s: %s", path, zip_strerror(zip));
    zip_discard(zip);
    return false;
}

static bool write_zip(struct gtfs_writer *writer, const char *path, layover_error *error)
{
    char *folder = must_format("%s.XXXXXX", path);
    writer->set.folder = folder;
    bool written = (mkdtemp(folder) || refuse(error, "cannot write %s: %m", path)) && write_feed(writer, error) &&
                   pack(&writer->set, path, error);
    for (int32_t n = 0; n < writer->set.count; n++) {
        char *file = must_format("%s/%s", folder, writer->set.names[n]);
        unlink(file);
        free(file);
    }
    rmdir(folder);
    free(folder);
    return written;
}

static bool same_file(const char *a, const char *b)
{
    char *real_a = realpath(a, NULL), *real_b = realpath(b, NULL);
    bool same = real_a && real_b && strcmp(real_a, real_b) == 0;
    free(real_a);
    free(real_b);
    return same;
}

/* Another feed's tables would mix with ours. */
static bool folder_is_free(const char *folder, layover_error *error)
{
    static const char *const foreign[] = {"calendar_dates.txt", "frequencies.txt", "transfers.txt", "trips.csv"};
    struct archive *old = archive_open(folder, NULL);
    bool is_free = true;
    for (size_t n = 0; old && is_free && n < COUNT_OF(foreign); n++)
        is_free = !archive_has(old, foreign[n]) ||
                  refuse(error, "%s holds another network's %s; choose another folder", folder, foreign[n]);
    archive_close(old);
    return is_free;
}

bool export_gtfs(struct source *source, const struct network *network, const char *const *vehicle_of_trip,
                 const char *path, const struct notes *notes, layover_error *error)
{
    if (source && same_file(source->path, path))
        return refuse(error, "%s is the network itself; write the export elsewhere", path);
    if (!network->trip_count)
        return refuse(error, "there are no trips to export");
    struct gtfs_writer writer = {.set = {.what = {network, vehicle_of_trip}, .folder = path},
                                 .feed = source && source->is_gtfs ? source : NULL,
                                 .network = network};
    if (!writer.feed)
        notes_say(notes, "without a GTFS source each trip has only its two ends, and agency.txt is yours to fill in");
    size_t length = strlen(path);
    if (length > 4 && strcasecmp(path + length - 4, ".zip") == 0)
        return write_zip(&writer, path, error);
    return folder_is_free(path, error) && write_feed(&writer, error);
}
