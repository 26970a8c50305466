#include "static/cases.h"

#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"

void day_start(struct day *day, int32_t place_count, int32_t depot_count, int32_t drive_s)
{
    memset(day, 0, sizeof *day);
    day->problem = LAYOVER_INIT(layover_mdvsp_problem, .timetable = &day->timetable, .costs = &day->costs);
    day->timetable = LAYOVER_INIT(layover_timetable, .place_count = place_count, .depot_count = depot_count,
                                  .drive_s = day->drive_s, .trips = day->trips, .depots = day->depots);
    day->costs = LAYOVER_INIT(layover_costs, .vehicle = 600000, .drive_per_s = 1, .wait_per_s = 1);
    for (int32_t pair = 0; pair < place_count * place_count; pair++)
        day->drive_s[pair] = pair / place_count == pair % place_count ? 0 : drive_s;
    for (int32_t d = 0; d < depot_count; d++)
        day->depots[d] = (layover_depot){.place = d, .vehicle_limit = LAYOVER_NO_LIMIT};
}

layover_trip *day_add_trip(struct day *day, int32_t from, int32_t departure_s, int32_t to, int32_t arrival_s)
{
    int32_t t = day->timetable.trip_count++;
    day->trips[t] = (layover_trip){
        .from = from, .to = to, .departure_s = departure_s, .arrival_s = arrival_s, .depots = day->allowed[t]};
    return &day->trips[t];
}

static bool one_in(struct random *random, int32_t count)
{
    return random_below(random, count) == 0;
}

static void allow_some_depots(struct day *day, int32_t trip, struct random *random)
{
    for (int32_t d = 0; d < day->timetable.depot_count; d++)
        if (!one_in(random, 3))
            day->allowed[trip][day->trips[trip].depot_count++] = d;
}

static void link_some_trips(struct day *day, struct random *random)
{
    bool followed[MOST_BRUTE_TRIPS] = {0};
    for (int32_t t = 0; t < day->timetable.trip_count; t++) {
        int32_t next = random_below(random, day->timetable.trip_count);
        const layover_trip *a = &day->trips[t], *b = &day->trips[next];
        if (followed[next] || b->departure_s < a->arrival_s || (b->arrival_s == a->departure_s && next <= t))
            continue;
        followed[next] = true;
        day->trips[t].linked_to = next + 1;
    }
}

void day_at_random(struct day *day, struct random *random)
{
    int32_t depot_count = random_between(random, 1, 3), place_count = depot_count + random_below(random, 4);
    int32_t tick_s = one_in(random, 2) ? 60 : 1, span = one_in(random, 4) ? 3 : 30;
    bool gaps = one_in(random, 4), groups = one_in(random, 4), turns = one_in(random, 3), limits = one_in(random, 2);
    day_start(day, place_count, depot_count, 0);
    for (int32_t pair = 0; pair < place_count * place_count; pair++)
        if (pair / place_count != pair % place_count || one_in(random, 10))
            day->drive_s[pair] =
                gaps && one_in(random, 4) ? LAYOVER_NO_DRIVE : tick_s * random_below(random, span / 3 + 1);
    for (int32_t t = 0, count = random_below(random, 10); t < count; t++) {
        int32_t departure_s = tick_s * random_between(random, -1, span), from = random_below(random, place_count);
        int32_t arrival_s = departure_s + tick_s * random_below(random, span / 5 + 2);
        layover_trip *trip = day_add_trip(day, from, departure_s, random_below(random, place_count), arrival_s);
        trip->turn_s = turns ? tick_s * random_below(random, 3) : 0;
        trip->group = groups ? random_below(random, 2) : 0;
        allow_some_depots(day, t, random);
    }
    if (one_in(random, 4))
        link_some_trips(day, random);
    for (int32_t d = 0; d < depot_count && limits; d++)
        day->depots[d].vehicle_limit = random_between(random, -1, 3);
    day->timetable.longest_empty_run_s = one_in(random, 4) ? tick_s * random_below(random, 5) : 0;
    day->problem.fleet_limit = one_in(random, 3) ? random_between(random, 1, 4) : 0;
    static const int64_t vehicle_costs[] = {0, 7, 300, 600000, LAYOVER_MAX_COST};
    day->costs.vehicle = vehicle_costs[random_below(random, COUNT_OF(vehicle_costs))];
    day->costs.drive_per_s = random_below(random, 4);
    day->costs.wait_per_s = random_below(random, 3);
}

