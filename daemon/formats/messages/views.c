#include "formats/messages/views.h"

#include <stdlib.h>

#include "formats/messages/shapes.h"

static void put_figures(struct writer *out, const char *key, struct figures figures)
{
    open_object(out, key);
    put_whole(out, "trips", figures.trips);
    put_whole(out, "late_trips", figures.late_trips);
    put_decimal(out, "late_percent", figures.late_percent);
    put_decimal(out, "delay_cost", figures.delay_cost);
    put_whole(out, "vehicles", figures.vehicles);
    put_whole(out, "changes", figures.changes);
    put_decimal(out, "empty_minutes", figures.empty_minutes);
    put_whole(out, "advice", figures.advice);
    put_whole(out, "standbys", figures.standbys);
    put_whole(out, "cancelled", figures.cancelled);
    put_whole(out, "uncovered", figures.uncovered);
    close_object(out);
}

static void put_day_summary(struct writer *out, const struct day_view *day)
{
    put_date(out, "service_date", day->date);
    put_whole(out, "day_start", day->start_posix_s);
    put_time(out, "now", dispatch_now_s(day->dispatch));
    put_figures(out, "figures", dispatch_figures(day->dispatch));
    put_figures(out, "unchanged_figures", dispatch_unchanged_figures(day->dispatch));
    put_outlook(out, "outlook", day->dispatch);
}

static void put_health(struct writer *out, const struct daemon_view *daemon)
{
    put_text(out, "clock", daemon->clock == EXTERNAL_CLOCK ? "external" : "system");
    put_whole(out, "now_posix", daemon->now_posix_s);
    open_object(out, "feed");
    if (daemon->feed_age_s < 0)
        put_text(out, "age_s", NULL);
    else
        put_whole(out, "age_s", daemon->feed_age_s);
    put_flag(out, "stale", daemon->feed_stale);
    close_object(out);
    open_array(out, "alarms");
    for (int32_t n = 0; n < daemon->alarm_count; n++) {
        open_object(out, NULL);
        put_text(out, "name", daemon->alarms[n].name);
        put_text(out, "message", daemon->alarms[n].message);
        put_whole(out, "since", daemon->alarms[n].since_posix_s);
        close_object(out);
    }
    close_array(out);
}

static void put_position(struct writer *out, const struct daemon_view *daemon)
{
    put_text(out, "run", daemon->run);
    put_whole(out, "seq", daemon->seq);
}

void put_pulse(struct writer *out, const struct daemon_view *daemon)
{
    put_health(out, daemon);
    put_text(out, "timezone", daemon->timezone);
    open_array(out, "days");
    for (int32_t n = 0; n < daemon->day_count; n++) {
        open_object(out, NULL);
        put_day_summary(out, &daemon->days[n]);
        close_object(out);
    }
    close_array(out);
}

void put_daemon(struct writer *out, const struct daemon_view *daemon)
{
    put_text(out, "version", LAYOVER_VERSION);
    put_position(out, daemon);
    put_pulse(out, daemon);
}

static void put_depots(struct writer *out, const struct network *network)
{
    open_array(out, "depots");
    for (int32_t n = 0; n < network->depot_count; n++) {
        const struct depot *depot = &network->depots[n];
        open_object(out, NULL);
        put_text(out, "depot_id", depot->id);
        put_text(out, "name", network->stops[depot->stop].name);
        if (depot->vehicle_limit == LAYOVER_NO_LIMIT)
            put_text(out, "vehicle_limit", NULL);
        else
            put_whole(out, "vehicle_limit", depot->vehicle_limit);
        close_object(out);
    }
    close_array(out);
}

/* A record without a depot concerns them all. */
static bool concerns(int32_t wanted_depot, int32_t depot)
{
    return wanted_depot == NONE || depot == NONE || depot == wanted_depot;
}

static void put_decision_list(struct writer *out, const struct dispatch *dispatch, int32_t depot,
                              struct decision_filter filter)
{
    open_array(out, "decisions");
    for (int32_t index = filter.after; index < dispatch_decision_count(dispatch); index++) {
        const struct decision *decision = dispatch_decision(dispatch, index);
        if (concerns(depot, decision->depot) && (!filter.only_proposed || decision->state == DECISION_PROPOSED))
            put_decision(out, dispatch, index);
    }
    close_array(out);
}

static void put_fleet_and_trips(struct writer *out, struct dispatch *dispatch, int32_t depot)
{
    open_array(out, "vehicles");
    for (int32_t bus = 0; bus < dispatch_bus_count(dispatch); bus++)
        if (concerns(depot, dispatch_bus(dispatch, bus).depot))
            put_vehicle(out, dispatch, bus);
    close_array(out);
    open_array(out, "trips");
    for (int32_t trip = 0; trip < dispatch_network(dispatch)->trip_count; trip++)
        if (concerns(depot, dispatch_trip(dispatch, trip)->depot))
            put_trip(out, dispatch, trip, true);
    close_array(out);
}

void put_snapshot(struct writer *out, const struct daemon_view *daemon, const struct day_view *day, int32_t depot)
{
    const struct network *network = dispatch_network(day->dispatch);
    const struct policy *policy = dispatch_policy(day->dispatch);
    if (daemon) {
        put_position(out, daemon);
        put_health(out, daemon);
        open_array(out, "open_dates");
        for (int32_t n = 0; n < daemon->day_count; n++)
            put_date(out, NULL, daemon->days[n].date);
        close_array(out);
    }
    put_text(out, "timezone", daemon && daemon->timezone ? daemon->timezone : network->timezone);
    put_day_summary(out, day);
    put_whole(out, "tolerance_s", policy->tolerance_s);
    put_whole(out, "lead_time_s", policy->lead_time_s);
    put_flag(out, "ask_first", policy->ask_first);
    put_depots(out, network);
    put_fleet_and_trips(out, day->dispatch, depot);
    put_decision_list(out, day->dispatch, depot, (struct decision_filter){0});
}

void put_decisions(struct writer *out, const struct day_view *day, int32_t depot, struct decision_filter filter)
{
    put_date(out, "service_date", day->date);
    put_time(out, "now", dispatch_now_s(day->dispatch));
    put_decision_list(out, day->dispatch, depot, filter);
}

json_t *snapshot_json(const struct day_view *day)
{
    struct writer out = {0};
    open_object(&out, NULL);
    put_snapshot(&out, NULL, day, NONE);
    close_object(&out);
    json_t *snapshot = json_loadb(out.text, out.length, 0, NULL);
    free(out.text);
    return snapshot;
}
