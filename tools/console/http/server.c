#include <errno.h>
#include <event2/bufferevent.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "console/http/request.h"
#include "dispatch/memory.h"

static void on_closed(struct evhttp_connection *connection, void *context)
{
    (void)connection;
    struct http_request *request = context;
    request->connection = NULL;
    request->server->counts.connections--;
    if (!request->streaming)
        return;
    /* evhttp leaves an unfinished request to us when the peer hangs up, and frees it when we do. */
    if (!evhttp_request_get_connection(request->http))
        evhttp_send_reply_end(request->http);
    request->http = NULL;
    request->streaming = false;
    request->server->counts.streams--;
}

static void free_request(struct http_request *request)
{
    evhttp_clear_headers(&request->parameters);
    free(request);
}

static void forget_closed(struct server *server)
{
    int32_t kept = 0;
    for (int32_t n = 0; n < server->request_count; n++) {
        struct http_request *request = server->requests[n];
        if (request->adopted && !request->connection && !request->http)
            free_request(request);
        else
            server->requests[kept++] = request;
    }
    server->request_count = kept;
}

/* evhttp 2.1 tells of a connection only by asking for its bufferevent, and then makes the connection the argument of
 * that one's callbacks. So we pick it up from there, before the loop reads from it. */
static struct bufferevent *on_accept(struct event_base *base, void *context)
{
    struct server *server = context;
    struct http_request *request = NEW(struct http_request, 1);
    request->server = server;
    request->socket = bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE);
    request->parameters.tqh_last = &request->parameters.tqh_first;
    bufferevent_incref(request->socket);
    /* Or a peer that sends while it is being answered would fill the memory. */
    bufferevent_setwatermark(request->socket, EV_READ, 0, 2 * (MAX_HEADER_BYTES + MAX_BODY_BYTES));
    *APPEND(server->requests, server->request_count, server->request_capacity) = request;
    event_active(server->adoption, 0, 0);
    return request->socket;
}

static void adopt(struct server *server, struct http_request *request)
{
    void *connection = NULL;
    bufferevent_getcb(request->socket, NULL, NULL, NULL, &connection);
    bufferevent_decref(request->socket);
    request->adopted = true;
    if (connection && server->counts.connections >= MAX_CONNECTIONS) {
        server->counts.refused_connections++;
        evhttp_connection_free(connection);
    } else if (connection) {
        request->connection = connection;
        server->counts.connections++;
        evhttp_connection_set_closecb(connection, on_closed, request);
    }
}

static void on_adoption(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    for (int32_t n = 0; n < server->request_count; n++)
        if (!server->requests[n]->adopted)
            adopt(server, server->requests[n]);
    forget_closed(server);
}

/* evhttp's own timeout starts again with every byte, so a trickle would hold a connection for ever. */
static void on_sweep(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    for (int32_t n = 0; n < server->request_count; n++) {
        struct http_request *request = server->requests[n];
        if (request->connection && !request->http && ++request->idle_s > REQUEST_TIMEOUT_S)
            evhttp_connection_free(request->connection);
    }
    forget_closed(server);
}

