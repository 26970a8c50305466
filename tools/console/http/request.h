/* What server.c and request.c share. */
#pragma once

#include <event2/http.h>
#include <event2/keyvalq_struct.h>

#include "console/http/server.h"

struct http_request {
    struct server *server;
    struct bufferevent *socket;
    struct evhttp_connection *connection; /* NULL until the server adopts it, and once it has closed */
    struct evhttp_request *http;          /* NULL between requests */
    struct evkeyvalq parameters;
    const char *dispatcher;
    void (*retry)(void *context, struct http_request *request);
    bool adopted, streaming;
    size_t largest_event_bytes;
    int32_t idle_s;
};

struct server {
    const struct settings *settings;
    const struct route_spec *routes;
    void *context;
    struct event_base *base;
    struct evhttp *http;
    struct event *adoption, *sweep;
    int32_t port;
    struct http_request **requests;
    int32_t request_count, request_capacity;
    struct server_counts counts;
};

const char *http_header(const struct http_request *request, const char *name);
