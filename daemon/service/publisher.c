#include "service/publisher.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "service/service.h"

#define SLICE_EVERY_S 0.25 /* once the allowance is half spent */

enum {
    SEQ_RESERVE = 10000000, /* months of heartbeats, should the disk stay full */
    TRIPS_PER_S = 2000,
    TRIPS_AT_ONCE = 20000,
    TRIPS_A_SLICE = 1000,
};

static void send_publication(void *context, const char *topic, const char *json, size_t length)
{
    struct service *service = context;
    service->tally.publications++;
    sockets_publish(&service->sockets, topic, json, length);
}

bool publisher_start(struct service *service, struct store *store, layover_error *error)
{
    struct publisher *publisher = &service->publisher;
    int64_t last_seq = 0;
    struct timespec now;
    if (!store_read_state(store, SEQ_STATE, &last_seq, error))
        return false;
    /* If the disk is full the daemon starts all the same, to serve the stored plan. Its first commit tries again. */
    if (store_write_state(store, SEQ_STATE, last_seq + SEQ_RESERVE, NULL))
        publisher->seq_reserved = last_seq + SEQ_RESERVE;
    clock_gettime(CLOCK_REALTIME, &now);
    snprintf(publisher->run, sizeof publisher->run, "%llx%08lx", (long long)now.tv_sec, now.tv_nsec);
    publisher->stream = stream_new(publisher->run, last_seq, send_publication, service);
    return true;
}

int64_t publisher_seq_to_reserve(const struct publisher *publisher)
{
    int64_t seq = stream_seq(publisher->stream);
    return seq + SEQ_RESERVE / 2 > publisher->seq_reserved ? seq + SEQ_RESERVE : 0;
}

static void publish(struct service *service, const struct day *day, struct news news)
{
    struct day_view view = day_view(day);
    stream_changes(service->publisher.stream, &view, &news);
}

static void publish_waiting(struct service *service, struct day *day, int32_t count)
{
    publish(service, day, (struct news){.trip_count = count, .trips = day->unpublished});
    for (int32_t t = 0; t < count; t++)
        day->is_unpublished[day->unpublished[t]] = false;
    day->unpublished_count -= count;
    memmove(day->unpublished, day->unpublished + count, (size_t)day->unpublished_count * sizeof *day->unpublished);
    service->publisher.trips.spent += count;
}

void publisher_day_opened(struct service *service, const struct day *day)
{
    struct day_view view = day_view(day);
    stream_day_opened(service->publisher.stream, &view);
}

void publisher_day_closed(struct service *service, struct day *day)
{
    if (day->unpublished_count)
        publish_waiting(service, day, day->unpublished_count);
    stream_day_closed(service->publisher.stream, day->date);
}

static void let_wait(struct day *day, int32_t trip)
{
    day->is_unpublished = must_grow(day->is_unpublished, &day->is_unpublished_capacity, trip + 1, sizeof(bool));
    if (!day->is_unpublished[trip])
        *APPEND(day->unpublished, day->unpublished_count, day->unpublished_capacity) = trip;
    day->is_unpublished[trip] = true;
}

/* Of the news, the trips that its decisions are about: those that moved, and those that have no bus now. */
static int32_t *decided_trips(struct day *day, const struct news *news, int32_t *count)
{
    bool *moved = NEW(bool, dispatch_network(day->durable)->trip_count);
    for (int32_t d = 0; d < news->decision_count; d++) {
        const struct decision *decision = dispatch_decision(day->durable, news->decisions[d]);
        for (int32_t m = 0; m < decision->move_count; m++)
            moved[decision->moves[m].trip] = true;
    }
    int32_t *trips = NEW(int32_t, news->trip_count);
    *count = 0;
    for (int32_t t = 0; t < news->trip_count; t++) {
        int32_t trip = news->trips[t];
        if (moved[trip] || dispatch_trip(day->durable, trip)->bus == NONE)
            trips[(*count)++] = trip;
        else
            let_wait(day, trip);
    }
    free(moved);
    return trips;
}

static bool is_keeping_up(struct publisher *publisher)
{
    return allowance_left(&publisher->trips, TRIPS_PER_S, TRIPS_AT_ONCE) > TRIPS_AT_ONCE / 2.0;
}

void publisher_take_news(struct service *service, struct day *day)
{
    struct news news = dispatch_take_news(day->durable);
    if (news.trip_count <= TRIPS_A_SLICE && is_keeping_up(&service->publisher)) {
        service->publisher.trips.spent += news.trip_count;
        if (news.trip_count || news.bus_count || news.decision_count)
            publish(service, day, news);
    } else if (news.decision_count || news.bus_count) {
        struct news urgent = news;
        int32_t *trips = decided_trips(day, &news, &urgent.trip_count);
        urgent.trips = trips;
        publish(service, day, urgent);
        free(trips);
    } else {
        for (int32_t t = 0; t < news.trip_count; t++)
            let_wait(day, news.trips[t]);
    }
}

static void publish_a_slice(struct service *service, struct day *day)
{
    struct publisher *publisher = &service->publisher;
    double now_s = monotonic_seconds();
    if (now_s >= publisher->next_slice_s) {
        bool keeping_up = is_keeping_up(publisher);
        int32_t count =
            min32(day->unpublished_count, keeping_up ? TRIPS_A_SLICE : (int32_t)(TRIPS_PER_S * SLICE_EVERY_S));
        publish_waiting(service, day, count);
        publisher->next_slice_s = now_s + (keeping_up ? 0 : SLICE_EVERY_S);
    }
    service_wake_in(service, publisher->next_slice_s - now_s);
}

void publisher_tend(struct service *service)
{
    struct publisher *publisher = &service->publisher;
    for (int32_t d = 0; d < service->days.count; d++)
        if (service->days.open[d]->unpublished_count)
            publish_a_slice(service, service->days.open[d]);
    if (monotonic_seconds() >= publisher->next_heartbeat_s) {
        struct status status = {0};
        stream_heartbeat(publisher->stream, status_take(service, &status));
        status_free(&status);
        publisher->next_heartbeat_s = monotonic_seconds() + 1;
    }
    service_wake_in(service, publisher->next_heartbeat_s - monotonic_seconds());
}
