#include "dispatch/outlook.h"

#include <math.h>
#include <stdlib.h>

#include "dispatch/kinship.h"
#include "dispatch/state.h"

static double k(const char *name, double value)
{
    return getenv(name) ? atof(getenv(name)) : value;
}
static double K_LANES, K_EVID, K_PRIOR, K_KIN, K_OLD;
__attribute__((constructor)) static void knobs(void)
{
    K_LANES = k("LANES", 16);
    K_EVID = k("EVID", 4);
    K_PRIOR = k("PRIOR", 3);
    K_KIN = k("KIN", 4);
    K_OLD = k("OLD", 0);
}

enum {
    RECENT_S = 2 * 3600, /* how long a trip says something about the traffic */
    KIN_SAMPLES = 24,
    MAX_OUTCOMES = LAYOVER_EXCHANGE_MAX_SCENARIOS + 2 * KIN_SAMPLES,
};

struct outlook {
    struct kinship kinship;
    int32_t scenario_count;
    int32_t *extra_s; /* [trip * scenario_count + scenario] */
    int32_t *usual_s; /* each trip's mean */
    /* How far trips were from their usual, sorted within each kin; a kin's run starts at first * scenario_count. */
    int32_t *surprises_s;
    bool *sorted;
};

static int ascending(const void *left, const void *right)
{
    return compare64(*(const int32_t *)left, *(const int32_t *)right);
}

/* A trip that was added today runs to the timetable. */
static struct outlook *outlook_new(const struct network *network, const struct scenarios *scenarios)
{
    struct outlook *outlook = NEW(struct outlook, 1);
    size_t count = (size_t)min32(scenarios->count, LAYOVER_EXCHANGE_MAX_SCENARIOS), trips = (size_t)network->trip_count;
    *outlook =
        (struct outlook){kinship_of(network),         (int32_t)count,  NEW(int32_t, trips * count), NEW(int32_t, trips),
                         NEW(int32_t, trips * count), NEW(bool, trips)};
    for (size_t trip = 0; trip < (size_t)min32(scenarios->trip_count, network->trip_count); trip++) {
        int32_t *extra_s = outlook->extra_s + trip * count;
        int64_t sum = 0, total = 0;
        for (size_t s = 0; s < count; s++) {
            extra_s[s] = scenarios->extra_s[s * (size_t)scenarios->trip_count + trip];
            sum += (int64_t)extra_s[s] * scenarios->weights[s];
            total += scenarios->weights[s];
        }
        outlook->usual_s[trip] = (int32_t)(sum / max64(total, 1));
        for (size_t s = 0; s < count; s++)
            outlook->surprises_s[(size_t)outlook->kinship.position[trip] * count + s] =
                extra_s[s] - outlook->usual_s[trip];
    }
    return outlook;
}

void outlook_free(struct outlook *outlook)
{
    if (!outlook)
        return;
    kinship_free(&outlook->kinship);
    free(outlook->extra_s);
    free(outlook->usual_s);
    free(outlook->surprises_s);
    free(outlook->sorted);
    free(outlook);
}

static int32_t timetabled_s(const struct dispatch *day, int32_t trip)
{
    return day->network->trips[trip].arrival_s - day->network->trips[trip].departure_s;
}

/* What a recent trip took beyond the timetable, by its arrival or its reported delay; else NO_TIME. */
static int32_t seen_extra_s(const struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    int32_t end_s = run->arrival.value_s;
    if (run->progress != STARTED && run->progress != FINISHED)
        return NO_TIME;
    if (!is_reported(&run->arrival) && is_reported(&run->delay))
        end_s = day->network->trips[trip].arrival_s + run->delay.value_s;
    return end_s == NO_TIME || end_s < day->now_s - RECENT_S ? NO_TIME
                                                             : max32(0, end_s - run->start_s) - timetabled_s(day, trip);
}

/* Scenarios that have been wrong lose weight. Trips are far from independent, so many count as a few. */
static void weigh_scenarios(struct belief *belief, const int64_t *misfit_s, int32_t seen)
{
    const struct dispatch *day = belief->day;
    int32_t count = day->outlook->scenario_count, copies = count > 1 ? max32(1, (int32_t)K_LANES / count) : 1;
    int64_t least_s = INT64_MAX;
    for (int32_t s = 0; s < count; s++)
        least_s = min64(least_s, misfit_s[s]);
    double evidence = K_EVID * seen / (seen + K_EVID + 1e-9), scale_s = (double)least_s + 60.0 * seen + 1;
    belief->lanes = count * copies;
    for (int32_t lane = 0; lane < belief->lanes; lane++) {
        double fit = exp(-evidence * (double)(misfit_s[lane % count] - least_s) / scale_s);
        belief->weights[lane] = 1 + (int32_t)(1000 * fit * day->scenarios->weights[lane % count]);
    }
}