void busy_day(struct day *day, int32_t trip_count, struct random *random)
{
    day_start(day, MOST_PLACES, MOST_DEPOTS, 0);
    for (int32_t pair = 0; pair < MOST_PLACES * MOST_PLACES; pair++)
        if (pair / MOST_PLACES != pair % MOST_PLACES)
            day->drive_s[pair] = random_between(random, 300, 2400);
    for (int32_t t = 0; t < trip_count; t++) {
        int32_t from = random_between(random, MOST_DEPOTS, MOST_PLACES - 1);
        int32_t to = random_between(random, MOST_DEPOTS, MOST_PLACES - 1);
        int32_t departure_s = random_between(random, 6 * 3600, 16 * 3600);
        day_add_trip(day, from, departure_s, to, departure_s + random_between(random, 1200, 4000));
        allow_some_depots(day, t, random);
    }
    day->costs.drive_per_s = 2;
}

/* Any problem as a table of what each step of a bus costs. Index trip_count stands for the depot. */
struct steps {
    int32_t trip_count, depot_count, fleet_limit;
    int32_t limits[MOST_DEPOTS];
    int64_t cost[MOST_DEPOTS][MOST_BRUTE_TRIPS + 1][MOST_BRUTE_TRIPS + 1];
};

/* The cheapest way for one bus of the depot to run each set of trips, in any order. */
static void price_sets(const struct steps *steps, int32_t depot, int64_t *set_costs)
{
    int32_t count = steps->trip_count;
    int64_t(*ending)[MOST_BRUTE_TRIPS] = calloc((size_t)1 << count, sizeof *ending);
    for (int32_t set = 1; set < 1 << count; set++) {
        set_costs[set] = IMPOSSIBLE;
        for (int32_t last = 0; last < count; last++) {
            int32_t rest = set & ~(1 << last);
            int64_t best = rest || rest == set ? IMPOSSIBLE : steps->cost[depot][count][last];
            for (int32_t before = 0; before < count && rest != set; before++)
                if (rest >> before & 1)
                    best = min64(best, ending[rest][before] + steps->cost[depot][before][last]);
            ending[set][last] = best;
            set_costs[set] = min64(set_costs[set], best + steps->cost[depot][last][count]);
        }
    }
    free(ending);
}

/* best[buses][set], where each further bus may be added to what is there. */
static void add_a_bus(int64_t *best, const int64_t *set_costs, int32_t trip_count)
{
    int32_t set_count = 1 << trip_count;
    for (int32_t buses = trip_count; buses > 0; buses--)
        for (int32_t set = 1; set < set_count; set++)
            for (int32_t own = set; own; own = (own - 1) & set)
                if (set_costs[own] < IMPOSSIBLE)
                    best[buses * set_count + set] = min64(best[buses * set_count + set],
                                                          best[(buses - 1) * set_count + (set ^ own)] + set_costs[own]);
}

static int64_t brute_force(const struct steps *steps)
{
    int32_t count = steps->trip_count, set_count = 1 << count;
    int64_t *best = calloc((size_t)(count + 1) * (size_t)set_count, sizeof *best);
    int64_t *set_costs = calloc((size_t)set_count, sizeof *set_costs), optimum = IMPOSSIBLE;
    for (int32_t state = 1; state < (count + 1) * set_count; state++)
        best[state] = IMPOSSIBLE;
    for (int32_t d = 0; d < steps->depot_count; d++) {
        price_sets(steps, d, set_costs);
        for (int32_t bus = 0; bus < (steps->limits[d] < 0 ? count : steps->limits[d]); bus++)
            add_a_bus(best, set_costs, count);
    }
    for (int32_t buses = 0; buses <= (steps->fleet_limit ? min32(steps->fleet_limit, count) : count); buses++)
        optimum = min64(optimum, best[buses * set_count + set_count - 1]);
    free(best);
    free(set_costs);
    return optimum;
}

