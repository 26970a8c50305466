/* A GTFS-realtime feed, followed by an empty one, against the timetable in tests/realtime/feed. Every message that
 * comes of them must be one that the daemon can parse. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/files/times.h"
#include "formats/messages/request.h"
#include "fuzz/fuzz.h"
#include "realtime/tracker.h"

static struct settings *settings;
static struct source *source;
static struct calls *calls;

static void read_timetable(void)
{
    settings = settings_load(NULL, NULL);
    source = source_open(TIMETABLE, settings, NULL, NULL);
    calls = source ? calls_read(source, NULL) : NULL;
    if (!calls || !timezone_use(source_timezone(source), NULL))
        abort();
}

static void check_messages(struct tracker *tracker, const struct feed *feed)
{
    json_t *messages = tracker_messages(tracker, feed);
    for (size_t n = 0; n < json_array_size(messages); n++) {
        char *text = json_dumps(json_array_get(messages, n), 0);
        struct request request;
        layover_error error;
        if (!request_parse(&request, text, strlen(text), &error)) {
            fprintf(stderr, "%s: %s\n", text, error.message);
            abort();
        }
        request_free(&request);
        free(text);
        if (n % 3 == 2)
            tracker_unsend(tracker, json_array_get(messages, n));
    }
    json_decref(messages);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!calls)
        read_timetable();
    struct feed feed;
    struct tracker tracker = {0};
    if (feed_decode(&(struct text){(char *)data, size}, 1 << 20, calls, 1772530000, &feed, NULL)) {
        check_messages(&tracker, &feed);
        check_messages(&tracker, &(struct feed){.timestamp = feed.timestamp + 3600, .is_full = true});
    }
    tracker_free(&tracker);
    feed_free(&feed);
    return 0;
}
