/* Passes feeds on to the daemon, or prints what it would pass on. */
#pragma once

#include "cli/dispatching/client.h"
#include "realtime/tracker.h"

/* What has happened since it was last reported. */
struct relay_counts {
    int64_t feeds, entities, fates[ENTITY_FATES];
    int64_t messages, applied, ignored, refused;
    char first_refusal[200];
};

struct relay {
    const struct settings *settings;
    struct calls *calls;
    struct client *client; /* NULL prints the messages instead */
    struct tracker tracker;
    struct relay_counts counts;
};

/* `name` is for messages. It fails if the feed cannot be read or the daemon does not take it; what the daemon
 * missed is sent with the next feed. */
bool relay_feed(struct relay *relay, const char *name, const struct text *bytes, layover_error *error);
/* Says what was counted, on standard error or as JSON, and starts counting again. */
void relay_report(struct relay *relay, bool as_json);
