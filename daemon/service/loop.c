#include "service/loop.h"

#include <event2/event.h>
#include <stdlib.h>

#include "dispatch/memory.h"

struct loop {
    struct event_base *base;
    struct event *timer;
    loop_step step;
    void *context;
};

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    struct loop *loop = context;
    (void)fd;
    (void)what;
    double wait_s = loop->step(loop->context);
    if (wait_s < 0) {
        event_base_loopbreak(loop->base);
        return;
    }
    long wait_us = (long)(wait_s * 1e6);
    evtimer_add(loop->timer, (&(struct timeval){wait_us / 1000000, wait_us % 1000000}));
}

/* However many descriptors are ready, one step serves them all. */
static void on_readable(evutil_socket_t fd, short what, void *context)
{
    struct loop *loop = context;
    (void)fd;
    (void)what;
    event_active(loop->timer, EV_TIMEOUT, 0);
}

static struct event_base *new_base(void)
{
    struct event_config *config = event_config_new();
    if (!config)
        return NULL;
    /* The default timer may be 4 ms off. */
    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME);
    struct event_base *base = event_base_new_with_config(config);
    event_config_free(config);
    return base;
}

bool loop_run(const int *fds, int fd_count, loop_step step, void *context)
{
    struct loop loop = {.base = new_base(), .step = step, .context = context};
    if (!loop.base)
        return false;
    struct event **watches = NEW(struct event *, fd_count);
    loop.timer = evtimer_new(loop.base, on_timer, &loop);
    bool worked = loop.timer && evtimer_add(loop.timer, &(struct timeval){0}) == 0;
    for (int f = 0; f < fd_count && worked; f++) {
        /* By the edge, since the step leaves a socket alone while it cannot take its messages. */
        watches[f] = fds[f] < 0 ? NULL : event_new(loop.base, fds[f], EV_READ | EV_PERSIST | EV_ET, on_readable, &loop);
        worked = fds[f] < 0 || (watches[f] && event_add(watches[f], NULL) == 0);
    }
    worked = worked && event_base_dispatch(loop.base) >= 0;
    for (int f = 0; f < fd_count; f++)
        if (watches[f])
            event_free(watches[f]);
    if (loop.timer)
        event_free(loop.timer);
    free((void *)watches);
    event_base_free(loop.base);
    return worked;
}
