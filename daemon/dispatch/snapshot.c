#include "dispatch/snapshot.h"

#include <stdlib.h>
#include <string.h>

#include "dispatch/state.h"

struct drive_table *drive_table_share(struct dispatch *day)
{
    size_t bytes = (size_t)day->network->place_count * (size_t)day->network->place_count * sizeof(int32_t);
    if (!day->drive_table) {
        day->drive_table = must_alloc(1, sizeof *day->drive_table + bytes);
        atomic_init(&day->drive_table->users, 1);
        memcpy(day->drive_table->drive_s, day->network->drive_s, bytes);
    }
    atomic_fetch_add(&day->drive_table->users, 1);
    return day->drive_table;
}

void drive_table_release(struct drive_table *table)
{
    if (table && atomic_fetch_sub(&table->users, 1) == 1)
        free(table);
}

struct solver_view snapshot_view(const struct dispatch *day, const struct drive_table *drives, int32_t trip_room)
{
    const struct network *network = day->network;
    struct solver_view view = {.trips = NEW(layover_trip, trip_room),
                               .depots = NEW(layover_depot, network->depot_count)};
    for (int32_t depot = 0; depot < network->depot_count; depot++)
        view.depots[depot] = (layover_depot){.place = depot_place(network, depot), .vehicle_limit = LAYOVER_NO_LIMIT};
    view.timetable =
        LAYOVER_INIT(layover_timetable, .place_count = network->place_count, .depot_count = network->depot_count,
                     .longest_empty_run_s = network->longest_empty_run_s, .drive_s = drives->drive_s,
                     .trips = view.trips, .depots = view.depots);
    return view;
}
