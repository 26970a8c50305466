/* What the daemon says of itself: counters, the alarms that follow from its state, and the reply to `status`. */
#pragma once

#include "dispatch/replan.h"
#include "service/alarms.h"
#include "service/call.h"
#include "service/log.h"

enum {
    REPLAN_BUCKETS = 10
};

/* Since the start. */
struct tally {
    double started_s; /* as monotonic_seconds */
    int64_t messages, updates_applied, updates_ignored, publications, commits, failed_commits, dropped_replies;
    int64_t refused_connections, solves, what_ifs, reloads;
    int64_t refused[CODE_COUNT];
    int64_t last_report_posix_s; /* 0 before the first */
    double last_busy_s;
    struct {
        int64_t count, changed, stale, failed, cut;
        int64_t buckets[REPLAN_BUCKETS];
        double seconds_sum, seconds_max;
        double gap;
        bool has_gap;
    } replans;
    struct sparse_log refusal_log, connection_log;
};

void tally_refusal(struct service *service, const struct call *call, enum error_code code, const char *message);
void tally_replan(struct tally *tally, const struct replan_report *report, double seconds);

/* A daemon_view with room for what it points to. It holds until the daemon's state next changes. */
struct status {
    struct daemon_view view;
    struct alarm alarms[ALARM_COUNT];
    struct day_view *days;
};

/* Brings the alarms up to date first. */
const struct daemon_view *status_take(struct service *service, struct status *status);
void status_free(struct status *status);
void status_answer(struct service *service, struct call *call);
