#include "formats/files/calls.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/gtfs_columns.h"
#include "formats/files/source_private.h"

enum {
    MOST_CALLS = 30000000,
    FURTHEST_START_S = 1800
};

struct calls {
    struct source *source;
    struct call *items; /* by trip and sequence */
    int32_t count, capacity;
    int32_t *first_of_trip; /* and one more, for the end */
    struct names templates;
    int32_t *first_of_template, *next_of_template; /* the trips made from each */
};

static bool take_call(void *context, const struct csv_row *row, layover_error *error)
{
    struct calls *calls = context;
    const struct network *all = calls->source->all;
    int32_t trip = names_find(&all->trip_ids, row->cell[CALL_TRIP]);
    bool is_template = names_find(&calls->templates, row->cell[CALL_TRIP]) != NONE;
    if (trip == NONE || (!is_template && !source_schedules(calls->source, trip)))
        return true;
    struct call *call = APPEND(calls->items, calls->count, calls->capacity);
    if (!read_call(all, row, call, error))
        return false;
    call->trip = trip;
    return calls->count <= MOST_CALLS || refuse(error, "more than the limit of %d stop times", MOST_CALLS);
}

static void add_ends(struct calls *calls)
{
    const struct network *all = calls->source->all;
    for (int32_t t = 0; t < all->trip_count; t++) {
        const struct trip *trip = &all->trips[t];
        bool numbered = trip->first_sequence < trip->last_sequence;
        *APPEND(calls->items, calls->count, calls->capacity) = (struct call){
            t, trip->from_stop, numbered ? trip->first_sequence : NONE, trip->departure_s, trip->departure_s};
        *APPEND(calls->items, calls->count, calls->capacity) =
            (struct call){t, trip->to_stop, numbered ? trip->last_sequence : NONE, trip->arrival_s, trip->arrival_s};
    }
}

static int by_sequence(const void *left, const void *right)
{
    const struct call *a = left, *b = right;
    return a->trip != b->trip ? compare64(a->trip, b->trip) : compare64(a->sequence, b->sequence);
}

static void fill_blank_times(struct call *items, int32_t count)
{
    for (int32_t known = 0, next = 1; next < count; next++) {
        if (items[next].arrival_s == NO_TIME)
            continue;
        int64_t span_s = (int64_t)items[next].arrival_s - items[known].departure_s;
        for (int32_t n = known + 1; n < next; n++)
            items[n].arrival_s = items[n].departure_s =
                (int32_t)(items[known].departure_s + span_s * (n - known) / (next - known));
        known = next;
    }
}

static void index_templates(struct calls *calls)
{
    const struct network *all = calls->source->all;
    calls->first_of_template = NEW(int32_t, all->trip_count);
    calls->next_of_template = NEW(int32_t, all->trip_count);
    for (int32_t t = all->trip_count - 1; t >= 0; t--) {
        if (!all->trips[t].feed_id)
            continue;
        int32_t known = calls->templates.count, template = names_add(&calls->templates, all->trips[t].feed_id);
        calls->next_of_template[t] = template == known ? NONE : calls->first_of_template[template];
        calls->first_of_template[template] = t;
    }
}

static bool index_calls(struct calls *calls, layover_error *error)
{
    const struct source *source = calls->source;
    if (source->is_gtfs && calls->count)
        qsort(calls->items, (size_t)calls->count, sizeof *calls->items, by_sequence);
    calls->first_of_trip = NEW(int32_t, source->all->trip_count + 1);
    for (int32_t t = 0, at = 0; t < source->all->trip_count; t++) {
        int32_t first = at;
        while (at < calls->count && calls->items[at].trip == t)
            at++;
        calls->first_of_trip[t + 1] = at;
        bool sound =
            at - first >= 2 && calls->items[first].arrival_s != NO_TIME && calls->items[at - 1].arrival_s != NO_TIME;
        if (sound)
            fill_blank_times(calls->items + first, at - first);
        else if (at > first || (source_schedules(source, t) && !source->all->trips[t].feed_id))
            return refuse(error, "%s/stop_times.txt: trip %s lacks a time at one end", source->path,
                          source->all->trips[t].id);
    }
    return true;
}

struct calls *calls_read(struct source *source, layover_error *error)
{
    struct calls *calls = NEW(struct calls, 1);
    calls->source = source;
    index_templates(calls);
    if (!source->is_gtfs)
        add_ends(calls);
    if ((!source->is_gtfs || source_read(source, "stop_times.txt", true, stop_time_columns, take_call, calls, error)) &&
        index_calls(calls, error))
        return calls;
    calls_free(calls);
    return NULL;
}

void calls_free(struct calls *calls)
{
    if (!calls)
        return;
    free(calls->items);
    free(calls->first_of_trip);
    free(calls->first_of_template);
    free(calls->next_of_template);
    names_free(&calls->templates);
    free(calls);
}

const struct trip *calls_find_trip(const struct calls *calls, const char *feed_trip_id, int32_t start_s)
{
    const struct network *all = calls->source->all;
    int32_t template = names_find(&calls->templates, feed_trip_id), nearest = NONE;
    if (template == NONE)
        nearest = names_find(&all->trip_ids, feed_trip_id);
    int64_t least_s = FURTHEST_START_S + 1;
    for (int32_t t = template == NONE ? NONE : calls->first_of_template[template]; t != NONE;
         t = calls->next_of_template[t]) {
        int64_t apart_s = llabs((int64_t)all->trips[t].departure_s - start_s);
        if (apart_s < least_s) {
            least_s = apart_s;
            nearest = t;
        }
    }
    return nearest == NONE ? NULL : &all->trips[nearest];
}

bool calls_is_bus_trip(const struct calls *calls, const struct trip *trip)
{
    return source_schedules(calls->source, (int32_t)(trip - calls->source->all->trips));
}

bool calls_runs_on(const struct calls *calls, const struct trip *trip, int32_t date)
{
    int32_t service = calls->source->service_of_trip[trip - calls->source->all->trips];
    return service == NONE || (service != NEVER && service_runs(&calls->source->services, service, date));
}

int32_t calls_find_stop(const struct calls *calls, const char *stop_id)
{
    return names_find(&calls->source->all->stop_ids, stop_id);
}

bool calls_same_station(const struct calls *calls, int32_t stop, int32_t other)
{
    const int32_t *station = calls->source->station_of_stop;
    return stop == other || (stop != NONE && other != NONE && station[stop] != NONE && station[stop] == station[other]);
}

struct trip_calls calls_of(const struct calls *calls, const struct trip *trip)
{
    const struct source *source = calls->source;
    int32_t index = names_find(&source->all->trip_ids, source->is_gtfs && trip->feed_id ? trip->feed_id : trip->id);
    const struct call *items = calls->items + calls->first_of_trip[index];
    return (struct trip_calls){items, calls->first_of_trip[index + 1] - calls->first_of_trip[index],
                               trip->departure_s - items[0].departure_s};
}