struct belief belief_now(struct dispatch *day, int32_t depot)
{
    if (!day->outlook)
        day->outlook = outlook_new(day->network, day->scenarios);
    const struct outlook *outlook = day->outlook;
    struct belief belief = {.day = day, .slowdown_s = NEW(int32_t, outlook->kinship.count)};
    int32_t *seen_of_kin = NEW(int32_t, outlook->kinship.count), seen = 0;
    int64_t misfit_s[LAYOVER_EXCHANGE_MAX_SCENARIOS] = {0};
    for (const struct bus *bus = day->buses; bus < day->buses + day->bus_count; bus++)
        for (int32_t position = 0; position < bus->started && (depot == NONE || bus->depot == depot); position++) {
            int32_t trip = bus->trips[position], extra_s = seen_extra_s(day, trip);
            if (extra_s == NO_TIME)
                continue;
            for (int32_t s = 0; s < outlook->scenario_count; s++)
                misfit_s[s] +=
                    abs(extra_s - outlook->extra_s[(size_t)trip * (size_t)outlook->scenario_count + (size_t)s]);
            /* One trip that is an hour late is a mishap, not a slow route. */
            belief.slowdown_s[outlook->kinship.kin_of[trip]] +=
                max32(-1200, min32(extra_s - outlook->usual_s[trip], 1200));
            seen_of_kin[outlook->kinship.kin_of[trip]]++;
            seen++;
        }
    for (int32_t kin = 0; kin < outlook->kinship.count; kin++)
        belief.slowdown_s[kin] = (int32_t)(belief.slowdown_s[kin] / (seen_of_kin[kin] + K_PRIOR));
    weigh_scenarios(&belief, misfit_s, seen);
    free(seen_of_kin);
    return belief;
}

void belief_free(struct belief *belief)
{
    free(belief->slowdown_s);
}

static int32_t slowdown_s(const struct belief *belief, int32_t trip)
{
    int32_t ahead_s = max32(0, belief->day->network->trips[trip].departure_s - belief->day->now_s);
    int32_t kin = belief->day->outlook->kinship.kin_of[trip];
    return ahead_s < RECENT_S ? belief->slowdown_s[kin] * (RECENT_S - ahead_s) / RECENT_S : 0;
}

void believed_running_s(const struct belief *belief, int32_t trip, int32_t *running_s)
{
    const struct dispatch *day = belief->day;
    int32_t count = day->outlook->scenario_count, foreseen_s = day->runs[trip].foreseen_extra_s;
    const int32_t *extra_s = day->outlook->extra_s + (size_t)trip * (size_t)count;
    int32_t base_s = timetabled_s(day, trip) + (foreseen_s == NO_TIME ? slowdown_s(belief, trip) : foreseen_s);
    for (int32_t s = 0; s < count; s++)
        running_s[s] = max32(0, min32(base_s + (foreseen_s == NO_TIME ? extra_s[s] : 0), LAYOVER_MAX_TIME_S));
    for (int32_t lane = count; lane < belief->lanes; lane++)
        running_s[lane] = running_s[lane - count];
}

struct outcome {
    int32_t end_s, lane;
    double weight;
};

static void add_in_order(struct outcome *outcomes, int32_t *count, struct outcome outcome)
{
    int32_t at = (*count)++;
    for (; at > 0 && outcomes[at - 1].end_s > outcome.end_s; at--)
        outcomes[at] = outcomes[at - 1];
    outcomes[at] = outcome;
}

/* A few past days are a thin sample, above all of the long delays. The like trips' surprises add to it. */
static void add_like_trips(const struct belief *belief, int32_t trip, int32_t after_s, double weight,
                           struct outcome *outcomes, int32_t *count)
{
    const struct dispatch *day = belief->day;
    struct outlook *outlook = day->outlook;
    int32_t kin = outlook->kinship.kin_of[trip], first = outlook->kinship.first[kin];
    int32_t size = (outlook->kinship.first[kin + 1] - first) * outlook->scenario_count, low = 0, high = size;
    int32_t *surprises_s = outlook->surprises_s + (size_t)first * (size_t)outlook->scenario_count;
    if (!outlook->sorted[kin])
        qsort(surprises_s, (size_t)size, sizeof *surprises_s, ascending);
    outlook->sorted[kin] = true;
    int32_t usual_end_s =
        day->runs[trip].start_s + timetabled_s(day, trip) + outlook->usual_s[trip] + slowdown_s(belief, trip);
    while (low < high) {
        int32_t middle = (low + high) / 2;
        if (usual_end_s + surprises_s[middle] > after_s)
            high = middle;
        else
            low = middle + 1;
    }
    for (int32_t n = 0; n < KIN_SAMPLES && low < size; n++) {
        int32_t at = low + (int32_t)((int64_t)(size - low) * (2 * n + 1) / (2 * KIN_SAMPLES));
        add_in_order(outcomes, count,
                     (struct outcome){usual_end_s + surprises_s[at], NONE, weight * (size - low) / size / KIN_SAMPLES});
    }
}

