/* Writes which bus ran what, in the two standards for operational data: TODS and TIDES. */
#include <stdlib.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/export_tables.h"
#include "formats/files/exports.h"
#include "formats/files/times.h"

static struct names vehicles_used(const struct exported *what)
{
    struct names vehicles = {0};
    for (int32_t t = 0; t < what->network->trip_count; t++)
        names_keep(&vehicles, what->vehicle_of_trip[t]);
    return vehicles;
}

static void write_vehicles(struct csv_writer *out, const struct exported *what)
{
    struct names vehicles = vehicles_used(what);
    for (int32_t v = 0; v < vehicles.count; v++) {
        csv_put(out, vehicles.text[v]);
        csv_put(out, vehicles.text[v]);
        csv_put(out, NULL);
        csv_end_row(out);
    }
    names_free(&vehicles);
}

/* Each bus's trips are one block, which has the bus's id. */
static void write_assignments(struct csv_writer *out, const struct exported *what)
{
    struct names vehicles = vehicles_used(what);
    for (int32_t v = 0; v < vehicles.count; v++) {
        csv_put(out, gtfs_date_text(what->network->date).text);
        csv_put(out, NULL);
        csv_put(out, vehicles.text[v]);
        csv_put(out, vehicles.text[v]);
        csv_end_row(out);
    }
    names_free(&vehicles);
}

static void write_supplement(struct csv_writer *out, const struct exported *what)
{
    for (int32_t t = 0; t < what->network->trip_count; t++) {
        if (!what->vehicle_of_trip[t])
            continue;
        csv_put(out, what->network->trips[t].id);
        csv_put(out, what->vehicle_of_trip[t]);
        csv_end_row(out);
    }
}

bool export_tods(const struct network *network, const char *const *vehicle_of_trip, const char *folder,
                 layover_error *error)
{
    static const struct export_table tables[] = {
        {"vehicles.txt", "vehicle_id,vehicle_label,license_plate", write_vehicles},
        {"vehicle_assignments.txt", "date,service_id,block_id,vehicle_id", write_assignments},
        {"trips_supplement.txt", "trip_id,block_id", write_supplement},
    };
    if (network->date == NO_DATE)
        return refuse(error, "TODS assigns vehicles for one day; give --date");
    struct table_set set = {.what = {network, vehicle_of_trip}, .folder = folder};
    return export_finish(&set, export_tables(&set, tables, COUNT_OF(tables), error), error);
}

/* `record` is NULL if no arrival was reported. */
static void put_performed(struct csv_writer *out, struct dispatch *dispatch, int32_t index,
                          const struct past_trip *record)
{
    const struct network *network = dispatch_network(dispatch);
    const struct trip *trip = &network->trips[index];
    struct trip_view view = *dispatch_trip(dispatch, index);
    int32_t bus = view.bus == NONE ? view.baseline_bus : view.bus;
    int32_t start_s = record ? record->actual_departure_s : view.departure_reported ? view.departure_s : NO_TIME;
    csv_put_date(out, network->date);
    csv_put(out, trip->id);
    csv_put(out, bus == NONE ? "unassigned" : dispatch_bus(dispatch, bus).id);
    csv_put(out, trip->feed_id ? trip->feed_id : trip->id);
    csv_put(out, trip->route == NONE ? NULL : network->routes[trip->route].id);
    csv_put(out, trip->block == NONE ? NULL : network->block_ids.text[trip->block]);
    csv_put(out, network->stops[trip->from_stop].id);
    csv_put(out, network->stops[trip->to_stop].id);
    csv_put(out, date_time_text(network->date, trip->departure_s).text);
    csv_put(out, date_time_text(network->date, trip->arrival_s).text);
    csv_put(out, date_time_text(network->date, start_s).text);
    csv_put(out, date_time_text(network->date, record ? record->actual_arrival_s : NO_TIME).text);
    csv_put(out, "In service");
    csv_put(out, view.bus == NONE ? "Canceled" : "Scheduled");
    csv_end_row(out);
}

bool export_tides(struct dispatch *dispatch, const char *path, layover_error *error)
{
    const struct network *network = dispatch_network(dispatch);
    struct csv_writer out;
    if (!csv_create(&out, path,
                    "service_date,trip_id_performed,vehicle_id,trip_id_scheduled,route_id,block_id,trip_start_stop_id,"
                    "trip_end_stop_id,schedule_trip_start,schedule_trip_end,actual_trip_start,actual_trip_end,"
                    "trip_type,schedule_relationship",
                    error))
        return false;
    struct history history = {0};
    dispatch_record_day(dispatch, &history, network->date);
    const struct past_day *day = history_find(&history, network->date);
    const struct past_trip **records = NEW(const struct past_trip *, network->trip_count);
    for (int32_t n = 0; day && n < day->trip_count; n++)
        records[names_find(&network->trip_ids, day->trips[n].trip_id)] = &day->trips[n];
    for (int32_t t = 0; t < network->trip_count; t++)
        put_performed(&out, dispatch, t, records[t]);
    free(records);
    history_free(&history);
    return csv_commit(&out, error);
}
