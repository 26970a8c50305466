/* What goes out on the schedule socket, and when. Decisions go at once. Other changes do too until there are more than
 * any console could follow; then each trip waits its turn, and goes out once, as it stands by then. */
#pragma once

#include "formats/messages/stream.h"
#include "service/allowance.h"
#include "service/day.h"

/* In the database: no run has used a higher `seq`. Numbers are reserved far ahead, so a publication needs no commit. */
#define SEQ_STATE "seq_reserved"

struct publisher {
    struct stream *stream;
    char run[24];
    int64_t seq_reserved;
    struct allowance trips;
    double next_slice_s, next_heartbeat_s; /* as monotonic_seconds */
};

bool publisher_start(struct service *service, struct store *store, layover_error *error);
/* What the next commit should write as SEQ_STATE, or 0 for nothing. */
int64_t publisher_seq_to_reserve(const struct publisher *publisher);

void publisher_day_opened(struct service *service, const struct day *day);
void publisher_day_closed(struct service *service, struct day *day);
/* After the durable copy has changed. */
void publisher_take_news(struct service *service, struct day *day);
/* Sends the heartbeat and the waiting trips that are due. */
void publisher_tend(struct service *service);
