/* Our own GTFS-realtime TripUpdates: each trip's bus and its expected times, knock-on delays included. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "formats/files/text.h"

/* Remembers the last feed, so that the header's timestamp rises whenever the content changes. Start it zeroed. */
struct feed_publisher {
    uint64_t content_hash;
    int64_t timestamp;
};

/* Encodes a FULL_DATASET FeedMessage from the replies to `snapshot`, one for each service day that is running.
 * `now_posix_s` is the daemon's clock. Free `feed` with text_free. */
void publish_trip_updates(struct feed_publisher *publisher, const json_t *const *snapshots, int32_t snapshot_count,
                          int64_t now_posix_s, struct text *feed);
