#include "realtime/decode.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/arena.h"
#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/csv_reader.h"
#include "formats/files/times.h"
#include "realtime/prediction.h"

enum {
    /* A few bytes on the wire can ask protobuf-c for many in memory. */
    FEED_OVERHEAD_BYTES = 32 << 20,
    ENTITY_MEMORY_BYTES = 2 << 20,
    MOST_ENTITIES = 200000,
};

static void *allocate(void *arena, size_t size)
{
    return arena_alloc(arena, size, 1);
}

static void release(void *arena, void *memory)
{
    (void)arena;
    (void)memory;
}

static bool gunzip(const struct text *packed, size_t limit_bytes, struct buffer *plain, layover_error *error)
{
    z_stream stream = {.next_in = (Bytef *)packed->bytes, .avail_in = (uInt)packed->length};
    int status = inflateInit2(&stream, MAX_WBITS + 16);
    while (status == Z_OK && (size_t)plain->length <= limit_bytes) {
        Bytef chunk[32768];
        stream.next_out = chunk;
        stream.avail_out = sizeof chunk;
        status = inflate(&stream, Z_NO_FLUSH);
        buffer_add(plain, chunk, sizeof chunk - stream.avail_out);
    }
    inflateEnd(&stream);
    if ((size_t)plain->length > limit_bytes)
        return refuse(error, "the feed unpacks to more than the limit of %zu MiB", limit_bytes >> 20);
    return status == Z_STREAM_END || refuse(error, "the gzip data is damaged");
}

static bool is_fit_for_an_id(const char *text)
{
    return text && *text && strlen(text) <= CSV_MAX_ID_BYTES && text_is_utf8(text) && !has_control_character(text);
}

static const char *vehicle_name(const wire_vehicle *vehicle)
{
    if (vehicle && is_fit_for_an_id(vehicle->id))
        return vehicle->id;
    return vehicle && is_fit_for_an_id(vehicle->label) ? vehicle->label : NULL;
}

static enum entity_fate take_entity(struct feed *feed, const ProtobufCBinaryData *bytes, const struct calls *calls)
{
    SCOPED_ARENA(memory);
    memory.limit_bytes = ENTITY_MEMORY_BYTES;
    ProtobufCAllocator allocator = {allocate, release, &memory};
    const wire_entity *entity =
        bytes->len ? transit_realtime__feed_entity__unpack(&allocator, bytes->len, bytes->data) : NULL;
    if (!entity || !entity->trip_update)
        return entity ? ENTITY_OTHER_KIND : ENTITY_BROKEN;
    wire_update update = *entity->trip_update;
    /* A deleted entity says nothing of its trip any more. */
    if (entity->is_deleted)
        update = (wire_update){.trip = update.trip};
    struct prediction prediction;
    enum entity_fate fate = predict(&update, calls, feed->timestamp, &prediction);
    if (fate == ENTITY_USED) {
        prediction.cancelled &= !entity->is_deleted;
        prediction.vehicle_id = names_keep(&feed->vehicle_ids, vehicle_name(update.vehicle));
        *APPEND(feed->predictions, feed->count, feed->capacity) = prediction;
    }
    return fate;
}

/* A bus that seems to be on two trips at once would be moved to and fro between them. */
static void doubt_double_sightings(struct feed *feed)
{
    int32_t *trips_under_way = NEW(int32_t, feed->vehicle_ids.count);
    struct prediction *end = feed->count ? feed->predictions + feed->count : NULL;
    for (struct prediction *own = feed->predictions; own != end; own++)
        if (own->vehicle_id && own->under_way && own->arrived_s == NO_TIME)
            trips_under_way[names_find(&feed->vehicle_ids, own->vehicle_id)]++;
    for (struct prediction *own = feed->predictions; own != end; own++)
        if (own->vehicle_id && own->under_way && trips_under_way[names_find(&feed->vehicle_ids, own->vehicle_id)] > 1)
            own->vehicle_id = NULL;
    free(trips_under_way);
}

static bool decode_plain(const struct text *bytes, const struct calls *calls, struct feed *feed, layover_error *error)
{
    SCOPED_ARENA(memory);
    memory.limit_bytes = bytes->length + FEED_OVERHEAD_BYTES;
    ProtobufCAllocator allocator = {allocate, release, &memory};
    const wire_feed *message =
        transit_realtime__feed_message__unpack(&allocator, bytes->length, (const uint8_t *)bytes->bytes);
    if (memory.failed || (message && message->n_entity > MOST_ENTITIES))
        return refuse(error, "the feed has more than the limit of %d entities", MOST_ENTITIES);
    if (!message || !message->header)
        return refuse(error, "this is not a GTFS-realtime feed: %s",
                      !bytes->length                                     ? "it is empty"
                      : bytes->bytes[0] == '<' || bytes->bytes[0] == '{' ? "it looks like HTML or JSON"
                                                                         : "it is cut short, damaged or has no header");
    if (message->header->timestamp > (uint64_t)date_of(9000, 1, 1) * DAY_SECONDS)
        return refuse(error, "the header's timestamp is not in POSIX seconds");
    if (message->header->timestamp)
        feed->timestamp = (int64_t)message->header->timestamp;
    feed->is_full = message->header->incrementality != FEED_IS(DIFFERENTIAL);
    feed->entity_count = (int32_t)message->n_entity;
    for (size_t n = 0; n < message->n_entity; n++)
        feed->fates[take_entity(feed, &message->entity[n], calls)]++;
    doubt_double_sightings(feed);
    return true;
}

bool feed_decode(const struct text *bytes, size_t limit_bytes, const struct calls *calls, int64_t now_posix_s,
                 struct feed *feed, layover_error *error)
{
    *feed = (struct feed){.timestamp = now_posix_s};
    if (bytes->length < 2 || memcmp(bytes->bytes, "\x1F\x8B", 2) != 0)
        return decode_plain(bytes, calls, feed, error);
    struct buffer plain = {0};
    bool decoded = gunzip(bytes, limit_bytes, &plain, error) &&
                   decode_plain(&(struct text){plain.bytes, (size_t)plain.length}, calls, feed, error);
    free(plain.bytes);
    return decoded;
}

void feed_free(struct feed *feed)
{
    free(feed->predictions);
    names_free(&feed->vehicle_ids);
}
