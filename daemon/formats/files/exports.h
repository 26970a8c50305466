/* Writing networks, plans and finished days for other programs. */
#pragma once

#include "dispatch/view.h"
#include "formats/files/source.h"

/* trips.csv, depots.csv, deadheads.csv with every pair, stops.csv and routes.csv. */
bool export_network(const struct network *network, const char *folder, layover_error *error);

/* In the next two, vehicle_of_trip[t] is the id of the bus that runs network->trips[t], or NULL for none. */

/* A GTFS feed of that one day, with a block for each bus, as a zip if `path` ends in .zip and else as a folder. Stops,
 * stop times and shapes come from `source` if it is GTFS; otherwise, or with NULL, each trip has its two ends. */
bool export_gtfs(struct source *source, const struct network *network, const char *const *vehicle_of_trip,
                 const char *path, const struct notes *notes, layover_error *error);
/* TODS vehicles.txt, vehicle_assignments.txt and trips_supplement.txt. */
bool export_tods(const struct network *network, const char *const *vehicle_of_trip, const char *folder,
                 layover_error *error);

/* TIDES trips_performed. Only a trip that was reported has actual times. Call timezone_use first. */
bool export_tides(struct dispatch *dispatch, const char *path, layover_error *error);
