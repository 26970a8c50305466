#include "console/http/request.h"

#include <event2/bufferevent.h>

#define CONTENT_POLICY                                                                                                 \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "   \
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

const char *http_header(const struct http_request *request, const char *name)
{
    return evhttp_find_header(evhttp_request_get_input_headers(request->http), name);
}

const char *http_path(const struct http_request *request)
{
    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request->http));
    return path && *path ? path : "/";
}

const char *http_parameter(const struct http_request *request, const char *name)
{
    return evhttp_find_header(&request->parameters, name);
}

const char *http_dispatcher(const struct http_request *request)
{
    return request->dispatcher;
}

json_t *http_json(const struct http_request *request)
{
    struct evbuffer *body = evhttp_request_get_input_buffer(request->http);
    json_t *value =
        json_loadb((const char *)evbuffer_pullup(body, -1), evbuffer_get_length(body), JSON_REJECT_DUPLICATES, NULL);
    if (json_is_object(value))
        return value;
    json_decref(value);
    return NULL;
}

static void add_headers(struct http_request *request, const char *media_type)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request->http);
    evhttp_add_header(headers, "Content-Type", media_type);
    evhttp_add_header(headers, "Content-Security-Policy", CONTENT_POLICY);
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "Cross-Origin-Resource-Policy", "same-origin");
    evhttp_add_header(headers, "Referrer-Policy", "same-origin");
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
}

static bool is_head(const struct http_request *request)
{
    return evhttp_request_get_command(request->http) == EVHTTP_REQ_HEAD;
}

static struct evbuffer *body_of(struct http_request *request)
{
    return evhttp_request_get_output_buffer(request->http);
}

static void send_reply(struct http_request *request, int status, const char *media_type)
{
    add_headers(request, media_type);
    if (is_head(request)) /* evhttp would send the body */
        evbuffer_drain(body_of(request), evbuffer_get_length(body_of(request)));
    struct evhttp_request *http = request->http;
    request->http = NULL;
    request->idle_s = 0;
    evhttp_send_reply(http, status, NULL, NULL);
}

void http_reply_bytes(struct http_request *request, const char *media_type, const void *bytes, size_t length)
{
    evbuffer_add(body_of(request), bytes, length);
    send_reply(request, HTTP_OK, media_type);
}

static int add_to_buffer(const char *bytes, size_t length, void *buffer)
{
    return evbuffer_add(buffer, bytes, length);
}

void buffer_add_json(struct evbuffer *buffer, const json_t *value)
{
    json_dump_callback(value, add_to_buffer, buffer, JSON_COMPACT | JSON_REAL_PRECISION(15));
}

void http_reply_json(struct http_request *request, int status, json_t *body)
{
    buffer_add_json(body_of(request), body);
    json_decref(body);
    send_reply(request, status, "application/json");
}

void http_reply_error(struct http_request *request, int status, const char *message)
{
    const char *text = text_is_utf8(message) ? message : "the request holds text that is not UTF-8";
    http_reply_json(request, status, json_pack("{sbss}", "ok", false, "error", text));
}

void http_send_events(struct http_request *request, struct evbuffer *events)
{
    if (evbuffer_get_length(events) > request->largest_event_bytes)
        request->largest_event_bytes = evbuffer_get_length(events);
    struct evbuffer *chunk = evbuffer_new();
    evbuffer_add_buffer_reference(chunk, events);
    evhttp_send_reply_chunk(request->http, chunk);
    evbuffer_free(chunk);
}

bool http_reply_stream(struct http_request *request)
{
    if (is_head(request)) {
        send_reply(request, HTTP_OK, "text/event-stream");
        return false;
    }
    if (request->server->counts.streams >= MAX_STREAMS) {
        request->server->counts.refused_connections++;
        http_reply_error(request, HTTP_SERVUNAVAIL, "too many boards are open on this console");
        return false;
    }
    request->streaming = true;
    request->server->counts.streams++;
    add_headers(request, "text/event-stream");
    evhttp_add_header(evhttp_request_get_output_headers(request->http), "X-Accel-Buffering", "no");
    evhttp_send_reply_start(request->http, HTTP_OK, NULL);
    /* A stream's reader never writes, so only a write can time out. */
    bufferevent_set_timeouts(request->socket, NULL, &(struct timeval){.tv_sec = REQUEST_TIMEOUT_S});
    return true;
}

static void on_retry(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct http_request *request = context;
    request->retry(request->server->context, request);
}

void http_retry_soon(struct http_request *request, void (*handle)(void *context, struct http_request *request))
{
    request->retry = handle;
    event_base_once(request->server->base, -1, EV_TIMEOUT, on_retry, request, &(struct timeval){.tv_usec = 50000});
}
