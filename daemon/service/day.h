/* An open service day. It is kept twice. Messages and re-plans change the working copy at once; the durable copy takes
 * the same journal entries when they are on disk, and is all that clients ever see. If a commit fails, the working copy
 * starts again from the durable one, with no need of the disk. */
#pragma once

#include "formats/messages/views.h"
#include "store/days.h"

struct service;

struct day {
    int32_t date;
    int64_t start_posix_s;
    int32_t first_s, last_s; /* as in struct stored_day */
    struct dispatch *working, *durable;
    int64_t position, durable_position; /* of the last journal entry */
    bool finished, durably_finished;
    int32_t finished_s; /* its clock when it was last finished, or NO_TIME */
    bool has_events, without_timetable;
    bool scenarios_outdated;
    bool *hurried; /* for each depot: see replans_hurry */
    /* Trips whose changes wait to be published. */
    int32_t *unpublished, unpublished_count, unpublished_capacity;
    bool *is_unpublished;
    int32_t is_unpublished_capacity;
};

/* Takes over `dispatch`. */
struct day *day_new(const struct stored_day *stored, struct dispatch *dispatch);
void day_free(struct day *day);

int32_t day_time_s(const struct day *day, int64_t posix_s);
struct day_view day_view(const struct day *day); /* of the durable copy */
/* Whether the timetable has buses out at the day's present time. */
bool day_is_in_service(const struct day *day);

/* Notes a call that has just changed the working copy. The batch takes over what the entry points to, and copies an
 * event's strings. */
void day_journal(struct service *service, struct day *day, struct journal_entry entry);
void day_roll_back(struct day *day);
