/* The HTTP server: evhttp with the limits that it lacks, and with the guards ahead of every route. */
#pragma once

#include <event2/buffer.h>
#include <event2/event.h>
#include <jansson.h>

#include "console/http/guard.h"

enum {
    MAX_CONNECTIONS = 256,
    MAX_STREAMS = 64,
    MAX_HEADER_BYTES = 16 * 1024,
    MAX_BODY_BYTES = 16 * 1024,
    MAX_STREAM_BACKLOG_BYTES = 4 * 1024 * 1024, /* beyond the largest event that the stream was sent */
    REQUEST_TIMEOUT_S = 30,                     /* to send a request, or to read its reply */
};

struct server;
/* A connection, with the request that it is waiting on. Each request must get one http_reply_ call, now or later; the
 * pointer holds until then, even if the browser has gone. */
struct http_request;

struct route_spec {
    const char *path; /* NULL for the last one, which takes all other paths */
    bool post;        /* else GET and HEAD */
    bool needs_token;
    void (*handle)(void *context, struct http_request *request);
};

struct server_counts {
    int32_t connections, streams;
    int64_t refused_requests, refused_connections, dropped_streams;
};

struct server *server_open(struct event_base *base, const struct settings *settings, const struct authority *address,
                           const struct route_spec *routes, void *context, layover_error *error);
void server_close(struct server *server);
int32_t server_port(const struct server *server);
struct server_counts server_counts(const struct server *server);
/* Sends `events` to every stream, without copying it, and drops those that have fallen too far behind. */
void server_broadcast(struct server *server, struct evbuffer *events);

const char *http_path(const struct http_request *request);
const char *http_parameter(const struct http_request *request, const char *name); /* or NULL */
const char *http_dispatcher(const struct http_request *request);                  /* or NULL */
json_t *http_json(const struct http_request *request);                            /* NULL unless it is an object */

void http_reply_bytes(struct http_request *request, const char *media_type, const void *bytes, size_t length);
void http_reply_json(struct http_request *request, int status, json_t *body); /* releases `body` */
void http_reply_error(struct http_request *request, int status, const char *message);
/* Turns the connection into a stream of server-sent events, or answers it and returns false. */
bool http_reply_stream(struct http_request *request);
/* Shares `events` rather than copying it, so the caller must not change it afterwards; it may free it. */
void http_send_events(struct http_request *request, struct evbuffer *events);
/* Leaves the request waiting for a moment, then gives it to `handle`. */
void http_retry_soon(struct http_request *request, void (*handle)(void *context, struct http_request *request));

void buffer_add_json(struct evbuffer *buffer, const json_t *value);
