/* From the daemon's publications to the mirror, and from there to browsers and to readers of our TripUpdates. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "cli/dispatching/subscription.h"
#include "cli/dispatching/values.h"
#include "cli/output.h"
#include "console/changes.h"
#include "console/console.h"
#include "dispatch/memory.h"
#include "realtime/publish.h"

enum {
    LOST_AFTER_S = 4,  /* the daemon sends a heartbeat each second */
    GATHER_US = 80000, /* how long changes gather before browsers hear of them */
    MAX_NOTICES = 256,
};

struct live {
    struct console *console;
    struct client *client;
    struct subscription *subscription;
    struct worker *worker;
    /* The worker's while it listens. */
    struct notice notices[MAX_NOTICES];
    int32_t notice_count;
    layover_error error;

    struct mirror mirror;
    json_t *changes;
    int64_t now_posix_s; /* by the daemon's clock */
    char *refusal;       /* why it gives no snapshot, or NULL */
    double heard_s;      /* when it last spoke, or when we started */
    bool announced_lost;
    struct event *gathered, *tick;
    struct evbuffer *snapshot_event; /* made on demand, and dropped when a record changes */
    struct feed_publisher publisher;
    struct text feed; /* likewise, and when the clock moves */
};

static double silent_s(const struct live *live)
{
    return monotonic_seconds() - live->heard_s;
}

bool live_is_lost(const struct live *live)
{
    return live->mirror.silent || silent_s(live) > LOST_AFTER_S;
}

static void add_event(struct evbuffer *events, const char *name, json_t *data)
{
    evbuffer_add_printf(events, "event: %s\ndata: ", name);
    buffer_add_json(events, data);
    evbuffer_add_printf(events, "\n\n");
    json_decref(data);
}

static bool has_heard(const struct live *live)
{
    return live->mirror.days != NULL;
}

static struct evbuffer *status_event(const struct live *live)
{
    static const char *const day_fields[] = {"service_date", "now", "figures", "unchanged_figures"};
    json_t *days = json_array();
    for (size_t d = 0; d < json_array_size(live->mirror.days); d++) {
        json_t *day = json_array_get(live->mirror.days, d), *summary = json_object();
        for (size_t n = 0; n < COUNT_OF(day_fields); n++)
            json_object_set(summary, day_fields[n], json_object_get(day, day_fields[n]));
        json_array_append_new(days, summary);
    }
    const char *link = has_heard(live) ? "live" : "connecting";
    struct evbuffer *event = evbuffer_new();
    add_event(event, "status",
              json_pack("{ss sI ss? sO* sO* so}", "link", live_is_lost(live) ? "lost" : link, "silent_s",
                        (json_int_t)silent_s(live), "refusal", live->refusal, "feed", live->mirror.feed, "alarms",
                        live->mirror.alarms, "days", days));
    return event;
}

static struct evbuffer *snapshot_event(struct live *live)
{
    if (live->snapshot_event)
        return live->snapshot_event;
    live->snapshot_event = evbuffer_new();
    add_event(live->snapshot_event, "loading", json_object());
    add_event(live->snapshot_event, "snapshots", list_snapshots(&live->mirror));
    return live->snapshot_event;
}

static void drop_snapshot_event(struct live *live)
{
    if (live->snapshot_event)
        evbuffer_free(live->snapshot_event);
    live->snapshot_event = NULL;
}

static void broadcast(struct live *live, struct evbuffer *events)
{
    if (evbuffer_get_length(events))
        server_broadcast(live->console->server, events);
    evbuffer_free(events);
}

static void on_gathered(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct live *live = context;
    struct evbuffer *events = evbuffer_new();
    if (json_object_size(live->changes))
        add_event(events, "changes", changes_take(live->changes));
    broadcast(live, events);
    broadcast(live, status_event(live));
}

static void on_tick(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct live *live = context;
    bool lost = live_is_lost(live);
    if (lost != live->announced_lost)
        print_note("%s", !lost ? "layoverd answers" : live->refusal ? live->refusal : "layoverd does not answer");
    live->announced_lost = lost;
    if (lost || silent_s(live) > 1 || !has_heard(live))
        broadcast(live, status_event(live));
}

