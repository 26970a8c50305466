#include "dispatch/outlook.h"

#include <math.h>
#include <stdlib.h>

#include "dispatch/kinship.h"
#include "dispatch/state.h"

enum {
    RECENT_S = 2 * 3600, /* how long a trip says something about the traffic */
    LANES_WANTED = 32,
    KIN_SAMPLES = 24,
    KIN_DAYS = 10,          /* the like trips count as so many days of the trip's own */
    MOST_SURPRISE_S = 1200, /* one trip that is an hour late is a mishap, not a slow route */
    LEAST_NOISE_S = 60,
    MAX_OUTCOMES = LAYOVER_EXCHANGE_MAX_SCENARIOS + 2 * KIN_SAMPLES,
};

/* Today's trips count as at most so many independent ones. */
#define MOST_EVIDENCE 4.0
/* A scenario that fits worse than the best by no more than this share may do so by chance. */
#define CHANCE_MISFIT 0.4

struct outlook {
    struct kinship kinship;
    int32_t scenario_count;
    int32_t *extra_s; /* [trip * scenario_count + scenario] */
    int32_t *usual_s; /* each trip's mean */
    int32_t *least_s;
    int32_t *noise_s; /* each kin's mean surprise, either way */
    /* How far trips were from their usual, sorted within each kin; a kin's run starts at first * scenario_count. */
    int32_t *surprises_s;
    bool *sorted;
    int32_t unit_s; /* 60 if the history is in whole minutes */
};

/* An estimate that is finer than the records would be late where they never are. */
static int32_t in_units(const struct outlook *outlook, double seconds)
{
    return (int32_t)lround(seconds / outlook->unit_s) * outlook->unit_s;
}

static int ascending(const void *left, const void *right)
{
    return compare64(*(const int32_t *)left, *(const int32_t *)right);
}

static void summarise_trip(struct outlook *outlook, const struct scenarios *scenarios, size_t trip)
{
    size_t count = (size_t)outlook->scenario_count;
    int32_t *extra_s = outlook->extra_s + trip * count;
    int32_t *surprises_s = outlook->surprises_s + (size_t)outlook->kinship.position[trip] * count;
    double sum = 0, total = 0;
    outlook->least_s[trip] = INT32_MAX;
    for (size_t s = 0; s < count; s++) {
        extra_s[s] = scenarios->extra_s[s * (size_t)scenarios->trip_count + trip];
        outlook->least_s[trip] = min32(outlook->least_s[trip], extra_s[s]);
        sum += (double)extra_s[s] * scenarios->weights[s];
        total += scenarios->weights[s];
    }
    outlook->usual_s[trip] = in_units(outlook, sum / total);
    for (size_t s = 0; s < count; s++)
        surprises_s[s] = extra_s[s] - outlook->usual_s[trip];
}

