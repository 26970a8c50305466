/* A day as consoles see it. Each put_ function adds members to an object that is open. */
#pragma once

#include "dispatch/view.h"
#include "formats/messages/request.h"
#include "formats/messages/writer.h"

struct day_view {
    int32_t date;
    int64_t start_posix_s; /* the instant of its 00:00:00 */
    struct dispatch *dispatch;
};

struct alarm {
    const char *name, *message;
    int64_t since_posix_s;
};

/* What snapshots, heartbeats and `status` all say of the daemon. */
struct daemon_view {
    const char *run; /* differs from one start to the next */
    int64_t seq;     /* of the last publication */
    enum clock_kind clock;
    const char *timezone; /* may be NULL */
    int64_t now_posix_s;  /* by the daemon's clock */
    int64_t feed_age_s;   /* since the last report, or -1 if there has been none */
    bool feed_stale;
    const struct alarm *alarms;
    int32_t alarm_count;
    const struct day_view *days; /* those that are open, in order */
    int32_t day_count;
};

/* The start of a reply to `status`: everything above, and each day's clock and figures. */
void put_daemon(struct writer *out, const struct daemon_view *daemon);
/* The same without the version, the run and the seq. */
void put_pulse(struct writer *out, const struct daemon_view *daemon);
/* `depot` may be NONE for all. `daemon` is NULL for a day that is not live. */
void put_snapshot(struct writer *out, const struct daemon_view *daemon, const struct day_view *day, int32_t depot);
void put_decisions(struct writer *out, const struct day_view *day, int32_t depot, struct decision_filter filter);
/* `after` is a clone of before->dispatch that has taken the updates and re-planned. */
void put_what_if(struct writer *out, const struct day_view *before, struct dispatch *after);

/* The snapshot of a day that is not live, as a tree. */
json_t *snapshot_json(const struct day_view *day);
