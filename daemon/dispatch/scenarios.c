/* Choosing the days that serve as scenarios, and filling their gaps. */
#include "dispatch/scenarios.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "dispatch/kinship.h"
#include "dispatch/memory.h"

enum {
    DAY_WEIGHT = 100,
    MAX_SCENARIOS = 96,
    LIKE_WITHIN_S = 2 * 3600,
    /* A record that is further out than this is a fault of the data, not traffic to plan for. */
    MOST_EXTRA_S = 6 * 3600,
};

struct scenarios *scenarios_new(int32_t count, int32_t trip_count)
{
    struct scenarios *scenarios = NEW(struct scenarios, 1);
    *scenarios = (struct scenarios){count, trip_count, NEW(int32_t, count), NEW(int32_t, count),
                                    NEW(int32_t, (size_t)count * (size_t)trip_count)};
    for (int32_t s = 0; s < count; s++) {
        scenarios->weights[s] = 1;
        scenarios->dates[s] = NO_DATE;
    }
    return scenarios;
}

struct scenarios *scenarios_copy(const struct scenarios *scenarios)
{
    struct scenarios *copy = COPY(scenarios, 1);
    copy->weights = COPY(scenarios->weights, scenarios->count);
    copy->dates = COPY(scenarios->dates, scenarios->count);
    copy->extra_s = COPY(scenarios->extra_s, (size_t)scenarios->count * (size_t)scenarios->trip_count);
    return copy;
}

void scenarios_free(struct scenarios *scenarios)
{
    if (!scenarios)
        return;
    free(scenarios->weights);
    free(scenarios->dates);
    free(scenarios->extra_s);
    free(scenarios);
}

int32_t *recorded_extras(const struct network *network, const struct past_day *day)
{
    int32_t *extra_s = NEW(int32_t, network->trip_count);
    for (int32_t n = 0; day && n < day->trip_count; n++) {
        int32_t trip = names_find(&network->trip_ids, day->trips[n].trip_id);
        if (trip != NONE)
            extra_s[trip] =
                past_trip_extra_s(&day->trips[n], network->trips[trip].departure_s, network->trips[trip].arrival_s);
    }
    return extra_s;
}

/* Today's trip with the record's id, unless a new timetable has given that id to quite another trip. */
static int32_t same_trip(const struct network *network, const struct past_trip *record)
{
    int32_t trip = names_find(&network->trip_ids, record->trip_id);
    if (trip == NONE)
        return NONE;
    const struct trip *today = &network->trips[trip];
    int32_t then_s = record->departure_s == NO_TIME ? record->actual_departure_s : record->departure_s;
    bool same_route =
        !record->route_id || today->route == NONE || strcmp(record->route_id, network->routes[today->route].id) == 0;
    return same_route && abs(then_s - today->departure_s) <= LIKE_WITHIN_S ? trip : NONE;
}

/* Each trip's own record, or that of the trip that it replaces; NO_TIME where there is neither. */
static void read_day(const struct network *network, const struct kinship *kinship, const struct past_day *day,
                     int32_t *extra_s)
{
    int32_t *distance_s = NEW(int32_t, network->trip_count);
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        extra_s[trip] = NO_TIME;
        distance_s[trip] = LIKE_WITHIN_S;
    }
    for (const struct past_trip *record = day->trips; record < day->trips + day->trip_count; record++) {
        int32_t trip = same_trip(network, record), apart_s = -1;
        bool timetabled = record->departure_s != NO_TIME && record->arrival_s != NO_TIME;
        int32_t departure_s = timetabled ? record->departure_s : record->actual_departure_s;
        if (trip == NONE && (trip = kinship_nearest(kinship, network, record, departure_s)) != NONE)
            apart_s = abs(departure_s - network->trips[trip].departure_s);
        if (trip == NONE || apart_s > distance_s[trip])
            continue;
        const struct trip *today = &network->trips[trip];
        if (!timetabled && apart_s < 0)
            departure_s = today->departure_s;
        /* It is the running time that carries over, whatever the timetable allowed for it then. */
        int32_t extra = past_trip_extra_s(record, departure_s, departure_s + today->arrival_s - today->departure_s);
        distance_s[trip] = apart_s;
        extra_s[trip] = extra > MOST_EXTRA_S ? NO_TIME : extra;
    }
    free(distance_s);
}

