#include "realtime/publish.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/export_tables.h"
#include "formats/files/lines.h"
#include "formats/files/times.h"
#include "realtime/wire.h"

enum {
    KEEP_FINISHED_S = 900,
    /* A daemon's clock that is this far behind our last timestamp has been set back. */
    CLOCK_RESET_S = 3600
};

/* One snapshot on its way into a feed. */
struct encoding {
    struct buffer *out;
    int64_t timestamp, now_posix_s, day_start;
    struct short_text start_date;
    const json_t *vehicles;
};

static char *text_in(const json_t *object, const char *key)
{
    return (char *)json_string_value(json_object_get(object, key));
}

static int32_t time_in(const json_t *trip, const char *key)
{
    int32_t time_s = 0;
    if (text_in(trip, key))
        parse_time(text_in(trip, key), &time_s, NULL);
    return time_s;
}

static bool is(const char *text, const char *wanted)
{
    return text && wanted && strcmp(text, wanted) == 0;
}

static bool is_stale(const json_t *trip)
{
    const json_t *flags = json_object_get(trip, "flags");
    for (size_t n = 0; n < json_array_size(flags); n++)
        if (is(json_string_value(json_array_get(flags, n)), "delay_stale"))
            return !is(text_in(trip, "state"), "done");
    return false;
}

/* A cancelled trip carries the bus that it was first given. */
static char *vehicle_of(const struct encoding *encoding, const json_t *trip)
{
    char *planned = text_in(trip, "baseline_fleet_id");
    if (text_in(trip, "vehicle_id"))
        return text_in(trip, "vehicle_id");
    for (size_t n = 0; n < json_array_size(encoding->vehicles); n++)
        if (is(text_in(json_array_get(encoding->vehicles, n), "fleet_id"), planned))
            return text_in(json_array_get(encoding->vehicles, n), "vehicle_id");
    return planned;
}

/* Messages that are joined end to end are one message, so a feed can be written a piece at a time. */
static void append_piece(struct buffer *out, const wire_feed *piece)
{
    uint8_t *bytes = NEW(uint8_t, transit_realtime__feed_message__get_packed_size(piece));
    buffer_add(out, bytes, transit_realtime__feed_message__pack(piece, bytes));
    free(bytes);
}

static void append_entity(struct buffer *out, const char *id, wire_update *update)
{
    wire_entity entity = TRANSIT_REALTIME__FEED_ENTITY__INIT;
    entity.id = (char *)id;
    entity.trip_update = update;
    ProtobufCBinaryData packed = {.data = NEW(uint8_t, transit_realtime__feed_entity__get_packed_size(&entity))};
    packed.len = transit_realtime__feed_entity__pack(&entity, packed.data);
    wire_feed piece = TRANSIT_REALTIME__FEED_MESSAGE__INIT;
    piece.n_entity = 1;
    piece.entity = &packed;
    append_piece(out, &piece);
    free(packed.data);
}

static void describe_end(const struct encoding *encoding, const json_t *trip, bool last, wire_stop *stop,
                         wire_event *event)
{
    json_int_t first_sequence = json_integer_value(json_object_get(trip, "first_sequence"));
    json_int_t last_sequence = json_integer_value(json_object_get(trip, "last_sequence"));
    transit_realtime__stop_time_update__init(stop);
    stop->stop_id = text_in(trip, last ? "to_stop" : "from_stop");
    stop->has_stop_sequence = first_sequence < last_sequence;
    stop->stop_sequence = (uint32_t)(last ? last_sequence : first_sequence);
    stop->has_schedule_relationship = true;
    if (is_stale(trip)) {
        stop->schedule_relationship = STOP_IS(NO_DATA);
        return;
    }
    int32_t time_s = time_in(trip, last ? "arrival" : "departure");
    transit_realtime__stop_time_event__init(event);
    event->has_time = event->has_delay = true;
    event->time = encoding->day_start + time_s;
    event->delay = time_s - time_in(trip, last ? "scheduled_arrival" : "scheduled_departure");
    stop->arrival = stop->departure = event;
}

