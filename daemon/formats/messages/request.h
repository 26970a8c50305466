/* What clients send, checked. docs/messages.md is the reference. Calls share nothing, so they may run in any thread. */
#pragma once

#include <jansson.h>

#include "dispatch/event.h"
#include "formats/files/settings.h"

enum {
    MAX_NESTING = 32,
    MAX_CONTAINERS = 200000, /* objects and arrays */
    MAX_VALUES = 4000000,
    MAX_BATCH_UPDATES = 10000,
    MAX_WHAT_IF_UPDATES = 100,
    MAX_ID_BYTES = 1024,
};

/* A time as it was sent: its service day may not be known yet. */
struct moment {
    enum {
        MOMENT_ABSENT,
        MOMENT_OF_DAY,
        MOMENT_POSIX,
    } kind;
    int64_t seconds;
};

struct update {
    struct event event; /* without its times: see update_resolve */
    int32_t date;       /* or NO_DATE */
    struct moment time, departure, arrival, as_of;
    char *fault; /* why this item of a batch is invalid; NULL if it is sound */
};

enum request_kind {
    REQUEST_UPDATE, /* one update */
    REQUEST_BATCH,  /* any number */
    REQUEST_CLOCK,
    REQUEST_SNAPSHOT,
    REQUEST_DECISIONS,
    REQUEST_STATUS,
    REQUEST_SOLVE,
};

struct decision_filter {
    int32_t after; /* only higher numbers */
    bool only_proposed;
};

/* Strings and `id` belong to `json`. */
struct request {
    enum request_kind kind;
    json_t *json;
    const json_t *id; /* to echo in the reply; NULL if there is none */
    int32_t date;     /* or NO_DATE */

    struct update *updates; /* a batch's items have taken on its service_date, by, as_of and from_feed */
    int32_t update_count;
    bool what_if;

    struct moment time;   /* clock */
    const char *depot_id; /* snapshot and decisions; NULL = all */
    struct decision_filter decisions;

    struct {
        const char *kind, *method, *objective;
        const json_t *problem;
        int32_t vehicles;
        int64_t time_limit_ms, work, seed; /* 0 when absent */
        bool want_solution, want_drawing;
    } solve;
};

/* A failure is CODE_INVALID. Call request_free either way; even after a failure `id` may be set. */
bool request_parse(struct request *request, const void *bytes, size_t length, layover_error *error);
void request_free(struct request *request);

/* Every role may read, ask "what if" and solve. For updates, ask update_permitted of each. */
bool request_permitted(const struct request *request, enum client_role role, layover_error *error);
bool update_permitted(const struct update *update, enum client_role role, layover_error *error);

/* The event on the service day whose 00:00:00 is day_start_posix_s. Fails if a time is too far from that day. */
bool update_resolve(const struct update *update, int64_t day_start_posix_s, struct event *event, layover_error *error);
/* NO_TIME for an absent one. */
bool moment_resolve(struct moment moment, int64_t day_start_posix_s, int32_t *time_s, layover_error *error);
