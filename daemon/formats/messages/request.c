#include "formats/messages/request.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"
#include "formats/messages/members.h"

/* Above this, a JSON number no longer holds every whole number. */
#define LARGEST_EXACT (INT64_C(1) << 53)

/* The place of the quote that ends the string which opens at `start`, or one past the text. */
static size_t string_end(const char *text, size_t length, size_t start)
{
    size_t place = start + 1;
    while (place < length && text[place] != '"')
        place += text[place] == '\\' ? 2 : 1;
    return place;
}

/* A tree can take eighty times the memory of its text, so its shape is bounded before it is built. */
static bool check_shape(const char *text, size_t length, layover_error *error)
{
    int64_t depth = 0, containers = 0, values = 1;
    for (size_t place = 0; place < length; place++) {
        char letter = text[place];
        if (letter == '"') {
            place = string_end(text, length, place);
        } else if (letter == '{' || letter == '[') {
            if (++depth > MAX_NESTING)
                return refuse(error, "the message is nested more than %d levels deep", MAX_NESTING);
            if (++containers > MAX_CONTAINERS)
                return refuse(error, "the message has more than %d objects and arrays", MAX_CONTAINERS);
        } else if (letter == '}' || letter == ']') {
            depth--;
        } else if (letter == ',' && ++values > MAX_VALUES) {
            return refuse(error, "the message has more than %d values", MAX_VALUES);
        }
    }
    return true;
}

static bool read_tree(struct request *request, const char *text, size_t length, layover_error *error)
{
    if (length == 0)
        return refuse(error, "the message is empty, and must be a JSON object");
    if (!check_shape(text, length, error))
        return false;
    json_error_t fault;
    request->json = json_loadb(text, length, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &fault);
    return request->json ||
           refuse(error, "the message is not valid JSON: line %d, column %d: %s", fault.line, fault.column, fault.text);
}

static bool read_request_id(struct request *request, layover_error *error)
{
    const json_t *id = json_object_get(request->json, "id");
    if (!id || json_is_null(id))
        return true;
    if (!json_is_number(id) && !(json_is_string(id) && json_string_length(id) <= MAX_ID_BYTES))
        return refuse(error, "\"id\" must be a number, or a string of at most %d bytes", MAX_ID_BYTES);
    request->id = id;
    return true;
}

static bool read_single(struct request *request, const struct members *members, layover_error *error)
{
    request->updates = NEW(struct update, 1);
    request->update_count = 1;
    request->updates[0] = blank_update();
    return members_read_update(members, &request->updates[0], error);
}

static bool read_item(const json_t *item, struct update *update, layover_error *error)
{
    struct members members;
    if (!members_sort(&members, item, error))
        return false;
    if (members.value[FIELD_WHAT_IF])
        return refuse(error, "\"what_if\" belongs on the batch, not on its items");
    return members_read_update(&members, update, error);
}

static bool read_batch(struct request *request, const struct members *members, layover_error *error)
{
    const json_t *items = members->value[FIELD_UPDATES];
    size_t limit = request->what_if ? MAX_WHAT_IF_UPDATES : MAX_BATCH_UPDATES;
    if (!json_is_array(items))
        return refuse(error, "batch: \"updates\" must be an array");
    if (json_array_size(items) > limit)
        return refuse(error, "batch: %zu updates are more than the limit of %zu", json_array_size(items), limit);
    struct update shared = blank_update();
    if (!members_read_shared(members, &shared, error))
        return false;
    request->update_count = (int32_t)json_array_size(items);
    request->updates = NEW(struct update, request->update_count);
    for (int32_t n = 0; n < request->update_count; n++) {
        layover_error fault;
        request->updates[n] = shared;
        if (!read_item(json_array_get(items, (size_t)n), &request->updates[n], &fault))
            request->updates[n].fault = must_strdup(fault.message);
    }
    return true;
}

