#include "formats/messages/stream.h"

#include <stdlib.h>
#include <string.h>

#include "dispatch/memory.h"
#include "formats/messages/shapes.h"

/* What subscribers last heard of a trip. A zeroed one is a trip that they have not heard of. */
struct told_trip {
    bool told;
    bool listed; /* in the news at hand */
    int32_t depot, departure_s, arrival_s;
};

struct told_day {
    int32_t date;
    struct told_trip *trips;
    const char **bus_names; /* into `names`; NULL for a bus that they have not heard of */
    int32_t trip_capacity, bus_capacity;
    struct names names;
};

struct stream {
    char *run;
    int64_t seq;
    stream_sender send;
    void *context;
    struct names topics;
    int64_t *topic_seqs; /* the last on each topic */
    int32_t topic_capacity;
    struct told_day *days;
    int32_t day_count, day_capacity;
    struct writer out; /* kept for its buffer */
};

char *depot_topic(const char *depot_id)
{
    char *topic = NEW(char, 3 * strlen(depot_id) + sizeof "depot//");
    char *end = stpcpy(topic, "depot/");
    for (const char *letter = depot_id; *letter; letter++) {
        if (*letter == '%' || *letter == '/')
            end = stpcpy(end, *letter == '%' ? "%25" : "%2F");
        else
            *end++ = *letter;
    }
    *end = '/';
    return topic;
}

struct stream *stream_new(const char *run, int64_t last_seq, stream_sender send, void *context)
{
    struct stream *stream = NEW(struct stream, 1);
    *stream = (struct stream){.run = must_strdup(run), .seq = last_seq, .send = send, .context = context};
    return stream;
}

static void told_day_free(struct told_day *day)
{
    free(day->trips);
    free((void *)day->bus_names);
    names_free(&day->names);
}

void stream_free(struct stream *stream)
{
    if (!stream)
        return;
    for (int32_t n = 0; n < stream->day_count; n++)
        told_day_free(&stream->days[n]);
    free(stream->days);
    names_free(&stream->topics);
    free(stream->topic_seqs);
    free(stream->out.text);
    free(stream->run);
    free(stream);
}

int64_t stream_seq(const struct stream *stream)
{
    return stream->seq;
}

static struct writer *begin_publication(struct stream *stream, const char *topic, const char *type)
{
    int32_t number = names_add(&stream->topics, topic);
    stream->topic_seqs = must_grow(stream->topic_seqs, &stream->topic_capacity, number + 1, sizeof(int64_t));
    struct writer *out = &stream->out;
    out->length = 0;
    open_object(out, NULL);
    put_text(out, "type", type);
    put_text(out, "run", stream->run);
    put_whole(out, "seq", ++stream->seq);
    put_whole(out, "prev", stream->topic_seqs[number]);
    stream->topic_seqs[number] = stream->seq;
    return out;
}

static void send_publication(struct stream *stream, const char *topic)
{
    close_object(&stream->out);
    stream->send(stream->context, topic, stream->out.text, stream->out.length);
}

static void announce_day(struct stream *stream, const char *type, int32_t date)
{
    put_date(begin_publication(stream, COMMON_TOPIC, type), "service_date", date);
    send_publication(stream, COMMON_TOPIC);
}

static struct told_day *told_day(struct stream *stream, int32_t date)
{
    for (int32_t n = 0; n < stream->day_count; n++)
        if (stream->days[n].date == date)
            return &stream->days[n];
    struct told_day *day = APPEND(stream->days, stream->day_count, stream->day_capacity);
    *day = (struct told_day){.date = date};
    return day;
}

/* With room for all that the day has now. */
static struct told_day *told_of(struct stream *stream, const struct day_view *day)
{
    struct told_day *told = told_day(stream, day->date);
    int32_t trip_count = dispatch_network(day->dispatch)->trip_count;
    told->trips = must_grow(told->trips, &told->trip_capacity, trip_count, sizeof *told->trips);
    told->bus_names = must_grow((void *)told->bus_names, &told->bus_capacity, dispatch_bus_count(day->dispatch),
                                sizeof *told->bus_names);
    return told;
}

