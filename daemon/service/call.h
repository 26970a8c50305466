/* One message, from its arrival to its reply. */
#pragma once

#include <sys/queue.h>
#include <zmq.h>

#include "formats/messages/reply.h"

struct service;

enum {
    MAX_ENVELOPE_FRAMES = 6
};

struct call {
    STAILQ_ENTRY(call) link;
    zmq_msg_t envelope[MAX_ENVELOPE_FRAMES]; /* the way back; none for a message that was pushed */
    int envelope_count;
    uint32_t peer; /* a hash of its sender's routing id */
    size_t bytes;
    enum client_role role;
    char *client; /* the name of its key, or NULL */
    struct request request;
    struct names texts;
    struct update_result *results; /* once its updates have been tried */
    double waiting_since_s;        /* for its present stage, as monotonic_seconds; 0 before it has waited */
    int64_t awaited_commit;
};

STAILQ_HEAD(call_queue, call);

static inline bool call_was_pushed(const struct call *call)
{
    return call->envelope_count == 0;
}

struct call *call_queue_take(struct call_queue *queue); /* the first, or NULL */
void call_forget_results(struct call *call);

/* Each ends the call and frees it. call_reply closes the reply's object and takes its text. */
void call_reply(struct service *service, struct call *call, struct writer *reply);
void call_refuse(struct service *service, struct call *call, enum error_code code, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void call_free(struct service *service, struct call *call);
