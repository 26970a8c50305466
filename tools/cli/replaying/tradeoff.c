/* layover tradeoff */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "cli/output.h"
#include "cli/replaying/replaying.h"
#include "dispatch/memory.h"
#include "formats/policy_keys.h"

enum {
    MOST_VALUES = 16
};

/* The values to try for one setting. */
struct axis {
    const char *flag, *key;
    size_t offset;
    int32_t values[MOST_VALUES], count;
};

static int32_t *setting_of(struct policy *policy, const struct axis *axis)
{
    return (int32_t *)((char *)policy + axis->offset);
}

static bool read_axis(const struct arguments *arguments, struct axis *axis, layover_error *error)
{
    const char *text = option_text(arguments, axis->flag);
    if (text)
        axis->count = 0;
    while (text) {
        size_t length = strcspn(text, ",");
        char *value = must_format("%.*s", (int)length, text);
        struct policy policy = policy_default();
        bool sound = policy_key_set(&policy, policy_key_find(axis->key), value, error);
        free(value);
        if (!sound)
            return refuse(error, "--%s: %s", axis->flag, error->message);
        if (axis->count == MOST_VALUES)
            return refuse(error, "--%s takes at most %d values", axis->flag, MOST_VALUES);
        axis->values[axis->count++] = *setting_of(&policy, axis);
        text = text[length] ? text + length + 1 : NULL;
    }
    return true;
}

static struct axis change_costs(int32_t own)
{
    int32_t base = own ? own : policy_default().change_cost;
    return (struct axis){
        "change-cost", "costs.change", offsetof(struct policy, change_cost), {base / 2, base, base * 2, base * 4}, 4};
}

static void add_point(struct replays *replays, const struct days *days, const struct axis *axes, const int32_t *values,
                      int32_t axis_count)
{
    struct replay *replay = replays_add(replays, days);
    for (int32_t n = 0; n < days->count; n++)
        for (int32_t axis = 0; axis < axis_count; axis++)
            *setting_of(&replay[n].policy, &axes[axis]) = values[axis];
}

void add_trade_offs(struct replays *replays, const struct days *days, int32_t vehicles)
{
    const struct policy *own = &days->each->policy;
    struct axis costs = change_costs(own->change_cost), fleet = {.offset = offsetof(struct policy, fleet)};
    for (int32_t n = 0; n < costs.count && own->planner == PLANNER_EXCHANGE; n++)
        add_point(replays, days, &costs, &costs.values[n], 1);
    for (int32_t more = 0, base = own->fleet ? own->fleet : vehicles; more < 3 && base; more++) {
        int32_t buses = base + more * max32(1, base / 40);
        if (buses != own->fleet)
            add_point(replays, days, &fleet, &buses, 1);
    }
}

static void print_points(const struct replays *replays, int32_t day_count, bool as_json)
{
    struct table table = {0};
    json_t *points = json_array();
    table_row(&table, "Policy\tFleet\tLead time\tChange cost\tBuses\tLate\tDelay cost\tChanges\tUncovered");
    for (const struct replay *first = replays->each; first < replays->each + replays->count; first += day_count) {
        const struct policy *policy = &first->policy;
        struct mean_figures mean = mean_of(first, day_count);
        bool unchanged = policy->planner == PLANNER_NONE;
        char *fleet = policy->fleet ? must_format("%d", policy->fleet) : must_strdup("as needed");
        char *settings =
            unchanged ? must_strdup("\t") : must_format("%g min\t%d", policy->lead_time_s / 60.0, policy->change_cost);
        table_row(&table, "%s\t%s\t%s\t%.1f\t%.2f%%\t%.0f\t%.1f\t%.1f", unchanged ? "unchanged" : "dynamic", fleet,
                  settings, mean.vehicles, mean.late_percent, mean.delay_cost, mean.changes, mean.uncovered);
        free(fleet);
        free(settings);
        json_t *point =
            json_pack("{ss si sf si}", "policy", unchanged ? "unchanged" : "dynamic", "fleet", policy->fleet,
                      "lead_time_min", policy->lead_time_s / 60.0, "change_cost", policy->change_cost);
        json_object_update_new(point, mean_json(&mean));
        json_array_append_new(points, point);
    }
    if (as_json) {
        print_json(json_pack("{si so}", "days", day_count, "points", points));
        table_free(&table);
        return;
    }
    json_decref(points);
    print_text("Means over %d day%s. A start counts as late after %g minutes.\n\n", day_count,
               day_count == 1 ? "" : "s", replays->each->policy.tolerance_s / 60.0);
    table_print(&table, 1);
}

static bool compare(const struct arguments *arguments, const struct days *days, struct replays *replays,
                    layover_error *error)
{
    const struct policy *own = &days->each->policy;
    struct axis axes[] = {
        {"fleet", "dispatch.fleet", offsetof(struct policy, fleet), {own->fleet}, 1},
        {"lead-time", "dispatch.lead_time_min", offsetof(struct policy, lead_time_s), {0, 120, 300}, 3},
        change_costs(own->change_cost),
    };
    for (size_t axis = 0; axis < COUNT_OF(axes); axis++)
        if (!read_axis(arguments, &axes[axis], error))
            return false;
    const struct axis unchanged[] = {axes[0], {.offset = offsetof(struct policy, planner)}};
    for (int32_t fleet = 0; fleet < axes[0].count; fleet++) {
        add_point(replays, days, unchanged, (int32_t[]){axes[0].values[fleet], PLANNER_NONE}, 2);
        for (int32_t lead = 0; lead < axes[1].count; lead++)
            for (int32_t cost = 0; cost < axes[2].count; cost++)
                add_point(replays, days, axes,
                          (int32_t[]){axes[0].values[fleet], axes[1].values[lead], axes[2].values[cost]}, 3);
    }
    if (!replays_run(replays, days->threads, error))
        return false;
    print_points(replays, days->count, option_given(arguments, "json"));
    return true;
}

static bool run(const struct arguments *arguments, layover_error *error)
{
    struct days days;
    struct replays replays = {0};
    bool done = days_open(&days, arguments, true, error) && compare(arguments, &days, &replays, error);
    replays_free(&replays);
    days_close(&days);
    return done;
}

const struct command tradeoff_command = {
    .name = "tradeoff",
    .group = GROUP_PLANNING,
    .operands = "[NETWORK]",
    .max_operands = 1,
    .summary = "show punctuality against changes, buses and notice",
    .details = "Replays the days at every combination of the values given, and once with the blocks unchanged.",
    .example = "layover tradeoff gtfs.zip --history history.csv --date 2026-03-02..2026-03-13 --fleet 45,47",
    .options =
        (const struct option_spec[]){
            {"date", "D[..D]", "the days; in a range, those without running times are left out"},
            {"history", "FILE", "running times, as history.csv or TIDES; may be repeated"},
            {"db", "FILE", "take the days from the daemon's database"},
            {"change-cost", "N,N...", "the default is a half, one, two and four times the setting"},
            {"fleet", "N,N...", "the default is the setting"},
            {"lead-time", "MIN,MIN...", "the default is 0,2,5"},
            {"lending", NULL, "let a bus take another depot's trip"},
            {"threads", "N", "days at a time; the default is every processor"},
            {0},
        },
    .run = run,
};
