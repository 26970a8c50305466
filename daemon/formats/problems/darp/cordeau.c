/* Cordeau's text format. */
#include "formats/problems/darp/fleet.h"

struct row {
    layover_darp_stop stop;
    int32_t load, line;
};

static void read_row(struct scanner *scanner, int32_t number, struct row *row, struct point *point)
{
    row->line = scanner->line;
    row->stop.place = (int32_t)scan_whole(scanner, "the node's number", number, number);
    point->x = scan_number(scanner, "x", -MAX_COORDINATE, MAX_COORDINATE);
    point->y = scan_number(scanner, "y", -MAX_COORDINATE, MAX_COORDINATE);
    row->stop.service = scan_number(scanner, "the service time", 0, LAYOVER_DARP_MAX_TIME);
    row->load = (int32_t)scan_whole(scanner, "the load", -LAYOVER_DARP_MAX_LOAD, LAYOVER_DARP_MAX_LOAD);
    row->stop.earliest = scan_number(scanner, "the earliest time", -LAYOVER_DARP_MAX_TIME, LAYOVER_DARP_MAX_TIME);
    row->stop.latest = scan_number(scanner, "the latest time", row->stop.earliest, LAYOVER_DARP_MAX_TIME);
    scan_end_of_line(scanner);
}

/* The first line counts the stops, or in some copies the requests. Then the row that it names is still a pickup. */
static int32_t read_rows(struct scanner *scanner, int32_t declared, struct row *rows, struct fleet *fleet)
{
    int32_t stop_count = declared, number = 0;
    for (; number <= stop_count && !scanner->failed; number++) {
        if (!scan_line(scanner))
            scan_refuse(scanner, "the file ends before node %d of %d", number, stop_count);
        read_row(scanner, number, &rows[number], &fleet->points[number]);
        if (number == declared && rows[number].load > 0)
            stop_count = 2 * declared;
    }
    if (scan_line(scanner)) {
        read_row(scanner, number, &rows[number], &fleet->points[number]);
        if (rows[number++].load)
            scan_refuse(scanner, "the first line promises %d stops, and this is one more", stop_count);
    }
    scan_end_of_text(scanner);
    fleet->problem.place_count = number;
    return stop_count;
}

static void pair_rows(struct scanner *scanner, const struct row *rows, int32_t count, double max_ride,
                      struct fleet *fleet)
{
    layover_darp_request *requests = SCAN_NEW(scanner, layover_darp_request, count);
    for (int32_t n = 0; n < count && !scanner->failed; n++) {
        const struct row *pickup = &rows[1 + n], *delivery = pickup + count;
        requests[n] = (layover_darp_request){pickup->stop, delivery->stop, max_ride, .load = pickup->load};
        scanner->line = pickup->load < 0 ? pickup->line : delivery->line;
        if (pickup->load < 0)
            scan_refuse(scanner, "node %d is a pickup, so its load cannot be %d", 1 + n, pickup->load);
        else if (delivery->load != -pickup->load)
            scan_refuse(scanner, "node %d sets down what node %d picks up, so its load should be %d, not %d",
                        1 + count + n, 1 + n, -pickup->load, delivery->load);
    }
    fleet->problem.requests = requests;
    fleet->problem.request_count = count;
}

void fleet_read_cordeau(void *state, struct scanner *scanner)
{
    struct fleet *fleet = state;
    layover_darp_vehicle vehicle = {0};
    scan_needed_line(scanner, "the number of vehicles");
    int32_t first_line = scanner->line;
    int32_t vehicle_count = (int32_t)scan_whole(scanner, "the number of vehicles", 1, LAYOVER_DARP_MAX_VEHICLES);
    int32_t declared = (int32_t)scan_whole(scanner, "the number of stops", 0, 2 * LAYOVER_DARP_MAX_REQUESTS);
    vehicle.max_duration = scan_number(scanner, "the longest route", 1e-6, LAYOVER_DARP_MAX_TIME);
    vehicle.seats = (int32_t)scan_whole(scanner, "the number of seats", 1, INT32_MAX);
    double max_ride = scan_number(scanner, "the longest ride", 1e-6, LAYOVER_DARP_MAX_TIME);
    scan_end_of_line(scanner);
    struct row *rows = SCAN_NEW(scanner, struct row, 2 * declared + 2);
    fleet->points = SCAN_NEW(scanner, struct point, 2 * declared + 2);
    fleet->vehicles = SCAN_NEW(scanner, layover_darp_vehicle, LAYOVER_DARP_MAX_VEHICLES);
    int32_t stop_count = read_rows(scanner, declared, rows, fleet), place_count = fleet->problem.place_count;
    scanner->line = first_line;
    if (stop_count % 2 || stop_count > 2 * LAYOVER_DARP_MAX_REQUESTS)
        scan_refuse(scanner, "the number of stops should be even and at most %d, not %d", 2 * LAYOVER_DARP_MAX_REQUESTS,
                    stop_count);
    double *travel = SCAN_NEW(scanner, double, place_count *place_count);
    pair_rows(scanner, rows, stop_count / 2, max_ride, fleet);
    if (scanner->failed)
        return;
    vehicle.start = rows[0].stop;
    vehicle.end = rows[place_count > stop_count + 1 ? stop_count + 1 : 0].stop;
    while (fleet->problem.vehicle_count < vehicle_count)
        fleet->vehicles[fleet->problem.vehicle_count++] = vehicle;
    fleet_measure(fleet, travel);
}
