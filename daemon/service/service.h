/* The daemon. All of this state belongs to the loop's thread; workers see only the job that they were given.
 *
 * Whatever wakes the loop, it takes one short step (service.c) through the parts below. Each part looks at the state,
 * does what is due, and never waits. An update goes this way:
 *
 *     sockets -> inbox -> updates -> a day's working copy, and the batch -> commits -> its durable copy -> publisher
 */
#pragma once

#include <stdatomic.h>

#include "service/alarms.h"
#include "service/clock.h"
#include "service/commits.h"
#include "service/days.h"
#include "service/inbox.h"
#include "service/publisher.h"
#include "service/replans.h"
#include "service/sockets.h"
#include "service/status.h"
#include "service/supervisor.h"
#include "service/workers.h"

enum phase {
    PHASE_STARTING, /* no day is open yet */
    PHASE_SERVING,
    PHASE_DRAINING, /* told to stop: it takes what has already arrived */
    PHASE_CLOSING,  /* it waits for the last commit and for the workers */
};

struct service {
    const struct settings_request *request;
    struct settings *settings; /* replaced only while LANE_FILES is idle */
    enum phase phase;
    double phase_ends_s; /* at the latest, once it is stopping */
    int exit_status;
    atomic_bool stopping; /* tells every search to give up */
    bool reload_wanted;
    double wake_s; /* when the next step is needed if nothing happens, as monotonic_seconds */

    struct workers *workers;
    struct sockets sockets;
    struct inbox inbox;
    struct clock clock;
    struct days days;
    struct replans replans;
    struct commits commits;
    struct publisher publisher;
    struct tally tally;
    struct alarms alarms;
    struct supervisor supervisor;
};

/* `request` and `settings` must be set, and the rest zero. Call service_free whether or not it works. */
bool service_start(struct service *service, layover_error *error);
void service_step(struct service *service);
/* It stops over the next steps. */
void service_stop(struct service *service);
bool service_has_ended(const struct service *service);
void service_free(struct service *service);

/* Asks for another step within that time. */
void service_wake_in(struct service *service, double seconds);

static inline bool has_external_clock(const struct service *service)
{
    return service->settings->clock == EXTERNAL_CLOCK;
}

static inline bool storage_is_failing(const struct service *service)
{
    return service->alarms.messages[ALARM_STORAGE] != NULL;
}
