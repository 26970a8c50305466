#include "cli/dispatching/describe.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "cli/output.h"
#include "dispatch/memory.h"
#include "dispatch/names.h"
#include "formats/files/times.h"

enum {
    TRIPS_NAMED = 2,
    BUSES_NAMED = 3,
    WHAT_IF_ROWS = 30,
    FIRST_ROWS = 4,
};

int32_t time_at(const json_t *object, const char *key)
{
    int32_t time_s;
    layover_error error;
    return parse_time(text_at(object, key), &time_s, &error) ? time_s : NO_TIME;
}

struct short_text minute_at(const json_t *object, const char *key)
{
    int32_t time_s = time_at(object, key);
    return time_s == NO_TIME ? (struct short_text){"-"} : minute_text(time_s);
}

int32_t start_lateness_s(const json_t *timetable, const json_t *live)
{
    int32_t scheduled_s = time_at(timetable, "scheduled_departure"), expected_s = time_at(live, "departure");
    return scheduled_s == NO_TIME || expected_s == NO_TIME ? 0 : expected_s - scheduled_s;
}

struct short_text lateness_text(int32_t late_s)
{
    struct short_text text = {""};
    if (late_s >= 30)
        snprintf(text.text, sizeof text.text, "+%d min", (late_s + 30) / 60);
    return text;
}

bool trip_has_flag(const json_t *trip, const char *flag)
{
    const json_t *name;
    FOR_EACH_AT (name, trip, "flags")
        if (json_is_string(name) && strcmp(json_string_value(name), flag) == 0)
            return true;
    return false;
}

bool trip_needs_attention(const json_t *trip, long long tolerance_s)
{
    return text_is(trip, "state", "uncovered") ||
           (text_is(trip, "state", "planned") && start_lateness_s(trip, trip) > tolerance_s);
}

char *trip_title(const json_t *trip)
{
    const char *route = text_at(trip, "route_name");
    return must_format("Trip %s (%s%s%s%s %s to %s)", text_at(trip, "trip_id"), *route ? "route " : "", route,
                       *route ? ", " : "", minute_at(trip, "scheduled_departure").text, text_at(trip, "from_name"),
                       text_at(trip, "to_name"));
}

char *trip_condition(const json_t *timetable, const json_t *live)
{
    if (!json_is_object(live))
        return must_strdup("-");
    if (text_is(live, "state", "cancelled"))
        return must_strdup("cancelled");
    if (text_is(live, "state", "uncovered"))
        return must_format("NO BUS: %s", text_or(live, "reason", "none is free"));
    bool started = !text_is(live, "state", "planned");
    struct short_text late = lateness_text(start_lateness_s(timetable, live));
    return must_format("bus %s%s, %s %s%s%s%s, %s %s", text_at(live, "vehicle_id"),
                       trip_has_flag(live, "pinned") ? " (pinned)" : "", started ? "left" : "leaves",
                       minute_at(live, "departure").text, *late.text ? " (" : "", late.text, *late.text ? ")" : "",
                       text_is(live, "state", "done") ? "arrived" : "arrives", minute_at(live, "arrival").text);
}

char *decision_title(const json_t *decision)
{
    const char *by = text_at(decision, "by"), *reason = text_at(decision, "reason");
    long long number = whole_at(decision, "number");
    if (text_is(decision, "state", "proposed"))
        return must_format("#%lld proposed, until %s: %s", number, minute_at(decision, "expires").text, reason);
    bool applied = text_is(decision, "state", "applied");
    return must_format("#%lld%s%s%s%s: %s", number, applied ? "" : " ", applied ? "" : text_at(decision, "state"),
                       *by ? " by " : "", by, reason);
}

/* Writes the trips that go to one bus, or with "" to none. */
static void write_moves_to(FILE *out, const json_t *decision, const char *bus)
{
    int count = 0;
    const json_t *move;
    if (*bus)
        fprintf(out, "bus %s takes ", bus);
    else
        fputs("no bus for ", out);
    FOR_EACH_AT (move, decision, "moves")
        if (text_is(move, "to_vehicle_id", bus) && count++ < TRIPS_NAMED)
            fprintf(out, "%s%s", count > 1 ? ", " : "", text_at(move, "trip_id"));
    if (count > TRIPS_NAMED)
        fprintf(out, " and %d more", count - TRIPS_NAMED);
}

