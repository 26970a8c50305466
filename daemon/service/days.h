/* Which days are open: opening each in its time, finishing it, and letting it go. */
#pragma once

#include "service/day.h"

struct days {
    struct day **open; /* in order of date */
    int32_t count, capacity;
    int32_t *wanted; /* dates that are yet to be opened, in order */
    int32_t wanted_count, wanted_capacity;
    int32_t wanted_through; /* the latest date that has been wanted, or NO_DATE */
    int64_t next_opening_posix_s;
    bool time_has_passed; /* since they were last looked over */
    bool clock_set_back, files_changed;
    double retry_s; /* after a failure, when to try again, as monotonic_seconds; else 0 */
    bool say_notes;
    int32_t copied_until, timetable_end; /* as in struct opening */
};

/* Opens, finishes and closes whatever is due. Says whether all of that is done, or has failed for now. */
bool days_tend(struct service *service);
/* Messages should wait, because a day that they may be about is being opened. */
bool days_are_missing(const struct service *service);
/* Has the database's unfinished days opened, so that they run to their end. */
bool days_resume(struct service *service, struct store *store, layover_error *error);
/* Takes up new settings and files. */
void days_reload(struct service *service);
/* Before the daemon stops. */
void days_finish_those_over(struct service *service);
void days_free(struct days *days);

/* The date whose service day has begun most recently at that instant. */
int32_t service_date_at(int64_t posix_s);
/* Each may be NULL. */
struct day *days_find(const struct service *service, int32_t date);
struct day *days_current(const struct service *service);
/* The day that a request names, or the current one. */
struct day *days_asked_for(const struct service *service, int32_t date, layover_error *error);