/* The trip of the same kin that is nearest in time and has a record in `extra_s`, or NONE. */
static int32_t nearest_recorded(const struct network *network, const struct kinship *kinship, int32_t trip,
                                const int32_t *extra_s)
{
    int32_t kin = kinship->kin_of[trip], best = NONE, best_s = LIKE_WITHIN_S;
    for (int32_t step = -1; step <= 1; step += 2)
        for (int32_t at = kinship->position[trip] + step; at >= kinship->first[kin] && at < kinship->first[kin + 1];
             at += step) {
            int32_t other = kinship->members[at];
            int32_t apart_s = abs(network->trips[other].departure_s - network->trips[trip].departure_s);
            if (apart_s > best_s)
                break;
            if (extra_s[other] != NO_TIME) {
                best = other;
                best_s = apart_s - 1;
            }
        }
    return best;
}

/* A gap takes the trip's usual running time, plus how far from its usual the nearest like trip was that day. */
static void fill_gaps(const struct network *network, const struct kinship *kinship, struct scenarios *scenarios,
                      int32_t day_count)
{
    size_t trip_count = (size_t)network->trip_count;
    int32_t *usual_s = NEW(int32_t, trip_count);
    for (size_t trip = 0; trip < trip_count; trip++) {
        int32_t sum_s = 0, count = 0, unit_s = 60;
        for (size_t s = 0; s < (size_t)day_count; s++) {
            int32_t extra = scenarios->extra_s[s * trip_count + trip];
            sum_s += extra == NO_TIME ? 0 : extra;
            count += extra != NO_TIME;
            unit_s = extra != NO_TIME && extra % 60 ? 1 : unit_s;
        }
        usual_s[trip] = count ? (int32_t)lround((double)sum_s / count / unit_s) * unit_s : NO_TIME;
    }
    for (size_t s = 0; s < (size_t)day_count; s++) {
        int32_t *extra_s = scenarios->extra_s + s * trip_count, *recorded_s = COPY(extra_s, trip_count);
        for (int32_t trip = 0; trip < network->trip_count; trip++) {
            if (recorded_s[trip] != NO_TIME)
                continue;
            int32_t like = nearest_recorded(network, kinship, trip, recorded_s);
            if (like == NONE)
                extra_s[trip] = usual_s[trip] == NO_TIME ? 0 : usual_s[trip];
            else
                extra_s[trip] = recorded_s[like] + (usual_s[trip] == NO_TIME ? 0 : usual_s[trip] - usual_s[like]);
        }
        free(recorded_s);
    }
    free(usual_s);
}

enum day_kind {
    WEEKDAY,
    SATURDAY,
    SUNDAY
};

static enum day_kind kind_of(int32_t date)
{
    return date_weekday(date) < 5 ? WEEKDAY : date_weekday(date) == 5 ? SATURDAY : SUNDAY;
}

/* Whether most of the day's records are of today's trips, judged on a sample. */
static bool ran_todays_trips(const struct network *network, const struct past_day *day)
{
    int32_t looked = 0, found = 0;
    for (int32_t n = 0; n < day->trip_count; n += 1 + day->trip_count / 64, looked++)
        found += same_trip(network, &day->trips[n]) != NONE;
    return 2 * found > looked;
}

static int latest_first(const void *left, const void *right)
{
    return compare64((*(const struct past_day *const *)right)->date, (*(const struct past_day *const *)left)->date);
}

/* A holiday shows in its trips: the latest weekday did not run them, and a more recent weekend day did. */
static enum day_kind kind_of_service(const struct network *network, const struct past_day *const *days, int32_t count,
                                     int32_t date)
{
    enum day_kind kind = kind_of(date), other = kind;
    bool own_kind_seen = false;
    for (int32_t n = 0; n < count && days[n]->date >= date - 14; n++) {
        bool same_trips = ran_todays_trips(network, days[n]);
        if (kind_of(days[n]->date) == kind && same_trips)
            return kind;
        own_kind_seen |= kind_of(days[n]->date) == kind;
        if (same_trips && other == kind && kind_of(days[n]->date) != WEEKDAY)
            other = kind_of(days[n]->date);
    }
    return own_kind_seen ? other : kind;
}

