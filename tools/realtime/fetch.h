/* Fetches one URL again and again. No message repeats the URL's path or a header, since they may hold a key. */
#pragma once

#include <signal.h>

#include "formats/files/settings.h"

struct fetcher;

bool is_url(const char *source);

/* Takes the headers and the limits from `settings`. A fetch ends early once *stop is set. NULL on failure. */
struct fetcher *fetcher_new(const char *url, const struct settings *settings, const volatile sig_atomic_t *stop,
                            layover_error *error);
void fetcher_free(struct fetcher *fetcher);
const char *fetcher_host(const struct fetcher *fetcher);

enum fetch_outcome {
    FETCH_FAILED,
    FETCH_UNCHANGED,
    FETCH_FRESH, /* the caller frees the body */
};

enum fetch_outcome fetch(struct fetcher *fetcher, struct text *body, layover_error *error);
/* What the last answer's Retry-After asked for, or 0. */
int64_t fetcher_retry_after_s(const struct fetcher *fetcher);
/* The next fetch takes the feed even if it has not changed. */
void fetcher_forget(struct fetcher *fetcher);
