/* A network to and from its tables. It comes back with the same indices, which plans and scenarios rely on. */
#include <stdlib.h>
#include <string.h>

#include "dispatch/memory.h"
#include "store/tables.h"

static void mix(uint64_t *digest, int64_t number)
{
    *digest = (*digest ^ (uint64_t)number) * UINT64_C(0x9E3779B97F4A7C15);
    *digest ^= *digest >> 29;
}

static void mix_text(uint64_t *digest, const char *text)
{
    mix(digest, text ? (int64_t)strlen(text) : -1);
    for (const char *at = text; at && *at; at++)
        mix(digest, (unsigned char)*at);
}

/* The rows of a network either go to the database or into a digest, so that the two cannot disagree. */
struct row_sink {
    struct store *store; /* NULL to digest */
    int64_t network;
    uint64_t digest;
};

static void put_row(struct row_sink *sink, const char *sql, const struct sql_value *values)
{
    if (sink->store) {
        sql_run(sink->store, sql, values);
        return;
    }
    for (const struct sql_value *value = values; value->type; value++) {
        int64_t real_bits;
        memcpy(&real_bits, &value->real, sizeof real_bits);
        mix(&sink->digest, value->type);
        mix(&sink->digest, value->whole ^ real_bits);
        mix_text(&sink->digest, value->text);
    }
}

#define PUT(sink, table_and_values, position, ...)                                                                     \
    put_row(sink, "INSERT INTO " table_and_values, VALUES(sql_whole((sink)->network), sql_whole(position), __VA_ARGS__))

static void put_trip(struct row_sink *sink, const struct network *network, int32_t index)
{
    const struct trip *trip = &network->trips[index];
    char *depots =
        numbers_text(trip->depot_count ? network->allowed_depots + trip->first_depot : NULL, trip->depot_count);
    PUT(sink, "network_trips VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", index, sql_text(trip->id),
        sql_text(network->stops[trip->from_stop].id), sql_whole(trip->departure_s),
        sql_text(network->stops[trip->to_stop].id), sql_whole(trip->arrival_s),
        sql_text(trip->route == NONE ? NULL : network->routes[trip->route].id),
        sql_text(trip->block == NONE ? NULL : network->block_ids.text[trip->block]), sql_text(trip->headsign),
        sql_whole(trip->turn_s), sql_whole(trip->group), sql_index(trip->linked_to), sql_text(depots),
        sql_text(trip->feed_id), sql_whole(trip->first_sequence), sql_whole(trip->last_sequence));
    free(depots);
}

static void put_rows(struct row_sink *sink, const struct network *network)
{
    for (int32_t s = 0; s < network->stop_count; s++) {
        const struct stop *stop = &network->stops[s];
        PUT(sink, "network_stops VALUES (?,?,?,?,?,?,?)", s, sql_text(stop->id), sql_text(stop->name),
            sql_index(stop->place), sql_real(stop->latitude), sql_real(stop->longitude));
    }
    for (int32_t r = 0; r < network->route_count; r++)
        PUT(sink, "network_routes VALUES (?,?,?,?)", r, sql_text(network->routes[r].id),
            sql_text(network->routes[r].name));
    for (int32_t b = 0; b < network->block_ids.count; b++)
        PUT(sink, "network_blocks VALUES (?,?,?)", b, sql_text(network->block_ids.text[b]));
    for (int32_t d = 0; d < network->depot_count; d++) {
        const struct depot *depot = &network->depots[d];
        PUT(sink, "network_depots VALUES (?,?,?,?,?)", d, sql_text(depot->id), sql_text(network->stops[depot->stop].id),
            sql_index(depot->vehicle_limit));
    }
    for (int32_t t = 0; t < network->trip_count; t++)
        put_trip(sink, network, t);
}

int64_t network_digest(const struct network *network)
{
    struct row_sink sink = {0};
    put_rows(&sink, network);
    mix_text(&sink.digest, network->timezone);
    mix(&sink.digest, network->longest_empty_run_s);
    for (int32_t from = 0; from < network->place_count; from++)
        for (int32_t to = 0; to < network->place_count; to++)
            mix(&sink.digest, network_drive_s(network, from, to));
    return (int64_t)sink.digest;
}

int64_t write_network(struct store *store, const struct network *network)
{
    int64_t digest = network_digest(network);
    int64_t known = sql_number(store, "SELECT network FROM networks WHERE digest = ?", VALUES(sql_whole(digest)), 0);
    if (known)
        return known;
    sql_run(store, "INSERT INTO networks VALUES (NULL,?,?,?,?)",
            VALUES(sql_whole(digest), sql_text(network->timezone), sql_whole(network->longest_empty_run_s),
                   sql_whole(network->place_count)));
    struct row_sink sink = {.store = store, .network = sqlite3_last_insert_rowid(store->db)};
    put_rows(&sink, network);
    for (int32_t from = 0; from < network->place_count; from++) {
        char *drives =
            numbers_text(network->drive_s + (size_t)from * (size_t)network->place_count, network->place_count);
        PUT(&sink, "network_drives VALUES (?,?,?)", from, sql_text(drives));
        free(drives);
    }
    return sink.network;
}

static void require(struct store *store, bool sound)
{
    if (!sound)
        sql_fail(store, "a stored network is damaged");
}

