#include "service/inbox.h"

#include <math.h>
#include <stdlib.h>

#include "base/meter.h"
#include "dispatch/memory.h"
#include "service/access.h"
#include "service/questions.h"
#include "service/reads.h"
#include "service/service.h"
#include "service/updates.h"

/* How long one step may spend on each socket, so that neither starves the other, nor commits and re-plans. */
#define RECEIVE_SLICE_S 0.001
#define WORK_SLICE_S 0.001

enum {
    MAX_HELD_CALLS = 50000,
    MAX_HELD_BYTES = 32 << 20,
    PUSH_BURST = 50,
};

void inbox_init(struct inbox *inbox)
{
    STAILQ_INIT(&inbox->asked);
    STAILQ_INIT(&inbox->returned);
    STAILQ_INIT(&inbox->reading);
}

/* A key is looked up for each message, so that a reload reaches connections that are already open. */
static bool identify(const struct settings *settings, struct call *call, zmq_msg_t *body)
{
    call->role = ROLE_DISPATCHER;
    if (!uses_keys(settings))
        return true;
    const struct client_setting *client = access_find_client(settings, zmq_msg_gets(body, "User-Id"));
    if (client) {
        call->role = (enum client_role)client->role;
        call->client = must_strdup(client->name);
    }
    return client != NULL;
}

/* Refuses the call unless it is a sound request that its sender may make. */
static bool admit(struct service *service, struct call *call, zmq_msg_t *body, bool well_framed)
{
    const struct settings *settings = service->settings;
    layover_error error;
    if (!identify(settings, call, body))
        call_refuse(service, call, CODE_FORBIDDEN, "this key is no longer in security.clients");
    else if (!well_framed)
        call_refuse(service, call, CODE_TOO_LARGE, "a message is one frame, and this one has more");
    else if (call->bytes > (size_t)settings->limits.message_bytes)
        call_refuse(service, call, CODE_TOO_LARGE, "the message has %zu bytes, and limits.message_bytes is %d",
                    call->bytes, settings->limits.message_bytes);
    else if (!request_parse(&call->request, zmq_msg_data(body), call->bytes, &error))
        call_refuse(service, call, CODE_INVALID, "%s", error.message);
    else if (!request_permitted(&call->request, call->role, &error))
        call_refuse(service, call, CODE_FORBIDDEN, "%s", error.message);
    else
        return true;
    return false;
}

/* `by` is only the sender's word, so the name of its key goes in front. */
static void sign_updates(struct call *call)
{
    for (int32_t u = 0; call->client && u < call->request.update_count; u++) {
        struct event *event = &call->request.updates[u].event;
        char *by = event->by ? must_format("%s: %s", call->client, event->by) : NULL;
        event->by = by ? names_keep(&call->texts, by) : call->client;
        free(by);
    }
}

/* False if the socket is empty. *call is NULL if the message was refused. */
static bool receive(struct service *service, void *socket, struct call **call)
{
    zmq_msg_t body;
    bool well_framed;
    *call = NEW(struct call, 1);
    if (!sockets_receive(&service->sockets, socket, *call, &body, &well_framed)) {
        free(*call);
        *call = NULL;
        return false;
    }
    (*call)->bytes = zmq_msg_size(&body);
    service->tally.messages++;
    service->inbox.held_calls++;
    service->inbox.held_bytes += (*call)->bytes;
    if (admit(service, *call, &body, well_framed))
        sign_updates(*call);
    else
        *call = NULL;
    zmq_msg_close(&body);
    return true;
}

static bool within_rate(const struct service *service, struct allowance *allowance)
{
    double per_s = service->settings->limits.messages_per_s;
    return per_s == 0 || allowance_take(allowance, per_s, per_s);
}

static bool is_full(const struct service *service, double share)
{
    const struct inbox *inbox = &service->inbox;
    return inbox->held_calls > share * MAX_HELD_CALLS ||
           (double)inbox->held_bytes > share * MAX_HELD_BYTES + service->settings->limits.message_bytes;
}

static void sort_asked(struct service *service, struct call *call)
{
    if (!within_rate(service, &service->inbox.asking[call->peer]))
        call_refuse(service, call, CODE_BUSY, "busy: more than limits.messages_per_s (%d) from this client",
                    service->settings->limits.messages_per_s);
    else if (call->request.kind == REQUEST_STATUS)
        status_answer(service, call);
    else if (service->phase >= PHASE_DRAINING)
        call_refuse(service, call, CODE_BUSY, "the daemon is stopping");
    else if (is_full(service, 1))
        call_refuse(service, call, CODE_BUSY, "busy: too many messages are waiting");
    else if (call->request.kind == REQUEST_SOLVE)
        solve_start(service, call);
    else
        STAILQ_INSERT_TAIL(&service->inbox.asked, call, link);
}