static void take_notice(struct live *live, struct notice notice)
{
    live->mirror.silent = notice.kind == NOTICE_SILENCE;
    if (live->mirror.silent)
        return;
    live->heard_s = monotonic_seconds();
    text_free(&live->feed);
    live->feed = (struct text){0};
    const json_t *speaker = notice.json;
    if (notice.kind == NOTICE_SNAPSHOTS) {
        speaker = json_array_get(notice.json, 0);
        mirror_load(&live->mirror, notice.json);
        json_object_clear(live->changes);
        drop_snapshot_event(live);
        if (server_counts(live->console->server).streams)
            server_broadcast(live->console->server, snapshot_event(live));
    } else {
        mirror_apply(&live->mirror, notice.json);
        changes_note(live->changes, &live->mirror, notice.json);
        if (text_is(notice.json, "type", "change"))
            drop_snapshot_event(live);
    }
    if (json_object_get(speaker, "now_posix"))
        live->now_posix_s = whole_at(speaker, "now_posix");
}

/* Waits for one notice, then takes those that are ready behind it. */
static void listen_to_daemon(void *context)
{
    struct live *live = context;
    struct notice notice;
    while (live->notice_count < MAX_NOTICES) {
        if (!subscription_next(live->subscription, live->notice_count ? 0 : 1000, &notice, &live->error)) {
            sleep(1);
            return;
        }
        if (notice.kind == NOTICE_NONE)
            return;
        live->notices[live->notice_count++] = notice;
        if (notice.kind != NOTICE_PUBLICATION)
            return;
    }
}

static void take_notices(void *context)
{
    static const struct job_steps steps = {listen_to_daemon, take_notices};
    struct live *live = context;
    if (live->notice_count || live->error.status != LAYOVER_OK) {
        free(live->refusal);
        live->refusal = live->error.status == LAYOVER_OK ? NULL : must_strdup(live->error.message);
        if (!evtimer_pending(live->gathered, NULL))
            evtimer_add(live->gathered, &(struct timeval){.tv_usec = GATHER_US});
    }
    for (int32_t n = 0; n < live->notice_count; n++) {
        take_notice(live, live->notices[n]);
        json_decref(live->notices[n].json);
    }
    live->notice_count = 0;
    live->error.status = LAYOVER_OK;
    worker_add(live->worker, &steps, live);
}

void serve_events(void *context, struct http_request *request)
{
    struct live *live = ((struct console *)context)->live;
    struct evbuffer *status = status_event(live);
    if (http_reply_stream(request)) {
        http_send_events(request, snapshot_event(live));
        http_send_events(request, status);
    }
    evbuffer_free(status);
}

static void encode_feed(struct live *live)
{
    json_t *listed = list_snapshots(&live->mirror);
    int32_t count = (int32_t)json_array_size(listed);
    const json_t **snapshots = NEW(const json_t *, count);
    for (int32_t d = 0; d < count; d++)
        snapshots[d] = json_array_get(listed, (size_t)d);
    publish_trip_updates(&live->publisher, snapshots, count, live->now_posix_s, &live->feed);
    free(snapshots);
    json_decref(listed);
}

void serve_trip_updates(void *context, struct http_request *request)
{
    struct live *live = ((struct console *)context)->live;
    if (live_is_lost(live)) {
        http_reply_error(request, 503, "the daemon cannot be reached, and old predictions would mislead");
    } else if (!has_heard(live)) {
        http_retry_soon(request, serve_trip_updates);
    } else {
        if (!live->feed.bytes)
            encode_feed(live);
        http_reply_bytes(request, "application/x-protobuf", live->feed.bytes, live->feed.length);
    }
}

struct live *live_open(struct console *console, layover_error *error)
{
    struct live *live = NEW(struct live, 1);
    live->console = console;
    live->changes = json_object();
    live->heard_s = monotonic_seconds();
    live->gathered = evtimer_new(console->base, on_gathered, live);
    live->tick = event_new(console->base, -1, EV_PERSIST, on_tick, live);
    live->client = client_open(console->settings, error);
    live->subscription = live->client ? subscription_open(live->client, NULL, error) : NULL;
    if (!live->subscription) {
        live_close(live);
        return NULL;
    }
    event_add(live->tick, &(struct timeval){.tv_sec = 1});
    live->worker = worker_open(console->base);
    take_notices(live);
    return live;
}

void live_close(struct live *live)
{
    if (!live)
        return;
    worker_close(live->worker);
    subscription_close(live->subscription);
    if (live->client)
        client_close(live->client);
    event_free(live->gathered);
    event_free(live->tick);
    drop_snapshot_event(live);
    mirror_free(&live->mirror);
    text_free(&live->feed);
    json_decref(live->changes);
    free(live->refusal);
    free(live);
}
