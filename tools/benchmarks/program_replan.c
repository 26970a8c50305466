/* Times the re-plans of all depots with ten scenarios, from cold and then once a minute from 07:00: under the paper's
 * settings, and then from the same first plan under the defaults. Usage: program_replan NETWORK DATE MINUTES */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/parallel.h"
#include "dispatch/memory.h"
#include "dispatch/replan.h"
#include "formats/files/source.h"
#include "formats/files/times.h"

static layover_error error;

/* Of all threads together. */
static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void require(bool holds)
{
    if (holds)
        return;
    fprintf(stderr, "%s\n", error.message);
    exit(1);
}

static void ignore_note(void *context, const char *text)
{
    (void)context;
    (void)text;
}

static void solve_one(void *replans, int32_t index)
{
    replan_solve(((struct replan **)replans)[index], NULL);
}

static void foresee(struct dispatch *day, const int32_t *today_s)
{
    const struct network *network = dispatch_network(day);
    int32_t until_s = replan_horizon_end_s(day);
    for (int32_t trip = 0; trip < network->trip_count && network->trips[trip].departure_s < until_s; trip++)
        if (network->trips[trip].arrival_s + today_s[trip] < until_s)
            dispatch_foresee_trip(day, trip, today_s[trip]);
    dispatch_foresee_until(day, until_s);
}

static void replan_all(struct dispatch *day)
{
    int32_t count = 0;
    struct replan **replans = NEW(struct replan *, dispatch_network(day)->depot_count + 1);
    while ((replans[count] = replan_begin(day)))
        count++;
    parallel_for(parallel_processors(), count, solve_one, (void *)replans);
    for (int32_t n = 0; n < count; n++) {
        struct replan_report report;
        struct plan *plan = replan_finish(day, replans[n], &report);
        error = report.error;
        require(report.outcome != REPLAN_FAILED && (!plan || dispatch_adopt(day, plan, &error)));
        plan_free(plan);
    }
    free((void *)replans);
}

/* Prints a list of [CPU seconds, seconds by the clock], and frees the day. With today_s, each period is foreseen. */
static void time_replans(struct dispatch *day, const int32_t *today_s, long minutes)
{
    for (long minute = 0; minute <= minutes; minute++) {
        dispatch_advance(day, replan_due_s(day));
        if (today_s)
            foresee(day, today_s);
        double started_s = monotonic_seconds(), cpu_started_s = cpu_seconds();
        replan_all(day);
        printf("%s[%g, %g]", minute ? ", " : "[", cpu_seconds() - cpu_started_s, monotonic_seconds() - started_s);
    }
    printf("]");
    dispatch_free(day);
}

int main(int count, char **words)
{
    int32_t date = NO_DATE;
    require(count == 4 ? parse_date_range(words[2], &date, &date, &error)
                       : refuse(&error, "usage: program_replan NETWORK DATE MINUTES"));
    struct settings *settings = settings_load(&(struct settings_request){.preset = "paper"}, &error);
    require(settings);
    settings->policy.period_s = 60;
    struct source *source = source_open(words[1], settings, &(struct notes){ignore_note, NULL}, &error);
    struct history history = {0};
    require(source && source_history(source, &history, &error));
    struct network *network = source_network(source, date, &error);
    require(network);

    double started_s = cpu_seconds();
    layover_budget budget = LAYOVER_INIT(layover_budget, .threads = parallel_processors());
    struct plan *first = first_plan(network, &settings->policy, &budget, &error);
    require(first);
    printf("{\"cluster_seconds\": %g, ", cpu_seconds() - started_s);
    struct scenarios *scenarios = scenarios_build(network, &history, date, &settings->policy);
    int32_t *today_s = recorded_extras(network, history_find(&history, date));
    long minutes = strtol(words[3], NULL, 10);
    struct dispatch *day = dispatch_new(network, &settings->policy, scenarios, first, &error);
    require(day);
    printf("\"scenarios\": %d, \"paper\": ", scenarios->count);
    time_replans(day, today_s, minutes);
    printf(", \"default\": ");

    struct policy policy = policy_default();
    policy.baseline = BASELINE_SOLVED;
    day = dispatch_new(network, &policy, scenarios, first, &error);
    require(day);
    dispatch_advance(day, settings->policy.first_period_end_s);
    time_replans(day, NULL, minutes);
    puts("}");
    return 0;
}