/* A trip that was added today runs to the timetable. */
static struct outlook *outlook_new(const struct network *network, const struct scenarios *scenarios)
{
    struct outlook *outlook = NEW(struct outlook, 1);
    size_t count = (size_t)min32(scenarios->count, LAYOVER_EXCHANGE_MAX_SCENARIOS), trips = (size_t)network->trip_count;
    *outlook = (struct outlook){.kinship = kinship_of(network),
                                .scenario_count = (int32_t)count,
                                .extra_s = NEW(int32_t, trips * count),
                                .usual_s = NEW(int32_t, trips),
                                .least_s = NEW(int32_t, trips),
                                .noise_s = NEW(int32_t, trips),
                                .surprises_s = NEW(int32_t, trips * count),
                                .sorted = NEW(bool, trips),
                                .unit_s = 60};
    for (size_t n = 0; n < (size_t)scenarios->count * (size_t)scenarios->trip_count; n++)
        outlook->unit_s = scenarios->extra_s[n] % 60 ? 1 : outlook->unit_s;
    for (size_t trip = 0; trip < (size_t)min32(scenarios->trip_count, network->trip_count); trip++)
        summarise_trip(outlook, scenarios, trip);
    for (int32_t kin = 0; kin < outlook->kinship.count; kin++) {
        size_t first = (size_t)outlook->kinship.first[kin] * count,
               end = (size_t)outlook->kinship.first[kin + 1] * count;
        int64_t sum_s = 0;
        for (size_t n = first; n < end; n++)
            sum_s += abs(outlook->surprises_s[n]);
        outlook->noise_s[kin] = max32(LEAST_NOISE_S, (int32_t)(sum_s / max64(1, (int64_t)(end - first))));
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
    free(outlook->least_s);
    free(outlook->noise_s);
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

/* Scenarios that have been wrong lose weight. */
static void weigh_scenarios(struct belief *belief, const int64_t *misfit_s, int32_t seen)
{
    const struct dispatch *day = belief->day;
    int32_t count = day->outlook->scenario_count, copies = count > 1 ? max32(1, LANES_WANTED / count) : 1;
    int64_t least_s = INT64_MAX;
    for (int32_t s = 0; s < count; s++)
        least_s = min64(least_s, misfit_s[s]);
    double evidence = MOST_EVIDENCE * seen / (seen + MOST_EVIDENCE), scale_s = (double)least_s + 60.0 * seen + 1;
    belief->lanes = count * copies;
    for (int32_t lane = 0; lane < belief->lanes; lane++) {
        double fit = exp(-evidence * fmax(0, (double)(misfit_s[lane % count] - least_s) / scale_s - CHANCE_MISFIT));
        belief->weights[lane] = 1 + (int32_t)(1000 * fit * day->scenarios->weights[lane % count]);
    }
}

/* The mean of `count` surprises, less what chance would explain. */
static int32_t beyond_chance_s(int32_t sum_s, int32_t count, int32_t noise_s)
{
    return (int32_t)copysign(fmax(0, abs(sum_s) - 2.5 * noise_s * sqrt(count)) / (count + 1), sum_s);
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
            belief.slowdown_s[outlook->kinship.kin_of[trip]] +=
                max32(-MOST_SURPRISE_S, min32(extra_s - outlook->usual_s[trip], MOST_SURPRISE_S));
            seen_of_kin[outlook->kinship.kin_of[trip]]++;
            seen++;
        }
    for (int32_t kin = 0; kin < outlook->kinship.count; kin++)
        belief.slowdown_s[kin] = beyond_chance_s(belief.slowdown_s[kin], seen_of_kin[kin], outlook->noise_s[kin]);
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
    return ahead_s < RECENT_S
               ? in_units(belief->day->outlook, (double)belief->slowdown_s[kin] * (RECENT_S - ahead_s) / RECENT_S)
               : 0;
}

int32_t least_running_s(const struct belief *belief, int32_t trip)
{
    const struct dispatch *day = belief->day;
    int32_t foreseen_s = day->runs[trip].foreseen_extra_s;
    int32_t extra_s = foreseen_s == NO_TIME ? day->outlook->least_s[trip] : foreseen_s;
    return max32(0, min32(timetabled_s(day, trip) + extra_s, LAYOVER_MAX_TIME_S));
}

/* The trip itself for 0, then its like trips by turns after and before it; itself again where there are no more. */
static int32_t neighbour(const struct kinship *kinship, int32_t trip, int32_t rank)
{
    int32_t kin = kinship->kin_of[trip], step = (rank % 2 ? 1 : -1) * ((rank + 1) / 2),
            at = kinship->position[trip] + step;
    return at >= kinship->first[kin] && at < kinship->first[kin + 1] ? kinship->members[at] : trip;
}

/* A scenario's further lanes take that day's surprise on a neighbouring trip, which might as well have been this one's.
 */
void believed_running_s(const struct belief *belief, int32_t trip, int32_t *running_s)
{
    const struct dispatch *day = belief->day;
    const struct outlook *outlook = day->outlook;
    int32_t count = outlook->scenario_count, foreseen_s = day->runs[trip].foreseen_extra_s;
    int32_t usual_s = timetabled_s(day, trip) + outlook->usual_s[trip] + slowdown_s(belief, trip);
    for (int32_t lane = 0; lane < belief->lanes; lane += count) {
        int32_t like = neighbour(&outlook->kinship, trip, lane / count);
        const int32_t *extra_s = outlook->extra_s + (size_t)like * (size_t)count;
        for (int32_t s = 0; s < count; s++)
            running_s[lane + s] = max32(0, min32(usual_s + extra_s[s] - outlook->usual_s[like], LAYOVER_MAX_TIME_S));
    }
    for (int32_t lane = 0; lane < belief->lanes && foreseen_s != NO_TIME; lane++)
        running_s[lane] = least_running_s(belief, trip);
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
        add_like_trips(belief, trip, after_s, total * KIN_DAYS / day->outlook->scenario_count, outcomes, &count);
    if (!count)
        add_guesses(after_s, day->now_s - expected_end_s(day, trip, run->start_s), outcomes, &count);
    deal_outcomes(belief, outcomes, count, end_s);
    for (int32_t lane = 0; lane < belief->lanes; lane++)
        end_s[lane] = max32(end_s[lane], max32(arrival_s, day->now_s));
}
