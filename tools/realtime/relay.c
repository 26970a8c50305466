#include "realtime/relay.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/error.h"
#include "base/numbers.h"
#include "cli/output.h"

enum {
    BATCH_UPDATES = 500,
    REPLY_TIMEOUT_MS = 10000,
    LONGEST_REFRESH_S = 120
};

static const struct {
    const char *key, *words;
} fate_names[ENTITY_FATES] = {
    [ENTITY_USED] = {"used", "used"},
    [ENTITY_BROKEN] = {"broken", "broken"},
    [ENTITY_OTHER_KIND] = {"other_kind", "not trip updates"},
    [ENTITY_UNKNOWN_TRIP] = {"unknown_trip", "for unknown trips"},
    [ENTITY_NOT_A_BUS] = {"not_a_bus", "not for bus trips"},
    [ENTITY_OTHER_DAY] = {"other_day", "for trips that do not run that day"},
    [ENTITY_UNPLANNED] = {"unplanned", "for added or rerouted trips"},
};

static const char *text_in(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static void count_result(struct relay *relay, const json_t *message, const json_t *result)
{
    struct relay_counts *counts = &relay->counts;
    if (json_is_true(json_object_get(result, "ok"))) {
        ++*(strcmp(text_in(result, "outcome"), "applied") == 0 ? &counts->applied : &counts->ignored);
        return;
    }
    if (!counts->refused++)
        snprintf(counts->first_refusal, sizeof counts->first_refusal, "%s", text_in(result, "error"));
    const char *code = text_in(result, "code");
    if (strcmp(code, "refused") != 0 && strcmp(code, "invalid") != 0)
        tracker_unsend(&relay->tracker, message);
}

/* Sends messages from *next on, and moves *next past those that the daemon answered for. */
static bool send_batch(struct relay *relay, json_t *messages, size_t *next, layover_error *error)
{
    json_t *updates = json_array(), *batch = json_pack("{s:s, s:o}", "type", "batch", "updates", updates);
    for (size_t n = *next; n < json_array_size(messages) && n < *next + BATCH_UPDATES; n++)
        json_array_append(updates, json_array_get(messages, n));
    json_t *reply = client_request(relay->client, batch, REPLY_TIMEOUT_MS, error);
    const json_t *results = json_object_get(reply, "results");
    const char *code = text_in(reply, "code");
    bool taken = reply && ((json_array_size(results) == json_array_size(updates) && strcmp(code, "forbidden") != 0 &&
                            strcmp(code, "storage") != 0 && strcmp(code, "busy") != 0) ||
                           refuse(error, "the daemon did not take the updates: %s", text_in(reply, "error")));
    for (size_t n = 0; taken && n < json_array_size(updates); n++)
        count_result(relay, json_array_get(messages, (*next)++), json_array_get(results, n));
    json_decref(reply);
    json_decref(batch);
    return taken;
}

static bool deliver(struct relay *relay, json_t *messages, layover_error *error)
{
    size_t next = 0, count = json_array_size(messages);
    relay->counts.messages += (int64_t)count;
    while (!relay->client && next < count)
        print_json(json_incref(json_array_get(messages, next++)));
    while (next < count && send_batch(relay, messages, &next, error))
        continue;
    for (size_t n = next; n < count; n++)
        tracker_unsend(&relay->tracker, json_array_get(messages, n));
    return next == count;
}

bool relay_feed(struct relay *relay, const char *name, const struct text *bytes, layover_error *error)
{
    struct feed feed;
    size_t limit_bytes = (size_t)relay->settings->realtime.max_megabytes << 20;
    bool relayed = feed_decode(bytes, limit_bytes, relay->calls, time(NULL), &feed, error) ||
                   refuse(error, "%s: %s", name, error->message);
    if (relayed) {
        relay->counts.feeds++;
        relay->counts.entities += feed.entity_count;
        for (int fate = 0; fate < ENTITY_FATES; fate++)
            relay->counts.fates[fate] += feed.fates[fate];
        relay->tracker.refresh_s = min32(relay->settings->policy.stale_after_s / 3, LONGEST_REFRESH_S);
        json_t *messages = tracker_messages(&relay->tracker, &feed);
        relayed = deliver(relay, messages, error);
        json_decref(messages);
    }
    feed_free(&feed);
    return relayed;
}

static json_t *counts_json(const struct relay_counts *counts)
{
    json_t *skipped = json_object();
    for (int fate = ENTITY_USED + 1; fate < ENTITY_FATES; fate++)
        json_object_set_new(skipped, fate_names[fate].key, json_integer(counts->fates[fate]));
    return json_pack("{s:I, s:I, s:I, s:o, s:I, s:I, s:I, s:I}", "feeds", (json_int_t)counts->feeds, "entities",
                     (json_int_t)counts->entities, "used", (json_int_t)counts->fates[ENTITY_USED], "skipped", skipped,
                     "messages", (json_int_t)counts->messages, "applied", (json_int_t)counts->applied, "ignored",
                     (json_int_t)counts->ignored, "refused", (json_int_t)counts->refused);
}

void relay_report(struct relay *relay, bool as_json)
{
    const struct relay_counts *counts = &relay->counts;
    char skipped[400] = "";
    for (int fate = ENTITY_USED + 1, length = 0; fate < ENTITY_FATES; fate++)
        if (counts->fates[fate])
            length += snprintf(skipped + length, sizeof skipped - (size_t)length, "%s %" PRId64 " %s",
                               length ? "," : "; skipped", counts->fates[fate], fate_names[fate].words);
    print_note("used %" PRId64 " of %" PRId64 " entities in %" PRId64 " %s, for %" PRId64 " messages%s",
               counts->fates[ENTITY_USED], counts->entities, counts->feeds, counts->feeds == 1 ? "feed" : "feeds",
               counts->messages, skipped);
    if (counts->fates[ENTITY_UNKNOWN_TRIP] > counts->entities / 2)
        print_note("warning: most trips are unknown; is the network the GTFS feed that goes with this one?");
    if (counts->refused)
        print_note("the daemon refused %" PRId64 " messages; the first: %s", counts->refused, counts->first_refusal);
    if (as_json)
        print_json(counts_json(counts));
    relay->counts = (struct relay_counts){0};
}
