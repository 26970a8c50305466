/* Expected times with knock-on delays, and the news of what has changed. */
#include <string.h>

#include "dispatch/state.h"

static const char *const uncovered_reasons[] = {
    [NO_BUS_FREE] = "no bus can start it in time",
    [BUS_BROKE_DOWN] = "its bus broke down, and no other can start it in time",
    [BUS_BROKE_DOWN_ON_TRIP] = "its bus broke down on the way, and no other can run it again in time",
    [DISPLACED_BY_ORDER] = "a dispatcher gave its bus other work, and no other can start it in time",
};

static bool same_view(const struct trip_view *a, const struct trip_view *b)
{
    return a->state == b->state && a->bus == b->bus && a->depot == b->depot && a->departure_s == b->departure_s &&
           a->arrival_s == b->arrival_s && a->delay_s == b->delay_s && a->leave_s == b->leave_s &&
           a->home_s == b->home_s && a->from_depot == b->from_depot && a->departure_reported == b->departure_reported &&
           a->arrival_reported == b->arrival_reported && a->delay_stale == b->delay_stale && a->pinned == b->pinned &&
           a->changed == b->changed && a->reason == b->reason;
}

static void publish(struct dispatch *day, int32_t trip, const struct trip_view *view)
{
    if (!same_view(view, &day->views[trip]))
        index_set_add(&day->new_trips, trip);
    day->views[trip] = *view;
}

/* What does not depend on a bus. */
static struct trip_view plain_view(const struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    const struct trip *timetabled = &day->network->trips[trip];
    bool live = run->bus != NONE && run->progress != FINISHED;
    return (struct trip_view){.bus = run->bus,
                              .depot = run->depot,
                              .departure_s = timetabled->departure_s,
                              .arrival_s = timetabled->arrival_s,
                              .delay_s = run->delay.value_s,
                              .leave_s = timetabled->departure_s,
                              .home_s = NO_TIME,
                              .baseline_bus = run->baseline_bus,
                              .departure_reported = is_reported(&run->departure),
                              .arrival_reported = is_reported(&run->arrival),
                              .delay_stale = live && delay_is_stale(day, trip),
                              .pinned = run->pinned_by != 0};
}

bool delay_is_stale(const struct dispatch *day, int32_t trip)
{
    const struct report *delay = &day->runs[trip].delay;
    return is_reported(delay) && minute_start_s(day->now_s) - delay->as_of_s > day->policy.stale_after_s;
}

void bus_changed(struct dispatch *day, int32_t bus)
{
    day->buses[bus].view_outdated = true;
}

void trip_changed(struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    if (run->bus != NONE) {
        bus_changed(day, run->bus);
        return;
    }
    struct trip_view view = plain_view(day, trip);
    view.state = run->progress == CANCELLED ? TRIP_CANCELLED : TRIP_UNCOVERED;
    view.reason = run->progress == CANCELLED ? NULL : uncovered_reasons[run->cause];
    publish(day, trip, &view);
}

int32_t forecast_end_s(const struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    int32_t end_s = expected_end_s(day, trip, run->start_s), minute_s = minute_start_s(day->now_s);
    return end_s <= minute_s && !is_reported(&run->arrival) ? minute_s + 60 : end_s;
}

static struct whereabouts whereabouts_when_free(const struct dispatch *day, const struct bus *bus)
{
    int32_t running = running_trip(day, bus);
    return running == NONE ? bus->at : after_trip(day, running, forecast_end_s(day, running));
}

void forecast_duty(const struct dispatch *day, int32_t bus, int32_t depot, const int32_t *trips, int32_t count,
                   int32_t *start_s)
{
    struct whereabouts at =
        bus < day->bus_count ? whereabouts_when_free(day, &day->buses[bus]) : in_depot(day, depot, day->now_s);
    for (int32_t n = 0; n < count; n++) {
        start_s[n] = plan_leg(day, depot, &at, trips[n], day->now_s).start_s;
        at = after_trip(day, trips[n], expected_end_s(day, trips[n], start_s[n]));
    }
}

