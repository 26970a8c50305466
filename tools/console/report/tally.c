#include "console/report/tally.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "dispatch/memory.h"

bool same_policy(const struct replay *a, const struct replay *b)
{
    return a->kind == b->kind && (a->kind != REPLAY_BUFFER || a->policy.buffer_s == b->policy.buffer_s);
}

static bool same_trade_off(const struct replay *a, const struct replay *b)
{
    return a->policy.change_cost == b->policy.change_cost && a->policy.fleet == b->policy.fleet &&
           a->policy.lead_time_s == b->policy.lead_time_s;
}

static struct outcome *add_figures(struct outcome **outcomes, int32_t *count, int32_t *capacity,
                                   const struct replay *replay,
                                   bool (*same)(const struct replay *, const struct replay *))
{
    int32_t n = 0;
    while (n < *count && !same((*outcomes)[n].first, replay))
        n++;
    if (n == *count)
        APPEND(*outcomes, *count, *capacity)->first = replay;
    struct outcome *outcome = &(*outcomes)[n];
    outcome->day_count++;
    outcome->starts.trips += replay->figures.trips;
    outcome->starts.late_trips += replay->figures.late_trips;
    outcome->vehicles += replay->figures.vehicles;
    outcome->changes += replay->figures.changes;
    outcome->standbys += replay->figures.standbys;
    outcome->uncovered += replay->figures.uncovered;
    outcome->delay_cost += replay->figures.delay_cost;
    outcome->empty_minutes += replay->figures.empty_minutes;
    return outcome;
}

static int compare_numbers(const void *a, const void *b)
{
    return compare64(*(const int32_t *)a, *(const int32_t *)b);
}

/* The most buses that are out of their depots at one time. */
static int32_t peak_vehicles(struct dispatch *day)
{
    int32_t trip_count = dispatch_network(day)->trip_count, out_count = 0, in_count = 0;
    int32_t *out_s = NEW(int32_t, trip_count), *in_s = NEW(int32_t, trip_count);
    for (int32_t b = 0; b < dispatch_bus_count(day); b++) {
        struct bus_view bus = dispatch_bus(day, b);
        bool is_out = false;
        for (int32_t n = 0; n < bus.trip_count; n++) {
            const struct trip_view *trip = dispatch_trip(day, bus.trips[n]);
            if (!is_out)
                out_s[out_count++] = trip->leave_s;
            is_out = trip->home_s == NO_TIME && n + 1 < bus.trip_count;
            if (!is_out)
                in_s[in_count++] = max32(trip->home_s, trip->arrival_s);
        }
    }
    qsort(out_s, (size_t)out_count, sizeof *out_s, compare_numbers);
    qsort(in_s, (size_t)in_count, sizeof *in_s, compare_numbers);
    int32_t peak = 0;
    for (int32_t left = 0, back = 0; left < out_count; left++) {
        while (back < in_count && in_s[back] <= out_s[left])
            back++;
        peak = max32(peak, left + 1 - back);
    }
    free(out_s);
    free(in_s);
    return peak;
}

static int32_t date_index(const struct tally *tally, int32_t date)
{
    for (int32_t n = 0; n < tally->date_count; n++)
        if (tally->dates[n] == date)
            return n;
    return NONE;
}

static void count_start(struct punctuality *starts, bool late)
{
    starts->trips++;
    starts->late_trips += late;
}

static void add_trips(const struct tally *tally, struct outcome *policy, const struct replay *replay)
{
    const struct network *network = dispatch_network(replay->day);
    struct punctuality *day = &policy->by_day[date_index(tally, replay->date)];
    for (int32_t t = 0; t < network->trip_count; t++) {
        const struct trip *trip = &network->trips[t];
        const struct trip_view *view = dispatch_trip(replay->day, t);
        if (view->state != TRIP_DONE && view->state != TRIP_RUNNING)
            continue;
        int32_t late_s = max32(0, view->departure_s - trip->departure_s);
        bool late = late_s > replay->policy.tolerance_s;
        policy->late_minutes += late_s / 60.0;
        count_start(day, late);
        count_start(&policy->by_hour[min32(max32(trip->departure_s / 3600, 0), TALLY_HOURS - 1)], late);
        if (trip->route != NONE)
            count_start(&policy->by_route[names_find(&tally->routes, network->routes[trip->route].name)], late);
    }
    policy->peak_vehicles += peak_vehicles(replay->day);
}

