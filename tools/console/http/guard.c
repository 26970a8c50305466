#include "console/http/guard.h"

#include <arpa/inet.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" DIGITS ".-_"
#define IPV6_CHARACTERS "abcdefABCDEF" DIGITS ":."

bool authority_parse(const char *text, struct authority *authority)
{
    bool bracketed = text[0] == '[';
    const char *host = text + bracketed;
    size_t length = strspn(host, bracketed ? IPV6_CHARACTERS : NAME_CHARACTERS);
    if (length == 0 || length >= sizeof authority->host || (bracketed && host[length] != ']'))
        return false;

    const char *rest = host + length + bracketed;
    int64_t port = -1;
    if (*rest && (*rest != ':' || rest[1 + strspn(rest + 1, DIGITS)] || !parse_whole(rest + 1, 0, 65535, &port)))
        return false;
    memcpy(authority->host, host, length);
    authority->host[length] = '\0';
    authority->port = (int32_t)port;
    return true;
}

bool host_is_loopback(const char *host)
{
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, host, &v4) == 1)
        return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
    if (inet_pton(AF_INET6, host, &v6) == 1)
        return IN6_IS_ADDR_LOOPBACK(&v6);
    return strcasecmp(host, "localhost") == 0;
}

/* An entry with a port admits only that port, unless `any_port`. */
static bool is_listed(const struct settings *settings, const struct authority *asked, bool any_port)
{
    for (int32_t n = 0; n < settings->console.allowed_hosts.count; n++) {
        struct authority listed;
        if (authority_parse(settings->console.allowed_hosts.items[n], &listed) &&
            strcasecmp(listed.host, asked->host) == 0 && (any_port || listed.port == asked->port))
            return true;
    }
    return false;
}

bool guard_host(const struct settings *settings, const char *host, const char *own_address)
{
    struct authority asked;
    if (!host || !authority_parse(host, &asked))
        return false;
    return host_is_loopback(asked.host) || strcasecmp(asked.host, own_address) == 0 ||
           is_listed(settings, &asked, true);
}

static const char *after_prefix(const char *text, const char *prefix)
{
    return text && strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool guard_origin(const struct settings *settings, const char *origin, const char *host)
{
    if (!origin)
        return true;
    const char *site = after_prefix(origin, "http://");
    if (!site)
        site = after_prefix(origin, "https://");
    struct authority asked;
    if (!site || !authority_parse(site, &asked))
        return false;
    return (host && strcasecmp(site, host) == 0) || is_listed(settings, &asked, false);
}

/* Takes as long whichever character differs, so that timing gives no part of a token away. */
static bool same_secret(const char *given, const char *secret)
{
    size_t given_length = strlen(given), secret_length = strlen(secret);
    if (secret_length == 0)
        return false;
    volatile size_t difference = given_length ^ secret_length;
    for (size_t n = 0; n < given_length; n++)
        difference |= (unsigned char)(given[n] ^ secret[n % secret_length]);
    return difference == 0;
}

const char *guard_dispatcher(const struct settings *settings, const char *authorization)
{
    const char *token = after_prefix(authorization, "Bearer "), *name = NULL;
    for (int32_t n = 0; token && n < settings->console.dispatchers.count; n++)
        if (same_secret(token, settings->console.dispatchers.items[n].token))
            name = settings->console.dispatchers.items[n].name;
    return name;
}
