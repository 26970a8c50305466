/* The slow part of opening a day: files, history and the first plan, or its journal. It runs on a worker, with a
 * connection of its own to the database. */
#pragma once

#include <stdatomic.h>

#include "formats/files/settings.h"
#include "store/days.h"

struct opening {
    /* Set by the caller. */
    const struct settings *settings;
    int32_t date;
    int32_t now_s;
    bool only_if_running; /* a past day, which is left out unless it has trips to go or was never finished */
    bool say_notes;
    const atomic_bool *stopping;
    int32_t copied_until; /* the last date whose timetable has been copied from the files; brought up to date */

    /* Results. */
    struct dispatch *dispatch; /* NULL if the day is left out */
    struct stored_day stored;
    bool resumed, has_events;
    bool without_timetable;
    int32_t timetable_end;     /* NO_DATE if it is not known; INT32_MAX if there is none */
    layover_error files_fault; /* what went wrong with files that the day could do without */
};

/* Resumes the stored day, or else stores a new one. */
bool open_day(struct opening *opening, layover_error *error);
/* The scenarios that the files and the database now give for that day; *scenarios is NULL if it has them already. */
bool renew_scenarios(struct opening *opening, const struct network *network, struct scenarios **scenarios,
                     layover_error *error);

/* Whether a stored day may still give way to a new timetable or policy. */
static inline bool day_is_untouched(const struct stored_day *day, bool has_events, int32_t now_s)
{
    return !has_events && (now_s < day->first_s || day->last_s == 0);
}
