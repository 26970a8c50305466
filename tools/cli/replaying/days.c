#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "cli/output.h"
#include "cli/replaying/replaying.h"
#include "dispatch/memory.h"
#include "formats/policy_keys.h"

enum {
    MOST_DAYS = 3700
};

/* A CSV network is the same every day. */
static const struct network *network_on(struct days *days, int32_t date, layover_error *error)
{
    if (days->network_count && !source_is_gtfs(days->inputs.source))
        return days->networks[0];
    struct network *network = source_network(days->inputs.source, date, error);
    if (network)
        *APPEND(days->networks, days->network_count, days->network_capacity) = network;
    return network;
}

static bool open_files(struct days *days, const struct arguments *arguments, int32_t first, int32_t last,
                       layover_error *error)
{
    if (!inputs_open(&days->inputs, arguments, arguments->operands[0], error) ||
        !inputs_history(&days->inputs, arguments, &days->history, error))
        return false;
    int32_t recorded = 0;
    for (int32_t date = first; date <= last; date++)
        recorded += history_find(&days->history, date) != NULL;
    if (!recorded)
        print_note("the history has no running times for %s, so trips run to the timetable",
                   first == last ? "that day" : "those days");
    else if (recorded <= last - first)
        print_note("replaying the %d of the %d days that have running times", recorded, last - first + 1);
    for (int32_t date = first; date <= last; date++) {
        if (recorded && !history_find(&days->history, date))
            continue;
        const struct network *network = network_on(days, date, error);
        if (!network)
            return false;
        if (network->trip_count)
            *APPEND(days->each, days->count, days->capacity) = (struct replay){
                .network = network, .history = &days->history, .date = date, .policy = days->inputs.settings->policy};
    }
    return days->count || refuse(error, "%s has no trips from %s to %s",
                                 arguments->operand_count ? arguments->operands[0] : "the network",
                                 date_text(first).text, date_text(last).text);
}

/* A stored day keeps its own settings, but for those that the arguments name. */
static void override_policy(const struct arguments *arguments, const struct policy *asked, struct policy *policy)
{
    if (option_given(arguments, "preset"))
        *policy = *asked;
    for (const struct given_option *option = arguments->options; option < arguments->options + arguments->option_count;
         option++) {
        if (strcmp(option->name, "set") != 0)
            continue;
        char *name = must_format("%.*s", (int)strcspn(option->value, "="), option->value);
        int32_t key = policy_key_find(name);
        if (key >= 0)
            policy_key_set(policy, key, policy_key_get(asked, key).text, NULL);
        free(name);
    }
}

static bool open_database(struct days *days, const struct arguments *arguments, int32_t first, int32_t last,
                          layover_error *error)
{
    struct stored_day *listed = NULL, missing;
    int32_t count = 0;
    if (arguments->operand_count || option_given(arguments, "history"))
        return refuse(error, "--db holds each day's network and history, so name no other");
    bool sound = (days->inputs.settings = command_settings(arguments, error)) &&
                 (days->store = store_open(option_text(arguments, "db"), STORE_READ, error)) &&
                 store_list_days(days->store, first, last, &listed, &count, error) &&
                 (count || store_find_day(days->store, first, &missing, error));
    days->stored = NEW(struct stored_replay, count);
    days->scenarios = NEW(struct scenarios *, count);
    for (int32_t n = 0; n < count && sound; n++) {
        struct stored_replay *stored = &days->stored[n];
        struct replay *replay = APPEND(days->each, days->count, days->capacity);
        if (!(sound = stored_replay_read(days->store, listed[n].date, stored, error)))
            break;
        *replay = (struct replay){.network = stored->start.network,
                                  .history = &stored->history,
                                  .date = listed[n].date,
                                  .policy = stored->start.policy,
                                  .scenarios = stored->start.scenarios,
                                  .events = stored->events,
                                  .event_count = stored->event_count};
        override_policy(arguments, &days->inputs.settings->policy, &replay->policy);
    }
    free(listed);
    return sound;
}

static void reduce_stored_scenarios(struct days *days, int32_t n)
{
    struct replay *replay = &days->each[n];
    if (replay->policy.scenario_mode == SCENARIOS_NONE)
        replay->scenarios = days->scenarios[n] = scenarios_new(1, replay->network->trip_count);
    else if (replay->policy.scenario_mode == SCENARIOS_MEAN)
        replay->scenarios = days->scenarios[n] = scenarios_mean(replay->scenarios, false);
}

bool days_open(struct days *days, const struct arguments *arguments, bool lists, layover_error *error)
{
    int32_t first = NO_DATE, last = NO_DATE;
    *days = (struct days){.threads = parallel_processors()};
    if (!option_date_range(arguments, "date", &first, &last, error) ||
        !option_whole(arguments, "threads", 1, 256, &days->threads, error))
        return false;
    if (first == NO_DATE)
        return refuse(error, "name the days with --date D or --date D..D");
    if (last - first >= MOST_DAYS)
        return refuse(error, "--date spans more than %d days", MOST_DAYS);
    if (!(option_given(arguments, "db") ? open_database : open_files)(days, arguments, first, last, error))
        return false;
    for (int32_t n = 0; n < days->count; n++) {
        days->each[n].kind = REPLAY_DYNAMIC;
        if (!apply_policy_flags(arguments, lists, &days->each[n].policy, error))
            return false;
        if (days->store)
            reduce_stored_scenarios(days, n);
    }
    return true;
}

void days_close(struct days *days)
{
    for (int32_t n = 0; days->stored && n < days->count; n++) {
        stored_replay_free(&days->stored[n]);
        scenarios_free(days->scenarios[n]);
    }
    for (int32_t n = 0; n < days->network_count; n++)
        network_free(days->networks[n]);
    free(days->stored);
    free((void *)days->scenarios);
    free((void *)days->networks);
    free(days->each);
    history_free(&days->history);
    store_close(days->store);
    inputs_close(&days->inputs);
}

struct replay *replays_add(struct replays *replays, const struct days *days)
{
    for (int32_t n = 0; n < days->count; n++)
        *APPEND(replays->each, replays->count, replays->capacity) = days->each[n];
    return replays->each + replays->count - days->count;
}

static void show_progress(void *replays, int32_t done)
{
    print_progress("Replayed %d of %d days", done, ((const struct replays *)replays)->count);
}

bool replays_run(struct replays *replays, int32_t threads, layover_error *error)
{
    show_progress(replays, 0);
    return replay_all(replays->each, replays->count, threads, show_progress, replays, error);
}

void replays_free(struct replays *replays)
{
    for (int32_t n = 0; n < replays->count; n++)
        dispatch_free(replays->each[n].day);
    free(replays->each);
}