static void count_records(struct tally *tally, const struct replay *replay)
{
    const struct past_day *day = replay->history ? history_find(replay->history, replay->date) : NULL;
    bool *seen = NEW(bool, replay->network->trip_count);
    for (int32_t n = 0; day && n < day->trip_count; n++) {
        int32_t trip = names_find(&replay->network->trip_ids, day->trips[n].trip_id);
        if (trip != NONE && !seen[trip]) {
            seen[trip] = true;
            tally->recorded_trips++;
        }
    }
    tally->timetabled_trips += replay->network->trip_count;
    free(seen);
}

static void list_dates_and_routes(struct tally *tally, const struct report *report)
{
    for (int32_t n = 0; n < report->replay_count; n++) {
        const struct replay *replay = &report->replays[n];
        const struct network *network = dispatch_network(replay->day);
        for (int32_t r = 0; r < network->route_count; r++)
            names_add(&tally->routes, network->routes[r].name);
        if (date_index(tally, replay->date) == NONE) {
            *APPEND(tally->dates, tally->date_count, tally->date_capacity) = replay->date;
            count_records(tally, replay);
        }
    }
    qsort(tally->dates, (size_t)tally->date_count, sizeof *tally->dates, compare_numbers);
}

static void start_policy(const struct tally *tally, struct outcome *policy)
{
    static const char *const names[] = {
        [REPLAY_FEED] = "Operator's blocks", [REPLAY_STATIC] = "Fixed plan",
        [REPLAY_DYNAMIC] = "Layover",        [REPLAY_HINDSIGHT] = "Hindsight",
        [REPLAY_BUFFER] = "Buffer",          [REPLAY_HINDSIGHT_CLUSTERED] = "Hindsight, same depots",
    };
    const struct replay *replay = policy->first;
    if (replay->kind == REPLAY_BUFFER)
        snprintf(policy->name, sizeof policy->name, "%s of %g min", names[replay->kind],
                 replay->policy.buffer_s / 60.0);
    else
        snprintf(policy->name, sizeof policy->name, "%s", names[replay->kind]);
    policy->by_route = NEW(struct punctuality, tally->routes.count);
    policy->by_day = NEW(struct punctuality, tally->date_count);
}

static int compare_policies(const void *left, const void *right)
{
    const struct replay *a = ((const struct outcome *)left)->first, *b = ((const struct outcome *)right)->first;
    return a->kind != b->kind ? compare64(a->kind, b->kind) : compare64(a->policy.buffer_s, b->policy.buffer_s);
}

static int compare_trade_offs(const void *left, const void *right)
{
    const struct policy *a = &((const struct outcome *)left)->first->policy;
    const struct policy *b = &((const struct outcome *)right)->first->policy;
    if (a->lead_time_s != b->lead_time_s)
        return compare64(a->lead_time_s, b->lead_time_s);
    return a->fleet != b->fleet ? compare64(a->fleet, b->fleet) : compare64(b->change_cost, a->change_cost);
}

static void choose_headline(struct tally *tally)
{
    tally->subject = &tally->policies[0];
    for (int32_t n = 0; n < tally->policy_count; n++)
        if (tally->policies[n].first->kind <= REPLAY_DYNAMIC)
            tally->subject = &tally->policies[n];
    tally->baseline = tally->subject == &tally->policies[0] ? NULL : &tally->policies[0];
}

struct tally tally_report(const struct report *report)
{
    struct tally tally = {0};
    list_dates_and_routes(&tally, report);
    for (int32_t n = 0; n < report->replay_count; n++) {
        const struct replay *replay = &report->replays[n];
        struct outcome *policy =
            add_figures(&tally.policies, &tally.policy_count, &tally.policy_capacity, replay, same_policy);
        if (policy->day_count == 1)
            start_policy(&tally, policy);
        add_trips(&tally, policy, replay);
    }
    for (int32_t n = 0; n < report->trade_off_count; n++)
        add_figures(&tally.trade_offs, &tally.trade_off_count, &tally.trade_off_capacity, &report->trade_offs[n],
                    same_trade_off);
    if (tally.trade_offs)
        qsort(tally.trade_offs, (size_t)tally.trade_off_count, sizeof *tally.trade_offs, compare_trade_offs);
    if (tally.policies) {
        qsort(tally.policies, (size_t)tally.policy_count, sizeof *tally.policies, compare_policies);
        choose_headline(&tally);
    }
    return tally;
}

void tally_free(struct tally *tally)
{
    for (int32_t n = 0; n < tally->policy_count; n++) {
        free(tally->policies[n].by_route);
        free(tally->policies[n].by_day);
    }
    free(tally->policies);
    free(tally->trade_offs);
    free(tally->dates);
    names_free(&tally->routes);
}