static void forget_day(struct stream *stream, int32_t date)
{
    struct told_day *told = told_day(stream, date);
    told_day_free(told);
    *told = stream->days[--stream->day_count];
}

static struct told_trip trip_as_told(struct dispatch *dispatch, int32_t trip)
{
    const struct trip *planned = &dispatch_network(dispatch)->trips[trip];
    return (struct told_trip){.told = true,
                              .depot = dispatch_trip(dispatch, trip)->depot,
                              .departure_s = planned->departure_s,
                              .arrival_s = planned->arrival_s};
}

void stream_day_opened(struct stream *stream, const struct day_view *day)
{
    forget_day(stream, day->date);
    struct told_day *told = told_of(stream, day);
    for (int32_t bus = 0; bus < dispatch_bus_count(day->dispatch); bus++)
        told->bus_names[bus] = names_keep(&told->names, dispatch_bus(day->dispatch, bus).id);
    for (int32_t trip = 0; trip < dispatch_network(day->dispatch)->trip_count; trip++)
        told->trips[trip] = trip_as_told(day->dispatch, trip);
    announce_day(stream, "day.opened", day->date);
}

void stream_day_closed(struct stream *stream, int32_t date)
{
    forget_day(stream, date);
    announce_day(stream, "day.closed", date);
}

enum record_kind {
    TRIP_RECORD,
    VEHICLE_RECORD,
    DECISION_RECORD,
};

/* One record, bound for one depot's topic, or with NONE for the common one. */
struct item {
    int32_t depot;
    enum record_kind kind;
    int32_t index;
    bool with_timetable;
};

struct items {
    struct item *items;
    int32_t count, capacity;
};

static void add_item(struct items *list, struct item item)
{
    *APPEND(list->items, list->count, list->capacity) = item;
}

static void add_trip(struct items *list, struct dispatch *dispatch, int32_t trip, struct told_trip *told)
{
    if (told->listed)
        return;
    struct told_trip now = trip_as_told(dispatch, trip);
    bool moved = told->told && told->depot != now.depot;
    bool retimed = told->departure_s != now.departure_s || told->arrival_s != now.arrival_s;
    if (moved)
        add_item(list, (struct item){told->depot, TRIP_RECORD, trip, true});
    add_item(list, (struct item){now.depot, TRIP_RECORD, trip, !told->told || moved || retimed});
    *told = now;
    told->listed = true;
}

static int compare_items(const void *first, const void *second)
{
    const struct item *a = first, *b = second;
    if (a->depot != b->depot)
        return a->depot - b->depot;
    return a->kind != b->kind ? (int)a->kind - (int)b->kind : a->index - b->index;
}

static bool moves_bus(const struct decision *decision, int32_t bus)
{
    for (int32_t n = 0; n < decision->move_count; n++)
        if (decision->moves[n].from_bus == bus || decision->moves[n].to_bus == bus)
            return true;
    return false;
}

/* A renamed bus brings along the trips and the decisions that carry its name. */
static void add_bus(struct items *list, struct dispatch *dispatch, int32_t bus, struct told_day *told, bool *decisions)
{
    struct bus_view view = dispatch_bus(dispatch, bus);
    add_item(list, (struct item){view.depot, VEHICLE_RECORD, bus, false});
    if (told->bus_names[bus] && strcmp(told->bus_names[bus], view.id) == 0)
        return;
    told->bus_names[bus] = names_keep(&told->names, view.id);
    for (int32_t place = 0; place < view.trip_count; place++)
        add_trip(list, dispatch, view.trips[place], &told->trips[view.trips[place]]);
    for (int32_t index = 0; index < dispatch_decision_count(dispatch); index++)
        decisions[index] |= moves_bus(dispatch_decision(dispatch, index), bus);
}

