/* Taking messages in: their limits, their order, and who handles each. */
#pragma once

#include "service/allowance.h"
#include "service/sockets.h"

struct inbox {
    struct call_queue asked;    /* from the control socket, in order */
    struct call_queue returned; /* pushed, and to be tried again because their commit failed */
    struct call_queue reading;  /* wait for re-plans, and then for the disk */
    int32_t held_calls;         /* received and not yet ended, wherever they are */
    size_t held_bytes;
    struct allowance asking[PEER_SLOTS], pushing;
    bool pushed_goes_next;
    double last_push_s, idle_s; /* idle_s: how long the first of `asked` has waited with nothing being pushed */
    int32_t recent_pushes;
};

void inbox_init(struct inbox *inbox);
/* Reads the control socket. It answers what needs no day, and queues the rest. */
void inbox_receive(struct service *service);
/* Handles queued and pushed messages for a moment. Says whether none is left. */
bool inbox_work(struct service *service);
/* Refuses all that still wait. */
void inbox_close(struct service *service);
