/* Thousands of seeded days with delays, disruptions and overrides. LAYOVER_SEED=N runs one of them. */
#include <stdio.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "base/random.h"
#include "dispatch/invariants.h"

struct trial {
    uint64_t seed;
    struct random random;
    struct dispatch *day;
    struct dispatch *twin; /* hears only what a journal would hold */
    struct witness witness;
    int32_t extra_s[MOST_TRIPS];
    bool hostile; /* reports that contradict the plan and one another, so only the bookkeeping is checked */
};

static int32_t applied[EVENT_REJECT + 1], adopted;
static const char *const stop_ids[] = {"A", "B", "C", "D", "E", "F"};

static bool one_in(struct random *random, int32_t count)
{
    return random_below(random, count) == 0;
}

static void add_block(struct network *network, struct random *random, int32_t block)
{
    char name[32], id[32];
    int32_t at = random_below(random, 3), time_s = AT(7, random_below(random, 50));
    int32_t depot = random_below(random, network->depot_count), group = one_in(random, 6);
    snprintf(name, sizeof name, "b%d", block);
    for (int32_t n = 0, count = random_between(random, 1, 5); n < count; n++) {
        int32_t to = random_below(random, 3), end_s = time_s + 60 * random_between(random, 5, 40);
        snprintf(id, sizeof id, "%d.%d", block, n);
        struct trip *trip = add_trip(network, id, stop_ids[at], time_s, stop_ids[to], end_s, name);
        trip->turn_s = one_in(random, 5) ? 180 : 0;
        trip->group = group;
        trip->linked_to = n + 1 < count && one_in(random, 10) ? network->trip_count : NONE;
        if (one_in(random, 3))
            network_allow_depots(network, network->trip_count - 1, &depot, 1);
        at = to;
        time_s = end_s + 60 * random_below(random, one_in(random, 4) ? 50 : 8);
    }
}

static struct dispatch *random_day(struct random *random)
{
    struct network *network = small_network(random_between(random, 1, 2), 0);
    for (int32_t pair = 0; pair < network->place_count * network->place_count; pair++)
        network->drive_s[pair] = pair % (network->place_count + 1) ? 60 * random_between(random, 1, 20) : 0;
    int32_t blocks = random_between(random, 2, 7);
    for (int32_t block = 0; block < blocks; block++)
        add_block(network, random, block);
    struct policy policy = one_in(random, 5) ? policy_paper() : policy_default();
    bool exchange = policy.planner == PLANNER_EXCHANGE;
    policy.period_s = 60 * random_between(random, 2, 10);
    policy.horizon_s = policy.period_s * random_between(random, 1, exchange ? 12 : 3);
    policy.fleet = one_in(random, 2) ? random_between(random, 1, blocks + 1) : 0;
    policy.lead_time_s = one_in(random, 4) ? 300 : 0;
    policy.lending = exchange && one_in(random, 3);
    policy.ask_first = exchange && one_in(random, 3);
    policy.arrival_timeout_s = 86400;
    struct scenarios *scenarios = scenarios_new(random_between(random, 1, 4), network->trip_count);
    for (int32_t n = 0; n < scenarios->count * scenarios->trip_count; n++)
        scenarios->extra_s[n] = 60 * random_between(random, -3, one_in(random, 5) ? 20 : 3);
    struct dispatch *day = open_day(network, policy, scenarios);
    scenarios_free(scenarios);
    return day;
}

static void check(struct trial *trial, struct licence licence)
{
    const char *fault = trial->hostile ? NULL : broken_invariant(trial->day, &trial->witness, licence);
    if (fault)
        fail_msg("seed %lu at %s: %s", trial->seed, time_text(dispatch_now_s(trial->day)).text, fault);
}

static bool send(struct trial *trial, const struct event *event)
{
    layover_error error = {0};
    enum event_outcome outcome = dispatch_apply(trial->day, event, &error);
    if (getenv("LAYOVER_SEED"))
        print_message("%s event %d trip %s bus %s time %s: %d %s\n", time_text(dispatch_now_s(trial->day)).text,
                      event->kind, event->trip_id, event->vehicle_id ? event->vehicle_id : "",
                      time_text(event->time_s).text, outcome, error.message);
    assert_true(outcome != EVENT_REFUSED || error.message[0]);
    if (outcome != EVENT_APPLIED)
        return false;
    applied[event->kind]++;
    dispatch_advance(trial->twin, dispatch_now_s(trial->day));
    assert_int_equal(dispatch_apply(trial->twin, event, NULL), EVENT_APPLIED);
    return true;
}

