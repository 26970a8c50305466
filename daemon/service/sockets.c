#include "service/sockets.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/messages/key_file.h"
#include "service/access.h"

#define PUSHER_WATCH "inproc://pushers"

enum {
    LINGER_MS = 200,
    BACKLOG = 1024,
    REPLY_OVERHEAD_BYTES = 256,
    PEER_ROOM_BYTES = 32 << 20,
    PEER_LIMIT_BYTES = 64 << 20,
    ALL_ROOM_BYTES = 256 << 20,
    MAX_ENVELOPE_FRAME_BYTES = 255,
};

static void set_option(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static bool bind_socket(void *socket, const char *endpoint)
{
    const char *by_name = "tcp://localhost:";
    char *address = strncmp(endpoint, by_name, strlen(by_name)) == 0
                        ? must_format("tcp://127.0.0.1:%s", endpoint + strlen(by_name))
                        : must_strdup(endpoint);
    set_option(socket, ZMQ_IPV6, strncmp(endpoint, "tcp://[", strlen("tcp://[")) == 0);
    bool bound = zmq_bind(socket, address) == 0;
    free(address);
    return bound;
}

/* ZeroMQ would take the path from its owner without a word. */
static bool ipc_is_in_use(const char *endpoint)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strncmp(endpoint, "ipc://", strlen("ipc://")) != 0)
        return false;
    snprintf(address.sun_path, sizeof address.sun_path, "%s", endpoint + strlen("ipc://"));
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return false;
    bool in_use = connect(probe, (struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    return in_use;
}

struct setup {
    struct sockets *sockets;
    const struct settings *settings;
    const char *secret_key; /* or NULL */
};

static bool listen_on(const struct setup *setup, void **made, int type, const char *domain, const char *endpoint,
                      layover_error *error)
{
    const struct settings *settings = setup->settings;
    if (!endpoint)
        return true;
    if (ipc_is_in_use(endpoint))
        return refuse(error, "zeromq.%s: another program is listening on %s", domain, endpoint);
    void *socket = *made = zmq_socket(setup->sockets->context, type);
    if (!socket)
        return refuse(error, "zeromq.%s: %s", domain, zmq_strerror(errno));
    /* ZeroMQ hangs up on a larger frame without a word, so the margin lets a near miss be told why. */
    int64_t largest_frame = type == ZMQ_PUB ? 4 * MAX_ID_BYTES : 2 * (int64_t)settings->limits.message_bytes;
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &largest_frame, sizeof largest_frame);
    set_option(socket, ZMQ_LINGER, type == ZMQ_PULL ? 0 : LINGER_MS);
    set_option(socket, ZMQ_BACKLOG, BACKLOG);
    set_option(socket, ZMQ_TCP_KEEPALIVE, 1);
    set_option(socket, ZMQ_RCVHWM, settings->limits.queued_messages);
    /* Replies are bounded in bytes instead: by count, either acknowledgements are lost or snapshots pile up. */
    set_option(socket, ZMQ_SNDHWM, type == ZMQ_ROUTER ? 0 : settings->limits.queued_messages);
    if (setup->secret_key) {
        int yes = 1;
        if (zmq_setsockopt(socket, ZMQ_CURVE_SERVER, &yes, sizeof yes) != 0 ||
            zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, setup->secret_key, strlen(setup->secret_key) + 1) != 0 ||
            zmq_setsockopt(socket, ZMQ_ZAP_DOMAIN, domain, strlen(domain)) != 0)
            return refuse(error, "zeromq.%s: cannot use CURVE: %s", domain, zmq_strerror(errno));
    }
    if (type == ZMQ_PULL && settings->clock == EXTERNAL_CLOCK) {
        zmq_socket_monitor(socket, PUSHER_WATCH, ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED);
        setup->sockets->pusher_watch = zmq_socket(setup->sockets->context, ZMQ_PAIR);
        zmq_connect(setup->sockets->pusher_watch, PUSHER_WATCH);
    }
    return bind_socket(socket, endpoint) ||
           refuse(error, "zeromq.%s: cannot listen on %s: %s", domain, endpoint, zmq_strerror(errno));
}

/* Without a handler, CURVE admits every key. So this comes before any socket is bound. */
static bool start_checking_keys(struct sockets *sockets, layover_error *error)
{
    sockets->zap = zmq_socket(sockets->context, ZMQ_REP);
    set_option(sockets->zap, ZMQ_LINGER, 0);
    return zmq_bind(sockets->zap, "inproc://zeromq.zap.01") == 0 ||
           refuse(error, "cannot check clients' keys: %s", zmq_strerror(errno));
}

bool sockets_open(struct sockets *sockets, const struct settings *settings, layover_error *error)
{
    char public_key[KEY_TEXT_SIZE], secret_key[KEY_TEXT_SIZE];
    struct setup setup = {sockets, settings, uses_keys(settings) ? secret_key : NULL};
    sockets->context = zmq_ctx_new();
    bool worked =
        (!uses_keys(settings) || (key_file_read(settings->security.server_key_file, public_key, secret_key, error) &&
                                  start_checking_keys(sockets, error))) &&
        listen_on(&setup, &sockets->updates, ZMQ_PULL, UPDATES_DOMAIN, settings->zeromq.updates, error) &&
        listen_on(&setup, &sockets->schedule, ZMQ_PUB, SCHEDULE_DOMAIN, settings->zeromq.schedule, error) &&
        listen_on(&setup, &sockets->control, ZMQ_ROUTER, CONTROL_DOMAIN, settings->zeromq.control, error);
    explicit_bzero(secret_key, sizeof secret_key);
    return worked;
}

