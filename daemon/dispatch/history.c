#include "dispatch/history.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "dispatch/memory.h"

static struct past_day *find_or_add(struct history *history, int32_t date, const char *name)
{
    for (int32_t d = history->day_count - 1; d >= 0; d--)
        if (history->days[d].date == date && history->days[d].name == name)
            return &history->days[d];
    struct past_day *day = APPEND(history->days, history->day_count, history->day_capacity);
    *day = (struct past_day){.date = date, .name = name, .weight = 1};
    return day;
}

struct past_day *history_day(struct history *history, int32_t date)
{
    return find_or_add(history, date, NULL);
}

struct past_day *history_scenario(struct history *history, const char *name, double weight)
{
    struct past_day *scenario = find_or_add(history, NO_DATE, names_keep(&history->texts, name));
    scenario->weight = weight;
    return scenario;
}

void history_add(struct history *history, struct past_day *day, const struct past_trip *record)
{
    struct past_trip own = *record;
    own.trip_id = names_keep(&history->texts, record->trip_id);
    own.route_id = names_keep(&history->texts, record->route_id);
    own.from_stop = names_keep(&history->texts, record->from_stop);
    own.to_stop = names_keep(&history->texts, record->to_stop);
    *APPEND(day->trips, day->trip_count, day->trip_capacity) = own;
}

const struct past_day *history_find(const struct history *history, int32_t date)
{
    for (int32_t d = 0; d < history->day_count && date != NO_DATE; d++)
        if (history->days[d].date == date)
            return &history->days[d];
    return NULL;
}

void history_free(struct history *history)
{
    for (int32_t d = 0; d < history->day_count; d++)
        free(history->days[d].trips);
    free(history->days);
    names_free(&history->texts);
    *history = (struct history){0};
}

int32_t past_trip_extra_s(const struct past_trip *record, int32_t departure_s, int32_t arrival_s)
{
    int32_t running_s = max32(0, record->actual_arrival_s - max32(departure_s, record->actual_departure_s));
    return running_s - (arrival_s - departure_s);
}
