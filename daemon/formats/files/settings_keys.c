#include "formats/files/settings_keys.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "dispatch/calendar.h"

/* A key names only what it needs. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#define DAY_MIN 1440
#define IN(type, field) .offset = offsetof(struct type, field)
#define AT(field) IN(settings, field)
#define RECORD(type, ...)                                                                                              \
    .size = sizeof(struct type), .defaults = &(const struct type)                                                      \
    {                                                                                                                  \
        __VA_ARGS__                                                                                                    \
    }

static bool check_depot(const struct settings *settings, const void *record, layover_error *error)
{
    const struct depot_setting *depot = record;
    if (isnan(depot->latitude) != isnan(depot->longitude))
        return refuse(error, "depot %s needs both latitude and longitude", depot->id);
    if (depot->stop && !isnan(depot->latitude))
        return refuse(error, "depot %s has both a stop and coordinates; give one", depot->id);
    for (const struct depot_setting *other = settings->depots.items; other < depot; other++)
        if (strcmp(other->id, depot->id) == 0)
            return refuse(error, "depot %s is listed twice", depot->id);
    return true;
}

static const struct key depot_keys[] = {
    {"id", IN(depot_setting, id), .required = true},
    {"latitude", IN(depot_setting, latitude), KEY_DECIMAL, .low = -90, .high = 90},
    {"longitude", IN(depot_setting, longitude), KEY_DECIMAL, .low = -180, .high = 180},
    {"stop", IN(depot_setting, stop)},
    {"vehicles", IN(depot_setting, vehicles), KEY_WHOLE, .low = 0, .high = 100000},
    {"routes", IN(depot_setting, routes), .list = true},
    {"vehicle_type", IN(depot_setting, vehicle_type), KEY_WORD, .words = {"bus", "trolleybus"}},
    {0},
};
static const struct record_type depot_record = {depot_keys, .check = check_depot,
                                                RECORD(depot_setting, .latitude = NAN, .longitude = NAN,
                                                       .vehicles = LAYOVER_NO_LIMIT, .vehicle_type = VEHICLE_ANY)};

static bool check_turn(const struct settings *settings, const void *record, layover_error *error)
{
    (void)settings;
    const struct turn_setting *turn = record;
    return turn->stops.count || turn->routes.count || refuse(error, "a turn time needs stops or routes");
}

static const struct key turn_keys[] = {
    {"stops", IN(turn_setting, stops), .list = true},
    {"routes", IN(turn_setting, routes), .list = true},
    {"turn_min", IN(turn_setting, turn_s), KEY_MINUTES, .low = 0, .high = DAY_MIN, .required = true},
    {0},
};
static const struct record_type turn_record = {turn_keys, .check = check_turn, RECORD(turn_setting, 0)};

static const struct key group_keys[] = {
    {"routes", IN(route_group_setting, routes), .list = true, .required = true},
    {0},
};
static const struct record_type group_record = {group_keys, RECORD(route_group_setting, 0)};

static bool check_scenario(const struct settings *settings, const void *record, layover_error *error)
{
    const struct scenario_setting *scenario = record;
    for (const struct scenario_setting *other = settings->scenarios.items; other < scenario; other++)
        if (strcmp(other->name, scenario->name) == 0)
            return refuse(error, "scenario %s is listed twice", scenario->name);
    return true;
}

static const struct key scenario_keys[] = {
    {"name", IN(scenario_setting, name), .required = true},
    {"weight", IN(scenario_setting, weight), KEY_DECIMAL, .low = 0.01, .high = 1000},
    {"file", IN(scenario_setting, file), KEY_PATH},
    {"slower_percent", IN(scenario_setting, slower_percent), KEY_DECIMAL, .low = 0, .high = 1000},
    {"extra_min", IN(scenario_setting, extra_s), KEY_MINUTES, .low = 0, .high = DAY_MIN},
    {"routes", IN(scenario_setting, routes), .list = true},
    {"from", IN(scenario_setting, from_s), KEY_TIME},
    {"until", IN(scenario_setting, until_s), KEY_TIME},
    {0},
};
static const struct record_type scenario_record = {
    scenario_keys, .check = check_scenario,
    RECORD(scenario_setting, .weight = 1, .from_s = NO_TIME, .until_s = NO_TIME)};

static bool check_client(const struct settings *settings, const void *record, layover_error *error)
{
    const struct client_setting *client = record;
    for (const struct client_setting *other = settings->security.clients.items; other < client; other++)
        if (strcmp(other->public_key, client->public_key) == 0)
            return refuse(error, "clients %s and %s have the same key", other->name, client->name);
    return true;
}

static const struct key client_keys[] = {
    {"name", IN(client_setting, name), .required = true},
    {"public_key", IN(client_setting, public_key), KEY_CURVE, .required = true},
    {"role", IN(client_setting, role), KEY_WORD, .words = {"feed", "viewer", "dispatcher"}, .required = true},
    {0},
};
static const struct record_type client_record = {client_keys, .secret = true, .check = check_client,
                                                 RECORD(client_setting, 0)};

static bool check_dispatcher(const struct settings *settings, const void *record, layover_error *error)
{
    const struct dispatcher_setting *own = record;
    for (const struct dispatcher_setting *other = settings->console.dispatchers.items; other < own; other++)
        if (strcmp(other->token, own->token) == 0)
            return refuse(error, "this token is already given at %s", other->where);
    return true;
}

static const struct key dispatcher_keys[] = {
    {"name", IN(dispatcher_setting, name), .required = true},
    {"token", IN(dispatcher_setting, token), KEY_TOKEN, .required = true},
    {0},
};
const struct record_type dispatcher_record = {dispatcher_keys, .secret = true, .check = check_dispatcher,
                                              RECORD(dispatcher_setting, 0)};

const struct key settings_keys[] = {
    {"preset", AT(preset)},
    {"network", AT(network), KEY_PATH},
    {"database", AT(database), KEY_PATH},
    {"timezone", AT(timezone), KEY_TIMEZONE},
    {"clock", AT(clock), KEY_WORD, .words = {"system", "external"}},
    {"service_date", AT(service_date), KEY_DATE},
    {"history", AT(history), KEY_PATH, .list = true},
    {"scenarios.own", AT(scenarios), KEY_RECORDS, .record = &scenario_record},
    {"depots", AT(depots), KEY_RECORDS, .record = &depot_record},

    {"deadheads.file", AT(deadheads.file), KEY_PATH},
    {"deadheads.speed_kmh", AT(deadheads.speed_kmh), KEY_DECIMAL, .low = 5, .high = 130},
    {"deadheads.detour", AT(deadheads.detour), KEY_DECIMAL, .low = 1, .high = 3},
    {"deadheads.same_terminal_m", AT(deadheads.same_terminal_m), KEY_WHOLE, .low = 0, .high = 2000},
    {"deadheads.trust_blocks", AT(deadheads.trust_blocks), KEY_WORD, .words = {"false", "true"}},

    {"rules.turn_min", AT(rules.turn_s), KEY_MINUTES, .low = 0, .high = DAY_MIN},
    {"rules.turns", AT(rules.turns), KEY_RECORDS, .record = &turn_record},
    {"rules.route_groups", AT(rules.route_groups), KEY_RECORDS, .record = &group_record},
    {"rules.longest_empty_run_min", AT(rules.longest_empty_run_s), KEY_MINUTES, .low = 0, .high = DAY_MIN},

    {"zeromq.updates", AT(zeromq.updates), KEY_ENDPOINT},
    {"zeromq.schedule", AT(zeromq.schedule), KEY_ENDPOINT},
    {"zeromq.control", AT(zeromq.control), KEY_ENDPOINT},

    {"service.threads", AT(service.threads), KEY_WHOLE, .low = 0, .high = 256},
    {"service.solve_deadline_ms", AT(service.solve_deadline_ms), KEY_WHOLE, .low = 1, .high = 3600000},
    {"service.retention_days", AT(service.retention_days), KEY_WHOLE, .low = 0, .high = 36500},
    {"service.expiry_warning_days", AT(service.expiry_warning_days), KEY_WHOLE, .low = 0, .high = 365},

    {"limits.messages_per_s", AT(limits.messages_per_s), KEY_WHOLE, .low = 0, .high = 100000000},
    {"limits.message_bytes", AT(limits.message_bytes), KEY_WHOLE, .low = 1024, .high = 1 << 28},
    {"limits.queued_messages", AT(limits.queued_messages), KEY_WHOLE, .low = 1, .high = 1000000},
    {"limits.solve_requests", AT(limits.solve_requests), KEY_WHOLE, .low = 0, .high = 1000},
    {"limits.solve_seconds", AT(limits.solve_seconds), KEY_WHOLE, .low = 1, .high = 86400},
    {"limits.solve_megabytes", AT(limits.solve_megabytes), KEY_WHOLE, .low = 1, .high = 1000000},

    {"security.server_key_file", AT(security.server_key_file), KEY_PATH},
    {"security.clients", AT(security.clients), KEY_RECORDS, .record = &client_record},
    {"security.client_key_file", AT(security.client_key_file), KEY_PATH},
    {"security.server_public_key", AT(security.server_public_key), KEY_CURVE},
    {"security.allow_unauthenticated_network", AT(security.allow_unauthenticated_network), KEY_WORD,
     .words = {"false", "true"}},

    {"console.listen", AT(console.listen)},
    {"console.allowed_hosts", AT(console.allowed_hosts), .list = true},
    {"console.dispatchers", AT(console.dispatchers), KEY_RECORDS, .record = &dispatcher_record},
    {"console.tokens_file", AT(console.tokens_file), KEY_PATH},

    {"realtime.url", AT(realtime.url)},
    {"realtime.headers", AT(realtime.headers), KEY_HEADER, .list = true},
    {"realtime.headers_file", AT(realtime.headers_file), KEY_PATH},
    {"realtime.interval_s", AT(realtime.interval_s), KEY_WHOLE, .low = 1, .high = 3600},
    {"realtime.timeout_s", AT(realtime.timeout_s), KEY_WHOLE, .low = 1, .high = 600},
    {"realtime.max_megabytes", AT(realtime.max_megabytes), KEY_WHOLE, .low = 1, .high = 256},
    {0},
};

const struct settings default_settings = {
    .service_date = NO_DATE,
    .deadheads = {.speed_kmh = 30, .detour = 1.3, .same_terminal_m = 250, .trust_blocks = true},
    .service = {.solve_deadline_ms = 10000, .retention_days = 400, .expiry_warning_days = 14},
    .limits = {.messages_per_s = 100000,
               .message_bytes = 4 << 20,
               .queued_messages = 1000,
               .solve_requests = 8,
               .solve_seconds = 60,
               .solve_megabytes = 1024},
    .console = {.listen = "127.0.0.1:8080"},
    .realtime = {.interval_s = 15, .timeout_s = 20, .max_megabytes = 32},
};
