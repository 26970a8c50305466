/* Who may ask: the checks on a request's Host, Origin and token. Header values may be NULL. */
#pragma once

#include "formats/files/settings.h"

/* HOST or HOST:PORT, where HOST is a name, an IPv4 address or an IPv6 address in brackets. */
struct authority {
    char host[256]; /* without the brackets */
    int32_t port;   /* -1 when absent */
};

bool authority_parse(const char *text, struct authority *authority);
bool host_is_loopback(const char *host);

/* A page of another site can reach this server by pointing its own name here, but then it sends that name.
 * `own_address` is the numeric one at which the request arrived. Ports are not compared, so tunnels work. */
bool guard_host(const struct settings *settings, const char *host, const char *own_address);
/* No Origin, this very server, or one of console.allowed_hosts. */
bool guard_origin(const struct settings *settings, const char *origin, const char *host);
/* The name of the dispatcher whose token is in "Bearer TOKEN", or NULL. */
const char *guard_dispatcher(const struct settings *settings, const char *authorization);
