#include "service/opening.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "formats/files/source.h"
#include "formats/files/times.h"
#include "service/deadline.h"
#include "service/log.h"
#include "store/imports.h"

enum {
    COPIED_DAYS = 14,
    RUNS_ON_S = 3600, /* how long after its last timetabled arrival a day may still have buses out */
    FIRST_PLAN_LIMIT_MS = 600000,
    CLOCK_SLACK_S = 60,
};

/* What one opening reads from. */
struct sources {
    struct opening *opening;
    struct store *store;
    struct source *files; /* NULL if the settings name none, or they are broken */
};

static bool open_sources(struct sources *sources, struct opening *opening, layover_error *error)
{
    const struct settings *settings = opening->settings;
    *sources = (struct sources){opening, store_open(settings->database, STORE_WRITE, error), NULL};
    if (sources->store && settings->network)
        sources->files =
            source_open(settings->network, settings, opening->say_notes ? &logged_notes : NULL, &opening->files_fault);
    return sources->store != NULL;
}

static void close_sources(struct sources *sources)
{
    if (sources->files)
        source_close(sources->files);
    store_close(sources->store);
}

static bool files_cover(const struct sources *sources, int32_t date)
{
    int32_t first = NO_DATE, last = NO_DATE;
    if (sources->files)
        source_dates(sources->files, &first, &last);
    return sources->files && (!source_is_gtfs(sources->files) || (date >= first && date <= last));
}

static bool find_timetable_end(struct sources *sources, layover_error *error)
{
    int32_t first, last = NO_DATE, *end = &sources->opening->timetable_end;
    if (sources->files)
        source_dates(sources->files, &first, &last);
    bool worked = store_timetable_end(sources->store, end, error);
    *end = sources->files && !source_is_gtfs(sources->files) ? INT32_MAX : max32(*end, last);
    return worked;
}

/* The files if they cover the date; else the copy made of earlier files; else an import; else a day with no trips.
 * *network is NULL if there is not even that. */
static bool find_network(struct sources *sources, struct network **network, layover_error *error)
{
    struct opening *opening = sources->opening;
    bool covered = files_cover(sources, opening->date);
    *network = covered ? source_network(sources->files, opening->date, &opening->files_fault) : NULL;
    if (!*network && opening->settings->network && !store_kept_network(sources->store, opening->date, network, error))
        return false;
    if (!*network && !store_timetable(sources->store, opening->date, network, error))
        return false;
    opening->without_timetable = !*network;
    if (!*network && sources->files && !covered)
        *network = source_network(sources->files, opening->date, &opening->files_fault);
    if (*network)
        (*network)->timezone = names_keep(&(*network)->texts, timezone_in_use());
    return true;
}

/* A feed is often replaced some days before the new one begins, and a file can be broken at any time. */
static bool copy_coming_days(struct sources *sources, const struct network *today, layover_error *error)
{
    struct opening *opening = sources->opening;
    if (!sources->files || opening->files_fault.status)
        return true;
    if (!source_is_gtfs(sources->files))
        return store_keep_network(sources->store, today, NO_DATE, NO_DATE, error);
    bool worked = true;
    int32_t date = max32(opening->date, opening->copied_until + 1);
    for (; worked && date <= opening->date + COPIED_DAYS && files_cover(sources, date) && !*opening->stopping; date++) {
        struct network *network = source_network(sources->files, date, NULL);
        if (network)
            network->timezone = names_keep(&network->texts, timezone_in_use());
        worked = !network || store_keep_network(sources->store, network, date, date, error);
        network_free(network);
        opening->copied_until = worked ? date : opening->copied_until;
    }
    return worked;
}

static void read_history_files(struct sources *sources, struct history *history)
{
    const struct settings *settings = sources->opening->settings;
    layover_error *fault = &sources->opening->files_fault;
    bool sound = !sources->files || source_history(sources->files, history, fault);
    for (int32_t h = 0; !sources->files && sound && h < settings->history.count; h++)
        sound = history_read(settings->history.items[h], NULL, history, NULL, fault);
    if (!sound)
        history_free(history);
}

static struct scenarios *build_scenarios(struct sources *sources, const struct network *network, layover_error *error)
{
    const struct policy *policy = &sources->opening->settings->policy;
    int32_t date = sources->opening->date;
    struct history history = {0};
    read_history_files(sources, &history);
    bool worked = policy->later_days
                      ? store_read_history(sources->store, date - policy->scenario_days, date + policy->scenario_days,
                                           &history, error)
                      : store_read_recent_history(sources->store, date, policy->scenario_days, &history, error);
    struct scenarios *scenarios = worked ? scenarios_build(network, &history, date, policy) : NULL;
    history_free(&history);
    return scenarios;
}

/* Most days repeat an earlier one, whose first plan saves solving again. */
static bool find_first_plan(struct sources *sources, struct day_start *start, layover_error *error)
{
    int32_t like_date, threads = sources->opening->settings->service.threads;
    struct day_start like;
    if (!store_find_like_day(sources->store, start, NO_DATE, NO_DATE, &like_date, error))
        return false;
    if (like_date != NO_DATE && store_read_start(sources->store, like_date, &like, NULL)) {
        start->first = like.first;
        like.first = NULL;
        day_start_free(&like);
        return true;
    }
    struct deadline deadline;
    layover_budget budget =
        deadline_budget(&deadline, FIRST_PLAN_LIMIT_MS, sources->opening->stopping, start->policy.seed);
    budget.threads = threads ? threads : parallel_processors();
    start->first = first_plan(start->network, &start->policy, &budget, error);
    return start->first && (!*sources->opening->stopping || refuse(error, "the daemon is stopping"));
}

