/* layover study */
#include "cli/study/study.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "cli/output.h"
#include "dispatch/memory.h"

static const struct part {
    const char *name;
    bool (*run)(struct study *study, layover_error *error);
} parts[] = {
    {"static", study_static},       {"dynamic", study_dynamic}, {"bound", study_bound},
    {"hindsight", study_hindsight}, {"noise", study_noise},
};

struct progress {
    const char *part;
    int32_t count;
};

static void show_progress(void *context, int32_t done)
{
    const struct progress *progress = context;
    print_progress("Part %s: replayed %d of %d days", progress->part, done, progress->count);
}

bool study_replay(struct study *study, struct replays *replays, layover_error *error)
{
    struct progress progress = {study->part, replays->count};
    show_progress(&progress, 0);
    return replay_all(replays->each, replays->count, study->days.threads, show_progress, &progress, error);
}

void study_add_row(struct study *study, const char *table, json_t *row)
{
    if (!json_object_get(study->results, table))
        json_object_set_new(study->results, table, json_array());
    json_array_append_new(json_object_get(study->results, table), row);
}

json_t *punctuality_json(const struct replay *replays, int32_t count)
{
    struct mean_figures mean = mean_of(replays, count);
    return json_pack("{sf sf sf}", "vehicles", mean.vehicles, "late_percent", mean.late_percent, "delay_cost",
                     mean.delay_cost);
}

const char *case_name(enum scenario_mode mode)
{
    return mode == SCENARIOS_DAYS ? "days" : mode == SCENARIOS_MEAN ? "mean" : "none";
}

static bool read_parts(const char *list, bool *chosen, layover_error *error)
{
    for (size_t p = 0; p < COUNT_OF(parts); p++)
        chosen[p] = !list;
    while (list) {
        size_t length = strcspn(list, ","), p = 0;
        while (p < COUNT_OF(parts) && (strlen(parts[p].name) != length || strncmp(parts[p].name, list, length) != 0))
            p++;
        if (p == COUNT_OF(parts))
            return refuse(error, "--parts has \"%.*s\"; it takes static, dynamic, bound, hindsight and noise",
                          (int)length, list);
        chosen[p] = true;
        list = list[length] ? list + length + 1 : NULL;
    }
    return true;
}

static bool read_periods(const char *list, struct study *study, layover_error *error)
{
    while (list) {
        char *end;
        long minutes = strtol(list, &end, 10);
        if (minutes < 1 || minutes > 1440 || (*end && *end != ',') || study->period_count == MOST_PERIODS)
            return refuse(error, "--periods takes up to %d whole minutes from 1 to 1440, such as 60,15,1",
                          MOST_PERIODS);
        study->periods_min[study->period_count++] = (int32_t)minutes;
        list = *end ? end + 1 : NULL;
    }
    return true;
}

static int by_date(const void *left, const void *right)
{
    return compare64(((const struct replay *)left)->date, ((const struct replay *)right)->date);
}

/* The history's days within --date. All its other days still serve as scenarios. */
static bool choose_days(struct days *days, const struct arguments *arguments, layover_error *error)
{
    int32_t first = INT32_MIN, last = INT32_MAX;
    if (!option_date_range(arguments, "date", &first, &last, error))
        return false;
    for (const struct past_day *day = days->history.days; day != days->history.days + days->history.day_count; day++) {
        if (day->date == NO_DATE || day->date < first || day->date > last)
            continue;
        if (!days->network_count || source_is_gtfs(days->inputs.source))
            *APPEND(days->networks, days->network_count, days->network_capacity) =
                source_network(days->inputs.source, day->date, error);
        const struct network *network = days->networks[days->network_count - 1];
        if (!network)
            return false;
        if (network->trip_count)
            *APPEND(days->each, days->count, days->capacity) = (struct replay){.network = network,
                                                                               .history = &days->history,
                                                                               .date = day->date,
                                                                               .kind = REPLAY_DYNAMIC,
                                                                               .policy = days->inputs.settings->policy};
    }
    if (!days->count)
        return refuse(error, "the history has no day%s on which %s has trips; name one with --history FILE",
                      option_given(arguments, "date") ? " within --date" : "", arguments->operands[0]);
    qsort(days->each, (size_t)days->count, sizeof *days->each, by_date);
    return true;
}

/* The study is the paper's, so its preset applies unasked. */
static bool open_days(struct days *days, const struct arguments *given, layover_error *error)
{
    struct arguments arguments = *given;
    arguments.options = NEW(struct given_option, ++arguments.option_count);
    arguments.options[0] = (struct given_option){"preset", "paper"};
    for (int n = 0; n < given->option_count; n++)
        arguments.options[n + 1] = given->options[n];
    days->threads = parallel_processors();
    bool opened = option_whole(given, "threads", 1, 256, &days->threads, error) &&
                  inputs_open(&days->inputs, &arguments, given->operands[0], error) &&
                  inputs_history(&days->inputs, given, &days->history, error) && choose_days(days, given, error);
    free(arguments.options);
    return opened;
}

static bool run(const struct arguments *arguments, layover_error *error)
{
    struct study study = {.noise_runs = 1, .bound_rounds = 100, .results = json_object()};
    bool chosen[COUNT_OF(parts)];
    bool done = read_parts(option_text(arguments, "parts"), chosen, error) &&
                read_periods(option_text(arguments, "periods"), &study, error) &&
                option_whole(arguments, "noise-runs", 1, 1000, &study.noise_runs, error) &&
                option_whole(arguments, "bound-rounds", 1, 100000, &study.bound_rounds, error) &&
                open_days(&study.days, arguments, error);
    for (int32_t n = 0; n < study.days.count; n++)
        study_add_row(&study, "dates", json_string(date_text(study.days.each[n].date).text));
    for (size_t p = 0; p < COUNT_OF(parts) && done; p++) {
        study.part = parts[p].name;
        done = !chosen[p] || parts[p].run(&study, error);
    }
    if (done && option_given(arguments, "json"))
        print_json(json_incref(study.results));
    else if (done)
        print_study(study.results);
    json_decref(study.results);
    days_close(&study.days);
    return done;
}

const struct command study_command = {
    .name = "study",
    .group = GROUP_PLANNING,
    .operands = "NETWORK",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "run the study of Huisman et al. on your own history",
    .details =
        "Sets static schedules, buffers and dynamic scheduling side by side, as in that paper's tables 2 to 4 and "
        "figures 7 to 12, and with its settings.",
    .example = "layover study gtfs.zip --history history.csv --parts static,dynamic --periods 60,15",
    .options =
        (const struct option_spec[]){
            {"history", "FILE", "running times, as history.csv or TIDES; may be repeated"},
            {"date", "D[..D]", "the days to study; the default is all of the history"},
            {"parts", "NAME,NAME...", "of static, dynamic, bound, hindsight and noise; the default is all"},
            {"periods", "MIN,MIN...", "the default is 120,60,30,15,10,5,1, and the first three for noise"},
            {"noise-runs", "N", "draws of the noise for each day; the default is 1"},
            {"bound-rounds", "N", "subgradient steps for the lower bound; the default is 100"},
            {"threads", "N", "days at a time; the default is every processor"},
            {0},
        },
    .run = run,
};
