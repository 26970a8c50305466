/* The one owner of time: the system's clock, or an external one that `clock` messages move. */
#pragma once

#include "service/call.h"
#include "service/day.h"

struct clock {
    int64_t now_posix_s;
    /* The rest is for an external clock. */
    int64_t target_posix_s;
    struct call *call; /* the message that it is catching up with, or NULL */
    /* The day in whose times the clock was last told; it stays the current day. NO_DATE after a POSIX time. */
    int32_t anchor_date;
    int64_t durable_posix_s;
    int32_t durable_anchor_date;
    /* The latest commit says that no re-plan was due. A restart then makes none, and leaves the day as it was. */
    bool saved_at_rest;
    bool resumes_at_rest;
};

struct saved_clock {
    int32_t origin_date; /* NO_DATE unless the clock is external */
    int32_t anchor_date;
    int64_t posix_s;
    bool at_rest;
};

/* Sets the clock from the system, or from where the database says that an external one had got to. */
bool clock_start(struct service *service, struct store *store, layover_error *error);
/* For the commit that is about to begin. */
struct saved_clock clock_to_save(struct service *service);
/* Writes what clock_start reads. Any thread may call it. */
bool clock_save(struct store *store, const struct saved_clock *saved, layover_error *error);

/* Moves time on, with all that falls due on the way, and says whether the next message may be handled now. With an
 * external clock that is only when nothing else is under way, so no result depends on the timing of threads. */
bool clock_settle(struct service *service);
void clock_ask(struct service *service, struct call *call);

void clock_day_opened(struct service *service, struct day *day);
void clock_day_not_opened(struct service *service);
/* After a commit has failed. Gives up the message that it was catching up with, which may be NULL. */
struct call *clock_roll_back(struct service *service);