/* The first start on a database has someone watching, and must not hide a broken file behind an alarm. */
static bool may_do_without_files(struct sources *sources, layover_error *error)
{
    const layover_error *fault = &sources->opening->files_fault;
    struct stored_day *days = NULL;
    int32_t count = 1;
    bool worked = !fault->status || store_list_days(sources->store, NO_DATE, NO_DATE, &days, &count, error);
    free(days);
    return worked && (count > 0 || refuse(error, "%s", fault->message));
}

static bool store_new_day(struct sources *sources, struct day_start *start, layover_error *error)
{
    int32_t date = sources->opening->date;
    start->scenarios = build_scenarios(sources, start->network, error);
    if (!start->scenarios || !may_do_without_files(sources, error) || !find_first_plan(sources, start, error) ||
        !store_begin(sources->store, error))
        return false;
    bool worked = store_remove_day(sources->store, date, error) &&
                  store_add_day(sources->store, start, service_day_start(date), error);
    return store_end(sources->store, worked, error) && copy_coming_days(sources, start->network, error);
}

static bool has_trips_to_go(const struct network *network, int32_t now_s)
{
    for (int32_t t = 0; network && t < network->trip_count; t++)
        if (now_s < network->trips[t].arrival_s + RUNS_ON_S)
            return true;
    return false;
}

static bool refuse_without_network(const struct opening *opening, layover_error *error)
{
    if (opening->files_fault.status)
        return refuse(error, "%s", opening->files_fault.message);
    return refuse(error, "%s has no timetable for %s: import one, or set `network`", opening->settings->database,
                  date_text(opening->date).text);
}

/* Makes sure that the database has the day, unless it is to be left out. */
static bool provide_day(struct sources *sources, struct day_start *start, bool *wanted, layover_error *error)
{
    struct opening *opening = sources->opening;
    const struct stored_day *stored = &opening->stored;
    if (opening->only_if_running)
        *wanted = opening->resumed ? !stored->finished || opening->now_s < stored->last_s + RUNS_ON_S
                                   : has_trips_to_go(start->network, opening->now_s);
    if (!*wanted)
        return true;
    if (opening->resumed && start->network && !opening->without_timetable &&
        day_is_untouched(stored, opening->has_events, max32(opening->now_s, stored->clock_s))) {
        int32_t like_date;
        if (!store_find_like_day(sources->store, start, opening->date, opening->date, &like_date, error))
            return false;
        opening->resumed = like_date != NO_DATE;
    }
    if (!opening->resumed)
        return start->network ? store_new_day(sources, start, error) : refuse_without_network(opening, error);
    opening->without_timetable = opening->without_timetable && stored->last_s == 0;
    /* A full disk must not keep a stored day from being served. */
    if (start->network && !opening->only_if_running)
        copy_coming_days(sources, start->network, NULL);
    return true;
}

static bool look_up_day(struct sources *sources, layover_error *error)
{
    struct opening *opening = sources->opening;
    struct stored_day *days;
    int32_t count;
    if (!store_list_days(sources->store, opening->date, opening->date, &days, &count, error))
        return false;
    opening->resumed = count > 0;
    if (count)
        opening->stored = days[0];
    free(days);
    /* The system's clock has been set back. What only time did to the day is undone; its journal stands. */
    if (count && opening->settings->clock == SYSTEM_CLOCK && opening->stored.clock_s > opening->now_s + CLOCK_SLACK_S) {
        opening->stored.clock_s = opening->now_s;
        opening->stored.finished = false;
        if (!store_set_clock(sources->store, opening->date, opening->now_s, false, error))
            return false;
    }
    return store_has_events(sources->store, opening->date, &opening->has_events, error);
}

bool open_day(struct opening *opening, layover_error *error)
{
    struct sources sources;
    struct day_start start = {.policy = opening->settings->policy};
    bool wanted = true;
    bool worked = open_sources(&sources, opening, error) && find_timetable_end(&sources, error) &&
                  look_up_day(&sources, error) && find_network(&sources, &start.network, error) &&
                  provide_day(&sources, &start, &wanted, error);
    day_start_free(&start);
    /* A new day too is built from what was stored, so that it is the very day that a restart would give. */
    if (worked && wanted) {
        if (store_find_day(sources.store, opening->date, &opening->stored, error))
            opening->dispatch = store_rebuild(sources.store, opening->date, END_OF_DAY, error);
        worked = opening->dispatch != NULL;
    }
    close_sources(&sources);
    return worked;
}

static bool same_scenarios(const struct scenarios *a, const struct scenarios *b)
{
    size_t count = (size_t)a->count;
    return a->count == b->count && a->trip_count == b->trip_count &&
           memcmp(a->weights, b->weights, count * sizeof *a->weights) == 0 &&
           memcmp(a->extra_s, b->extra_s, count * (size_t)a->trip_count * sizeof *a->extra_s) == 0;
}

bool renew_scenarios(struct opening *opening, const struct network *network, struct scenarios **scenarios,
                     layover_error *error)
{
    struct sources sources;
    struct scenarios *old = NULL, *fresh = NULL;
    bool worked = open_sources(&sources, opening, error) && find_timetable_end(&sources, error);
    if (worked)
        old = store_latest_scenarios(sources.store, opening->date, error);
    if (old)
        fresh = build_scenarios(&sources, network, error);
    /* Those from before a file broke are better than those without it. */
    *scenarios = fresh && !opening->files_fault.status && !same_scenarios(old, fresh) ? fresh : NULL;
    worked = fresh != NULL;
    if (!*scenarios)
        scenarios_free(fresh);
    scenarios_free(old);
    close_sources(&sources);
    return worked;
}
