#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "formats/files/export_tables.h"
#include "formats/files/exports.h"
#include "formats/files/lines.h"

static void put_depots(struct csv_writer *out, const struct network *network, const struct trip *trip)
{
    struct buffer list = {0};
    for (int32_t n = 0; n < trip->depot_count; n++) {
        const char *id = network->depots[network->allowed_depots[trip->first_depot + n]].id;
        buffer_add(&list, " ", n > 0);
        buffer_add(&list, id, strlen(id));
    }
    csv_put(out, list.bytes);
    free(list.bytes);
}

static void write_trips(struct csv_writer *out, const struct exported *what)
{
    const struct network *network = what->network;
    for (int32_t t = 0; t < network->trip_count; t++) {
        const struct trip *trip = &network->trips[t];
        csv_put(out, trip->id);
        csv_put(out, trip->route == NONE ? NULL : network->routes[trip->route].id);
        csv_put(out, network->stops[trip->from_stop].id);
        csv_put_time(out, trip->departure_s);
        csv_put(out, network->stops[trip->to_stop].id);
        csv_put_time(out, trip->arrival_s);
        csv_put(out, trip->block == NONE ? NULL : network->block_ids.text[trip->block]);
        put_depots(out, network, trip);
        csv_put(out, trip->headsign);
        csv_put_whole(out, trip->turn_s);
        csv_put_whole(out, trip->group);
        csv_put(out, trip->linked_to == NONE ? NULL : network->trips[trip->linked_to].id);
        csv_put(out, trip->feed_id);
        csv_put_whole(out, trip->first_sequence);
        csv_put_whole(out, trip->last_sequence);
        csv_end_row(out);
    }
}

void write_depots(struct csv_writer *out, const struct exported *what)
{
    for (int32_t d = 0; d < what->network->depot_count; d++) {
        const struct depot *depot = &what->network->depots[d];
        csv_put(out, depot->id);
        if (depot->vehicle_limit == LAYOVER_NO_LIMIT)
            csv_put(out, NULL);
        else
            csv_put_whole(out, depot->vehicle_limit);
        csv_end_row(out);
    }
}

void write_deadheads(struct csv_writer *out, const struct exported *what)
{
    const struct network *network = what->network;
    for (int32_t from = 0; from < network->stop_count; from++) {
        for (int32_t to = 0; to < network->stop_count; to++) {
            int32_t drive_s = network_drive_s(network, network->stops[from].place, network->stops[to].place);
            if (drive_s == LAYOVER_NO_DRIVE || (from == to && drive_s == 0))
                continue;
            csv_put(out, network->stops[from].id);
            csv_put(out, network->stops[to].id);
            csv_put_whole(out, drive_s);
            csv_end_row(out);
        }
    }
}

void write_stops(struct csv_writer *out, const struct exported *what)
{
    for (int32_t s = 0; s < what->network->stop_count; s++) {
        const struct stop *stop = &what->network->stops[s];
        csv_put(out, stop->id);
        csv_put(out, stop->name);
        csv_put_decimal(out, stop->latitude);
        csv_put_decimal(out, stop->longitude);
        csv_end_row(out);
    }
}

static void write_routes(struct csv_writer *out, const struct exported *what)
{
    for (int32_t r = 0; r < what->network->route_count; r++) {
        csv_put(out, what->network->routes[r].id);
        csv_put(out, what->network->routes[r].name);
        csv_end_row(out);
    }
}

static void write_network(struct csv_writer *out, const struct exported *what)
{
    csv_put(out, what->network->timezone);
    csv_put_whole(out, what->network->longest_empty_run_s);
    csv_end_row(out);
}

bool export_network(const struct network *network, const char *folder, layover_error *error)
{
    static const struct export_table tables[] = {
        {"trips.csv",
         "trip_id,route_id,from_stop,departure,to_stop,arrival,block_id,depots,headsign,turn_s,route_group,"
         "next_trip_id,feed_trip_id,first_sequence,last_sequence",
         write_trips},
        {"depots.csv", DEPOTS_HEADER, write_depots},
        {"deadheads.csv", DEADHEADS_HEADER, write_deadheads},
        {"stops.csv", STOPS_HEADER, write_stops},
        {"routes.csv", "route_id,route_name", write_routes},
        {"network.csv", "timezone,longest_empty_run_s", write_network},
    };
    struct table_set set = {.what.network = network, .folder = folder};
    return export_finish(&set, export_tables(&set, tables, COUNT_OF(tables), error), error);
}
