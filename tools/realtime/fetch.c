#include "realtime/fetch.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/lines.h"

enum {
    MOST_REDIRECTS = 4,
    LONGEST_VALIDATOR = 512
};

struct fetcher {
    CURL *curl;
    char *url, *origin;
    const struct settings *settings;
    const volatile sig_atomic_t *stop;
    char *if_none_match, *if_modified_since; /* whole header lines, or NULL */
    struct buffer body;
    bool too_large;
    int64_t retry_after_s;
};

bool is_url(const char *source)
{
    return strstr(source, "://") != NULL;
}

/* Such as "https://example.org:443". NULL if it is no URL of ours. */
static char *origin_of(const char *url)
{
    CURLU *parsed = curl_url();
    char *scheme = NULL, *host = NULL, *port = NULL, *origin = NULL;
    if (!curl_url_set(parsed, CURLUPART_URL, url, 0) && !curl_url_get(parsed, CURLUPART_SCHEME, &scheme, 0) &&
        !curl_url_get(parsed, CURLUPART_HOST, &host, 0) &&
        !curl_url_get(parsed, CURLUPART_PORT, &port, CURLU_DEFAULT_PORT) &&
        (strcmp(scheme, "http") == 0 || strcmp(scheme, "https") == 0))
        origin = must_format("%s://%s:%s", scheme, host, port);
    curl_free(scheme);
    curl_free(host);
    curl_free(port);
    curl_url_cleanup(parsed);
    return origin;
}

/* Sees the bytes after they are unpacked, so the limit holds for gzip too. */
static size_t receive(char *bytes, size_t size, size_t count, void *context)
{
    struct fetcher *fetcher = context;
    size_t length = size * count;
    fetcher->too_large = (size_t)fetcher->body.length + length > (size_t)fetcher->settings->realtime.max_megabytes
                                                                     << 20;
    if (fetcher->too_large)
        return 0;
    buffer_add(&fetcher->body, bytes, length);
    return length;
}

static int should_stop(void *context, curl_off_t to_receive, curl_off_t received, curl_off_t to_send, curl_off_t sent)
{
    (void)to_receive, (void)received, (void)to_send, (void)sent;
    return *((const struct fetcher *)context)->stop;
}