static void read_stops(struct store *store, const struct sql_value *key, struct network *network)
{
    sqlite3_stmt *row = sql_query(
        store,
        "SELECT stop_id, name, place, latitude, longitude FROM network_stops WHERE network = ? ORDER BY position", key);
    while (sql_next(store, row)) {
        int32_t index = network_add_stop(network, column_text(row, 0), column_text(row, 1));
        struct stop *stop = &network->stops[index];
        stop->place = column_index(row, 2);
        stop->latitude = column_real(row, 3);
        stop->longitude = column_real(row, 4);
        require(store, stop->place >= NONE && stop->place < network->place_count);
    }
}

static int32_t column_stop(struct store *store, sqlite3_stmt *row, int column, const struct network *network)
{
    int32_t stop = names_find(&network->stop_ids, column_text(row, column));
    require(store, stop != NONE && network->stops[stop].place != NONE);
    return stop;
}

static void read_routes_blocks_and_depots(struct store *store, const struct sql_value *key, struct network *network)
{
    sqlite3_stmt *row =
        sql_query(store, "SELECT route_id, name FROM network_routes WHERE network = ? ORDER BY position", key);
    while (sql_next(store, row))
        network_add_route(network, column_text(row, 0), column_text(row, 1));
    row = sql_query(store, "SELECT block_id FROM network_blocks WHERE network = ? ORDER BY position", key);
    while (sql_next(store, row))
        names_add(&network->block_ids, column_text(row, 0));
    row = sql_query(store, "SELECT depot_id, stop_id, vehicles FROM network_depots WHERE network = ? ORDER BY position",
                    key);
    while (sql_next(store, row))
        network_add_depot(network, column_text(row, 0), column_stop(store, row, 1, network), column_index(row, 2));
}

static void read_trip(struct store *store, sqlite3_stmt *row, struct network *network)
{
    int32_t index = network_add_trip(network, column_text(row, 0));
    struct trip *trip = &network->trips[index];
    trip->from_stop = column_stop(store, row, 1, network);
    trip->departure_s = sqlite3_column_int(row, 2);
    trip->to_stop = column_stop(store, row, 3, network);
    trip->arrival_s = sqlite3_column_int(row, 4);
    trip->route = names_find(&network->route_ids, column_text(row, 5));
    trip->block = names_find(&network->block_ids, column_text(row, 6));
    trip->headsign = names_keep(&network->texts, column_text(row, 7));
    trip->turn_s = sqlite3_column_int(row, 8);
    trip->group = sqlite3_column_int(row, 9);
    trip->linked_to = column_index(row, 10);
    int32_t depot_count, *depots = column_numbers(store, row, 11, &depot_count);
    network_allow_depots(network, index, depots, depot_count);
    free(depots);
    trip->feed_id = names_keep(&network->texts, column_text(row, 12));
    trip->first_sequence = sqlite3_column_int(row, 13);
    trip->last_sequence = sqlite3_column_int(row, 14);
    require(store, index == sqlite3_column_int(row, 15));
}

static void read_trips(struct store *store, const struct sql_value *key, struct network *network)
{
    sqlite3_stmt *row = sql_query(store,
                                  "SELECT trip_id, from_stop, departure_s, to_stop, arrival_s, route_id, block_id,"
                                  " headsign, turn_s, route_group, linked_to, depots, feed_id, first_sequence,"
                                  " last_sequence, position FROM network_trips WHERE network = ? ORDER BY position",
                                  key);
    while (sql_next(store, row))
        read_trip(store, row, network);
}

static void read_drives(struct store *store, const struct sql_value *key, struct network *network)
{
    size_t places = (size_t)network->place_count, from = 0;
    network->drive_s = NEW(int32_t, places * places);
    sqlite3_stmt *row =
        sql_query(store, "SELECT drive_s FROM network_drives WHERE network = ? ORDER BY from_place", key);
    for (; sql_next(store, row); from++) {
        int32_t count, *drive_s = column_numbers(store, row, 0, &count);
        require(store, from < places && count == network->place_count);
        if (!store->failed)
            memcpy(network->drive_s + from * places, drive_s, places * sizeof *drive_s);
        free(drive_s);
    }
    require(store, from == places);
}

static void check_network(struct store *store, const struct network *network)
{
    layover_error error;
    struct solver_view view = network_solver_view(network);
    if (network->trip_count && layover_timetable_check(&view.timetable, &error) != LAYOVER_OK)
        sql_fail(store, "a stored network is damaged: %s", error.message);
    solver_view_free(&view);
}

struct network *read_network(struct store *store, int64_t number, int32_t date)
{
    const struct sql_value *key = VALUES(sql_whole(number));
    struct network *network = network_new();
    network->date = date;
    network->place_count = -1;
    sqlite3_stmt *row =
        sql_query(store, "SELECT timezone, longest_empty_run_s, place_count FROM networks WHERE network = ?", key);
    while (sql_next(store, row)) {
        network->timezone = names_keep(&network->texts, column_text(row, 0));
        network->longest_empty_run_s = sqlite3_column_int(row, 1);
        network->place_count = sqlite3_column_int(row, 2);
    }
    require(store, network->place_count >= 0 && network->place_count <= LAYOVER_MAX_PLACES);
    read_stops(store, key, network);
    read_routes_blocks_and_depots(store, key, network);
    read_trips(store, key, network);
    if (!store->failed)
        read_drives(store, key, network);
    if (!store->failed)
        check_network(store, network);
    if (!store->failed)
        return network;
    network_free(network);
    return NULL;
}
