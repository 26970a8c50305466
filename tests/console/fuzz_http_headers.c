/* The input's first three lines are a request's Host, Origin and Authorization. */
#include <stdlib.h>
#include <string.h>

#include "console/http/guard.h"
#include "fuzz/fuzz.h"

#define TOKEN "0123456789abcdef"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *allowed = "board.example.org";
    struct dispatcher_setting dispatcher = {.name = "Day shift", .token = TOKEN};
    const struct settings settings = {
        .console = {.allowed_hosts = {&allowed, 1, 1}, .dispatchers = {&dispatcher, 1, 1}}};

    char *text = strndup((const char *)data, size), *rest = text;
    const char *host = strsep(&rest, "\n"), *origin = strsep(&rest, "\n"), *authorization = strsep(&rest, "\n");
    if (guard_host(&settings, host, "192.0.2.1") && strpbrk(host, "@/\\ \t"))
        abort();
    if (origin && guard_origin(&settings, origin, host) && !strcasestr(origin, host) && !strcasestr(origin, allowed))
        abort();
    if (guard_dispatcher(&settings, authorization) && strcmp(authorization + strlen("Bearer "), TOKEN) != 0)
        abort();
    free(text);
    return 0;
}