static int64_t drive(const struct day *day, int32_t from, int32_t to)
{
    return day->drive_s[from * day->timetable.place_count + to];
}

static bool is_instant(const layover_trip *trip)
{
    return trip->departure_s == trip->arrival_s + (trip->linked_to ? 0 : trip->turn_s);
}

static int64_t cost_between(const struct day *day, int32_t home, int32_t first, int32_t second)
{
    const layover_trip *a = &day->trips[first], *b = &day->trips[second];
    int64_t per_drive = day->costs.drive_per_s, per_wait = day->costs.wait_per_s;
    int64_t gap = b->departure_s - a->arrival_s, run = drive(day, a->to, b->from), best = IMPOSSIBLE;
    if (a->linked_to)
        return a->linked_to == second + 1 ? per_wait * gap + (per_drive - per_wait) * min64(max64(run, 0), gap)
                                          : IMPOSSIBLE;
    if (second < first && is_instant(a) && is_instant(b) && gap == 0)
        return IMPOSSIBLE;
    int64_t longest = day->timetable.longest_empty_run_s ? day->timetable.longest_empty_run_s : IMPOSSIBLE;
    if (run >= 0 && run <= longest && a->turn_s + run <= gap && a->group == b->group)
        best = per_drive * run + per_wait * (gap - run);
    int64_t in = drive(day, a->to, home), out = drive(day, home, b->from);
    if (in >= 0 && out >= 0 && a->turn_s + in + out <= gap)
        best = min64(best, per_drive * (in + out) + per_wait * a->turn_s);
    return best;
}

int64_t brute_force_day(const struct day *day)
{
    int32_t count = day->timetable.trip_count;
    struct steps steps = {count, day->timetable.depot_count, day->problem.fleet_limit, {0}, {{{0}}}};
    for (int32_t d = 0; d < steps.depot_count; d++) {
        steps.limits[d] = day->depots[d].vehicle_limit;
        for (int32_t t = 0; t < count; t++) {
            const layover_trip *trip = &day->trips[t];
            bool allowed = trip->depot_count == 0;
            for (int32_t k = 0; k < trip->depot_count; k++)
                allowed = allowed || trip->depots[k] == d;
            int64_t out = drive(day, d, trip->from), in = drive(day, trip->to, d);
            steps.cost[d][count][t] =
                allowed && out >= 0 ? day->costs.vehicle + day->costs.drive_per_s * out : IMPOSSIBLE;
            steps.cost[d][t][count] = in >= 0 && !trip->linked_to
                                          ? day->costs.drive_per_s * in + day->costs.wait_per_s * trip->turn_s
                                          : IMPOSSIBLE;
            for (int32_t before = 0; before < count; before++)
                steps.cost[d][before][t] = allowed ? cost_between(day, d, before, t) : IMPOSSIBLE;
        }
    }
    return brute_force(&steps);
}

int64_t brute_force_matrix(const layover_mdvsp_matrix *matrix)
{
    int32_t count = matrix->trip_count, side = matrix->depot_count + count;
    struct steps steps = {count, matrix->depot_count, 0, {0}, {{{0}}}};
    for (int32_t d = 0; d < steps.depot_count; d++) {
        steps.limits[d] = matrix->vehicle_limits[d];
        for (int32_t from = 0; from <= count; from++) {
            for (int32_t to = 0; to <= count; to++) {
                int32_t row = from == count ? d : matrix->depot_count + from;
                int32_t cost = matrix->cost[row * side + (to == count ? d : matrix->depot_count + to)];
                steps.cost[d][from][to] = cost < 0 ? IMPOSSIBLE : cost;
            }
        }
    }
    return brute_force(&steps);
}
