/* Schedules that are fixed for the day: on the timetable, with buffers, and with hindsight. */
#include "base/meter.h"
#include "base/numbers.h"
#include "cli/output.h"
#include "cli/study/study.h"

static const int32_t buffers_min[] = {0, 2, 5};

static void add_kind(struct replays *replays, const struct days *days, enum replay_kind kind, int32_t buffer_s)
{
    struct replay *added = replays_add(replays, days);
    for (int32_t n = 0; n < days->count; n++) {
        added[n].kind = kind;
        added[n].policy.buffer_s = buffer_s;
    }
}

static void add_depot_rows(struct study *study, const struct plan *plan, double seconds)
{
    const struct network *network = study->days.each->network;
    int32_t total = 0;
    for (int32_t depot = 0; depot < network->depot_count; depot++) {
        int32_t vehicles = 0;
        for (int32_t n = 0; n < plan->changes->duty_count; n++)
            vehicles += plan->changes->duties[n].depot == depot && plan->changes->duties[n].task_count > 0;
        study_add_row(study, "table2",
                      json_pack("{ss si}", "depot_id", network->depots[depot].id, "vehicles", vehicles));
        total += vehicles;
    }
    study_add_row(study, "table2",
                  json_pack("{ss si sf sf}", "summary", "all", "vehicles", total, "cost", (double)plan->cost / 60,
                            "seconds", seconds));
}

/* The schedule's cost is that of the first day's timetable. */
static bool add_buffer_rows(struct study *study, const struct replay *replays, layover_error *error)
{
    struct policy policy = replays->policy;
    policy.baseline = BASELINE_SOLVED;
    layover_budget budget = LAYOVER_INIT(layover_budget, .seed = (uint64_t)policy.seed, .threads = study->days.threads);
    print_progress("Part static: planning with a buffer of %d minutes", policy.buffer_s / 60);
    double started_s = monotonic_seconds();
    struct plan *plan = first_plan(replays->network, &policy, &budget, error);
    if (!plan)
        return false;
    if (!policy.buffer_s)
        add_depot_rows(study, plan, monotonic_seconds() - started_s);
    json_t *row = json_pack("{si sf}", "buffer_min", policy.buffer_s / 60, "cost", (double)plan->cost / 60);
    json_object_update_new(row, punctuality_json(replays, study->days.count));
    study_add_row(study, "table4", row);
    plan_free(plan);
    return true;
}

/* A row for day `day`, or with day_count for the means. */
static json_t *day_row(const struct days *days, int32_t day)
{
    return day < days->count ? json_pack("{ss}", "date", date_text(days->each[day].date).text)
                             : json_pack("{ss}", "summary", "mean");
}

static json_t *day_figures(const struct replay *replays, int32_t day_count, int32_t day)
{
    return day < day_count ? punctuality_json(replays + day, 1) : punctuality_json(replays, day_count);
}

bool study_static(struct study *study, layover_error *error)
{
    const struct days *days = &study->days;
    struct replays replays = {0};
    for (size_t b = 0; b < COUNT_OF(buffers_min); b++)
        add_kind(&replays, days, REPLAY_BUFFER, 60 * buffers_min[b]);
    bool done = study_replay(study, &replays, error);
    for (int32_t first = 0; first < replays.count && done; first += days->count)
        done = add_buffer_rows(study, replays.each + first, error);
    for (int32_t day = 0; day <= days->count && done; day++) {
        json_t *row = day_row(days, day);
        json_object_update_new(row, day_figures(replays.each, days->count, day));
        study_add_row(study, "table3", row);
    }
    replays_free(&replays);
    return done;
}

bool study_hindsight(struct study *study, layover_error *error)
{
    const struct days *days = &study->days;
    struct replays replays = {0};
    add_kind(&replays, days, REPLAY_HINDSIGHT_CLUSTERED, 0);
    add_kind(&replays, days, REPLAY_HINDSIGHT, 0);
    bool done = study_replay(study, &replays, error);
    for (int32_t day = 0; day <= days->count && done; day++) {
        json_t *row = day_row(days, day);
        json_object_set_new(row, "clustered", day_figures(replays.each, days->count, day));
        json_object_set_new(row, "optimal", day_figures(replays.each + days->count, days->count, day));
        study_add_row(study, "figure11", row);
    }
    replays_free(&replays);
    return done;
}