void sockets_close(struct sockets *sockets)
{
    if (sockets->pusher_watch)
        zmq_socket_monitor(sockets->updates, NULL, 0);
    /* The listeners go first, so that no handshake finds the ZAP handler gone. */
    void *all[] = {sockets->control, sockets->schedule, sockets->updates, sockets->pusher_watch};
    for (size_t s = 0; s < COUNT_OF(all); s++)
        if (all[s])
            zmq_close(all[s]);
    if (sockets->zap)
        zmq_close(sockets->zap);
    while (sockets->context && zmq_ctx_term(sockets->context) != 0 && errno == EINTR)
        continue;
}

bool socket_has_input(void *socket)
{
    int events = 0;
    return socket && zmq_getsockopt(socket, ZMQ_EVENTS, &events, &(size_t){sizeof events}) == 0 && events & ZMQ_POLLIN;
}

int socket_fd(void *socket)
{
    int fd = -1;
    if (socket)
        zmq_getsockopt(socket, ZMQ_FD, &fd, &(size_t){sizeof fd});
    return fd;
}

static uint32_t peer_slot(zmq_msg_t *routing_id)
{
    const unsigned char *bytes = zmq_msg_data(routing_id);
    uint32_t hash = 0;
    for (size_t b = 0; b < zmq_msg_size(routing_id); b++)
        hash = hash * 31 + bytes[b];
    return hash % PEER_SLOTS;
}

bool sockets_receive(struct sockets *sockets, void *socket, struct call *call, zmq_msg_t *body, bool *well_framed)
{
    zmq_msg_init(body);
    if (!socket || zmq_msg_recv(body, socket, ZMQ_DONTWAIT) < 0)
        return false;
    /* An envelope ends at an empty frame, or else at the last frame but one. */
    bool in_envelope = socket == sockets->control;
    *well_framed = true;
    while (zmq_msg_more(body)) {
        in_envelope =
            in_envelope && call->envelope_count < MAX_ENVELOPE_FRAMES && zmq_msg_size(body) <= MAX_ENVELOPE_FRAME_BYTES;
        *well_framed = *well_framed && in_envelope;
        if (in_envelope) {
            zmq_msg_t *frame = &call->envelope[call->envelope_count++];
            zmq_msg_init(frame);
            zmq_msg_move(frame, body);
            in_envelope = zmq_msg_size(frame) > 0;
        }
        if (zmq_msg_recv(body, socket, ZMQ_DONTWAIT) < 0)
            break;
    }
    call->peer = call->envelope_count ? peer_slot(&call->envelope[0]) : 0;
    return true;
}

bool sockets_have_room(struct sockets *sockets, const struct call *call)
{
    return sockets->unread_bytes[call->peer] < PEER_ROOM_BYTES && sockets->all_unread_bytes < ALL_ROOM_BYTES;
}

struct unread_reply {
    struct sockets *sockets;
    uint32_t peer;
    atomic_size_t bytes; /* written last and read first, which hands the rest over to ZeroMQ's thread */
};

static void release_reply(void *text, void *hint)
{
    struct unread_reply *unread = hint;
    size_t bytes = unread->bytes;
    unread->sockets->unread_bytes[unread->peer] -= bytes;
    unread->sockets->all_unread_bytes -= bytes;
    free(text);
    free(unread);
}

bool sockets_reply(struct sockets *sockets, struct call *call, char *text, size_t length)
{
    if (sockets->unread_bytes[call->peer] >= PEER_LIMIT_BYTES) {
        free(text);
        return false;
    }
    struct unread_reply *unread = NEW(struct unread_reply, 1);
    size_t bytes = malloc_usable_size(text) + REPLY_OVERHEAD_BYTES;
    sockets->unread_bytes[call->peer] += bytes;
    sockets->all_unread_bytes += bytes;
    unread->sockets = sockets;
    unread->peer = call->peer;
    unread->bytes = bytes;
    for (int f = 0; f < call->envelope_count; f++)
        zmq_msg_send(&call->envelope[f], sockets->control, ZMQ_SNDMORE | ZMQ_DONTWAIT);
    zmq_msg_t body;
    zmq_msg_init_data(&body, text, length, release_reply, unread);
    bool sent = zmq_msg_send(&body, sockets->control, ZMQ_DONTWAIT) >= 0;
    zmq_msg_close(&body);
    return sent;
}

void sockets_publish(struct sockets *sockets, const char *topic, const char *json, size_t length)
{
    if (sockets->schedule && zmq_send(sockets->schedule, topic, strlen(topic), ZMQ_SNDMORE | ZMQ_DONTWAIT) >= 0)
        zmq_send(sockets->schedule, json, length, ZMQ_DONTWAIT);
}

void sockets_tend(struct sockets *sockets, const struct settings *settings)
{
    uint16_t event;
    while (sockets->pusher_watch && zmq_recv(sockets->pusher_watch, &event, sizeof event, ZMQ_DONTWAIT) >= 0) {
        sockets->pushers += event == ZMQ_EVENT_ACCEPTED ? 1 : -1;
        sockets->last_pusher_change_s = monotonic_seconds();
        zmq_recv(sockets->pusher_watch, &event, sizeof event, ZMQ_DONTWAIT); /* its endpoint */
    }
    if (sockets->schedule_unbound)
        sockets->schedule_unbound = !bind_socket(sockets->schedule, settings->zeromq.schedule);
}

void sockets_drop_subscribers(struct sockets *sockets)
{
    char endpoint[256];
    if (sockets->schedule && !sockets->schedule_unbound &&
        zmq_getsockopt(sockets->schedule, ZMQ_LAST_ENDPOINT, endpoint, &(size_t){sizeof endpoint}) == 0)
        sockets->schedule_unbound = zmq_unbind(sockets->schedule, endpoint) == 0;
}
