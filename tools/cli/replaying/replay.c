/* layover replay */
#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "cli/output.h"
#include "cli/replaying/replaying.h"
#include "console/report/report.h"

enum {
    REPORT_BUFFER_S = 300
};

static const char *network_name(const struct arguments *arguments, const struct days *days)
{
    const char *path = days->store ? option_text(arguments, "db") : arguments->operands[0];
    if (!path)
        path = days->inputs.settings->network;
    const char *name = path;
    for (const char *at = path; *at; at++)
        name = *at == '/' && at[1] ? at + 1 : name;
    return name;
}

/* Adds the same days under the other policies to `shown`, and writes the report on them all. */
static bool write_report(const struct arguments *arguments, const struct days *days, struct replays *shown,
                         layover_error *error)
{
    struct replays others = {0};
    bool has_blocks = true;
    for (int32_t n = 0; n < days->count; n++)
        has_blocks &= days->each[n].network->block_ids.count > 0;
    for (enum replay_kind kind = has_blocks ? REPLAY_FEED : REPLAY_STATIC; kind <= REPLAY_HINDSIGHT; kind++) {
        struct replay *replay = kind == shown->each->kind ? NULL : replays_add(&others, days);
        for (int32_t n = 0; replay && n < days->count; n++) {
            replay[n].kind = kind;
            replay[n].keep_day = true;
            /* Held to the fleet, these would only drop trips. They show the buses that they need instead. */
            replay[n].policy.fleet = kind == REPLAY_DYNAMIC ? replay[n].policy.fleet : 0;
            replay[n].may_exceed_fleet = kind != REPLAY_DYNAMIC;
            replay[n].policy.buffer_s = kind == REPLAY_BUFFER ? REPORT_BUFFER_S : replay[n].policy.buffer_s;
        }
    }
    int32_t policy_count = others.count;
    add_trade_offs(&others, days,
                   shown->each->kind == REPLAY_FEED ? 0 : (int32_t)ceil(mean_of(shown->each, days->count).vehicles));
    bool written = replays_run(&others, days->threads, error);
    for (int32_t n = 0; n < policy_count; n += days->count)
        memcpy(replays_add(shown, days), others.each + n, (size_t)days->count * sizeof *others.each);
    struct report report = {network_name(arguments, days), shown->each, shown->count, others.each + policy_count,
                            others.count - policy_count};
    written = written && report_write(&report, option_text(arguments, "report"), error);
    for (int32_t n = 0; n < policy_count; n++)
        others.each[n].day = NULL;
    replays_free(&others);
    return written;
}

static void print_results(const struct arguments *arguments, const struct replay *replays, int32_t count,
                          const struct agreement *agreement)
{
    if (option_given(arguments, "json")) {
        json_t *results = replays_json(replays, count);
        if (agreement)
            json_object_set_new(results, "plans",
                                json_pack("{si si si}", "same", agreement->same, "different", agreement->different,
                                          "cut", agreement->cut));
        print_json(results);
        return;
    }
    print_replays(replays, count);
    if (agreement)
        print_text(
            "\nThe day is shown as the daemon ran it. Of its %d re-plans, %d came out the same when made again.\n",
            agreement->same + agreement->different + agreement->cut, agreement->same);
}

static void note_surprises(const struct replay *replays, int32_t count)
{
    int32_t uncovered = 0;
    for (int32_t n = 0; n < count; n++)
        uncovered += replays[n].figures.uncovered;
    if (uncovered)
        print_note("%d %s no bus within the fleet's limits; the figures cover only the trips that ran", uncovered,
                   uncovered == 1 ? "trip had" : "trips had");
    if (replays->kind == REPLAY_DYNAMIC && replays->policy.planner == PLANNER_TWO_STAGE && replays->policy.change_cost)
        print_note("the paper's planner does not price changes, so the change cost has no effect");
}

static bool replay_days(const struct arguments *arguments, const struct days *days, struct replays *replays,
                        layover_error *error)
{
    const char *out = option_text(arguments, "out");
    struct replay *each = replays_add(replays, days);
    for (int32_t n = 0; n < days->count; n++) {
        each[n].keep_day = out || option_given(arguments, "report");
        if (!read_replay_kind(arguments, &each[n], error))
            return false;
    }
    struct agreement agreement = {0};
    bool as_run = days->store && each->kind == REPLAY_DYNAMIC && !changes_policy(arguments);
    for (int32_t n = 0; as_run && n < days->count; n++) {
        print_progress("Replayed %d of %d days", n, days->count);
        if (!replay_journal(days->store, &each[n], &agreement, error))
            return false;
    }
    if ((!as_run && !replays_run(replays, days->threads, error)) ||
        (out && !write_trips_as_run(each, days->count, out, error)) ||
        (option_given(arguments, "report") && !write_report(arguments, days, replays, error)))
        return false;
    note_surprises(replays->each, days->count);
    print_results(arguments, replays->each, days->count, as_run ? &agreement : NULL);
    return true;
}

static bool run(const struct arguments *arguments, layover_error *error)
{
    struct days days;
    struct replays replays = {0};
    bool done = days_open(&days, arguments, false, error) && replay_days(arguments, &days, &replays, error);
    replays_free(&replays);
    days_close(&days);
    return done;
}

const struct command replay_command = {
    .name = "replay",
    .group = GROUP_PLANNING,
    .operands = "[NETWORK]",
    .max_operands = 1,
    .summary = "run past days again, under any policy",
    .details = "Each trip takes the running time that the history records for that day. With --db and no other\n"
               "settings, the day is the one that the daemon ran; with them, it is decided afresh.",
    .example = "layover replay gtfs.zip --history history.csv --date 2026-03-02..2026-03-13 --fleet 45",
    .options =
        (const struct option_spec[]){
            {"date", "D[..D]", "the days; in a range, those without running times are left out"},
            {"history", "FILE", "running times, as history.csv or TIDES; may be repeated"},
            {"db", "FILE", "take the days from the daemon's database"},
            {"policy", "NAME", "feed, static, buffer:MIN, dynamic (the default), hindsight or hindsight:clustered"},
            {"scenarios", "KIND", "none, mean or days (the default)"},
            {"period", "MIN", "the time between re-plans"},
            {"horizon", "MIN", "how far ahead a re-plan decides"},
            {"foresight", "MIN", "how far ahead arrivals are known"},
            {"noise", "MIN", "standard deviation of the real running times about the foreseen ones"},
            {"fleet", "N", "the number of buses"},
            {"change-cost", "N", "the price of a change to the blocks"},
            {"lead-time", "MIN", "the notice that drivers get"},
            {"lending", NULL, "let a bus take another depot's trip"},
            {"seed", "N", "for the noise and the searches"},
            {"threads", "N", "days at a time; the default is every processor"},
            {"out", "FILE", "write the trips as run, as CSV"},
            {"report", "FILE", "write an HTML report that compares the policies"},
            {0},
        },
    .run = run,
};
