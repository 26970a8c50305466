/* The commands that list a day's trips and decisions. */
#include "cli/dispatching/describe.h"
#include "cli/dispatching/session.h"
#include "cli/output.h"

enum {
    SOON_S = 3600
};

static void print_decisions(const json_t *reply, const struct arguments *arguments)
{
    const json_t *decision;
    FOR_EACH_AT (decision, reply, "decisions")
        print_decision(decision, minute_at(decision, "time").text);
    if (json_array_size(json_object_get(reply, "decisions")) == 0)
        print_text("No %s on %s at %s.\n", arguments->command->name, text_at(reply, "service_date"),
                   minute_at(reply, "now").text);
}

static bool run_decisions(const struct arguments *arguments, layover_error *error)
{
    int32_t after = 0;
    return option_whole(arguments, "after", 0, INT32_MAX, &after, error) &&
           ask_and_print(arguments, json_pack("{ss si}", "type", "decisions", "after", after), print_decisions, error);
}

static bool run_proposals(const struct arguments *arguments, layover_error *error)
{
    return ask_and_print(arguments, json_pack("{ss sb}", "type", "decisions", "proposed", true), print_decisions,
                         error);
}

static bool is_listed(const json_t *trip, const json_t *snapshot, const struct arguments *arguments)
{
    const char *bus = option_text(arguments, "bus");
    if (bus)
        return text_is(trip, "vehicle_id", bus) || text_is(trip, "fleet_id", bus);
    if (option_given(arguments, "all") || trip_needs_attention(trip, whole_at(snapshot, "tolerance_s")))
        return true;
    int32_t now_s = time_at(snapshot, "now");
    return text_is(trip, "state", "running") ||
           (time_at(trip, "arrival") > now_s && time_at(trip, "departure") <= now_s + SOON_S);
}

static void print_trips(const json_t *snapshot, const struct arguments *arguments)
{
    struct table table = {0};
    const json_t *trip;
    table_row(&table, "Trip\tRoute\tDue\tFrom\tTo\tBus\tState\tLeaves\tLate\tArrives");
    FOR_EACH_AT (trip, snapshot, "trips")
        if (is_listed(trip, snapshot, arguments))
            table_row(&table, "%s\t%s\t%s\t%s\t%s\t%s\t%s%s\t%s\t%s\t%s", text_at(trip, "trip_id"),
                      text_or(trip, "route_name", "-"), minute_at(trip, "scheduled_departure").text,
                      text_at(trip, "from_name"), text_at(trip, "to_name"), text_or(trip, "vehicle_id", "-"),
                      text_at(trip, "state"), trip_has_flag(trip, "pinned") ? ", pinned" : "",
                      minute_at(trip, "departure").text, lateness_text(start_lateness_s(trip, trip)).text,
                      minute_at(trip, "arrival").text);
    print_text("%s at %s: %d of %zu trips\n", text_at(snapshot, "service_date"), minute_at(snapshot, "now").text,
               table.row_count - 1, json_array_size(json_object_get(snapshot, "trips")));
    if (table.row_count > 1)
        table_print(&table, 7);
    else
        table_free(&table);
}

static bool run_trips(const struct arguments *arguments, layover_error *error)
{
    return ask_and_print(arguments, json_pack("{ss}", "type", "snapshot"), print_trips, error);
}

static const struct option_spec trips_options[] = {
    {"all", NULL, "the whole day"},
    {"bus", "ID", "the whole day of one bus"},
    DEPOT_OPTION,
    DAY_OPTION,
    TIMEOUT_OPTION,
    {0},
};

const struct command trips_command = {
    .name = "trips",
    .group = GROUP_LIVE,
    .summary = "List the trips with their buses and expected times",
    .details = "It lists those on the road, those due within the hour, and any that are late or have no bus.\n"
               "With --json it prints the day's whole snapshot.",
    .example = "layover trips --bus 7 --config layover.yaml",
    .options = trips_options,
    .run = run_trips,
};

static const struct option_spec decisions_options[] = {
    {"after", "NUMBER", "only those with a higher number"}, DEPOT_OPTION, DAY_OPTION, TIMEOUT_OPTION, {0},
};

const struct command decisions_command = {
    .name = "decisions",
    .group = GROUP_LIVE,
    .summary = "List the day's changes, orders and disruptions, with their reasons",
    .example = "layover decisions --depot north --config layover.yaml",
    .options = decisions_options,
    .run = run_decisions,
};

const struct command proposals_command = {
    .name = "proposals",
    .group = GROUP_DISPATCHING,
    .summary = "List the changes that wait for a dispatcher",
    .details = "Changes are proposals when the setting dispatch.ask_first is true.",
    .example = "layover proposals --config layover.yaml",
    .options = (const struct option_spec[]){DEPOT_OPTION, DAY_OPTION, TIMEOUT_OPTION, {0}},
    .run = run_proposals,
};
