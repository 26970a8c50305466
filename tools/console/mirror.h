/* The console's copy of the open days, kept current from the daemon's publications. Browsers and feed readers are
 * served from it, so however many there are, the daemon has one subscriber. A zeroed struct is empty. */
#pragma once

#include <jansson.h>
#include <stdint.h>

enum {
    MIRROR_LISTS = 3 /* trips, vehicles and decisions */
};

struct mirrored_day {
    json_t *snapshot;
    /* Objects that hold the snapshot's own records by their ids: all of them, and those that have news. */
    json_t *records[MIRROR_LISTS], *changed[MIRROR_LISTS];
};

struct mirror {
    struct mirrored_day *days;
    int32_t day_count;
};

/* Starts afresh from an array of snapshots, which it goes on to change. */
void mirror_reset(struct mirror *mirror, json_t *snapshots);
void mirror_free(struct mirror *mirror);
/* Takes in a change or a heartbeat. */
void mirror_apply(struct mirror *mirror, json_t *publication);
/* The whole records that have changed on that day since the last call, shaped as a `change`; NULL if none have. */
json_t *mirror_take_change(struct mirrored_day *day);
