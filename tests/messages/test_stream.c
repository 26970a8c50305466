/* A snapshot and the changes that follow it must add up to a later snapshot, for each depot and for all. */
#include "dispatch/fixture.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/random.h"
#include "cli/dispatching/mirror.h"
#include "cli/dispatching/values.h"
#include "formats/messages/stream.h"

enum {
    DEPOTS = 2,
    TRIPS = 24,
    DAYS = 12,
};

static const char *const stops[] = {"A", "B", "C"};

/* The last of each pair of arrays takes everything. */
struct subscribers {
    struct mirror mirrors[DEPOTS + 1];
    long long last_seqs[DEPOTS + 1]; /* by topic; here the last is the common one */
    long long seq;
    int slim_trips, trips_passed_on;
};

static void receive(void *context, const char *topic, const char *json, size_t length)
{
    struct subscribers *all = context;
    json_t *publication = json_loadb(json, length, JSON_REJECT_DUPLICATES, NULL);
    int depot = strcmp(topic, COMMON_TOPIC) == 0 ? DEPOTS : topic[strlen("depot/D")] - '0';
    assert_int_equal(whole_at(publication, "seq"), ++all->seq);
    assert_int_equal(whole_at(publication, "prev"), all->last_seqs[depot]);
    all->last_seqs[depot] = all->seq;
    for (int n = 0; n <= DEPOTS; n++) {
        json_t *own = json_deep_copy(publication);
        if (n == depot || n == DEPOTS || depot == DEPOTS)
            mirror_apply(&all->mirrors[n], own);
        json_decref(own);
    }
    const json_t *trip;
    FOR_EACH_AT (trip, publication, "trips") {
        all->slim_trips += !json_object_get(trip, "from_stop");
        all->trips_passed_on += !text_is(trip, "depot_id", text_at(publication, "depot_id"));
    }
    json_decref(publication);
}

static void load_snapshot(struct mirror *mirror, const struct day_view *day, int32_t depot)
{
    struct writer out = {0};
    open_array(&out, NULL);
    open_object(&out, NULL);
    put_snapshot(&out, NULL, day, depot == DEPOTS ? NONE : depot);
    close_object(&out);
    close_array(&out);
    json_t *snapshots = json_loadb(out.text, out.length, JSON_REJECT_DUPLICATES, NULL);
    assert_non_null(snapshots);
    mirror_load(mirror, snapshots);
    json_decref(snapshots);
    free(out.text);
}

static void expect_same_records(const json_t *followed, const json_t *fresh, const char *kind, const char *depot_id)
{
    const char *key;
    json_t *record;
    json_object_foreach (json_object_get(fresh, kind), key, record) {
        const json_t *known = json_object_get(json_object_get(followed, kind), key);
        if (!json_equal(known, record))
            fail_msg("at %s a subscriber has\n%s\nfor\n%s", text_at(fresh, "now"), json_dumps(known, 0),
                     json_dumps(record, 0));
    }
    /* It keeps a trip that has passed to another depot, but must know that it has. */
    json_object_foreach (json_object_get(followed, kind), key, record)
        assert_true(json_object_get(json_object_get(fresh, kind), key) || !text_is(record, "depot_id", depot_id));
}

static void expect_current(const struct subscribers *all, const struct day_view *day)
{
    static const char *const depot_ids[] = {"D0", "D1", ""}, *const kinds[] = {"trips", "vehicles", "decisions"};
    for (int depot = 0; depot <= DEPOTS; depot++) {
        struct mirror fresh = {0};
        load_snapshot(&fresh, day, depot);
        for (int n = 0; n < 3; n++)
            expect_same_records(json_array_get(all->mirrors[depot].days, 0), json_array_get(fresh.days, 0), kinds[n],
                                depot_ids[depot]);
        mirror_free(&fresh);
    }
}

static struct dispatch *random_day(struct random *random)
{
    struct network *network = small_network(DEPOTS, 10);
    for (int32_t trip = 0; trip < TRIPS; trip++) {
        int32_t departure_s = AT(8, random_below(random, 180)), depot = trip % DEPOTS;
        const char *from = stops[random_below(random, 3)], *to = stops[random_below(random, 3)];
        add_trip(network, minute_text(trip * 60).text, from, departure_s, to, departure_s + AT(0, 30), NULL);
        if (trip % 3 == 0)
            network_allow_depots(network, trip, &depot, 1);
    }
    struct policy policy = policy_default();
    policy.lending = random_below(random, 2);
    policy.ask_first = random_below(random, 2);
    return open_day(network, policy, NULL);
}

/* Many are refused, which must publish nothing wrong either. */
static void apply_random_event(struct dispatch *day, struct random *random)
{
    struct short_text trip = minute_text(random_below(random, TRIPS + 2) * 60), bus;
    int32_t pick = random_below(random, dispatch_bus_count(day) + 2), now_s = dispatch_now_s(day);
    snprintf(bus.text, sizeof bus.text, "%s",
             pick < dispatch_bus_count(day) ? dispatch_bus(day, pick).id : time_text(now_s).text);
    struct event event = trip_event(random_below(random, EVENT_REJECT + 1), trip.text, bus.text);
    event.from_stop = stops[random_below(random, 3)];
    event.to_stop = stops[random_below(random, 3)];
    event.depot_id = random_below(random, 2) ? "D0" : "D1";
    event.time_s = now_s;
    event.departure_s = now_s + AT(0, 20);
    event.arrival_s = now_s + AT(0, 50);
    event.delay_s = event.drive_s = random_below(random, 1800);
    event.number = dispatch_decision_count(day);
    dispatch_apply(day, &event, NULL);
}

static void follow_day(struct subscribers *all, struct stream *stream, struct random *random)
{
    struct day_view day = {.date = date_of(2026, 3, 3), .dispatch = random_day(random)};
    dispatch_take_news(day.dispatch);
    stream_day_opened(stream, &day);
    for (int depot = 0; depot <= DEPOTS; depot++)
        load_snapshot(&all->mirrors[depot], &day, depot);
    for (int32_t time_s = AT(7, 30); time_s < AT(12, 0); time_s += AT(0, 9)) {
        run_until(day.dispatch, time_s);
        apply_random_event(day.dispatch, random);
        apply_random_event(day.dispatch, random);
        struct news news = dispatch_take_news(day.dispatch);
        stream_changes(stream, &day, &news);
        expect_current(all, &day);
    }
    stream_day_closed(stream, day.date);
    dispatch_free(day.dispatch);
}

static void changes_add_up_to_the_snapshot(void **state)
{
    (void)state;
    struct subscribers all = {.seq = 1000};
    struct stream *stream = stream_new("run", all.seq, receive, &all);
    struct random random = {1};
    for (int n = 0; n < DAYS; n++)
        follow_day(&all, stream, &random);
    assert_true(all.slim_trips > 0 && all.trips_passed_on > 0);
    for (int depot = 0; depot <= DEPOTS; depot++)
        mirror_free(&all.mirrors[depot]);
    stream_free(stream);
}

static void no_topic_starts_with_another(void **state)
{
    (void)state;
    static const char *const ids[] = {"D1", "D10", "D1/", "D1/x", "D1%2F", "D1%"};
    for (int n = 0; n < 6 * 6; n++) {
        char *one = depot_topic(ids[n / 6]), *other = depot_topic(ids[n % 6]);
        assert_int_equal(strncmp(one, other, strlen(one)) == 0, n / 6 == n % 6);
        free(one);
        free(other);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changes_add_up_to_the_snapshot),
        cmocka_unit_test(no_topic_starts_with_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
