/* What the routes share. */
#pragma once

#include "cli/dispatching/client.h"
#include "console/http/server.h"
#include "console/worker.h"

/* A way to ask the daemon. Orders have their own, so that scrapes cannot hold them up. */
struct line {
    struct client *client;
    struct worker *worker;
};

struct console {
    const struct settings *settings;
    struct event_base *base;
    struct server *server;
    struct live *live;
    struct line orders, status;
    struct worker *past;
};

/* The routes. Each takes the console as its context. */
void serve_events(void *context, struct http_request *request);
void serve_trip_updates(void *context, struct http_request *request);
void serve_order(void *context, struct http_request *request);
void serve_metrics(void *context, struct http_request *request);
void serve_days(void *context, struct http_request *request);
void serve_past(void *context, struct http_request *request);

/* Follows the daemon, and passes on what it publishes to the server's streams. NULL on failure. */
struct live *live_open(struct console *console, layover_error *error);
void live_close(struct live *live);
/* The daemon has been waited for, and is silent. */
bool live_is_lost(const struct live *live);
