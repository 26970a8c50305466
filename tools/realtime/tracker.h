/* Turns a run of feeds into messages for the daemon. It remembers what it has said, so that it sends only what is
 * new, and notices what a feed has stopped saying. */
#pragma once

#include <jansson.h>

#include "realtime/decode.h"

struct tracked_trip;

/* Start it zeroed. */
struct tracker {
    int32_t refresh_s; /* an unchanged delay is sent again after this long, so that it does not go stale */
    int64_t timestamp; /* of the last feed */
    bool has_cleared;  /* the predictions of whoever fed the daemon before us */
    struct names keys; /* "DATE TRIP", in the order of `trips` */
    struct tracked_trip *trips;
    int32_t capacity;
};

/* An array of messages, which the caller releases. A feed that is older than the last gives none. */
json_t *tracker_messages(struct tracker *tracker, const struct feed *feed);
/* The daemon did not take this message, so the next feed says it again. */
void tracker_unsend(struct tracker *tracker, const json_t *message);
void tracker_free(struct tracker *tracker);
