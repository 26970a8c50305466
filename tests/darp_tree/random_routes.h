/* Random dial-a-ride routes, and Bellman-Ford to judge them. The benchmarks use both too. */
#pragma once

#include <layover/darp.h>
#include <math.h>

#include "base/random.h"

/* `events` and `rides` each have room for `count`. The limits are drawn about a hidden schedule; on average `faults` of
 * them are then made too tight for it, which may or may not leave another. Some events are in several rides. */
static inline layover_darp_route random_route(struct random *random, int32_t count, double faults,
                                              layover_darp_event *events, layover_darp_ride *rides, double *hidden)
{
    double fault = faults / (3.0 * count), departure = random_between(random, -50, 50);
    int32_t slack = random_between(random, 1, 60), span = random_between(random, 1, 12);
    for (int32_t n = 0; n < count; n++) {
        int32_t before = n ? random_below(random, 10) : 0, after = n ? random_below(random, 4) : 0;
        layover_darp_event *event = &events[n];
        *event = (layover_darp_event){.travel = random_below(random, 15), .service = random_below(random, 3)};
        hidden[n] = departure + event->travel + before;
        departure = hidden[n] + event->service + after;
        event->earliest = hidden[n] - random_below(random, slack);
        event->latest = random_below(random, 8) ? hidden[n] + random_below(random, slack) : INFINITY;
        if (random_unit(random) < fault) {
            int32_t shift = random_between(random, -slack - 10, slack + 10);
            event->earliest += shift;
            event->latest += shift;
        }
        event->limits_wait = random_below(random, 4) > 0;
        event->max_wait = random_unit(random) < fault ? 0 : before + after + random_below(random, 2);
    }
    for (int32_t n = 0; n < count / 2; n++) {
        int32_t from = random_below(random, count - 1);
        int32_t to =
            from + 1 +
            random_below(random, random_below(random, 50) && span < count - 1 - from ? span : count - 1 - from);
        double ride = hidden[to] - hidden[from] - events[from].service;
        ride += random_unit(random) < 2 * fault ? -random_below(random, 30) : random_below(random, 3);
        rides[n] = (layover_darp_ride){from, to, fmax(ride, 0), .load = 1};
    }
    double duration = hidden[count - 1] - hidden[0] - (random_unit(random) < faults / 30 ? 20 : 0);
    return LAYOVER_INIT(layover_darp_route, .event_count = count, .ride_count = count / 2, .events = events,
                        .rides = rides, .max_duration = random_below(random, 2) ? fmax(duration, 1) : 0);
}

/* time[to] <= time[from] + most */
struct difference {
    int32_t from, to;
    double most;
};

/* Time 2i is the start of event i, 2i + 1 the departure, and 2n the clock's zero. There are at most 5n + rides + 2. */
static inline int32_t differences_of(const layover_darp_route *route, struct difference *arcs)
{
    int32_t count = 0, zero = 2 * route->event_count;
    for (int32_t n = 0; n < route->event_count; n++) {
        const layover_darp_event *event = &route->events[n];
        arcs[count++] = (struct difference){zero, 2 * n, event->latest};
        arcs[count++] = (struct difference){2 * n, zero, -event->earliest};
        arcs[count++] = (struct difference){2 * n + 1, 2 * n, -event->service};
        if (n)
            arcs[count++] = (struct difference){2 * n, 2 * n - 1, -event->travel};
        if (n && event->limits_wait)
            arcs[count++] = (struct difference){2 * n - 1, 2 * n + 1, event->travel + event->service + event->max_wait};
    }
    arcs[count++] = (struct difference){0, 1, route->events[0].service};
    for (const layover_darp_ride *ride = route->rides; ride < route->rides + route->ride_count; ride++)
        arcs[count++] = (struct difference){2 * ride->pickup, 2 * ride->delivery,
                                            ride->max_ride + route->events[ride->pickup].service};
    if (route->max_duration > 0)
        arcs[count++] = (struct difference){1, zero - 2, route->max_duration};
    return count;
}

/* Raises the times until a pass changes nothing, which leaves the earliest schedule. With `watch_zero` it also gives up
 * as soon as the clock's zero would have to move. Seats are not its concern. */
static inline bool bellman_ford(const layover_darp_route *route, bool watch_zero, struct difference *arcs, double *time)
{
    int32_t arc_count = differences_of(route, arcs), zero = 2 * route->event_count;
    for (int32_t n = 0; n < zero; n++)
        time[n] = -INFINITY;
    time[zero] = 0;
    for (int32_t pass = 0; pass <= zero + 1 && !(watch_zero && time[zero] > 0); pass++) {
        bool changed = false;
        for (const struct difference *arc = arcs; arc < arcs + arc_count; arc++) {
            if (time[arc->to] - arc->most > time[arc->from]) {
                time[arc->from] = time[arc->to] - arc->most;
                changed = true;
            }
        }
        if (!changed)
            return true;
    }
    return false;
}
