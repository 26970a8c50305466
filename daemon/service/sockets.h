/* The ZeroMQ sockets, and the bounds on what may wait in them. */
#pragma once

#include <stdatomic.h>

#include "service/call.h"

enum {
    PEER_SLOTS = 256 /* peers are told apart by a hash, so that any number of them takes fixed memory */
};

struct sockets {
    void *context;
    void *updates, *schedule, *control; /* the first two may be NULL */
    void *zap;                          /* with keys only */
    void *pusher_watch;                 /* tells of connections to `updates`; with an external clock only */
    int32_t pushers;
    double last_pusher_change_s;
    bool schedule_unbound;
    /* Replies that their peers have not read. ZeroMQ's own thread counts them off. */
    atomic_size_t unread_bytes[PEER_SLOTS], all_unread_bytes;
};

/* Call sockets_close whether or not it works. */
bool sockets_open(struct sockets *sockets, const struct settings *settings, layover_error *error);
void sockets_close(struct sockets *sockets);

/* ZeroMQ's descriptor signals only a change, and any call may swallow that. This tells the truth. */
bool socket_has_input(void *socket);
int socket_fd(void *socket);

/* Fills in the call's envelope and `body`, which the caller closes. False if nothing is waiting. *well_framed says
 * whether the message was one frame after its envelope. */
bool sockets_receive(struct sockets *sockets, void *socket, struct call *call, zmq_msg_t *body, bool *well_framed);
/* Whether the call's sender has read enough of its replies to be sent a large one. */
bool sockets_have_room(struct sockets *sockets, const struct call *call);
/* Takes `text`. False if it had to be dropped, because the peer has long stopped reading. */
bool sockets_reply(struct sockets *sockets, struct call *call, char *text, size_t length);
void sockets_publish(struct sockets *sockets, const char *topic, const char *json, size_t length);

/* Counts the connections to `updates`, and binds the schedule again after sockets_drop_subscribers. */
void sockets_tend(struct sockets *sockets, const struct settings *settings);
/* They connect again by themselves, and have their keys checked again. */
void sockets_drop_subscribers(struct sockets *sockets);