static bool read_solve(struct request *request, const struct members *members, layover_error *error)
{
    double time_limit_s = 0;
    if (!member_number(members, FIELD_TIME_LIMIT_S, 0.001, DAY_SECONDS, &time_limit_s, error))
        return false;
    request->solve.time_limit_ms = llround(time_limit_s * 1000);
    request->solve.problem = members->value[FIELD_PROBLEM];
    if (!json_is_object(request->solve.problem))
        return refuse(error, "solve: \"problem\" must be an object");
    return member_id(members, FIELD_KIND, &request->solve.kind, error) &&
           member_id(members, FIELD_METHOD, &request->solve.method, error) &&
           member_id(members, FIELD_OBJECTIVE, &request->solve.objective, error) &&
           member_count(members, FIELD_VEHICLES, 1, &request->solve.vehicles, error) &&
           member_whole(members, FIELD_WORK, 1, LARGEST_EXACT, &request->solve.work, error) &&
           member_whole(members, FIELD_SEED, 0, LARGEST_EXACT, &request->solve.seed, error) &&
           member_flag(members, FIELD_SOLUTION, &request->solve.want_solution, error) &&
           member_flag(members, FIELD_DRAWING, &request->solve.want_drawing, error);
}

static bool read_question(struct request *request, const struct members *members, layover_error *error)
{
    return member_moment(members, FIELD_TIME, &request->time, error) &&
           member_id(members, FIELD_DEPOT_ID, &request->depot_id, error) &&
           member_count(members, FIELD_AFTER, 0, &request->decisions.after, error) &&
           member_flag(members, FIELD_PROPOSED, &request->decisions.only_proposed, error);
}

bool request_parse(struct request *request, const void *bytes, size_t length, layover_error *error)
{
    *request = (struct request){.date = NO_DATE};
    struct members members;
    if (!read_tree(request, bytes, length, error) || !read_request_id(request, error) ||
        !members_sort(&members, request->json, error) || !member_date(&members, &request->date, error) ||
        !member_flag(&members, FIELD_WHAT_IF, &request->what_if, error))
        return false;
    request->kind = members.type->request;
    switch (request->kind) {
    case REQUEST_UPDATE:
        return read_single(request, &members, error);
    case REQUEST_BATCH:
        return read_batch(request, &members, error);
    case REQUEST_SOLVE:
        return read_solve(request, &members, error);
    default:
        return read_question(request, &members, error);
    }
}

void request_free(struct request *request)
{
    for (int32_t n = 0; n < request->update_count; n++)
        free(request->updates[n].fault);
    free(request->updates);
    json_decref(request->json);
    *request = (struct request){.date = NO_DATE};
}

bool request_permitted(const struct request *request, enum client_role role, layover_error *error)
{
    bool updates = request->kind == REQUEST_UPDATE || request->kind == REQUEST_BATCH;
    bool changes = request->kind == REQUEST_CLOCK || (updates && !request->what_if);
    return !changes || role != ROLE_VIEWER || refuse(error, "a client with the role viewer may change nothing");
}

bool update_permitted(const struct update *update, enum client_role role, layover_error *error)
{
    const struct message_type *type = message_type_of_event(update->event.kind);
    return role == ROLE_DISPATCHER || (role == ROLE_FEED && type->feed_may_send) ||
           refuse(error, "%s needs the role %sdispatcher", type->name, type->feed_may_send ? "feed or " : "");
}

bool moment_resolve(struct moment moment, int64_t day_start_posix_s, int32_t *time_s, layover_error *error)
{
    int64_t seconds = moment.kind == MOMENT_POSIX ? moment.seconds - day_start_posix_s : moment.seconds;
    if (llabs(seconds) > LAYOVER_MAX_TIME_S)
        return refuse(error, "the POSIX time %lld is more than %d days from the service day, which starts at %lld",
                      (long long)moment.seconds, LAYOVER_MAX_TIME_S / DAY_SECONDS, (long long)day_start_posix_s);
    *time_s = moment.kind == MOMENT_ABSENT ? NO_TIME : (int32_t)seconds;
    return true;
}

bool update_resolve(const struct update *update, int64_t day_start_posix_s, struct event *event, layover_error *error)
{
    *event = update->event;
    return moment_resolve(update->time, day_start_posix_s, &event->time_s, error) &&
           moment_resolve(update->departure, day_start_posix_s, &event->departure_s, error) &&
           moment_resolve(update->arrival, day_start_posix_s, &event->arrival_s, error) &&
           moment_resolve(update->as_of, day_start_posix_s, &event->as_of_s, error);
}
