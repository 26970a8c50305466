#include "service/day.h"

#include <stdlib.h>
#include <time.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "service/service.h"

struct day *day_new(const struct stored_day *stored, struct dispatch *dispatch)
{
    struct day *day = NEW(struct day, 1);
    /* Consoles start from a snapshot, so what the journal has rebuilt is no news. */
    dispatch_take_news(dispatch);
    *day = (struct day){.date = stored->date,
                        .start_posix_s = stored->start_posix_s,
                        .first_s = stored->first_s,
                        .last_s = stored->last_s,
                        .working = dispatch_clone(dispatch),
                        .durable = dispatch,
                        .position = stored->entry_count,
                        .durable_position = stored->entry_count,
                        .finished = stored->finished,
                        .durably_finished = stored->finished,
                        .finished_s = stored->finished ? dispatch_now_s(dispatch) : NO_TIME};
    day->hurried = NEW(bool, dispatch_network(dispatch)->depot_count);
    return day;
}

void day_free(struct day *day)
{
    dispatch_free(day->working);
    dispatch_free(day->durable);
    free(day->hurried);
    free(day->unpublished);
    free(day->is_unpublished);
    free(day);
}

int32_t day_time_s(const struct day *day, int64_t posix_s)
{
    return (int32_t)max64(-LAYOVER_MAX_TIME_S, min64(posix_s - day->start_posix_s, 2 * LAYOVER_MAX_TIME_S));
}

struct day_view day_view(const struct day *day)
{
    return (struct day_view){day->date, day->start_posix_s, day->durable};
}

bool day_is_in_service(const struct day *day)
{
    int32_t now_s = dispatch_now_s(day->working);
    return now_s >= day->first_s && now_s < day->last_s;
}

void day_journal(struct service *service, struct day *day, struct journal_entry entry)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    entry.position = ++day->position;
    entry.at_s = dispatch_now_s(day->working);
    entry.written_ms = now.tv_sec * INT64_C(1000) + now.tv_nsec / 1000000;
    if (entry.kind == ENTRY_EVENT || entry.kind == ENTRY_PLAN)
        day->finished = false;
    day->has_events = day->has_events || entry.kind == ENTRY_EVENT;
    commits_add_entry(service, day->date, &entry);
}

void day_roll_back(struct day *day)
{
    dispatch_free(day->working);
    day->working = dispatch_clone(day->durable);
    day->position = day->durable_position;
    day->finished = day->durably_finished;
    if (!day->finished)
        day->finished_s = NO_TIME;
}
