#include "service/service.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "service/access.h"
#include "service/batch.h"
#include "service/configuration.h"
#include "service/reads.h"

#define IDLE_STEP_S 0.25
#define DRAIN_FOR_S 2.0
#define CLOSE_WITHIN_S 5.0

void service_wake_in(struct service *service, double seconds)
{
    service->wake_s = fmin(service->wake_s, monotonic_seconds() + seconds);
}

static void begin_closing(struct service *service)
{
    service->phase = PHASE_CLOSING;
    service->phase_ends_s = monotonic_seconds() + CLOSE_WITHIN_S;
    service->stopping = true;
    for (int32_t d = 0; d < service->days.count; d++)
        replans_abandon(service, service->days.open[d]);
    if (service->clock.call)
        call_refuse(service, service->clock.call, CODE_BUSY, "the daemon is stopping");
    service->clock.call = NULL;
    if (service->days.count && !storage_is_failing(service)) {
        days_finish_those_over(service);
        commits_want(service);
    }
}

void service_stop(struct service *service)
{
    if (service->phase >= PHASE_DRAINING)
        return;
    supervisor_stopping();
    service->phase_ends_s = monotonic_seconds() + (service->phase == PHASE_SERVING ? DRAIN_FOR_S : 0);
    service->phase = PHASE_DRAINING;
}

static void serve(struct service *service)
{
    configuration_tend(service);
    bool drained = inbox_work(service);
    if (!has_external_clock(service) && replans_begin_one(service))
        service_wake_in(service, 0);
    replans_watch(service);
    if (service->phase == PHASE_STARTING && service->days.count && !days_are_missing(service)) {
        service->phase = PHASE_SERVING;
        log_line(LOG_INFO, "ready on %s", service->settings->zeromq.control);
        supervisor_ready(service);
    }
    if (service->phase == PHASE_DRAINING &&
        ((drained && !replans_are_under_way(service)) || monotonic_seconds() >= service->phase_ends_s))
        begin_closing(service);
}

bool service_has_ended(const struct service *service)
{
    if (service->phase != PHASE_CLOSING)
        return false;
    return monotonic_seconds() >= service->phase_ends_s ||
           (commits_are_idle(service) && workers_total_load(service->workers) == service->replans.stuck);
}

void service_step(struct service *service)
{
    service->wake_s = monotonic_seconds() + IDLE_STEP_S;
    workers_collect(service->workers, service);
    if (service->exit_status != EXIT_SUCCESS && service->phase != PHASE_CLOSING)
        begin_closing(service);
    access_answer_handshakes(service);
    sockets_tend(&service->sockets, service->settings);
    inbox_receive(service);
    if (service->phase != PHASE_CLOSING)
        serve(service);
    reads_tend(service);
    commits_tend(service);
    publisher_tend(service);
    supervisor_tend(service);
    /* Sending may have swallowed the signal that more has come. The schedule has no input, but has peers to tend. */
    socket_has_input(service->sockets.schedule);
    if (socket_has_input(service->sockets.control) || socket_has_input(service->sockets.zap))
        service_wake_in(service, 0);
}

static bool start_workers(struct service *service, layover_error *error)
{
    int32_t threads = service->settings->service.threads ? service->settings->service.threads : parallel_processors();
    int32_t counts[LANE_COUNT] = {[LANE_DISK] = 1,  [LANE_URGENT] = threads, [LANE_ROUTINE] = threads,
                                  [LANE_FILES] = 1, [LANE_WHAT_IF] = 1,      [LANE_SOLVE] = min32(threads, 4)};
    bool started = (service->workers = workers_new()) != NULL;
    for (int lane = 0; lane < LANE_COUNT; lane++)
        for (int32_t t = 0; t < counts[lane] && started; t++)
            started = workers_add_thread(service->workers, (enum lane)lane);
    return started || refuse(error, "the worker threads cannot be started");
}

bool service_start(struct service *service, layover_error *error)
{
    service->tally.started_s = service->commits.last_ended_s = monotonic_seconds();
    service->commits.filling = batch_new();
    inbox_init(&service->inbox);
    replans_init(&service->replans);
    supervisor_start(&service->supervisor);
    if (!configuration_use_timezone(service->settings, error))
        return false;
    /* The lock comes before the sockets: binding would take those of a daemon that is already running. */
    struct store *store = service->commits.store = store_open(service->settings->database, STORE_DAEMON, error);
    return store && clock_start(service, store, error) && days_resume(service, store, error) &&
           publisher_start(service, store, error) && sockets_open(&service->sockets, service->settings, error) &&
           start_workers(service, error);
}

void service_free(struct service *service)
{
    inbox_close(service);
    /* A thread that is stuck can be neither joined nor robbed of its memory. What was acknowledged is on disk. */
    if (service->workers && workers_total_load(service->workers)) {
        log_line(LOG_WARNING, "stopping without waiting any longer for a worker");
        _exit(service->exit_status);
    }
    workers_free(service->workers);
    sockets_close(&service->sockets);
    if (service->publisher.stream)
        stream_free(service->publisher.stream);
    days_free(&service->days);
    batch_free(service->commits.filling);
    store_close(service->commits.store);
    alarms_free(&service->alarms);
    settings_free(service->settings);
}
