/* The rolling horizon at each period and with each kind of scenario, without noise and with it. */
#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "cli/study/study.h"
#include "dispatch/memory.h"

static const enum scenario_mode cases[] = {SCENARIOS_DAYS, SCENARIOS_MEAN, SCENARIOS_NONE};
static const int32_t paper_periods_min[] = {120, 60, 30, 15, 10, 5, 1};
static const int32_t deviations_s[] = {120, 60, 30, 15};

#define CLOSE_GAP 0.0001

enum {
    ALL_DEPOTS = -1,
    CASES = COUNT_OF(cases),
    NOISE_CASES = 2, /* the first of each list */
    NOISE_PERIODS = 3,
};

static int32_t period_min(const struct study *study, int32_t index)
{
    return study->period_count ? study->periods_min[index] : paper_periods_min[index];
}

static struct replay *add_case(struct replays *replays, const struct days *days, int32_t minutes,
                               enum scenario_mode mode)
{
    struct replay *added = replays_add(replays, days);
    for (int32_t n = 0; n < days->count; n++) {
        added[n].policy.period_s = added[n].policy.horizon_s = 60 * minutes;
        added[n].policy.scenario_mode = mode;
    }
    return added;
}

/* One depot's steps on one day. */
struct effort {
    double seconds, slowest_seconds, largest_gap;
    int32_t steps, close_steps; /* the latter within CLOSE_GAP of their bound */
};

static void note_effort(void *efforts, const struct replan_report *report, double seconds)
{
    struct effort *effort = (struct effort *)efforts + max32(0, report->depot);
    effort->seconds += seconds;
    effort->slowest_seconds = fmax(effort->slowest_seconds, seconds);
    double gap = report->cost > 0 ? 1 - (double)max64(0, report->lower_bound) / (double)report->cost : 0;
    effort->largest_gap = fmax(effort->largest_gap, gap);
    effort->close_steps += gap <= CLOSE_GAP;
    effort->steps++;
}

static struct effort sum_efforts(const struct replay *replays, int32_t count, int32_t depot)
{
    struct effort sum = {0};
    for (int32_t n = 0; n < count; n++)
        for (int32_t d = 0; d < replays[n].network->depot_count; d++) {
            const struct effort *own = (const struct effort *)replays[n].context + d;
            if (depot == ALL_DEPOTS || depot == d)
                sum = (struct effort){sum.seconds + own->seconds, fmax(sum.slowest_seconds, own->slowest_seconds),
                                      fmax(sum.largest_gap, own->largest_gap), sum.steps + own->steps,
                                      sum.close_steps + own->close_steps};
        }
    return sum;
}

/* The paper times its largest depot; here that is the one that takes longest over the whole part. */
static int32_t busiest_depot(const struct replays *replays)
{
    int32_t busiest = 0;
    for (int32_t depot = 1; depot < replays->each->network->depot_count; depot++)
        if (sum_efforts(replays->each, replays->count, depot).seconds >
            sum_efforts(replays->each, replays->count, busiest).seconds)
            busiest = depot;
    return busiest;
}

static json_t *effort_json(const struct replay *replays, int32_t count, int32_t depot)
{
    struct effort sum = sum_efforts(replays, count, depot);
    return json_pack("{sf sf sf}", "seconds", sum.seconds / count, "steps", (double)sum.steps / count,
                     "slowest_step_seconds", sum.slowest_seconds);
}

static json_t *quality_row(const struct replay *replays, int32_t count)
{
    struct effort sum = sum_efforts(replays, count, ALL_DEPOTS);
    return json_pack("{si si sf sf}", "period_min", replays->policy.period_s / 60, "steps", sum.steps, "close_percent",
                     100.0 * sum.close_steps / max32(1, sum.steps), "largest_gap_percent", 100 * sum.largest_gap);
}

/* Each case's means over `count` days from `replays` on. The cases lie day_count apart. */
static json_t *cases_row(json_t *row, const struct replay *replays, int32_t count, int32_t day_count)
{
    json_object_set_new(row, "period_min", json_integer(replays->policy.period_s / 60));
    for (int32_t c = 0; c < CASES; c++)
        json_object_set_new(row, case_name(cases[c]), punctuality_json(replays + c * day_count, count));
    return row;
}

static void add_dynamic_rows(struct study *study, const struct replays *replays)
{
    int32_t day_count = study->days.count, depot = busiest_depot(replays);
    const struct replay *end = replays->each + replays->count;
    for (const struct replay *first = replays->each; first < end; first += CASES * day_count) {
        study_add_row(study, "figure7", cases_row(json_object(), first, day_count, day_count));
        study_add_row(study, "steps", quality_row(first, day_count));
        study_add_row(study, "figure9",
                      json_pack("{si ss so so}", "period_min", first->policy.period_s / 60, "depot_id",
                                first->network->depots[depot].id, "days", effort_json(first, day_count, depot), "mean",
                                effort_json(first + day_count, day_count, depot)));
    }
    for (int32_t day = 0; day < day_count; day++)
        for (const struct replay *first = replays->each; first < end; first += CASES * day_count)
            study_add_row(
                study, "figure8",
                cases_row(json_pack("{ss}", "date", date_text(first[day].date).text), first + day, 1, day_count));
}

bool study_dynamic(struct study *study, layover_error *error)
{
    struct replays replays = {0};
    for (int32_t p = 0; p < (study->period_count ?: (int32_t)COUNT_OF(paper_periods_min)); p++)
        for (int32_t c = 0; c < CASES; c++)
            add_case(&replays, &study->days, period_min(study, p), cases[c]);
    for (int32_t n = 0; n < replays.count; n++) {
        replays.each[n].on_step = note_effort;
        replays.each[n].context = NEW(struct effort, replays.each[n].network->depot_count);
    }
    bool done = study_replay(study, &replays, error);
    if (done && replays.count)
        add_dynamic_rows(study, &replays);
    for (int32_t n = 0; n < replays.count; n++)
        free(replays.each[n].context);
    replays_free(&replays);
    return done;
}

static void add_noisy_runs(struct replays *replays, const struct study *study, int32_t minutes, int32_t deviation_s)
{
    for (int32_t c = 0; c < NOISE_CASES; c++)
        for (int32_t run = 0; run < study->noise_runs; run++) {
            struct replay *added = add_case(replays, &study->days, minutes, cases[c]);
            for (int32_t n = 0; n < study->days.count; n++) {
                added[n].noise_s = deviation_s;
                added[n].policy.seed ^= run;
            }
        }
}

bool study_noise(struct study *study, layover_error *error)
{
    struct replays replays = {0};
    for (int32_t p = 0; p < (study->period_count ?: NOISE_PERIODS); p++)
        for (size_t d = 0; d < COUNT_OF(deviations_s); d++)
            add_noisy_runs(&replays, study, period_min(study, p), deviations_s[d]);
    bool done = study_replay(study, &replays, error);
    int32_t count = study->noise_runs * study->days.count;
    for (int32_t n = 0; n < replays.count && done; n += NOISE_CASES * count) {
        const struct replay *first = &replays.each[n];
        study_add_row(study, "figure12",
                      json_pack("{si sf so so}", "period_min", first->policy.period_s / 60, "deviation_min",
                                first->noise_s / 60.0, "days", punctuality_json(first, count), "mean",
                                punctuality_json(first + count, count)));
    }
    replays_free(&replays);
    return done;
}