/* A past day that ran other trips than the days on both sides of it was a holiday. */
static bool was_holiday(const struct network *network, const struct past_day *const *days, int32_t count, int32_t at)
{
    if (ran_todays_trips(network, days[at]))
        return false;
    for (int32_t older = at + 1; older < count && days[older]->date >= days[at]->date - 7; older++)
        if (kind_of(days[older]->date) == kind_of(days[at]->date) && ran_todays_trips(network, days[older]))
            return true;
    return false;
}

/* Fills `days`, the latest first, and returns how many. */
static int32_t choose_days(const struct network *network, const struct history *history, int32_t date,
                           const struct policy *policy, const struct past_day **days)
{
    int32_t count = 0, chosen = 0;
    for (const struct past_day *day = history->days; day < history->days + history->day_count; day++)
        if (day->date != NO_DATE && day->trip_count && (policy->later_days ? day->date != date : day->date < date))
            days[count++] = day;
    qsort((void *)days, (size_t)count, sizeof *days, latest_first);
    if (policy->later_days)
        return min32(count, MAX_SCENARIOS);
    enum day_kind kind = kind_of_service(network, days, count, date);
    for (int32_t n = 0; n < count && chosen < policy->scenario_days; n++)
        if (kind_of(days[n]->date) == kind && !was_holiday(network, days, count, n))
            days[chosen++] = days[n];
    return chosen;
}

struct scenarios *scenarios_mean(const struct scenarios *each, bool to_minutes)
{
    struct scenarios *mean = scenarios_new(1, each->trip_count);
    for (int32_t trip = 0; trip < each->trip_count; trip++) {
        double sum = 0, total = 0, unit_s = to_minutes ? 60 : 1;
        for (int32_t s = 0; s < each->count; s++) {
            sum += (double)each->weights[s] * each->extra_s[(size_t)s * (size_t)each->trip_count + (size_t)trip];
            total += each->weights[s];
        }
        mean->extra_s[trip] = (int32_t)(rint(sum / total / unit_s) * unit_s);
    }
    return mean;
}

static void reduce_weights(struct scenarios *scenarios)
{
    int32_t divisor = scenarios->weights[0];
    for (int32_t s = 1; s < scenarios->count; s++)
        for (int32_t other = scenarios->weights[s], rest; other; divisor = other, other = rest)
            rest = divisor % other;
    for (int32_t s = 0; s < scenarios->count; s++)
        scenarios->weights[s] /= divisor;
}

struct scenarios *scenarios_build(const struct network *network, const struct history *history, int32_t date,
                                  const struct policy *policy)
{
    if (policy->scenario_mode == SCENARIOS_NONE || !history || !history->day_count)
        return scenarios_new(1, network->trip_count);
    const struct past_day **days = NEW(const struct past_day *, history->day_count);
    int32_t day_count = choose_days(network, history, date, policy, days), count = day_count;
    for (int32_t n = 0; n < history->day_count && count < MAX_SCENARIOS; n++)
        if (history->days[n].date == NO_DATE && history->days[n].weight > 0)
            days[count++] = &history->days[n];
    struct scenarios *scenarios = scenarios_new(max32(count, 1), network->trip_count);
    struct kinship kinship = kinship_of(network);
    for (int32_t s = 0; s < count; s++) {
        int32_t *extra_s = scenarios->extra_s + (size_t)s * (size_t)network->trip_count;
        bool twin = policy->later_days && s < day_count && date_weekday(days[s]->date) == date_weekday(date);
        scenarios->dates[s] = days[s]->date;
        scenarios->weights[s] = (int32_t)fmin(1e6, fmax(1, round(DAY_WEIGHT * (twin ? 2 : days[s]->weight))));
        read_day(network, &kinship, days[s], extra_s);
        /* An operator's scenario means what it says: the trips that it leaves out run to the timetable. */
        for (int32_t trip = 0; trip < network->trip_count && (policy->later_days || s >= day_count); trip++)
            extra_s[trip] = extra_s[trip] == NO_TIME ? 0 : extra_s[trip];
    }
    if (!policy->later_days)
        fill_gaps(network, &kinship, scenarios, day_count);
    kinship_free(&kinship);
    free((void *)days);
    reduce_weights(scenarios);
    if (policy->scenario_mode != SCENARIOS_MEAN)
        return scenarios;
    /* The paper rounds its average day to minutes, as its data are. */
    struct scenarios *mean = scenarios_mean(scenarios, policy->later_days);
    scenarios_free(scenarios);
    return mean;
}
