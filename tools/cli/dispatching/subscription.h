/* Following the daemon's publications without a gap: it joins late, and starts afresh when it has missed something. */
#pragma once

#include "cli/dispatching/client.h"

enum notice_kind {
    NOTICE_NONE,        /* the time ran out, or a signal came */
    NOTICE_SNAPSHOTS,   /* an array with a snapshot of each open day: forget all that came before */
    NOTICE_PUBLICATION, /* a change or a heartbeat that follows on from those */
    NOTICE_SILENCE,     /* the daemon does not answer; said once, and snapshots follow when it is back */
};

struct notice {
    enum notice_kind kind;
    json_t *json; /* the caller releases it; may be NULL */
};

struct subscription;

/* `depot_id` may be NULL for all. NULL on failure. */
struct subscription *subscription_open(struct client *client, const char *depot_id, layover_error *error);
void subscription_close(struct subscription *subscription);
/* Waits up to timeout_ms, and longer while it fetches snapshots. Fails only if the daemon refuses to give one. */
bool subscription_next(struct subscription *subscription, int timeout_ms, struct notice *notice, layover_error *error);
