#include "cli/dispatching/subscription.h"

#include <stdlib.h>
#include <zmq.h>

#include "base/meter.h"
#include "cli/dispatching/values.h"
#include "dispatch/memory.h"
#include "formats/messages/stream.h"

enum {
    SILENCE_MS = 5000, /* five heartbeats */
    FETCH_TIMEOUT_MS = 10000,
};

struct subscription {
    struct client *client;
    void *socket;
    char *depot_id, *topic; /* NULL for all */
    json_t *status;         /* from just before the snapshots; NULL until they have been fetched */
    json_t *day_seqs;       /* by date: the seq of its snapshot */
    json_t *topic_seqs;     /* by topic: the last seq since then */
    int64_t heard_ms;
    bool silent;
};

static int64_t monotonic_ms(void)
{
    return (int64_t)(monotonic_seconds() * 1000);
}

static bool connect_afresh(struct subscription *subscription, layover_error *error)
{
    if (subscription->socket)
        zmq_close(subscription->socket);
    subscription->socket = client_socket(subscription->client, ZMQ_SUB, error);
    if (!subscription->socket)
        return false;
    const char *topic = subscription->topic ? subscription->topic : "";
    zmq_setsockopt(subscription->socket, ZMQ_SUBSCRIBE, topic, strlen(topic));
    if (subscription->topic)
        zmq_setsockopt(subscription->socket, ZMQ_SUBSCRIBE, COMMON_TOPIC, strlen(COMMON_TOPIC));
    return true;
}

struct subscription *subscription_open(struct client *client, const char *depot_id, layover_error *error)
{
    struct subscription *subscription = NEW(struct subscription, 1);
    *subscription = (struct subscription){.client = client,
                                          .depot_id = must_strdup(depot_id),
                                          .topic = depot_id ? depot_topic(depot_id) : NULL,
                                          .day_seqs = json_object(),
                                          .topic_seqs = json_object()};
    if (connect_afresh(subscription, error))
        return subscription;
    subscription_close(subscription);
    return NULL;
}

static void lose_track(struct subscription *subscription)
{
    json_decref(subscription->status);
    subscription->status = NULL;
    json_object_clear(subscription->day_seqs);
    json_object_clear(subscription->topic_seqs);
}

void subscription_close(struct subscription *subscription)
{
    if (!subscription)
        return;
    if (subscription->socket)
        zmq_close(subscription->socket);
    json_decref(subscription->status);
    json_decref(subscription->day_seqs);
    json_decref(subscription->topic_seqs);
    free(subscription->depot_id);
    free(subscription->topic);
    free(subscription);
}

enum fetch_outcome {
    FETCHED,
    UNANSWERED,
    FETCH_REFUSED,
};

static enum fetch_outcome fetch_day(struct subscription *subscription, const char *date, json_t *snapshots,
                                    layover_error *error)
{
    json_t *request =
        json_pack("{ss ss ss*}", "type", "snapshot", "service_date", date, "depot_id", subscription->depot_id);
    json_t *reply = client_request(subscription->client, request, FETCH_TIMEOUT_MS, error);
    enum fetch_outcome outcome = FETCHED;
    if (reply && reply_is_ok(reply, error)) {
        json_array_append(snapshots, reply);
        json_object_set(subscription->day_seqs, date, json_object_get(reply, "seq"));
    } else if (!reply || text_is(reply, "code", "busy")) {
        outcome = UNANSWERED;
    } else if (!text_is(reply, "code", "no_day")) {
        outcome = FETCH_REFUSED;
    }
    json_decref(request);
    json_decref(reply);
    return outcome;
}

static enum fetch_outcome fetch_days(struct subscription *subscription, json_t *snapshots, layover_error *error)
{
    subscription->status = client_ask(subscription->client, json_pack("{ss}", "type", "status"), SILENCE_MS, error);
    enum fetch_outcome outcome = subscription->status ? FETCHED : UNANSWERED;
    const json_t *day;
    FOR_EACH_AT (day, subscription->status, "days") {
        if (outcome == FETCHED)
            outcome = fetch_day(subscription, text_at(day, "service_date"), snapshots, error);
    }
    return outcome;
}

