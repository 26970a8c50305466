/* Group commit. One batch fills while another is written; nobody hears of either until it is on disk. */
#pragma once

#include "service/call.h"
#include "service/day.h"

struct commits {
    struct store *store; /* LANE_DISK's while a batch is being written */
    struct batch *filling;
    struct batch *writing; /* or NULL */
    int64_t ended;         /* how many batches have been stored or given up */
    double last_ended_s;   /* as monotonic_seconds */
    bool prune_due;
};

/* As day_journal. */
void commits_add_entry(struct service *service, int32_t date, const struct journal_entry *entry);
void commits_add_finish(struct service *service, const struct day *day);
/* Asks for a commit of the clocks, even if there is nothing else. */
void commits_want(struct service *service);
/* Answers an update or a `clock` once all that has happened so far is on disk. */
void commits_hold_reply(struct service *service, struct call *call);
/* The value of `ended` from which on the durable copies hold all that has happened so far. */
int64_t commits_covering_now(struct service *service);

/* Starts the next commit if it is due. */
void commits_tend(struct service *service);
bool commits_are_idle(const struct service *service);
/* The disk has enough to do: take no more messages for now. */
bool commits_are_behind(const struct service *service);
bool commits_hold_a_finish(const struct service *service);
