#include "flow/random_day.h"

#include "base/numbers.h"

static bool chance(struct random_day *day, int32_t one_in)
{
    return random_below(&day->random, one_in) == 0;
}

static bool oddity(struct random_day *day, int32_t one_in)
{
    return day->awkward && chance(day, one_in);
}

static int32_t minutes(struct random_day *day, int32_t low, int32_t high)
{
    return 60 * random_between(&day->random, low, high) + (oddity(day, 40) ? 7 : 0);
}

static void make_trips(struct random_day *day, int32_t count)
{
    bool followed[MOST_TRIPS] = {0};
    for (int32_t t = 0; t < count; t++) {
        layover_trip *trip = &day->trips[t];
        trip->from = random_between(&day->random, day->awkward ? 0 : 2, PLACES - 1);
        trip->to = random_between(&day->random, day->awkward ? 0 : 2, PLACES - 1);
        trip->departure_s = minutes(day, 0, 60 + count);
        trip->arrival_s = trip->departure_s + (oddity(day, 10) ? 0 : minutes(day, 5, 20));
        trip->turn_s = oddity(day, 5) ? 120 : 0;
        trip->group = oddity(day, 8);
        trip->depot_count = chance(day, 3);
        trip->depots = &day->depot_numbers[chance(day, 2)];
        day->today_s[t] = chance(day, 2) ? minutes(day, 0, 25) : 0;
        for (int32_t s = 0; s < MOST_SCENARIOS; s++)
            day->delay_s[s][t] = chance(day, 2) ? minutes(day, 0, 30) : 0;
        int32_t earlier = random_below(&day->random, t + 1);
        if (oddity(day, 3) && day->trips[earlier].departure_s > trip->arrival_s && !followed[earlier]) {
            trip->linked_to = 1 + earlier;
            followed[earlier] = true;
        }
    }
}

static void make_costs(struct random_day *day)
{
    day->costs =
        LAYOVER_INIT(layover_costs, .vehicle = 600000, .drive_per_s = 1, .wait_per_s = 1, .late_start = 600000);
    if (oddity(day, 2))
        day->costs =
            LAYOVER_INIT(layover_costs, .vehicle = minutes(day, 0, 200), .late_start = minutes(day, 0, 100),
                         .drive_per_s = random_below(&day->random, 4), .wait_per_s = random_below(&day->random, 3),
                         .late_square = 60 * chance(day, 2), .tolerance_s = minutes(day, 0, 5));
}

/* An arrival within the period is known; of a later one, only that it is later. */
static void foresee(struct random_day *day)
{
    int32_t count = day->timetable.trip_count, until_s = day->step.until_s;
    for (int32_t t = 0; t < count; t++) {
        int32_t arrival_s = day->trips[t].arrival_s, real_s = arrival_s + day->today_s[t];
        for (int32_t s = 0; s < day->step.scenario_count; s++)
            day->end_s[s * count + t] = real_s < until_s ? real_s : max32(until_s, arrival_s + day->delay_s[s][t]);
    }
}

void random_day_start(struct random_day *day, uint64_t seed, int32_t trip_count, bool awkward)
{
    *day = (struct random_day){.random = {seed}, .awkward = awkward, .depot_numbers = {0, 1}};
    for (int32_t pair = 0; pair < PLACES * PLACES; pair++)
        if (pair / PLACES != pair % PLACES)
            day->drive_s[pair] = oddity(day, 25) ? LAYOVER_NO_DRIVE : minutes(day, 1, 15);
    for (int32_t d = 0; d < DEPOTS; d++)
        day->depots[d] = (layover_depot){.place = d, .vehicle_limit = LAYOVER_NO_LIMIT};
    make_trips(day, trip_count);
    make_costs(day);
    day->timetable = LAYOVER_INIT(layover_timetable, .place_count = PLACES, .trip_count = trip_count,
                                  .depot_count = DEPOTS, .longest_empty_run_s = oddity(day, 5) ? 480 : 0,
                                  .drive_s = day->drive_s, .trips = day->trips, .depots = day->depots);
    day->problem = LAYOVER_INIT(layover_dynamic_problem, .timetable = &day->timetable, .costs = &day->costs,
                                .uncovered_cost = oddity(day, 3) ? 2 * day->costs.vehicle + 60 : 0);
    for (int32_t t = 0; t < trip_count; t++)
        day->states[t] = LAYOVER_TRIP_OPEN;
    for (int32_t s = 0; s < MOST_SCENARIOS; s++)
        day->weights[s] = random_between(&day->random, 1, 3);
    day->step = LAYOVER_INIT(layover_step, .now_s = -3600, .until_s = minutes(day, 10, 40), .states = day->states,
                             .scenario_count = random_between(&day->random, awkward ? 1 : 2, MOST_SCENARIOS),
                             .weights = day->weights, .end_s = day->end_s, .positions = day->positions,
                             .parked_s = day->parked_s);
    foresee(day);
}

/* The bus that has been there longest leaves, if it is there yet. */
static void pull_out(struct random_day *day, int32_t leave_s)
{
    int32_t first = 0;
    for (int32_t bus = 1; bus < day->step.parked_count; bus++)
        first = day->parked_s[bus] < day->parked_s[first] ? bus : first;
    if (day->step.parked_count > 0 && day->parked_s[first] <= leave_s)
        day->parked_s[first] = day->parked_s[--day->step.parked_count];
}

void random_day_commit(struct random_day *day, const layover_step_result *plan)
{
    layover_step *step = &day->step;
    for (int32_t k = 0; k < plan->move_count; k++) {
        const layover_moves *moves = &plan->moves[k];
        const layover_trip *trip = &day->trips[moves->trip];
        if (moves->before_first_stage)
            day->states[moves->trip] = LAYOVER_TRIP_LAST;
        if (moves->before_first_stage && moves->before == LAYOVER_MOVE_DEPOT)
            pull_out(day, trip->departure_s - day->drive_s[trip->from]);
        if (moves->after_first_stage)
            day->states[moves->trip] = LAYOVER_TRIP_CLOSED;
        if (moves->after_first_stage && moves->after == LAYOVER_MOVE_DEPOT)
            day->parked_s[step->parked_count++] = day->end_s[moves->trip] + day->drive_s[trip->to * PLACES];
    }
    step->position_count = 0;
    step->now_s = step->until_s;
    step->until_s += minutes(day, 1, 25);
    foresee(day);
}

void random_day_disturb(struct random_day *day)
{
    layover_step *step = &day->step;
    int32_t t = random_below(&day->random, day->timetable.trip_count);
    if (chance(day, 3))
        day->states[t] = (uint8_t)random_below(&day->random, 3);
    if (day->states[t] == LAYOVER_TRIP_LAST) {
        day->positions[0] = (layover_bus_position){
            .trip = t, .place = random_below(&day->random, PLACES), .free_s = step->now_s + minutes(day, -5, 20)};
        step->position_count = 1;
    }
    if (chance(day, 4))
        day->parked_s[step->parked_count++] = step->now_s + minutes(day, -10, 40);
    if (chance(day, 10))
        step->now_s -= minutes(day, 0, 30);
    if (chance(day, 10))
        day->weights[0]++;
    if (chance(day, 20))
        day->today_s[t] += 400 * 60;
    step->limit_buses = chance(day, 3);
    step->further_buses = random_below(&day->random, 1 + day->timetable.trip_count / 2);
    foresee(day);
}
