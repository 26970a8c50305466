#include "cli/dispatching/client.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/messages/key_file.h"

enum {
    CONNECT_TIMEOUT_MS = 3000
};

struct client {
    const struct settings *settings;
    void *context;
    void *control; /* opened by the first request, and again after one that failed */
    char public_key[KEY_TEXT_SIZE], secret_key[KEY_TEXT_SIZE];
};

static bool read_keys(struct client *client, layover_error *error)
{
    const char *key_file = client->settings->security.client_key_file;
    if (!key_file != !client->settings->security.server_public_key)
        return refuse(error, "a client needs both security.client_key_file and security.server_public_key");
    return !key_file || key_file_read(key_file, client->public_key, client->secret_key, error);
}

struct client *client_open(const struct settings *settings, layover_error *error)
{
    struct client *client = NEW(struct client, 1);
    client->settings = settings;
    client->context = zmq_ctx_new();
    bool opened = client->context ? read_keys(client, error) : refuse(error, "ZeroMQ: %s", zmq_strerror(errno));
    if (!opened) {
        client_close(client);
        return NULL;
    }
    return client;
}

static void drop_control(struct client *client)
{
    if (client->control)
        zmq_close(client->control);
    client->control = NULL;
}

void client_close(struct client *client)
{
    if (!client)
        return;
    drop_control(client);
    while (client->context && zmq_ctx_term(client->context) != 0 && errno == EINTR)
        continue;
    explicit_bzero(client->secret_key, sizeof client->secret_key);
    free(client);
}

static bool set_number(void *socket, int option, int value)
{
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool set_keys(const struct client *client, void *socket)
{
    const char *server_key = client->settings->security.server_public_key;
    return !server_key || (zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, server_key, KEY_TEXT_SIZE) == 0 &&
                           zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, client->public_key, KEY_TEXT_SIZE) == 0 &&
                           zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, client->secret_key, KEY_TEXT_SIZE) == 0);
}

/* The settings give the endpoint that the daemon binds. Where that is every address, loopback is one of them. */
static char *reachable_endpoint(const char *bound)
{
    static const char *const wildcards[] = {"tcp://*:", "tcp://0.0.0.0:", "tcp://[::]:"};
    for (size_t n = 0; n < sizeof wildcards / sizeof *wildcards; n++)
        if (strncmp(bound, wildcards[n], strlen(wildcards[n])) == 0)
            return must_format("tcp://127.0.0.1:%s", bound + strlen(wildcards[n]));
    return must_strdup(bound);
}

static const char *endpoint_for(const struct settings *settings, int type, layover_error *error)
{
    const char *name = type == ZMQ_SUB ? "schedule" : type == ZMQ_PUSH ? "updates" : "control";
    const char *endpoint = type == ZMQ_SUB    ? settings->zeromq.schedule
                           : type == ZMQ_PUSH ? settings->zeromq.updates
                                              : settings->zeromq.control;
    if (!endpoint)
        error_set(error, LAYOVER_ERROR_INPUT, "zeromq.%s is not set: give the daemon's settings with --config FILE",
                  name);
    return endpoint;
}

void *client_socket(struct client *client, int type, layover_error *error)
{
    const char *bound = endpoint_for(client->settings, type, error);
    if (!bound)
        return NULL;
    char *endpoint = reachable_endpoint(bound);
    void *socket = zmq_socket(client->context, type);
    /* With ZMQ_IMMEDIATE a request is not queued for a daemon that is away, so a failure can say whether it left. */
    bool connected = socket && set_number(socket, ZMQ_LINGER, 0) &&
                     set_number(socket, ZMQ_IMMEDIATE, type == ZMQ_REQ) && set_number(socket, ZMQ_TCP_KEEPALIVE, 1) &&
                     set_number(socket, ZMQ_IPV6, strncmp(endpoint, "tcp://[", strlen("tcp://[")) == 0) &&
                     set_keys(client, socket) && zmq_connect(socket, endpoint) == 0;
    if (!connected) {
        error_set(error, LAYOVER_ERROR_INPUT, "cannot connect to %s: %s", endpoint, zmq_strerror(errno));
        if (socket)
            zmq_close(socket);
        socket = NULL;
    }
    free(endpoint);
    return socket;
}

static bool send_request(struct client *client, const char *text, size_t length, int timeout_ms, layover_error *error)
{
    const struct settings *settings = client->settings;
    if (length > (size_t)settings->limits.message_bytes)
        return refuse(error, "the message has %zu bytes, and limits.message_bytes is %d", length,
                      settings->limits.message_bytes);
    set_number(client->control, ZMQ_SNDTIMEO, timeout_ms < CONNECT_TIMEOUT_MS ? timeout_ms : CONNECT_TIMEOUT_MS);
    if (zmq_send(client->control, text, length, 0) >= 0)
        return true;
    bool keyed = settings->security.server_key_file || settings->security.server_public_key;
    return refuse(error, "cannot reach layoverd at %s: is it running, and %s?", settings->zeromq.control,
                  keyed ? "does it know the key in security.client_key_file" : "may this user open its socket");
}

static json_t *receive_reply(struct client *client, int timeout_ms, layover_error *error)
{
    const char *endpoint = client->settings->zeromq.control;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    set_number(client->control, ZMQ_RCVTIMEO, timeout_ms);
    bool received = zmq_msg_recv(&frame, client->control, 0) >= 0;
    json_t *reply = received ? json_loadb(zmq_msg_data(&frame), zmq_msg_size(&frame), 0, NULL) : NULL;
    zmq_msg_close(&frame);
    if (json_is_boolean(json_object_get(reply, "ok")))
        return reply;
    json_decref(reply);
    if (received)
        error_set(error, LAYOVER_ERROR_INPUT, "the reply from %s is not one of layoverd's", endpoint);
    else
        error_set(error, LAYOVER_ERROR_LIMIT, "layoverd at %s did not answer in %g s; it may still act on the message",
                  endpoint, timeout_ms / 1000.0);
    return NULL;
}

json_t *client_exchange(struct client *client, const char *text, size_t length, int timeout_ms, layover_error *error)
{
    if (!client->control)
        client->control = client_socket(client, ZMQ_REQ, error);
    if (!client->control)
        return NULL;
    bool sent = send_request(client, text, length, timeout_ms, error);
    json_t *reply = sent ? receive_reply(client, timeout_ms, error) : NULL;
    if (!reply)
        drop_control(client);
    return reply;
}

json_t *client_request(struct client *client, const json_t *message, int timeout_ms, layover_error *error)
{
    char *text = json_dumps(message, JSON_COMPACT);
    if (!text) {
        error_set(error, LAYOVER_ERROR_INPUT, "the message holds text that is not UTF-8");
        return NULL;
    }
    json_t *reply = client_exchange(client, text, strlen(text), timeout_ms, error);
    free(text);
    return reply;
}

bool reply_is_ok(const json_t *reply, layover_error *error)
{
    const char *cause = json_string_value(json_object_get(reply, "error"));
    return json_is_true(json_object_get(reply, "ok")) || refuse(error, "%s", cause ? cause : "layoverd refused it");
}

json_t *client_ask(struct client *client, json_t *message, int timeout_ms, layover_error *error)
{
    json_t *reply = client_request(client, message, timeout_ms, error);
    json_decref(message);
    if (!reply || reply_is_ok(reply, error))
        return reply;
    json_decref(reply);
    return NULL;
}
