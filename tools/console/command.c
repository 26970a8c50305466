#include <signal.h>
#include <stdio.h>

#include "base/error.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "console/assets.h"
#include "console/console.h"

#define DEFAULT_LISTEN "127.0.0.1:8080"

static void serve_asset(void *context, struct http_request *request)
{
    (void)context;
    const char *path = http_path(request);
    const struct asset *asset = path[0] == '/' ? asset_find(path[1] ? path + 1 : "index.html") : NULL;
    if (asset)
        http_reply_bytes(request, asset->media_type, asset->text, strlen(asset->text));
    else
        http_reply_error(request, 404, "there is nothing at this path");
}

static void serve_session(void *context, struct http_request *request)
{
    const struct console *console = context;
    http_reply_json(request, 200,
                    json_pack("{sb ss? sb}", "ok", true, "dispatcher", http_dispatcher(request), "read_only",
                              console->settings->console.dispatchers.count == 0));
}

static const struct route_spec routes[] = {
    {"/api/events", .handle = serve_events},
    {"/api/session", .handle = serve_session},
    {"/api/order", .post = true, .needs_token = true, .handle = serve_order},
    {"/api/days", .handle = serve_days},
    {"/api/past", .handle = serve_past},
    {"/metrics", .handle = serve_metrics},
    {"/gtfs-rt/trip-updates", .handle = serve_trip_updates},
    {NULL, .handle = serve_asset},
};

static bool read_addresses(const struct arguments *arguments, const struct settings *settings,
                           struct authority *address, layover_error *error)
{
    for (int32_t n = 0; n < settings->console.allowed_hosts.count; n++)
        if (!authority_parse(settings->console.allowed_hosts.items[n], address))
            return refuse(error,
                          "console.allowed_hosts: \"%s\" is not a host such as board.example.org or 10.0.0.5:8080",
                          settings->console.allowed_hosts.items[n]);
    const char *given = option_text(arguments, "listen");
    const char *text = given ? given : settings->console.listen ? settings->console.listen : DEFAULT_LISTEN;
    if (!authority_parse(text, address) || address->port < 0)
        return refuse(error, "%s: \"%s\" is not an address and a port, such as " DEFAULT_LISTEN " or [::1]:8080",
                      given ? "--listen" : "console.listen", text);
    return true;
}

static void announce(const struct arguments *arguments, const struct console *console, const char *host)
{
    bool everywhere = strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0;
    const char *shown = everywhere ? "localhost" : host;
    bool bracketed = strchr(shown, ':');
    char url[300];
    snprintf(url, sizeof url, "http://%s%s%s:%d/", bracketed ? "[" : "", shown, bracketed ? "]" : "",
             server_port(console->server));
    if (!host_is_loopback(host))
        print_note("anyone who can reach this address can read the board, and tokens travel in the clear: "
                   "put a TLS proxy in front");
    if (console->settings->console.dispatchers.count == 0)
        print_note("the board is read-only; to allow changes, give each dispatcher a name and a token in "
                   "console.dispatchers, or a line \"NAME TOKEN\" in console.tokens_file");
    if (option_given(arguments, "json"))
        print_json(json_pack("{ss}", "url", url));
    else
        print_text("The board is at %s\n", url);
    fflush(stdout);
}

static bool open_line(struct console *console, struct line *line, layover_error *error)
{
    line->worker = worker_open(console->base);
    line->client = client_open(console->settings, error);
    return line->client != NULL;
}

static void close_line(struct line *line)
{
    worker_close(line->worker);
    if (line->client)
        client_close(line->client);
}

static bool open_console(struct console *console, const struct authority *address, layover_error *error)
{
    console->past = worker_open(console->base);
    console->server = server_open(console->base, console->settings, address, routes, console, error);
    if (!console->server || !open_line(console, &console->orders, error) ||
        !open_line(console, &console->status, error))
        return false;
    console->live = live_open(console, error);
    return console->live != NULL;
}

/* The server goes last, since the others still answer its requests. */
static void close_console(struct console *console)
{
    close_line(&console->orders);
    close_line(&console->status);
    worker_close(console->past);
    live_close(console->live);
    server_close(console->server);
}

static void on_stop(evutil_socket_t number, short what, void *base)
{
    (void)number, (void)what;
    event_base_loopbreak(base);
}

static bool serve(const struct arguments *arguments, const struct settings *settings, const struct authority *address,
                  layover_error *error)
{
    struct console console = {.settings = settings, .base = event_base_new()};
    if (!console.base)
        return refuse(error, "cannot start the event loop");
    signal(SIGPIPE, SIG_IGN);
    struct event *interrupt = evsignal_new(console.base, SIGINT, on_stop, console.base);
    struct event *terminate = evsignal_new(console.base, SIGTERM, on_stop, console.base);
    event_add(interrupt, NULL);
    event_add(terminate, NULL);
    bool opened = open_console(&console, address, error);
    if (opened) {
        announce(arguments, &console, address->host);
        event_base_dispatch(console.base);
    }
    close_console(&console);
    event_free(interrupt);
    event_free(terminate);
    event_base_free(console.base);
    return opened;
}

static bool run(const struct arguments *arguments, layover_error *error)
{
    struct settings *settings = command_settings(arguments, error);
    if (!settings)
        return false;
    struct authority address;
    bool served = settings_read_tokens(settings, error) && read_addresses(arguments, settings, &address, error) &&
                  serve(arguments, settings, &address, error);
    settings_free(settings);
    return served;
}

const struct command console_command = {
    .name = "console",
    .group = GROUP_LIVE,
    .operands = "",
    .summary = "Serve the dispatchers' board, /metrics and /gtfs-rt/trip-updates",
    .details = "It runs until it is stopped, and waits for a daemon that is away. Changes need a token from "
               "console.dispatchers or console.tokens_file; with none, the board is read-only.",
    .example = "layover console --config layover.yaml --listen " DEFAULT_LISTEN,
    .options =
        (const struct option_spec[]){
            {"listen", "ADDRESS:PORT", "Where to serve, in place of console.listen; port 0 takes any free one"}, {0}},
    .run = run,
};
