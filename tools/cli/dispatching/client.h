/* Talking to layoverd: at the settings' endpoints, with the settings' keys. One thread at a time may use a client. */
#pragma once

#include <jansson.h>

#include "formats/files/settings.h"

struct client;

/* Connects to nothing yet. `settings` is borrowed until client_close. NULL on failure. */
struct client *client_open(const struct settings *settings, layover_error *error);
/* Close its sockets and subscriptions first. */
void client_close(struct client *client);

/* Sends one message to the control socket and waits. Returns the reply, whatever its "ok", or NULL if none came in
 * time or a signal cut the wait short. A late reply is never taken for that of a later request. */
json_t *client_exchange(struct client *client, const char *text, size_t length, int timeout_ms, layover_error *error);
json_t *client_request(struct client *client, const json_t *message, int timeout_ms, layover_error *error);
/* If it is not, the error has the daemon's words. */
bool reply_is_ok(const json_t *reply, layover_error *error);
/* As client_request, but releases `message`, and makes "ok": false a failure. */
json_t *client_ask(struct client *client, json_t *message, int timeout_ms, layover_error *error);

/* For a program with its own event loop: a connected socket that does not linger. ZMQ_DEALER and ZMQ_REQ go to the
 * control endpoint, ZMQ_SUB to the schedule and ZMQ_PUSH to the updates. Close it with zmq_close. NULL on failure. */
void *client_socket(struct client *client, int type, layover_error *error);