/* Returns the port, or -1. */
static int32_t own_address(evutil_socket_t fd, char host[static NI_MAXHOST])
{
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char port[NI_MAXSERV];
    host[0] = '\0';
    if (getsockname(fd, (struct sockaddr *)&address, &size) != 0 ||
        getnameinfo((struct sockaddr *)&address, size, host, NI_MAXHOST, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return -1;
    const char mapped[] = "::ffff:"; /* an IPv4 peer of an IPv6 socket */
    if (strncmp(host, mapped, strlen(mapped)) == 0 && strchr(host, '.'))
        memmove(host, host + strlen(mapped), strlen(host) - strlen(mapped) + 1);
    return (int32_t)strtol(port, NULL, 10);
}

struct refusal {
    int status; /* 0 = none */
    const char *message, *header, *value;
};

static struct refusal check_request(const struct http_request *request, const struct route_spec *route)
{
    const struct settings *settings = request->server->settings;
    const char *host = http_header(request, "Host");
    char address[NI_MAXHOST];
    own_address(bufferevent_getfd(request->socket), address);
    if (!guard_host(settings, host, address))
        return (struct refusal){403, .message = "this Host is not the console's; add it to console.allowed_hosts"};
    if (!guard_origin(settings, http_header(request, "Origin"), host))
        return (struct refusal){403, .message = "requests from another site are refused"};

    enum evhttp_cmd_type method = evhttp_request_get_command(request->http);
    if (route->post != (method == EVHTTP_REQ_POST) && route->path)
        return (struct refusal){405, "wrong method for this path", "Allow", route->post ? "POST" : "GET, HEAD"};
    if (method == EVHTTP_REQ_POST && !route->path)
        return (struct refusal){404, .message = "there is nothing to post to at this path"};
    if (route->needs_token && settings->console.dispatchers.count == 0)
        return (struct refusal){403, .message = "this console is read-only: name a dispatcher and a token in "
                                                "console.dispatchers or console.tokens_file"};
    if (route->needs_token && !request->dispatcher)
        return (struct refusal){401, "this needs a dispatcher's token", "WWW-Authenticate", "Bearer"};
    return (struct refusal){0};
}

static struct http_request *find_request(const struct server *server, const struct evhttp_connection *connection)
{
    for (int32_t n = 0; n < server->request_count; n++)
        if (server->requests[n]->connection == connection)
            return server->requests[n];
    return NULL;
}

static void on_request(struct evhttp_request *http, void *context)
{
    struct server *server = context;
    struct http_request *request = find_request(server, evhttp_request_get_connection(http));
    if (!request) {
        evhttp_send_error(http, HTTP_SERVUNAVAIL, NULL);
        return;
    }
    request->http = http;
    request->dispatcher = guard_dispatcher(server->settings, http_header(request, "Authorization"));
    const char *query = evhttp_uri_get_query(evhttp_request_get_evhttp_uri(http));
    evhttp_clear_headers(&request->parameters);
    evhttp_parse_query_str(query ? query : "", &request->parameters);

    const struct route_spec *route = server->routes;
    while (route->path && strcmp(route->path, http_path(request)) != 0)
        route++;
    struct refusal refusal = check_request(request, route);
    if (!refusal.status) {
        route->handle(server->context, request);
        return;
    }
    server->counts.refused_requests++;
    if (refusal.header)
        evhttp_add_header(evhttp_request_get_output_headers(http), refusal.header, refusal.value);
    http_reply_error(request, refusal.status, refusal.message);
}

static void ignore_log(int severity, const char *message)
{
    (void)severity, (void)message;
}

static bool listen_on(struct server *server, const struct authority *address, layover_error *error)
{
    event_set_log_callback(ignore_log); /* libevent would print its own version of the error */
    errno = 0;
    struct evhttp_bound_socket *socket =
        evhttp_bind_socket_with_handle(server->http, address->host, (uint16_t)address->port);
    int cause = errno;
    event_set_log_callback(NULL);
    if (!socket)
        return refuse(error, "cannot listen on %s port %d: %s", address->host, address->port,
                      cause ? strerror(cause) : "unknown address");
    char host[NI_MAXHOST];
    server->port = own_address(evhttp_bound_socket_get_fd(socket), host);
    return true;
}

struct server *server_open(struct event_base *base, const struct settings *settings, const struct authority *address,
                           const struct route_spec *routes, void *context, layover_error *error)
{
    struct server *server = NEW(struct server, 1);
    *server = (struct server){.settings = settings, .routes = routes, .context = context, .base = base};
    server->http = evhttp_new(base);
    server->adoption = event_new(base, -1, 0, on_adoption, server);
    server->sweep = event_new(base, -1, EV_PERSIST, on_sweep, server);
    event_add(server->sweep, &(struct timeval){.tv_sec = 1});
    evhttp_set_allowed_methods(server->http, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD | EVHTTP_REQ_POST);
    evhttp_set_max_headers_size(server->http, MAX_HEADER_BYTES);
    evhttp_set_max_body_size(server->http, MAX_BODY_BYTES);
    evhttp_set_bevcb(server->http, on_accept, server);
    evhttp_set_gencb(server->http, on_request, server);
    if (listen_on(server, address, error))
        return server;
    server_close(server);
    return NULL;
}

void server_close(struct server *server)
{
    if (!server)
        return;
    on_adoption(-1, 0, server);
    evhttp_free(server->http);
    for (int32_t n = 0; n < server->request_count; n++)
        free_request(server->requests[n]);
    event_free(server->adoption);
    event_free(server->sweep);
    free(server->requests);
    free(server);
}

int32_t server_port(const struct server *server)
{
    return server->port;
}

struct server_counts server_counts(const struct server *server)
{
    return server->counts;
}

void server_broadcast(struct server *server, struct evbuffer *events)
{
    for (int32_t n = 0; n < server->request_count; n++) {
        struct http_request *request = server->requests[n];
        if (!request->streaming)
            continue;
        size_t backlog_bytes = evbuffer_get_length(bufferevent_get_output(request->socket));
        if (backlog_bytes <= request->largest_event_bytes + MAX_STREAM_BACKLOG_BYTES) {
            http_send_events(request, events);
            continue;
        }
        /* The page connects again, and starts from a snapshot. */
        server->counts.dropped_streams++;
        evhttp_connection_free(request->connection);
    }
}
