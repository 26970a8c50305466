/* One GTFS-realtime feed, boiled down to what it says of each of our trips. */
#pragma once

#include "formats/files/calls.h"

/* Times are those of the service day `date`, or NO_TIME. */
struct prediction {
    const struct trip *trip;
    int32_t date;
    const char *vehicle_id; /* or NULL */
    bool cancelled, under_way;
    int32_t delay_s; /* at the last stop; NO_TIME means unknown, not on time */
    int32_t departed_s, arrived_s;
};

/* What became of an entity. */
enum entity_fate {
    ENTITY_USED,
    ENTITY_BROKEN,
    ENTITY_OTHER_KIND,
    ENTITY_UNKNOWN_TRIP,
    ENTITY_NOT_A_BUS,
    ENTITY_OTHER_DAY,
    ENTITY_UNPLANNED,
    ENTITY_FATES,
};

struct feed {
    int64_t timestamp;
    bool is_full; /* it replaces all that went before */
    struct prediction *predictions;
    int32_t count, capacity;
    int32_t entity_count, fates[ENTITY_FATES];
    struct names vehicle_ids;
};

/* Takes gzip too, up to limit_bytes unpacked. `now_posix_s` serves if the header has no time. Call feed_free either
 * way. */
bool feed_decode(const struct text *bytes, size_t limit_bytes, const struct calls *calls, int64_t now_posix_s,
                 struct feed *feed, layover_error *error);
void feed_free(struct feed *feed);