static void add_buses_and_decisions(struct items *list, struct dispatch *dispatch, const struct news *news,
                                    struct told_day *told)
{
    bool *decisions = NEW(bool, dispatch_decision_count(dispatch));
    for (int32_t n = 0; n < news->decision_count; n++)
        decisions[news->decisions[n]] = true;
    for (int32_t n = 0; n < news->bus_count; n++)
        add_bus(list, dispatch, news->buses[n], told, decisions);
    for (int32_t index = 0; index < dispatch_decision_count(dispatch); index++)
        if (decisions[index])
            add_item(list, (struct item){dispatch_decision(dispatch, index)->depot, DECISION_RECORD, index, false});
    free(decisions);
}

static struct items list_items(struct dispatch *dispatch, const struct news *news, struct told_day *told)
{
    struct items list = {0};
    for (int32_t n = 0; n < news->trip_count; n++)
        add_trip(&list, dispatch, news->trips[n], &told->trips[news->trips[n]]);
    if (news->bus_count || news->decision_count)
        add_buses_and_decisions(&list, dispatch, news, told);
    for (int32_t n = 0; n < list.count; n++)
        if (list.items[n].kind == TRIP_RECORD)
            told->trips[list.items[n].index].listed = false;
    if (list.count)
        qsort(list.items, (size_t)list.count, sizeof *list.items, compare_items);
    return list;
}

static void put_item(struct writer *out, struct dispatch *dispatch, const struct item *item)
{
    if (item->kind == TRIP_RECORD)
        put_trip(out, dispatch, item->index, item->with_timetable);
    else if (item->kind == VEHICLE_RECORD)
        put_vehicle(out, dispatch, item->index);
    else
        put_decision(out, dispatch, item->index);
}

/* Publishes the items of one depot, from `next` on, and returns where the next depot's start. */
static int32_t publish_change(struct stream *stream, const struct day_view *day, const struct items *list, int32_t next)
{
    static const char *const keys[] = {"trips", "vehicles", "decisions"};
    int32_t depot = list->items[next].depot;
    const char *depot_id = depot == NONE ? NULL : dispatch_network(day->dispatch)->depots[depot].id;
    char *topic = depot_id ? depot_topic(depot_id) : must_strdup(COMMON_TOPIC);
    struct writer *out = begin_publication(stream, topic, "change");
    put_date(out, "service_date", day->date);
    put_time(out, "now", dispatch_now_s(day->dispatch));
    put_text(out, "depot_id", depot_id);
    for (enum record_kind kind = TRIP_RECORD; kind <= DECISION_RECORD; kind++) {
        open_array(out, keys[kind]);
        for (; next < list->count && list->items[next].depot == depot && list->items[next].kind == kind; next++)
            put_item(out, day->dispatch, &list->items[next]);
        close_array(out);
    }
    send_publication(stream, topic);
    free(topic);
    return next;
}

void stream_changes(struct stream *stream, const struct day_view *day, const struct news *news)
{
    struct items list = list_items(day->dispatch, news, told_of(stream, day));
    for (int32_t next = 0; next < list.count;)
        next = publish_change(stream, day, &list, next);
    free(list.items);
}

void stream_heartbeat(struct stream *stream, const struct daemon_view *daemon)
{
    struct writer *out = begin_publication(stream, COMMON_TOPIC, "heartbeat");
    put_pulse(out, daemon);
    open_array(out, "latest");
    for (int32_t n = 0; n < stream->topics.count; n++) {
        if (strcmp(stream->topics.text[n], COMMON_TOPIC) == 0)
            continue;
        open_object(out, NULL);
        put_text(out, "topic", stream->topics.text[n]);
        put_whole(out, "seq", stream->topic_seqs[n]);
        close_object(out);
    }
    close_array(out);
    send_publication(stream, COMMON_TOPIC);
}