struct fetcher *fetcher_new(const char *url, const struct settings *settings, const volatile sig_atomic_t *stop,
                            layover_error *error)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    struct fetcher *fetcher = NEW(struct fetcher, 1);
    *fetcher = (struct fetcher){.curl = curl_easy_init(),
                                .url = must_strdup(url),
                                .origin = origin_of(url),
                                .settings = settings,
                                .stop = stop};
    if (!fetcher->curl || !fetcher->origin) {
        error_set(error, LAYOVER_ERROR_INPUT, "the feed's URL is not a valid http:// or https:// address");
        fetcher_free(fetcher);
        return NULL;
    }
    curl_easy_setopt(fetcher->curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(fetcher->curl, CURLOPT_USERAGENT, "layover/" LAYOVER_VERSION);
    curl_easy_setopt(fetcher->curl, CURLOPT_ACCEPT_ENCODING, "gzip");
    curl_easy_setopt(fetcher->curl, CURLOPT_TIMEOUT, (long)settings->realtime.timeout_s);
    curl_easy_setopt(fetcher->curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(fetcher->curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(fetcher->curl, CURLOPT_WRITEDATA, fetcher);
    curl_easy_setopt(fetcher->curl, CURLOPT_XFERINFOFUNCTION, should_stop);
    curl_easy_setopt(fetcher->curl, CURLOPT_XFERINFODATA, fetcher);
    curl_easy_setopt(fetcher->curl, CURLOPT_NOPROGRESS, 0L);
    return fetcher;
}

void fetcher_free(struct fetcher *fetcher)
{
    if (!fetcher)
        return;
    curl_easy_cleanup(fetcher->curl);
    curl_global_cleanup();
    fetcher_forget(fetcher);
    free(fetcher->url);
    free(fetcher->origin);
    free(fetcher->body.bytes);
    free(fetcher);
}

const char *fetcher_host(const struct fetcher *fetcher)
{
    return fetcher->origin;
}

int64_t fetcher_retry_after_s(const struct fetcher *fetcher)
{
    return fetcher->retry_after_s;
}

void fetcher_forget(struct fetcher *fetcher)
{
    free(fetcher->if_none_match);
    free(fetcher->if_modified_since);
    fetcher->if_none_match = fetcher->if_modified_since = NULL;
}

/* The operator's headers go to the feed's own host only. That is why libcurl does not follow redirects itself. */
static CURLcode request(struct fetcher *fetcher, const char *url)
{
    char *origin = origin_of(url);
    bool at_home = origin && strcasecmp(origin, fetcher->origin) == 0;
    free(origin);
    struct curl_slist *headers = NULL;
    for (int32_t n = 0; at_home && n < fetcher->settings->realtime.headers.count; n++)
        headers = curl_slist_append(headers, fetcher->settings->realtime.headers.items[n]);
    if (fetcher->if_none_match)
        headers = curl_slist_append(headers, fetcher->if_none_match);
    if (fetcher->if_modified_since)
        headers = curl_slist_append(headers, fetcher->if_modified_since);
    fetcher->body.length = 0;
    fetcher->too_large = false;
    curl_easy_setopt(fetcher->curl, CURLOPT_URL, url);
    curl_easy_setopt(fetcher->curl, CURLOPT_HTTPHEADER, headers);
    CURLcode result = curl_easy_perform(fetcher->curl);
    curl_easy_setopt(fetcher->curl, CURLOPT_HTTPHEADER, NULL);
    curl_slist_free_all(headers);
    return result;
}

static CURLcode follow(struct fetcher *fetcher)
{
    CURLcode result = request(fetcher, fetcher->url);
    for (int redirects = 0; result == CURLE_OK; redirects++) {
        char *next = NULL;
        curl_easy_getinfo(fetcher->curl, CURLINFO_REDIRECT_URL, &next);
        if (!next)
            break;
        next = must_strdup(next);
        result = redirects < MOST_REDIRECTS ? request(fetcher, next) : CURLE_TOO_MANY_REDIRECTS;
        free(next);
    }
    return result;
}

static char *condition_from(CURL *curl, const char *answered, const char *asked)
{
    struct curl_header *header;
    if (curl_easy_header(curl, answered, 0, CURLH_HEADER, -1, &header) != CURLHE_OK ||
        strlen(header->value) > LONGEST_VALIDATOR || strpbrk(header->value, "\r\n"))
        return NULL;
    return must_format("%s: %s", asked, header->value);
}

enum fetch_outcome fetch(struct fetcher *fetcher, struct text *body, layover_error *error)
{
    CURLcode result = follow(fetcher);
    long status = 0;
    curl_off_t retry_after_s = 0;
    curl_easy_getinfo(fetcher->curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_getinfo(fetcher->curl, CURLINFO_RETRY_AFTER, &retry_after_s);
    fetcher->retry_after_s = retry_after_s;
    if (fetcher->too_large) {
        error_set(error, LAYOVER_ERROR_LIMIT,
                  "%s: the feed is larger than the limit of %d MiB (realtime.max_megabytes)", fetcher->origin,
                  fetcher->settings->realtime.max_megabytes);
    } else if (result != CURLE_OK) {
        error_set(error, LAYOVER_ERROR_INPUT, "%s: %s", fetcher->origin, curl_easy_strerror(result));
    } else if (status == 304 && (fetcher->if_none_match || fetcher->if_modified_since)) {
        return FETCH_UNCHANGED;
    } else if (status != 200) {
        error_set(error, LAYOVER_ERROR_INPUT, "%s answered with HTTP status %ld%s", fetcher->origin, status,
                  status == 401 || status == 403 ? "; check the key in realtime.headers" : "");
    } else {
        fetcher_forget(fetcher);
        fetcher->if_none_match = condition_from(fetcher->curl, "ETag", "If-None-Match");
        fetcher->if_modified_since = condition_from(fetcher->curl, "Last-Modified", "If-Modified-Since");
        buffer_add(&fetcher->body, "", 0);
        *body = (struct text){fetcher->body.bytes, (size_t)fetcher->body.length};
        fetcher->body = (struct buffer){0};
        return FETCH_FRESH;
    }
    return FETCH_FAILED;
}
