/* The settings file, checked. docs/settings.md describes each key; settings_keys.c holds their table.
 * A text that was not given is NULL. Paths and ipc:// endpoints are absolute. */
#pragma once

#include "dispatch/names.h"
#include "dispatch/policy.h"
#include "formats/files/text.h"

struct text_list {
    const char **items;
    int32_t count, capacity;
};

/* Every item of a list of settings starts with `where`, such as "layover.yaml:12", for later messages. */
#define SETTINGS_LIST(type)                                                                                            \
    struct {                                                                                                           \
        type *items;                                                                                                   \
        int32_t count, capacity;                                                                                       \
    }

enum clock_kind {
    SYSTEM_CLOCK,
    EXTERNAL_CLOCK,
};

enum client_role {
    ROLE_FEED,
    ROLE_VIEWER,
    ROLE_DISPATCHER,
};

enum vehicle_type {
    VEHICLE_ANY = -1,
    VEHICLE_BUS,
    VEHICLE_TROLLEYBUS,
};

struct depot_setting {
    const char *where, *id, *stop;
    double latitude, longitude; /* NaN when not given */
    int32_t vehicles;           /* or LAYOVER_NO_LIMIT */
    int32_t vehicle_type;
    struct text_list routes; /* empty = any */
};

struct turn_setting {
    const char *where;
    struct text_list stops, routes;
    int32_t turn_s;
};

struct route_group_setting {
    const char *where;
    struct text_list routes;
};

/* A day of the operator's own making: recorded times from a file, or the timetable slowed down, or both. */
struct scenario_setting {
    const char *where, *name, *file;
    double weight;
    double slower_percent;
    int32_t extra_s;
    struct text_list routes; /* those that are slowed; empty = all */
    int32_t from_s, until_s; /* the departures that are slowed; NO_TIME = open */
};

struct client_setting {
    const char *where, *name;
    const char *public_key; /* 40 characters of Z85 */
    int32_t role;
};

struct dispatcher_setting {
    const char *where, *name, *token;
};

struct settings {
    const char *path; /* of the file, or NULL */
    const char *preset;
    struct policy policy;

    const char *network, *database, *timezone;
    int32_t clock;
    int32_t service_date; /* or NO_DATE */
    struct text_list history;
    SETTINGS_LIST(struct scenario_setting) scenarios;
    SETTINGS_LIST(struct depot_setting) depots;

    struct {
        const char *file;
        double speed_kmh, detour;
        int32_t same_terminal_m;
        int32_t trust_blocks;
    } deadheads;

    struct {
        int32_t turn_s, longest_empty_run_s;
        SETTINGS_LIST(struct turn_setting) turns;
        SETTINGS_LIST(struct route_group_setting) route_groups;
    } rules;

    struct {
        const char *updates, *schedule, *control;
    } zeromq;

    struct {
        int32_t threads; /* 0 = one for each processor */
        int32_t solve_deadline_ms;
        int32_t retention_days; /* 0 = for ever */
        int32_t expiry_warning_days;
    } service;

    struct {
        int32_t messages_per_s; /* 0 = no limit */
        int32_t message_bytes;
        int32_t queued_messages; /* for each peer */
        int32_t solve_requests, solve_seconds, solve_megabytes;
    } limits;

    struct {
        const char *server_key_file; /* the daemon's */
        SETTINGS_LIST(struct client_setting) clients;
        const char *client_key_file, *server_public_key; /* a client's */
        int32_t allow_unauthenticated_network;
    } security;

    struct {
        const char *listen;
        struct text_list allowed_hosts;
        SETTINGS_LIST(struct dispatcher_setting) dispatchers;
        const char *tokens_file; /* see settings_read_tokens */
    } console;

    struct {
        const char *url;
        struct text_list headers; /* "Name: value" */
        const char *headers_file;
        int32_t interval_s, timeout_s, max_megabytes;
    } realtime;

    struct names texts;
};

/* Later ones win: the preset, the file, then each assignment. All may be NULL. */
struct settings_request {
    const char *path;
    const char *preset;             /* replaces the file's own */
    const char *const *assignments; /* KEY=VALUE */
    int32_t assignment_count;
};

/* NULL on failure. No message repeats a token, a key, a header or a URL. */
struct settings *settings_load(const struct settings_request *request, layover_error *error);
/* As settings_load, with `yaml` standing for the file's contents. */
struct settings *settings_parse(const struct settings_request *request, const struct text *yaml, layover_error *error);
/* Adds the lines "NAME TOKEN" of console.tokens_file to console.dispatchers. Only the console needs to read it. */
bool settings_read_tokens(struct settings *settings, layover_error *error);
/* Likewise adds the lines of realtime.headers_file to realtime.headers. */
bool settings_read_headers(struct settings *settings, layover_error *error);
void settings_free(struct settings *settings);