static void replan(struct trial *trial)
{
    for (struct replan *step; (step = replan_begin(trial->day));) {
        struct replan_report report;
        replan_solve(step, NULL);
        struct plan *plan = replan_finish(trial->day, step, &report);
        if (report.outcome == REPLAN_FAILED || report.outcome == REPLAN_STALE)
            fail_msg("seed %lu at %s: %s", trial->seed, time_text(dispatch_now_s(trial->day)).text,
                     report.error.message);
        if (plan) {
            dispatch_advance(trial->twin, dispatch_now_s(trial->day));
            assert_true(dispatch_adopt(trial->day, plan, NULL) && dispatch_adopt(trial->twin, plan, NULL));
            adopted++;
            check(trial, (struct licence){false, NONE});
        }
        plan_free(plan);
    }
}

static int32_t running_trip_of(struct dispatch *day, int32_t bus)
{
    struct bus_view own = dispatch_bus(day, bus);
    for (int32_t n = 0; n < own.trip_count; n++)
        if (dispatch_trip(day, own.trips[n])->state == TRIP_RUNNING)
            return own.trips[n];
    return NONE;
}

/* Reports the bus's next arrival or departure if it comes by until_s. */
static bool report_next(struct trial *trial, int32_t bus, int32_t until_s)
{
    const struct network *network = dispatch_network(trial->day);
    int32_t trip = running_trip_of(trial->day, bus);
    struct event event = event_of(trip == NONE ? EVENT_DEPARTED : EVENT_ARRIVED);
    if (trip == NONE)
        trip = dispatch_next_start(trial->day, bus, &event.time_s);
    else
        event.time_s = max32(network->trips[trip].arrival_s,
                             dispatch_trip(trial->day, trip)->departure_s + network->trips[trip].arrival_s -
                                 network->trips[trip].departure_s + trial->extra_s[trip]);
    if (trip == NONE || event.time_s >= until_s + (event.kind == EVENT_ARRIVED))
        return false;
    event.trip_id = network->trips[trip].id;
    return send(trial, &event);
}

static struct event random_event(struct trial *trial, char *new_id, size_t size)
{
    static const enum event_kind calm[] = {
        EVENT_DELAY,  EVENT_DELAY,       EVENT_DELAY_CLEAR, EVENT_CANCEL,      EVENT_RESTORE, EVENT_ADD_TRIP,
        EVENT_RETIME, EVENT_VEHICLE_OUT, EVENT_VEHICLE_IN,  EVENT_VEHICLE_ADD, EVENT_PIN,     EVENT_PIN,
        EVENT_UNPIN,  EVENT_SWAP,        EVENT_UNDO,        EVENT_ACCEPT,      EVENT_REJECT};
    struct random *random = &trial->random;
    const struct network *network = dispatch_network(trial->day);
    int32_t now_s = dispatch_now_s(trial->day), decisions = dispatch_decision_count(trial->day);
    struct event event =
        event_of(trial->hostile && one_in(random, 2) ? (enum event_kind)random_below(random, EVENT_DEADHEAD + 1)
                                                     : calm[random_below(random, COUNT_OF(calm))]);
    event.trip_id = network->trips[random_below(random, network->trip_count)].id;
    if (event.kind != EVENT_DELAY || trial->hostile)
        event.vehicle_id = dispatch_bus(trial->day, random_below(random, dispatch_bus_count(trial->day))).id;
    event.delay_s = 60 * random_between(random, -2, one_in(random, 6) ? 90 : 20);
    event.drive_s = 60 * random_below(random, 30);
    event.departure_s = now_s + 60 * random_between(random, -5, 60);
    event.number = one_in(random, 2) ? decisions : random_below(random, decisions + 1);
    event.depot_id = network->depots[random_below(random, network->depot_count)].id;
    if (event.kind == EVENT_ADD_TRIP || trial->hostile) {
        event.from_stop = stop_ids[random_below(random, 4)];
        event.to_stop = stop_ids[random_below(random, 4)];
        event.arrival_s = event.departure_s + 60 * random_below(random, 40);
    }
    if (trial->hostile)
        event.time_s = now_s + 60 * random_between(random, -30, 5);
    snprintf(new_id, size, "new %d", random_below(random, 12));
    if (event.kind == EVENT_ADD_TRIP)
        event.trip_id = new_id;
    if (event.kind == EVENT_VEHICLE_ADD || (trial->hostile && one_in(random, 4)))
        event.vehicle_id = one_in(random, 2) ? new_id : NULL;
    return event;
}