char *decision_moves(const json_t *decision)
{
    struct names buses = {0};
    const json_t *move;
    FOR_EACH_AT (move, decision, "moves")
        names_add(&buses, text_at(move, "to_vehicle_id"));
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    for (int32_t n = 0; out && n < buses.count && n < BUSES_NAMED; n++) {
        fputs(n ? "; " : "", out);
        write_moves_to(out, decision, buses.text[n]);
    }
    if (out && buses.count > BUSES_NAMED)
        fprintf(out, "; and other work for %d more", buses.count - BUSES_NAMED);
    if (out)
        fclose(out);
    names_free(&buses);
    return text ? text : must_strdup("");
}

char *day_figures(const json_t *day)
{
    const json_t *figures = json_object_get(day, "figures");
    return must_format("%lld trips started, %.1f%% late (%.1f%% with the blocks unchanged), %lld changes, %lld buses",
                       whole_at(figures, "trips"), number_at(figures, "late_percent"),
                       number_at(json_object_get(day, "unchanged_figures"), "late_percent"),
                       whole_at(figures, "changes"), whole_at(figures, "vehicles"));
}

void print_decision(const json_t *decision, const char *time)
{
    char *title = decision_title(decision), *moves = decision_moves(decision);
    print_text("%s  %s\n", time, title);
    if (*moves)
        print_text("%*s  %s\n", (int)strlen(time), "", moves);
    free(title);
    free(moves);
}

static bool keeps_its_times(const json_t *trip)
{
    const json_t *before = json_object_get(trip, "before"), *after = json_object_get(trip, "after");
    return text_is(before, "state", text_at(after, "state")) &&
           abs(start_lateness_s(trip, before) - start_lateness_s(trip, after)) < 60;
}

/* Of a long list it shows the first few, and those that passengers would notice. */
static void print_differing_trips(const json_t *reply)
{
    int count = (int)json_array_size(json_object_get(reply, "trips")), shown = 0;
    struct table table = {0};
    const json_t *trip;
    table_row(&table, "Trip\tDue\tNow\tWould be");
    FOR_EACH_AT (trip, reply, "trips") {
        if (shown == WHAT_IF_ROWS || (count > WHAT_IF_ROWS && shown >= FIRST_ROWS && keeps_its_times(trip)))
            continue;
        shown++;
        char *before = trip_condition(trip, json_object_get(trip, "before"));
        char *after = trip_condition(trip, json_object_get(trip, "after"));
        table_row(&table, "%s\t%s\t%s\t%s", text_at(trip, "trip_id"), minute_at(trip, "scheduled_departure").text,
                  before, after);
        free(before);
        free(after);
    }
    table_print(&table, 4);
    if (count > shown)
        print_text("and %d more; --json lists them all\n", count - shown);
}

static void print_outlooks(const json_t *before, const json_t *after)
{
    static const char *const rows[][2] = {
        {"Late starts", "late_trips"}, {"Minutes late", "late_minutes"}, {"Changes", "changes"},
        {"Buses", "vehicles"},         {"Cancelled", "cancelled"},       {"Without a bus", "uncovered"},
    };
    struct table table = {0};
    table_row(&table, "The whole day\tNow\tWould be");
    for (size_t n = 0; n < COUNT_OF(rows); n++)
        table_row(&table, "%s\t%.0f\t%.0f", rows[n][0], number_at(before, rows[n][1]), number_at(after, rows[n][1]));
    table_print(&table, 1);
}

void print_what_if(const json_t *reply)
{
    const json_t *decision;
    print_text("Nothing has been changed. This is what would happen:\n\n");
    FOR_EACH_AT (decision, reply, "decisions")
        print_decision(decision, minute_at(decision, "time").text);
    if (json_array_size(json_object_get(reply, "decisions")))
        print_text("\n");
    if (json_array_size(json_object_get(reply, "trips")))
        print_differing_trips(reply);
    else
        print_text("No trip would change.\n");
    print_text("\n");
    print_outlooks(json_object_get(reply, "before"), json_object_get(reply, "after"));
}
