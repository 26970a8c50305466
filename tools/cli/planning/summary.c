/* What `layover plan` prints. */
#include "cli/output.h"
#include "cli/planning/planning.h"

struct depot_use {
    int32_t vehicles, trips;
};

static struct depot_use depot_use(const layover_mdvsp_result *result, int32_t depot)
{
    struct depot_use use = {0};
    for (int32_t v = 0; v < result->vehicle_count; v++) {
        use.vehicles += result->vehicles[v].depot == depot;
        use.trips += result->vehicles[v].depot == depot ? result->vehicles[v].trip_count : 0;
    }
    return use;
}

static double gap_percent(const layover_mdvsp_result *result)
{
    return result->cost ? 100 * (double)(result->cost - result->lower_bound) / (double)result->cost : 0;
}

static json_t *figures_json(const struct fleet_plan *plan)
{
    const layover_mdvsp_figures *figures = &plan->figures;
    return json_pack("{s:i, s:f, s:f, s:f, s:f, s:I}", "vehicles", plan->result->vehicle_count, "cost",
                     (double)figures->cost / 60, "empty_minutes", (double)(figures->drive_s + figures->wait_s) / 60,
                     "driving_minutes", (double)figures->drive_s / 60, "waiting_minutes", (double)figures->wait_s / 60,
                     "depot_returns", (json_int_t)figures->depot_returns);
}

static json_t *depots_json(const struct planning *planning)
{
    json_t *depots = json_array();
    for (int32_t d = 0; d < planning->network->depot_count; d++) {
        const struct depot *depot = &planning->network->depots[d];
        struct depot_use use = depot_use(planning->solved.result, d);
        json_t *limit = depot->vehicle_limit == LAYOVER_NO_LIMIT ? json_null() : json_integer(depot->vehicle_limit);
        json_array_append_new(depots, json_pack("{s:s, s:i, s:i, s:o}", "depot_id", depot->id, "vehicles", use.vehicles,
                                                "trips", use.trips, "limit", limit));
    }
    return depots;
}

void print_plan_json(const struct planning *planning)
{
    const struct network *network = planning->network;
    const layover_mdvsp_result *result = planning->solved.result;
    json_t *date = network->date == NO_DATE ? json_null() : json_string(date_text(network->date).text);
    json_t *object = json_pack("{s:o, s:i}", "date", date, "trips", network->trip_count);
    json_object_update_new(object, figures_json(&planning->solved));
    json_t *operators = planning->operators.result ? figures_json(&planning->operators) : json_null();
    if (planning->operators.result)
        json_object_set_new(operators, "blocks", json_integer(network->block_ids.count));
    json_object_update_new(object, json_pack("{s:f, s:f, s:b, s:b, s:f, s:o, s:o}", "lower_bound",
                                             (double)result->lower_bound / 60, "gap_percent", gap_percent(result),
                                             "optimal", result->outcome == LAYOVER_OPTIMAL, "cut_short",
                                             result->cut_short, "solve_seconds", planning->solve_seconds, "depots",
                                             depots_json(planning), "operator", operators));
    print_json(object);
}

static void add_figures(struct table *table, const char *name, const struct fleet_plan *plan)
{
    const layover_mdvsp_figures *figures = &plan->figures;
    table_row(table, "%s\t%d\t%.1f\t%.1f\t%lld\t%.1f", name, plan->result->vehicle_count,
              (double)figures->drive_s / 3600, (double)figures->wait_s / 3600, (long long)figures->depot_returns,
              (double)figures->cost / 60);
}

static void print_figures(const struct planning *planning)
{
    const layover_mdvsp_result *result = planning->solved.result;
    struct table table = {0};
    table_row(&table, "Schedule\tBuses\tHours driving empty\tHours waiting\tReturns to depot\tCost");
    add_figures(&table, "This plan", &planning->solved);
    if (planning->operators.result)
        add_figures(&table, "Operator's blocks", &planning->operators);
    table_print(&table, 1);
    if (result->outcome == LAYOVER_OPTIMAL)
        print_text("\nThe plan is proven optimal.\n");
    else
        print_text("\nNo plan costs less than %.1f, so this one is within %.2g%% of the optimum. A longer --time-limit "
                   "may close the gap.\n",
                   (double)result->lower_bound / 60, gap_percent(result));
    if (planning->operators.result)
        print_text("The operator's %d blocks are kept whole, and put on the fewest buses that can run them.\n",
                   planning->network->block_ids.count);
}

static void print_depots(const struct planning *planning)
{
    struct table table = {0};
    table_row(&table, "Depot\tTrips\tBuses\tLimit");
    for (int32_t d = 0; d < planning->network->depot_count; d++) {
        const struct depot *depot = &planning->network->depots[d];
        struct depot_use use = depot_use(planning->solved.result, d);
        if (depot->vehicle_limit == LAYOVER_NO_LIMIT)
            table_row(&table, "%s\t%d\t%d\tnone", depot->id, use.trips, use.vehicles);
        else
            table_row(&table, "%s\t%d\t%d\t%d", depot->id, use.trips, use.vehicles, depot->vehicle_limit);
    }
    table_print(&table, 1);
}

static void print_vehicles(const struct planning *planning)
{
    const struct network *network = planning->network;
    const layover_mdvsp_result *result = planning->solved.result;
    struct table table = {0};
    table_row(&table, "Bus\tTrip\tRoute\tFrom\tTo\tDeparts\tArrives");
    for (int32_t v = 0; v < result->vehicle_count; v++) {
        for (int32_t k = 0; k < result->vehicles[v].trip_count; k++) {
            const struct trip *trip = &network->trips[result->vehicles[v].trips[k]];
            table_row(&table, "%s\t%s\t%s\t%s\t%s\t%s\t%s", planning->vehicle_ids[v], trip->id,
                      trip->route == NONE ? "" : network->routes[trip->route].name,
                      network->stops[trip->from_stop].name, network->stops[trip->to_stop].name,
                      minute_text(trip->departure_s).text, minute_text(trip->arrival_s).text);
        }
    }
    table_print(&table, 5);
}

void print_plan_tables(const struct planning *planning, bool each_vehicle)
{
    const struct network *network = planning->network;
    if (each_vehicle) {
        print_vehicles(planning);
        print_text("\n");
    }
    print_text("%d trip%s%s%s, planned in %.2f s\n\n", network->trip_count, network->trip_count == 1 ? "" : "s",
               network->date == NO_DATE ? "" : " on ", network->date == NO_DATE ? "" : date_text(network->date).text,
               planning->solve_seconds);
    print_figures(planning);
    print_text("\n");
    print_depots(planning);
}
