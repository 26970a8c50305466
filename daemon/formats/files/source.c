#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"

static void say_once(void *context, const char *message)
{
    struct source *source = context;
    int32_t count = source->said.count;
    if (names_add(&source->said, message) == count)
        notes_say(&source->caller_notes, "%s", message);
}

static bool read_matrix_file(struct source *source, layover_error *error)
{
    const char *path = source->settings->deadheads.file;
    struct byte_stream stream;
    if (path)
        return stream_open_file(&stream, path, CSV_MAX_FILE_BYTES, error) && read_deadheads(source, &stream, error);
    /* Where there are coordinates, a network can do without. */
    if (!archive_has(source->archive, "deadheads.csv") &&
        (source->is_gtfs || archive_has(source->archive, "stops.csv")))
        return true;
    return archive_stream(source->archive, "deadheads.csv", &stream, error) && read_deadheads(source, &stream, error);
}

static bool read_source(struct source *source, layover_error *error)
{
    source->archive = archive_open(source->path, error);
    if (!source->archive)
        return false;
    source->is_gtfs = !archive_has(source->archive, "trips.csv");
    if (source->is_gtfs && !archive_has(source->archive, "trips.txt"))
        return refuse(error, "%s: both trips.txt (GTFS) and trips.csv (a CSV network) are missing", source->path);
    if (!(source->is_gtfs ? read_gtfs : read_csv_network)(source, error))
        return false;
    if (source->settings->timezone)
        source->all->timezone = names_keep(&source->all->texts, source->settings->timezone);
    return apply_depots(source, error) && apply_rules(source, error) && read_matrix_file(source, error);
}

struct source *source_open(const char *path, const struct settings *settings, const struct notes *notes,
                           layover_error *error)
{
    struct source *source = NEW(struct source, 1);
    *source = (struct source){.path = must_strdup(path),
                              .settings = settings,
                              .notes = {say_once, source},
                              .caller_notes = notes ? *notes : (struct notes){0},
                              .all = network_new(),
                              .first_date = NO_DATE,
                              .last_date = NO_DATE};
    layover_error unwanted;
    if (read_source(source, error ? error : &unwanted))
        return source;
    source_close(source);
    return NULL;
}

void source_close(struct source *source)
{
    if (!source)
        return;
    archive_close(source->archive);
    names_free(&source->said);
    network_free(source->all);
    services_free(&source->services);
    free(source->path);
    free(source->service_of_trip);
    free(source->station_of_stop);
    free(source->type_of_route);
    free(source->twin_of_depot);
    free(source->drives);
    free(source->drives_file);
    free(source->links);
    free(source);
}

bool source_is_gtfs(const struct source *source)
{
    return source->is_gtfs;
}

const char *source_timezone(const struct source *source)
{
    return source->all->timezone;
}

void source_dates(const struct source *source, int32_t *first, int32_t *last)
{
    *first = source->first_date;
    *last = source->last_date;
}

bool source_read(struct source *source, const char *name, bool needed, const struct csv_column *columns,
                 bool (*take_row)(void *context, const struct csv_row *row, layover_error *error), void *context,
                 layover_error *error)
{
    struct csv_table table = {columns, take_row, context, &source->notes, .may_be_blank = !needed};
    return archive_read(source->archive, name, &table, error);
}

static bool may_add(const char *kind, const char *id, int32_t count, int32_t most, layover_error *error)
{
    if (strlen(id) > CSV_MAX_ID_BYTES)
        error_set(error, LAYOVER_ERROR_LIMIT, "a %s id is longer than the limit of %d bytes", kind, CSV_MAX_ID_BYTES);
    else if (has_control_character(id))
        error_set(error, LAYOVER_ERROR_INPUT, "a %s id holds a line break or another control character", kind);
    else if (count >= most)
        error_set(error, LAYOVER_ERROR_LIMIT, "more than the limit of %d %ss", most, kind);
    else
        return true;
    return false;
}

struct label {
    char text[CSV_MAX_ID_BYTES + 1];
};

static struct label label_of(const char *name)
{
    struct label label;
    size_t length = name ? strnlen(name, CSV_MAX_ID_BYTES) : 0;
    while (length && (name[length] & 0xC0) == 0x80)
        length--;
    if (length)
        memcpy(label.text, name, length);
    label.text[length] = '\0';
    return label;
}

static void set_beside(int32_t **array, int32_t *capacity, int32_t index, int32_t value)
{
    *array = must_grow(*array, capacity, index + 1, sizeof **array);
    (*array)[index] = value;
}

int32_t source_add_stop(struct source *source, const char *id, const char *name, layover_error *error)
{
    int32_t stop = names_find(&source->all->stop_ids, id);
    if (stop != NONE || !may_add("stop", id, source->all->stop_count, MOST_SOURCE_STOPS, error))
        return stop;
    stop = network_add_stop(source->all, id, label_of(name).text);
    set_beside(&source->station_of_stop, &source->station_capacity, stop, NONE);
    return stop;
}

int32_t source_add_route(struct source *source, const char *id, const char *name, layover_error *error)
{
    int32_t route = names_find(&source->all->route_ids, id);
    if (route != NONE || !may_add("route", id, source->all->route_count, MOST_SOURCE_ROUTES, error))
        return route;
    route = network_add_route(source->all, id, label_of(name).text);
    set_beside(&source->type_of_route, &source->type_capacity, route, VEHICLE_BUS);
    return route;
}

int32_t source_add_trip(struct source *source, const char *id, const char *headsign, layover_error *error)
{
    struct network *all = source->all;
    int32_t count = all->trip_count;
    if (!may_add("trip", id, count, source->is_gtfs ? MOST_SOURCE_TRIPS : LAYOVER_MAX_TRIPS, error))
        return NONE;
    if (network_add_trip(all, id) != count) {
        error_set(error, LAYOVER_ERROR_INPUT, "duplicate trip_id: trip %s is listed twice", id);
        return NONE;
    }
    if (headsign && *headsign)
        all->trips[count].headsign = names_keep(&all->texts, label_of(headsign).text);
    set_beside(&source->service_of_trip, &source->service_capacity, count, NONE);
    return count;
}

int32_t source_add_depot(struct source *source, const char *id, int32_t vehicle_limit, layover_error *error)
{
    int32_t count = source->all->depot_count;
    int32_t stop =
        may_add("depot", id, count, LAYOVER_MAX_DEPOTS, error) ? source_add_stop(source, id, id, error) : NONE;
    if (stop == NONE)
        return NONE;
    if (network_add_depot(source->all, id, stop, vehicle_limit) != count) {
        error_set(error, LAYOVER_ERROR_INPUT, "depot %s is listed twice", id);
        return NONE;
    }
    set_beside(&source->twin_of_depot, &source->twin_capacity, count, NONE);
    return count;
}

bool source_set_block(struct source *source, int32_t trip, const char *block_id, layover_error *error)
{
    struct names *blocks = &source->all->block_ids;
    if (!may_add("block", block_id, blocks->count, MOST_SOURCE_TRIPS, error))
        return false;
    source->all->trips[trip].block = *block_id ? names_add(blocks, block_id) : NONE;
    return true;
}
