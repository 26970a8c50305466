#include "service/configuration.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/source.h"
#include "formats/files/times.h"
#include "formats/messages/key_file.h"
#include "service/access.h"
#include "service/service.h"
#include "store/imports.h"

static bool is_complete(const struct settings *settings, layover_error *error)
{
    if (!settings->database)
        return refuse(error, "`database` is not set");
    if (settings->clock == EXTERNAL_CLOCK && settings->service_date == NO_DATE)
        return refuse(error, "clock: external needs `service_date`");
    return access_check(settings, error);
}

struct settings *configuration_load(const struct settings_request *request, layover_error *error)
{
    struct settings *settings = settings_load(request, error);
    if (!settings || is_complete(settings, error))
        return settings;
    error_set(error, LAYOVER_ERROR_INPUT, "%s: %s", request->path, error->message);
    settings_free(settings);
    return NULL;
}

static bool database_exists(const struct settings *settings)
{
    struct stat file;
    return stat(settings->database, &file) == 0 && file.st_size > 0;
}

static bool use_stored_timezone(const struct settings *settings, layover_error *error)
{
    char *zone = NULL;
    struct store *store = store_open(settings->database, STORE_READ, NULL);
    if (store)
        store_timezone(store, &zone, NULL);
    store_close(store);
    bool worked = timezone_use(zone, error);
    free(zone);
    return worked;
}

bool configuration_use_timezone(const struct settings *settings, layover_error *error)
{
    if (settings->timezone && database_exists(settings))
        return timezone_use(settings->timezone, error);
    if (!settings->network && !database_exists(settings))
        return refuse(error, "%s: `network` is not set, and there is no %s with an imported one", settings->path,
                      settings->database);
    struct source *source = settings->network ? source_open(settings->network, settings, NULL, error) : NULL;
    if (!source)
        return database_exists(settings) && use_stored_timezone(settings, error);
    bool worked = timezone_use(source_timezone(source), error);
    source_close(source);
    return worked;
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static int32_t first_date(const struct settings *settings)
{
    return settings->clock == EXTERNAL_CLOCK ? settings->service_date : local_date(time(NULL));
}

static bool check_network(const struct settings *settings, const struct notes *notes, layover_error *error)
{
    struct source *source = source_open(settings->network, settings, notes, error);
    if (!source)
        return false;
    struct history history = {0};
    struct network *network = NULL;
    const char *zone = source_timezone(source);
    if (zone && !same_text(zone, timezone_in_use()))
        error_set(error, LAYOVER_ERROR_INPUT, "%s: the time zone %s takes a restart", settings->network, zone);
    else
        network = source_network(source, first_date(settings), error);
    bool sound = network && source_history(source, &history, error);
    if (sound && !network->trip_count)
        notes_say(notes, "%s has no trips on %s", settings->network, date_text(first_date(settings)).text);
    history_free(&history);
    network_free(network);
    source_close(source);
    return sound;
}

static bool check_database(const struct settings *settings, layover_error *error)
{
    struct store *store = store_open(settings->database, STORE_READ, error);
    int32_t last = NO_DATE;
    bool sound = store && store_timetable_end(store, &last, error) &&
                 (settings->network || last != NO_DATE ||
                  refuse(error, "%s: `network` is not set, and none has been imported", settings->path));
    store_close(store);
    return sound;
}

bool configuration_check_files(const struct settings *settings, const struct notes *notes, layover_error *error)
{
    char public_key[KEY_TEXT_SIZE], secret_key[KEY_TEXT_SIZE];
    bool sound =
        !uses_keys(settings) || key_file_read(settings->security.server_key_file, public_key, secret_key, error);
    explicit_bzero(secret_key, sizeof secret_key);
    return sound && (!settings->network || check_network(settings, notes, error)) &&
           (!database_exists(settings) || check_database(settings, error));
}

/* The first setting that differs and that a running daemon cannot change, or NULL. */
static const char *fixed_setting_changed(const struct settings *old, const struct settings *fresh)
{
    const struct {
        const char *name;
        bool same;
    } fixed[] = {
        {"database", same_text(old->database, fresh->database)},
        {"clock", old->clock == fresh->clock},
        {"service_date", old->clock == SYSTEM_CLOCK || old->service_date == fresh->service_date},
        {"timezone", same_text(old->timezone, fresh->timezone)},
        {"zeromq.updates", same_text(old->zeromq.updates, fresh->zeromq.updates)},
        {"zeromq.schedule", same_text(old->zeromq.schedule, fresh->zeromq.schedule)},
        {"zeromq.control", same_text(old->zeromq.control, fresh->zeromq.control)},
        {"security.server_key_file", same_text(old->security.server_key_file, fresh->security.server_key_file)},
        {"service.threads", old->service.threads == fresh->service.threads},
        {"limits.message_bytes", old->limits.message_bytes == fresh->limits.message_bytes},
        {"limits.queued_messages", old->limits.queued_messages == fresh->limits.queued_messages},
    };
    for (size_t f = 0; f < COUNT_OF(fixed); f++)
        if (!fixed[f].same)
            return fixed[f].name;
    return NULL;
}

struct reload {
    struct job job;
    const struct settings_request *request;
    const struct settings *old;
    struct settings *fresh; /* NULL if they are refused */
    layover_error error;
};

static void read_again(struct job *job)
{
    struct reload *own = (struct reload *)job;
    struct settings *fresh = configuration_load(own->request, &own->error);
    const char *fixed = fresh ? fixed_setting_changed(own->old, fresh) : NULL;
    if (fixed)
        error_set(&own->error, LAYOVER_ERROR_INPUT, "%s: a change of %s takes a restart", fresh->path, fixed);
    if (fresh && !fixed && configuration_check_files(fresh, NULL, &own->error))
        own->fresh = fresh;
    else if (fresh)
        settings_free(fresh);
}

static bool revokes_a_key(const struct settings *old, const struct settings *fresh)
{
    for (int32_t c = 0; c < old->security.clients.count; c++)
        if (!access_find_client(fresh, old->security.clients.items[c].public_key))
            return true;
    return false;
}

static void take_up(struct job *job, struct service *service)
{
    struct reload *own = (struct reload *)job;
    if (own->fresh) {
        if (revokes_a_key(service->settings, own->fresh))
            sockets_drop_subscribers(&service->sockets);
        settings_free(service->settings);
        service->settings = own->fresh;
        service->tally.reloads++;
        service->commits.prune_due = true;
        days_reload(service);
        alarm_clear(&service->alarms, ALARM_SETTINGS);
        log_line(LOG_INFO, "reloaded %s", service->settings->path);
    } else {
        alarm_raise(&service->alarms, ALARM_SETTINGS, "the new settings are refused, and the old ones stay: %s",
                    own->error.message);
    }
    supervisor_ready(service);
    free(own);
}

void configuration_tend(struct service *service)
{
    if (!service->reload_wanted || service->phase != PHASE_SERVING || workers_load(service->workers, LANE_FILES))
        return;
    struct reload *job = NEW(struct reload, 1);
    *job = (struct reload){
        .job = {.run = read_again, .done = take_up}, .request = service->request, .old = service->settings};
    service->reload_wanted = false;
    supervisor_reloading();
    workers_submit(service->workers, LANE_FILES, &job->job);
}