static struct trip_view started_view(const struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    struct trip_view view = plain_view(day, trip);
    view.state = run->progress == FINISHED ? TRIP_DONE : TRIP_RUNNING;
    view.departure_s = run->start_s;
    view.arrival_s = run->progress == FINISHED ? run->end_s : forecast_end_s(day, trip);
    view.leave_s = run->leave_s;
    view.home_s = run->progress == FINISHED ? run->home_s : NO_TIME;
    view.from_depot = run->from_depot;
    return view;
}

static struct trip_view planned_view(const struct dispatch *day, int32_t trip, const struct whereabouts *at,
                                     const struct leg *leg)
{
    struct trip_view view = plain_view(day, trip);
    bool stays_out = leg->home_s == NO_TIME;
    view.state = TRIP_PLANNED;
    view.departure_s = leg->start_s;
    view.arrival_s = expected_end_s(day, trip, leg->start_s);
    view.leave_s = at->bound_for == trip || (at->from_depot && stays_out) ? at->set_off_s : leg->leave_s;
    view.from_depot = at->at_depot || at->from_depot || !stays_out;
    return view;
}

static void refresh_bus(struct dispatch *day, struct bus *bus)
{
    struct whereabouts at = whereabouts_when_free(day, bus);
    go_on_standby(day, bus, &at, INT32_MAX);
    struct trip_view view = {0};
    /* A trip's view is complete once the leg after it is known. */
    for (int32_t position = 0; position <= bus->trip_count; position++) {
        int32_t before = position ? bus->trips[position - 1] : NONE;
        int32_t trip = position < bus->trip_count ? bus->trips[position] : NONE;
        struct leg leg = {.home_s = NO_TIME};
        if (position >= bus->started && !bus->out_of_service)
            leg = plan_leg(day, bus->depot, &at, trip, trip == NONE ? bus->ordered_s : day->runs[trip].ordered_s);
        if (before != NONE) {
            view.home_s = view.home_s == NO_TIME ? leg.home_s : view.home_s;
            publish(day, before, &view);
        }
        if (trip == NONE)
            break;
        view = position < bus->started ? started_view(day, trip) : planned_view(day, trip, &at, &leg);
        view.changed = day->runs[trip].block_before != NONE && day->runs[trip].block_before != before;
        if (position >= bus->started)
            at = after_trip(day, trip, view.arrival_s);
    }
    bus->view_outdated = false;
}

const struct trip_view *dispatch_trip(struct dispatch *day, int32_t trip)
{
    int32_t bus = day->runs[trip].bus;
    if (bus != NONE && day->buses[bus].view_outdated)
        refresh_bus(day, &day->buses[bus]);
    return &day->views[trip];
}

int32_t dispatch_bus_count(const struct dispatch *day)
{
    return day->bus_count;
}

struct bus_view dispatch_bus(const struct dispatch *day, int32_t bus)
{
    const struct bus *own = &day->buses[bus];
    return (struct bus_view){.id = bus_name(day, bus),
                             .fleet_id = day->bus_names.text[own->fleet_name],
                             .depot = own->depot,
                             .out_of_service = own->out_of_service,
                             .standby_stop = own->standby - 1,
                             .trip_count = own->trip_count,
                             .trips = own->trips};
}

struct news dispatch_take_news(struct dispatch *day)
{
    for (int32_t bus = 0; bus < day->bus_count; bus++)
        if (day->buses[bus].view_outdated)
            refresh_bus(day, &day->buses[bus]);
    struct news news = {day->new_trips.count, day->new_buses.count, day->new_decisions.count,
                        day->new_trips.items, day->new_buses.items, day->new_decisions.items};
    index_set_clear(&day->new_trips);
    index_set_clear(&day->new_buses);
    index_set_clear(&day->new_decisions);
    return news;
}

int32_t fixed_trip_count(struct dispatch *day, int32_t bus)
{
    const struct bus *own = &day->buses[bus];
    int32_t count = 0, lead_s = day->policy.lead_time_s;
    for (int32_t position = own->started; position < own->trip_count; position++) {
        int32_t trip = own->trips[position];
        if ((day->runs[trip].flags & TASK_COMMITTED) ||
            (lead_s && dispatch_trip(day, trip)->leave_s < day->now_s + lead_s))
            count = position - own->started + 1;
    }
    return count;
}