static void append_trip(struct encoding *encoding, const json_t *trip)
{
    const char *state = text_in(trip, "state");
    bool cancelled = is(state, "cancelled");
    bool long_over = encoding->day_start + time_in(trip, "arrival") + KEEP_FINISHED_S < encoding->now_posix_s;
    if (is(state, "uncovered") || (long_over && (cancelled || is(state, "done"))))
        return;
    wire_trip descriptor = TRANSIT_REALTIME__TRIP_DESCRIPTOR__INIT;
    descriptor.trip_id = text_in(trip, text_in(trip, "feed_id") ? "feed_id" : "trip_id");
    descriptor.start_time = text_in(trip, "feed_id") ? text_in(trip, "scheduled_departure") : NULL;
    descriptor.start_date = encoding->start_date.text;
    descriptor.route_id = text_in(trip, "route_id");
    descriptor.has_schedule_relationship = true;
    descriptor.schedule_relationship = cancelled ? TRIP_IS(CANCELED) : TRIP_IS(SCHEDULED);
    wire_vehicle vehicle = TRANSIT_REALTIME__VEHICLE_DESCRIPTOR__INIT;
    vehicle.id = vehicle_of(encoding, trip);
    wire_stop ends[2], *stops[] = {&ends[0], &ends[1]};
    wire_event events[2];
    describe_end(encoding, trip, false, &ends[0], &events[0]);
    describe_end(encoding, trip, true, &ends[1], &events[1]);
    wire_update update = TRANSIT_REALTIME__TRIP_UPDATE__INIT;
    update.trip = &descriptor;
    update.vehicle = vehicle.id ? &vehicle : NULL;
    update.has_timestamp = true;
    update.timestamp = (uint64_t)encoding->timestamp;
    update.stop_time_update = stops;
    update.n_stop_time_update = cancelled ? 0 : 2;
    char *id = must_format("%s:%s", encoding->start_date.text, text_in(trip, "trip_id"));
    append_entity(encoding->out, id, &update);
    free(id);
}

static struct text encode(const json_t *const *snapshots, int32_t snapshot_count, int64_t now_posix_s,
                          int64_t timestamp)
{
    struct buffer out = {0};
    wire_header header = TRANSIT_REALTIME__FEED_HEADER__INIT;
    header.gtfs_realtime_version = "2.0";
    header.has_incrementality = header.has_timestamp = true;
    header.timestamp = (uint64_t)timestamp;
    wire_feed piece = TRANSIT_REALTIME__FEED_MESSAGE__INIT;
    piece.header = &header;
    append_piece(&out, &piece);
    for (int32_t s = 0; s < snapshot_count; s++) {
        int32_t date;
        if (!text_in(snapshots[s], "service_date") || !parse_date(text_in(snapshots[s], "service_date"), &date, NULL))
            continue;
        struct encoding encoding = {.out = &out,
                                    .timestamp = timestamp,
                                    .now_posix_s = now_posix_s,
                                    .day_start = json_integer_value(json_object_get(snapshots[s], "day_start")),
                                    .start_date = gtfs_date_text(date),
                                    .vehicles = json_object_get(snapshots[s], "vehicles")};
        const json_t *trips = json_object_get(snapshots[s], "trips");
        for (size_t n = 0; n < json_array_size(trips); n++)
            append_trip(&encoding, json_array_get(trips, n));
    }
    return (struct text){out.bytes, (size_t)out.length};
}

void publish_trip_updates(struct feed_publisher *publisher, const json_t *const *snapshots, int32_t snapshot_count,
                          int64_t now_posix_s, struct text *feed)
{
    /* A change can tell of a jump of the clock before the next heartbeat does. */
    for (int32_t s = 0; s < snapshot_count; s++)
        if (text_in(snapshots[s], "now"))
            now_posix_s = max64(now_posix_s, json_integer_value(json_object_get(snapshots[s], "day_start")) +
                                                 time_in(snapshots[s], "now"));
    struct text timeless = encode(snapshots, snapshot_count, now_posix_s, 0);
    uint64_t hash = crc32_z(0, (const Bytef *)timeless.bytes, timeless.length) | (uint64_t)timeless.length << 32;
    text_free(&timeless);
    if (publisher->timestamp > now_posix_s + CLOCK_RESET_S)
        publisher->timestamp = 0;
    publisher->timestamp = max64(now_posix_s, publisher->timestamp + (hash != publisher->content_hash));
    publisher->content_hash = hash;
    *feed = encode(snapshots, snapshot_count, now_posix_s, publisher->timestamp);
}