void inbox_receive(struct service *service)
{
    double until_s = monotonic_seconds() + RECEIVE_SLICE_S;
    for (struct call *call; monotonic_seconds() < until_s && receive(service, service->sockets.control, &call);)
        if (call)
            sort_asked(service, call);
}

static void handle(struct service *service, struct call *call)
{
    enum request_kind kind = call->request.kind;
    bool is_update = kind == REQUEST_UPDATE || kind == REQUEST_BATCH;
    if (kind == REQUEST_CLOCK)
        clock_ask(service, call);
    else if (is_update && !call->request.what_if)
        updates_apply(service, call);
    else if (call_was_pushed(call))
        call_refuse(service, call, CODE_INVALID, "the updates socket gives no reply; send this to the control socket");
    else if (is_update)
        what_if_start(service, call);
    else
        reads_add(service, call);
}

/* Handles one pushed message, if there is one. Those that must wait stay in ZeroMQ, which holds their sender back. */
static bool handle_pushed(struct service *service)
{
    struct inbox *inbox = &service->inbox;
    if (storage_is_failing(service))
        return false;
    struct call *call = call_queue_take(&inbox->returned);
    if (!call && is_full(service, 0.5) && STAILQ_EMPTY(&inbox->asked))
        return false;
    if (!call && !within_rate(service, &inbox->pushing)) {
        service_wake_in(service, 0.001);
        return false;
    }
    if (!call && !receive(service, service->sockets.updates, &call)) {
        inbox->pushing.spent = fmax(0, inbox->pushing.spent - 1);
        return false;
    }
    inbox->last_push_s = monotonic_seconds();
    inbox->recent_pushes++;
    if (call)
        handle(service, call);
    return true;
}

/* How long the updates socket must stay empty before we believe that nothing more is on its way. */
static double quiet_needed_s(const struct service *service, double now_s)
{
    const struct sockets *sockets = &service->sockets;
    if (!sockets->pusher_watch)
        return 0;
    if (service->inbox.recent_pushes >= PUSH_BURST || now_s - sockets->last_pusher_change_s < 0.1)
        return 0.1;
    return sockets->pushers > 0 ? 0.002 : 0;
}

static bool follows_pushes(const struct call *call)
{
    return call->request.what_if || (call->request.kind != REQUEST_UPDATE && call->request.kind != REQUEST_BATCH);
}

enum progress {
    HANDLED_ONE,
    MUST_WAIT,
    NONE_LEFT,
};

/* A client that pushes updates and then asks expects them to count. But two sockets share no order, so the request
 * waits until the pushes have died down, or until it is plain that they never will. */
static enum progress handle_after_pushes(struct service *service, struct call *call)
{
    struct inbox *inbox = &service->inbox;
    double now_s = monotonic_seconds();
    if (call->waiting_since_s == 0) {
        call->waiting_since_s = now_s;
        inbox->idle_s = 0;
    }
    bool patient = now_s - call->waiting_since_s < (has_external_clock(service) ? 30 : 0.02) && inbox->idle_s < 0.5;
    if (patient && handle_pushed(service))
        return HANDLED_ONE;
    if (patient && now_s - fmax(call->waiting_since_s, inbox->last_push_s) < quiet_needed_s(service, now_s)) {
        inbox->idle_s += 0.0005;
        service_wake_in(service, 0.001);
        return MUST_WAIT;
    }
    inbox->recent_pushes = 0;
    handle(service, call_queue_take(&inbox->asked));
    return HANDLED_ONE;
}

static enum progress handle_next(struct service *service)
{
    struct inbox *inbox = &service->inbox;
    struct call *asked = STAILQ_FIRST(&inbox->asked);
    if (asked && follows_pushes(asked))
        return handle_after_pushes(service, asked);
    inbox->pushed_goes_next = !inbox->pushed_goes_next;
    if ((!asked || inbox->pushed_goes_next) && handle_pushed(service))
        return HANDLED_ONE;
    if (!asked)
        return NONE_LEFT;
    handle(service, call_queue_take(&inbox->asked));
    return HANDLED_ONE;
}

bool inbox_work(struct service *service)
{
    double until_s = monotonic_seconds() + WORK_SLICE_S;
    while (clock_settle(service) && !commits_are_behind(service)) {
        if (monotonic_seconds() >= until_s) {
            service_wake_in(service, 0);
            return false;
        }
        enum progress progress = handle_next(service);
        if (progress != HANDLED_ONE)
            return progress == NONE_LEFT;
    }
    return false;
}

void inbox_close(struct service *service)
{
    struct call_queue *queues[] = {&service->inbox.asked, &service->inbox.returned, &service->inbox.reading};
    for (size_t q = 0; q < sizeof queues / sizeof *queues; q++)
        for (struct call *call; (call = call_queue_take(queues[q]));)
            call_refuse(service, call, CODE_BUSY, "the daemon is stopping");
}
