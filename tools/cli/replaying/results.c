#include <math.h>

#include "cli/output.h"
#include "cli/replaying/replaying.h"
#include "formats/files/csv_writer.h"

struct mean_figures mean_of(const struct replay *replays, int32_t count)
{
    struct mean_figures mean = {0};
    for (const struct replay *replay = replays; replay < replays + count; replay++) {
        const struct figures *day = &replay->figures;
        mean.vehicles += (double)day->vehicles / count;
        mean.late_percent += day->late_percent / count;
        mean.delay_cost += day->delay_cost / count;
        mean.changes += (double)day->changes / count;
        mean.advice += (double)day->advice / count;
        mean.standbys += (double)day->standbys / count;
        mean.empty_minutes += day->empty_minutes / count;
        mean.uncovered += (double)day->uncovered / count;
        mean.solve_seconds += replay->solve_seconds / count;
    }
    return mean;
}

static double rounded(double value)
{
    return round(value * 1e6) / 1e6;
}

json_t *mean_json(const struct mean_figures *mean)
{
    return json_pack("{sf sf sf sf sf sf sf sf sf}", "vehicles", rounded(mean->vehicles), "late_percent",
                     rounded(mean->late_percent), "delay_cost", rounded(mean->delay_cost), "changes",
                     rounded(mean->changes), "advice", rounded(mean->advice), "standbys", rounded(mean->standbys),
                     "empty_minutes", rounded(mean->empty_minutes), "uncovered", rounded(mean->uncovered),
                     "solve_seconds", rounded(mean->solve_seconds));
}

json_t *replays_json(const struct replay *replays, int32_t count)
{
    json_t *days = json_array();
    for (const struct replay *replay = replays; replay < replays + count; replay++) {
        const struct figures *day = &replay->figures;
        json_array_append_new(
            days,
            json_pack("{ss si si si sf sf si si si sf si si sf sf}", "date", date_text(replay->date).text, "trips",
                      day->trips, "vehicles", day->vehicles, "late_trips", day->late_trips, "late_percent",
                      rounded(day->late_percent), "delay_cost", rounded(day->delay_cost), "changes", day->changes,
                      "advice", day->advice, "standbys", day->standbys, "empty_minutes", rounded(day->empty_minutes),
                      "cancelled", day->cancelled, "uncovered", day->uncovered, "solve_seconds",
                      rounded(replay->solve_seconds), "slowest_step_seconds", rounded(replay->slowest_step_seconds)));
    }
    struct mean_figures mean = mean_of(replays, count);
    return json_pack("{ss so so}", "policy", replay_kind_name(replays->kind), "days", days, "mean", mean_json(&mean));
}

void print_replays(const struct replay *replays, int32_t count)
{
    struct table table = {0};
    print_text("Policy %s. A start counts as late after %g minutes.\n\n", replay_kind_name(replays->kind),
               replays->policy.tolerance_s / 60.0);
    table_row(&table, "Date\tTrips\tBuses\tLate\tDelay cost\tChanges\tEmpty min\tUncovered\tSolving");
    for (const struct replay *replay = replays; replay < replays + count; replay++) {
        const struct figures *day = &replay->figures;
        table_row(&table, "%s\t%d\t%d\t%.2f%%\t%.0f\t%d\t%.0f\t%d\t%.2f s", date_text(replay->date).text, day->trips,
                  day->vehicles, day->late_percent, day->delay_cost, day->changes, day->empty_minutes, day->uncovered,
                  replay->solve_seconds);
    }
    struct mean_figures mean = mean_of(replays, count);
    if (count > 1)
        table_row(&table, "Mean\t\t%.1f\t%.2f%%\t%.0f\t%.1f\t%.0f\t%.1f\t%.2f s", mean.vehicles, mean.late_percent,
                  mean.delay_cost, mean.changes, mean.empty_minutes, mean.uncovered, mean.solve_seconds);
    table_print(&table, 1);
}

static void write_bus(struct csv_writer *writer, const struct replay *replay, struct bus_view bus)
{
    const struct network *network = dispatch_network(replay->day);
    for (int32_t n = 0; n < bus.trip_count; n++) {
        const struct trip_view *view = dispatch_trip(replay->day, bus.trips[n]);
        if (view->state == TRIP_PLANNED)
            continue;
        csv_put_date(writer, replay->date);
        csv_put(writer, bus.id);
        csv_put(writer, network->depots[bus.depot].id);
        csv_put(writer, network->trips[bus.trips[n]].id);
        csv_put_time(writer, view->departure_s);
        csv_put_time(writer, view->arrival_s);
        csv_end_row(writer);
    }
}

bool write_trips_as_run(const struct replay *replays, int32_t count, const char *path, layover_error *error)
{
    struct csv_writer writer;
    if (!csv_create(&writer, path, "service_date,vehicle_id,depot_id,trip_id,departure,arrival", error))
        return false;
    for (const struct replay *replay = replays; replay < replays + count; replay++)
        for (int32_t bus = 0; bus < dispatch_bus_count(replay->day); bus++)
            write_bus(&writer, replay, dispatch_bus(replay->day, bus));
    return csv_commit(&writer, error);
}
