/* Replaying a day that the daemon ran. */
#pragma once

#include "replay/simulate.h"
#include "store/days.h"

/* How the plans that were made again compare with the journal's. Those that a deadline cut short are not made again. */
struct agreement {
    int32_t same, different, cut;
};

/* Feeds the journal's events to a new dispatch, and makes each plan again from the state that the daemon made it from.
 * The journal's own plan is the one adopted. A day that the daemon left unfinished is run to its end. Sets the results
 * of `replay`, of which only `date` is read; the day is kept. */
bool replay_journal(struct store *store, struct replay *replay, struct agreement *agreement, layover_error *error);

/* A stored day as the input of a replay under any policy: what happened on the road, and nothing that was decided. */
struct stored_replay {
    struct day_start start;
    struct history history;
    struct timed_event *events;
    int32_t event_count, event_capacity;
};

/* Free `stored` whether or not it works. */
bool stored_replay_read(struct store *store, int32_t date, struct stored_replay *stored, layover_error *error);
void stored_replay_free(struct stored_replay *stored);