/* With nothing like it on record, a bus that is overdue is taken to need up to as long again. */
static void add_guesses(int32_t after_s, int32_t overdue_s, struct outcome *outcomes, int32_t *count)
{
    for (int32_t n = 0; n < KIN_SAMPLES; n++)
        add_in_order(outcomes, count, (struct outcome){after_s + 60 + max32(0, overdue_s) * n / KIN_SAMPLES, NONE, 1});
}

/* Deals the outcomes to the lanes by weight, the earliest to the lane whose own scenario was the earliest. */
static void deal_outcomes(const struct belief *belief, const struct outcome *outcomes, int32_t count, int32_t *end_s)
{
    struct outcome lanes[LAYOVER_EXCHANGE_MAX_SCENARIOS];
    int32_t lane_count = 0, at = 0;
    double lane_total = 0, outcome_total = 0, lanes_done = 0;
    for (int32_t lane = 0; lane < belief->lanes; lane++) {
        add_in_order(lanes, &lane_count, (struct outcome){end_s[lane], lane, belief->weights[lane]});
        lane_total += belief->weights[lane];
    }
    for (int32_t n = 0; n < count; n++)
        outcome_total += outcomes[n].weight;
    double outcomes_done = outcomes[0].weight;
    for (int32_t n = 0; n < lane_count; n++) {
        while (at + 1 < count && outcomes_done / outcome_total < (lanes_done + lanes[n].weight / 2) / lane_total)
            outcomes_done += outcomes[++at].weight;
        end_s[lanes[n].lane] = outcomes[at].end_s;
        lanes_done += lanes[n].weight;
    }
}

/* The end of a trip that nothing is left to believe about, or NO_TIME. */
static int32_t known_end_s(const struct dispatch *day, int32_t trip)
{
    const struct run *run = &day->runs[trip];
    if (run->foreseen_extra_s != NO_TIME && !is_reported(&run->arrival)) {
        int32_t end_s = run->start_s + timetabled_s(day, trip) + run->foreseen_extra_s;
        return end_s > day->now_s ? max32(end_s, day->network->trips[trip].arrival_s) : NO_TIME;
    }
    int32_t end_s = expected_end_s(day, trip, run->start_s);
    return is_reported(&run->arrival) || (is_reported(&run->delay) && end_s > day->now_s) ? end_s : NO_TIME;
}

void believed_end_s(const struct belief *belief, int32_t trip, int32_t *end_s)
{
    const struct dispatch *day = belief->day;
    const struct run *run = &day->runs[trip];
    int32_t known_s = known_end_s(day, trip), arrival_s = day->network->trips[trip].arrival_s, count = 0;
    believed_running_s(belief, trip, end_s);
    for (int32_t lane = 0; lane < belief->lanes; lane++)
        end_s[lane] = known_s == NO_TIME ? run->start_s + end_s[lane] : known_s;
    if (known_s != NO_TIME)
        return;
    /* Still on the road: every outcome in which it has arrived is ruled out. Until its timetabled arrival a bus may
     * have got there and be waiting, and without reports we would not have heard. */
    int32_t after_s = max32(day->now_s, day->foreseen_until_s == NO_TIME ? NO_TIME : day->foreseen_until_s - 1);
    if (after_s < arrival_s || !is_reported(&run->departure))
        after_s = -UNREACHABLE_S;
    struct outcome outcomes[MAX_OUTCOMES];
    double total = 0;
    for (int32_t lane = 0; lane < belief->lanes; lane++) {
        total += belief->weights[lane];
        if (end_s[lane] > after_s)
            add_in_order(outcomes, &count, (struct outcome){end_s[lane], lane, belief->weights[lane]});
    }
    if (day->outlook->scenario_count > 1)
        add_like_trips(belief, trip, after_s, total * K_KIN / day->outlook->scenario_count, outcomes, &count);
    if (!count)
        add_guesses(after_s, day->now_s - expected_end_s(day, trip, run->start_s), outcomes, &count);
    deal_outcomes(belief, outcomes, count, end_s);
    for (int32_t lane = 0; lane < belief->lanes; lane++)
        end_s[lane] = max32(end_s[lane], max32(arrival_s, day->now_s));
}
