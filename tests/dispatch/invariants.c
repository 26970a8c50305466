#include "dispatch/invariants.h"

#include <string.h>

#include "base/numbers.h"

static bool same_view(const struct trip_view *a, const struct trip_view *b)
{
    return a->state == b->state && a->bus == b->bus && a->departure_s == b->departure_s &&
           a->arrival_s == b->arrival_s && a->leave_s == b->leave_s && a->home_s == b->home_s &&
           a->pinned == b->pinned && a->changed == b->changed && a->delay_s == b->delay_s &&
           a->delay_stale == b->delay_stale;
}

bool same_views(struct dispatch *a, struct dispatch *b)
{
    bool same =
        dispatch_bus_count(a) == dispatch_bus_count(b) && dispatch_decision_count(a) == dispatch_decision_count(b);
    for (int32_t trip = 0; same && trip < dispatch_network(a)->trip_count; trip++)
        same = same_view(dispatch_trip(a, trip), dispatch_trip(b, trip));
    for (int32_t n = 0; same && n < dispatch_decision_count(a); n++)
        same = dispatch_decision(a, n)->state == dispatch_decision(b, n)->state &&
               strcmp(dispatch_decision(a, n)->reason, dispatch_decision(b, n)->reason) == 0;
    return same;
}

static const char *bus_fault(struct dispatch *day, int32_t bus, int *times_listed)
{
    const struct network *network = dispatch_network(day);
    struct bus_view own = dispatch_bus(day, bus);
    int32_t home = depot_place(network, own.depot);
    for (int32_t n = 0; n < own.trip_count; n++) {
        int32_t trip = own.trips[n], origin = trip_origin(network, trip);
        const struct trip_view *view = dispatch_trip(day, trip);
        times_listed[trip]++;
        if (view->bus != bus || !network_allows(network, trip, own.depot))
            return "a trip is on the wrong bus";
        if (view->departure_s < network->trips[trip].departure_s || view->arrival_s < view->departure_s)
            return "a trip leaves early, or ends before it starts";
        if (view->state == TRIP_PLANNED && view->departure_s < dispatch_now_s(day) - 60)
            return "a bus is sent in the past";
        if (own.out_of_service && view->state == TRIP_PLANNED)
            return "a broken bus has work";
        if (n == 0)
            continue;
        int32_t from = trip_destination(network, own.trips[n - 1]);
        int32_t drive_s = min32(network_drive_s(network, from, origin),
                                network_drive_s(network, from, home) + network_drive_s(network, home, origin));
        if (view->departure_s < dispatch_trip(day, own.trips[n - 1])->arrival_s + drive_s)
            return "a bus is in two places";
    }
    return NULL;
}

static const char *past_fault(const struct trip_view *then, const struct trip_view *now)
{
    if (then->state != TRIP_RUNNING && then->state != TRIP_DONE)
        return NULL;
    if (now->bus != then->bus || now->departure_s != then->departure_s)
        return "a start has changed";
    if (then->state == TRIP_DONE && (now->state != TRIP_DONE || now->arrival_s != then->arrival_s))
        return "an arrival has changed";
    return NULL;
}

static const char *trip_fault(struct dispatch *day, struct witness *witness, struct licence licence, int32_t trip)
{
    const struct trip_view *view = dispatch_trip(day, trip);
    if ((view->bus == NONE) != (view->state == TRIP_CANCELLED || view->state == TRIP_UNCOVERED) ||
        (view->state == TRIP_UNCOVERED && !view->reason))
        return "a trip is lost";
    if (!licence.to_move_pins && witness->pinned_to[trip] != (view->pinned ? view->bus + 1 : 0))
        return "a pin is broken";
    witness->pinned_to[trip] = view->pinned ? view->bus + 1 : 0;
    return trip >= witness->trip_count || trip == licence.to_reopen ? NULL : past_fault(&witness->views[trip], view);
}

const char *broken_invariant(struct dispatch *day, struct witness *witness, struct licence licence)
{
    int32_t trip_count = dispatch_network(day)->trip_count;
    int times_listed[MOST_TRIPS] = {0};
    const char *fault = NULL;
    for (int32_t bus = 0; bus < dispatch_bus_count(day) && !fault; bus++)
        fault = bus_fault(day, bus, times_listed);
    for (int32_t trip = 0; trip < trip_count && !fault; trip++)
        fault = times_listed[trip] == (dispatch_trip(day, trip)->bus != NONE) ? trip_fault(day, witness, licence, trip)
                                                                              : "a trip is run twice, or by no bus";
    struct news news = dispatch_take_news(day);
    for (int32_t trip = 0; trip < trip_count && !witness->trip_count; trip++)
        witness->views[trip] = *dispatch_trip(day, trip);
    for (int32_t n = 0; n < news.trip_count; n++)
        witness->views[news.trips[n]] = *dispatch_trip(day, news.trips[n]);
    witness->trip_count = trip_count;
    for (int32_t trip = 0; trip < trip_count && !fault; trip++)
        fault = same_view(&witness->views[trip], dispatch_trip(day, trip)) ? NULL : "a change is missing from the news";
    return fault;
}