static void disturb(struct trial *trial)
{
    char new_id[16];
    struct event event = random_event(trial, new_id, sizeof new_id);
    struct licence licence = {event.kind != EVENT_DELAY && event.kind != EVENT_ACCEPT && event.kind != EVENT_RETIME,
                              NONE};
    bool was_running[MOST_TRIPS] = {false};
    int32_t trip_count = dispatch_network(trial->day)->trip_count;
    for (int32_t trip = 0; trip < trip_count; trip++)
        was_running[trip] = dispatch_trip(trial->day, trip)->state == TRIP_RUNNING;
    send(trial, &event);
    bool may_end_trip = event.kind == EVENT_CANCEL || event.kind == EVENT_VEHICLE_OUT || event.kind == EVENT_UNDO;
    for (int32_t trip = 0; trip < trip_count && may_end_trip; trip++)
        if (was_running[trip] && dispatch_trip(trial->day, trip)->bus == NONE)
            licence.to_reopen = trip;
    check(trial, licence);
}

static void run_trial(uint64_t seed, bool hostile)
{
    struct trial trial = {.seed = seed, .random = {seed}, .hostile = hostile};
    trial.day = random_day(&trial.random);
    trial.twin = dispatch_clone(trial.day);
    for (int32_t trip = 0; trip < MOST_TRIPS; trip++)
        trial.extra_s[trip] = 60 * random_between(&trial.random, -4, one_in(&trial.random, 5) ? 35 : 4);
    for (int32_t steps = 0; !dispatch_is_over(trial.day); steps++) {
        int32_t now_s = dispatch_now_s(trial.day);
        int32_t until_s =
            now_s < AT(6, 0) ? AT(6, 0) : min32(replan_due_s(trial.day), now_s + random_between(&trial.random, 1, 900));
        until_s = now_s > AT(12, 0) ? now_s + 1800 : until_s;
        for (int32_t bus = 0; bus < dispatch_bus_count(trial.day); bus++)
            while (!(hostile && one_in(&trial.random, 3)) && report_next(&trial, bus, until_s))
                continue;
        dispatch_advance(trial.day, until_s);
        check(&trial, (struct licence){false, NONE});
        while (now_s < AT(11, 0) && one_in(&trial.random, 3))
            disturb(&trial);
        replan(&trial);
        if (steps > 1000)
            fail_msg("seed %lu: the day does not end", seed);
    }
    dispatch_advance(trial.twin, dispatch_now_s(trial.day));
    if (!same_views(trial.day, trial.twin))
        fail_msg("seed %lu: the journal gives another day", seed);
    dispatch_free(trial.day);
    dispatch_free(trial.twin);
}

static void run_trials(uint64_t first, uint64_t count, bool hostile)
{
    const char *only = getenv("LAYOVER_SEED");
    for (uint64_t seed = first; seed < first + count; seed++)
        if (!only || strtoull(only, NULL, 10) == seed)
            run_trial(seed, hostile);
}

static void no_bus_is_in_two_places_no_trip_lost_no_pin_broken_and_the_past_stays(void **state)
{
    (void)state;
    run_trials(0, 3000, false);
    assert_true(adopted > 3000);
    for (enum event_kind kind = EVENT_CANCEL; kind <= EVENT_REJECT; kind++)
        assert_true(applied[kind] >= 20);
}

static void contradictory_reports_never_stop_the_day_or_split_it_from_its_journal(void **state)
{
    (void)state;
    run_trials(1000000, 1000, true);
    assert_true(applied[EVENT_VEHICLE_SEEN] > 100 && applied[EVENT_DEADHEAD] > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_bus_is_in_two_places_no_trip_lost_no_pin_broken_and_the_past_stays),
        cmocka_unit_test(contradictory_reports_never_stop_the_day_or_split_it_from_its_journal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
