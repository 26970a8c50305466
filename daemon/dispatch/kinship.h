/* Like trips: those of one route between the same two terminals. They meet the same traffic. */
#pragma once

#include "dispatch/history.h"

struct kinship {
    int32_t count;
    int32_t *kin_of;   /* for each trip */
    int32_t *members;  /* the trips by kin, and then in the network's order */
    int32_t *first;    /* each kin's start in `members`, and one more for the end */
    int32_t *position; /* each trip's in `members` */
    struct names keys;
};

struct kinship kinship_of(const struct network *network);
void kinship_free(struct kinship *kinship);
/* Today's like trip that departs nearest to departure_s, or NONE if the record has none or does not say. */
int32_t kinship_nearest(const struct kinship *kinship, const struct network *network, const struct past_trip *record,
                        int32_t departure_s);