/* Returns false if the daemon refuses. */
static bool catch_up(struct subscription *subscription, struct notice *notice, layover_error *error)
{
    json_t *snapshots = json_array();
    enum fetch_outcome outcome = fetch_days(subscription, snapshots, error);
    if (outcome == FETCHED) {
        *notice = (struct notice){NOTICE_SNAPSHOTS, snapshots};
    } else {
        json_decref(snapshots);
        lose_track(subscription);
        notice->kind = subscription->silent ? NOTICE_NONE : NOTICE_SILENCE;
    }
    subscription->silent = outcome != FETCHED;
    subscription->heard_ms = monotonic_ms();
    return outcome != FETCH_REFUSED;
}

static bool has_missed(const struct subscription *subscription, const char *topic, long long seq)
{
    return seq > whole_at(subscription->status, "seq") && seq > whole_at(subscription->topic_seqs, topic);
}

static bool shows_gap(const struct subscription *subscription, const char *topic, const json_t *publication)
{
    const json_t *latest;
    FOR_EACH_AT (latest, publication, "latest") {
        bool taken = !subscription->topic || text_is(latest, "topic", subscription->topic);
        if (taken && has_missed(subscription, text_at(latest, "topic"), whole_at(latest, "seq")))
            return true;
    }
    return has_missed(subscription, topic, whole_at(publication, "prev"));
}

/* Whether the publication is news that follows on from what the user has. */
static bool follows_on(struct subscription *subscription, const char *topic, const json_t *publication)
{
    long long seq = whole_at(publication, "seq");
    if (seq <= whole_at(subscription->status, "seq"))
        return false;
    if (shows_gap(subscription, topic, publication) || text_is(publication, "type", "day.opened") ||
        text_is(publication, "type", "day.closed")) {
        lose_track(subscription);
        return false;
    }
    json_object_set_new(subscription->topic_seqs, topic, json_integer(seq));
    return seq > whole_at(subscription->day_seqs, text_at(publication, "service_date"));
}

/* Takes all the frames of a message that is waiting. The caller frees *topic. */
static json_t *receive_publication(void *socket, char **topic)
{
    json_t *publication = NULL;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    *topic = NULL;
    for (bool more = true; more && zmq_msg_recv(&frame, socket, ZMQ_DONTWAIT) >= 0; more = zmq_msg_more(&frame)) {
        if (!*topic)
            *topic = must_format("%.*s", (int)zmq_msg_size(&frame), (const char *)zmq_msg_data(&frame));
        else if (!publication)
            publication = json_loadb(zmq_msg_data(&frame), zmq_msg_size(&frame), 0, NULL);
    }
    zmq_msg_close(&frame);
    return publication;
}

/* A new socket sheds what an old run left queued, and a connection that has died without a word. */
static bool start_over(struct subscription *subscription, layover_error *error)
{
    lose_track(subscription);
    return connect_afresh(subscription, error);
}

static bool take_publication(struct subscription *subscription, struct notice *notice, layover_error *error)
{
    char *topic;
    json_t *publication = receive_publication(subscription->socket, &topic);
    bool worked = true;
    subscription->heard_ms = monotonic_ms();
    if (publication && !text_is(publication, "run", text_at(subscription->status, "run")))
        worked = start_over(subscription, error);
    else if (publication && follows_on(subscription, topic, publication))
        *notice = (struct notice){NOTICE_PUBLICATION, json_incref(publication)};
    json_decref(publication);
    free(topic);
    return worked;
}

bool subscription_next(struct subscription *subscription, int timeout_ms, struct notice *notice, layover_error *error)
{
    *notice = (struct notice){0};
    int64_t deadline_ms = monotonic_ms() + timeout_ms;
    while (notice->kind == NOTICE_NONE) {
        if (!subscription->status && !subscription->silent)
            return catch_up(subscription, notice, error);
        int64_t silence_ms = subscription->heard_ms + SILENCE_MS;
        int64_t wait_ms = (silence_ms < deadline_ms ? silence_ms : deadline_ms) - monotonic_ms();
        zmq_pollitem_t item = {.socket = subscription->socket, .events = ZMQ_POLLIN};
        int ready = zmq_poll(&item, 1, wait_ms > 0 ? wait_ms : 0);
        if (ready < 0 || (ready == 0 && silence_ms > deadline_ms))
            return true;
        if (ready == 0 || subscription->silent)
            return start_over(subscription, error) && catch_up(subscription, notice, error);
        if (!take_publication(subscription, notice, error))
            return false;
    }
    return true;
}
