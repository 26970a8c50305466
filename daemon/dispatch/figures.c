/* The day's punctuality, and what it adds to the history. */
#include <stdlib.h>

#include "dispatch/state.h"

static void count_start(const struct dispatch *day, struct figures *figures, int32_t trip, int32_t start_s)
{
    int32_t late_s = start_s - day->network->trips[trip].departure_s;
    figures->trips++;
    figures->late_trips += late_s > day->policy.tolerance_s;
    figures->late_percent = 100.0 * figures->late_trips / figures->trips;
    figures->delay_cost += 10 * (late_s / 60.0) * (late_s / 60.0);
}

static void count_bus(struct dispatch *day, const struct bus *bus, struct figures *figures)
{
    int64_t empty_s = bus->wasted_s;
    int32_t free_s = NO_TIME;
    for (int32_t position = 0; position < bus->started; position++) {
        const struct trip_view *view = dispatch_trip(day, bus->trips[position]);
        count_start(day, figures, bus->trips[position], view->departure_s);
        figures->changes += view->changed;
        empty_s += max32(0, view->departure_s - (view->from_depot || free_s == NO_TIME ? view->leave_s : free_s));
        empty_s += view->home_s == NO_TIME ? 0 : max32(0, view->home_s - view->arrival_s);
        free_s = view->arrival_s;
    }
    figures->vehicles += bus->started > 0;
    figures->empty_minutes += (double)empty_s / 60;
}

struct figures dispatch_figures(struct dispatch *day)
{
    struct figures figures = {0};
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        count_bus(day, &day->buses[bus], &figures);
    for (int32_t trip = 0; trip < day->network->trip_count; trip++) {
        figures.cancelled += day->runs[trip].progress == CANCELLED;
        figures.uncovered += day->runs[trip].progress == OPEN && day->runs[trip].bus == NONE;
    }
    for (int32_t n = 0; n < day->ruling_count; n++) {
        const struct decision *decision = &day->rulings[n].decision;
        figures.standbys += decision->kind == DECISION_REPLAN && !decision->move_count;
        figures.advice += decision->kind == DECISION_REPLAN && decision->move_count &&
                          (decision->state == DECISION_APPLIED || decision->state == DECISION_ACCEPTED);
    }
    return figures;
}

/* The bus's time on the road, which may end before the timetabled arrival. */
static int32_t running_s(struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    int32_t end_s = is_reported(&run->arrival) ? run->arrival.value_s : dispatch_trip(day, trip)->arrival_s;
    return max32(0, end_s - run->start_s);
}

struct figures dispatch_unchanged_figures(struct dispatch *day)
{
    const struct network *network = day->network;
    struct figures figures = {0};
    struct whereabouts *at = NEW(struct whereabouts, day->bus_count);
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        at[bus] = in_depot(day, day->buses[bus].depot, -UNREACHABLE_S);
    /* The first plan runs each bus's trips in the timetable's order. */
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        const struct run *run = &day->runs[trip];
        int32_t bus = run->baseline_bus;
        if (bus == NONE || (run->progress != STARTED && run->progress != FINISHED))
            continue;
        struct leg leg = plan_leg(day, day->buses[bus].depot, &at[bus], trip, -UNREACHABLE_S);
        count_start(day, &figures, trip, leg.start_s);
        figures.vehicles += at[bus].last_trip == NONE;
        int32_t at_home_s = leg.home_s == NO_TIME ? 0 : leg.leave_s - leg.home_s;
        figures.empty_minutes += (leg.start_s - (at[bus].at_depot ? leg.leave_s : at[bus].ready_s) - at_home_s) / 60.0;
        at[bus] = after_trip(day, trip, max32(network->trips[trip].arrival_s, leg.start_s + running_s(day, trip)));
        at[bus].flags = 0;
    }
    for (int32_t bus = 0; bus < day->bus_count; bus++) {
        struct leg leg = plan_leg(day, day->buses[bus].depot, &at[bus], NONE, -UNREACHABLE_S);
        figures.empty_minutes += leg.home_s == NO_TIME ? 0 : (leg.home_s - at[bus].ready_s) / 60.0;
    }
    free(at);
    return figures;
}

void dispatch_record_day(const struct dispatch *day, struct history *history, int32_t date)
{
    const struct network *network = day->network;
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        const struct run *run = &day->runs[trip];
        const struct trip *timetabled = &network->trips[trip];
        if (run->bus == NONE || !is_reported(&run->arrival))
            continue;
        struct past_trip record = {.trip_id = timetabled->id,
                                   .actual_departure_s =
                                       is_reported(&run->departure) ? run->departure.value_s : run->start_s,
                                   .actual_arrival_s = run->arrival.value_s,
                                   .route_id = timetabled->route == NONE ? NULL : network->routes[timetabled->route].id,
                                   .from_stop = network->stops[timetabled->from_stop].id,
                                   .to_stop = network->stops[timetabled->to_stop].id,
                                   .departure_s = timetabled->departure_s,
                                   .arrival_s = timetabled->arrival_s};
        record.actual_departure_s = min32(record.actual_departure_s, record.actual_arrival_s);
        history_add(history, history_day(history, date), &record);
    }
}
