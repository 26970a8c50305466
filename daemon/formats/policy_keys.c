#include "formats/policy_keys.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/numbers.h"

enum unit {
    WHOLE,
    MINUTES,
    WORD,
};

struct policy_key {
    const char *name;
    size_t offset;
    enum unit unit;
    int32_t low, high;    /* as stored */
    const char *words[4]; /* a WORD's values in order; for MINUTES, the word for -1 */
};

#define AT(field) offsetof(struct policy, field)
#define DAY_S 86400

static const struct policy_key keys[] = {
    {"dispatch.planner", AT(planner), WORD, 0, 2, {"exchange", "two_stage", "none"}},
    {"dispatch.baseline", AT(baseline), WORD, 0, 2, {"operator", "solved", "feed"}},
    {"dispatch.period_min", AT(period_s), MINUTES, 6, DAY_S, {0}},
    {"dispatch.horizon_min", AT(horizon_s), MINUTES, 0, DAY_S, {0}},
    {"dispatch.first_period_end_min", AT(first_period_end_s), MINUTES, 0, DAY_S, {0}},
    {"dispatch.lead_time_min", AT(lead_time_s), MINUTES, 0, DAY_S, {0}},
    {"dispatch.buffer_min", AT(buffer_s), MINUTES, 0, DAY_S, {0}},
    {"dispatch.tolerance_min", AT(tolerance_s), MINUTES, 0, DAY_S, {0}},
    {"dispatch.fleet", AT(fleet), WHOLE, 0, 100000, {0}},
    {"dispatch.lending", AT(lending), WORD, 0, 1, {"false", "true"}},
    {"dispatch.standby", AT(standby), WORD, 0, 1, {"false", "true"}},
    {"dispatch.ask_first", AT(ask_first), WORD, 0, 1, {"false", "true"}},
    {"dispatch.proposal_life_min", AT(proposal_life_s), MINUTES, 6, DAY_S, {0}},
    {"dispatch.uncovered_after_min", AT(uncovered_after_s), MINUTES, 0, DAY_S, {0}},
    {"dispatch.arrival_timeout_min", AT(arrival_timeout_s), MINUTES, 60, DAY_S, {0}},
    {"dispatch.stale_after_min", AT(stale_after_s), MINUTES, 6, DAY_S, {0}},
    {"dispatch.foresight_min", AT(foresight_s), MINUTES, 0, 2 * DAY_S, {"horizon"}},
    {"dispatch.seed", AT(seed), WHOLE, 0, INT32_MAX, {0}},
    {"costs.vehicle", AT(vehicle_cost), WHOLE, 0, 100000000, {0}},
    {"costs.drive_per_min", AT(drive_cost), WHOLE, 0, LAYOVER_MAX_COST_PER_S, {0}},
    {"costs.wait_per_min", AT(wait_cost), WHOLE, 0, LAYOVER_MAX_COST_PER_S, {0}},
    {"costs.late_start", AT(late_cost), WHOLE, 0, 100000000, {0}},
    {"costs.late_square", AT(late_square_cost), WHOLE, 0, LAYOVER_MAX_COST_PER_S, {0}},
    {"costs.change", AT(change_cost), WHOLE, 0, 100000000, {0}},
    {"scenarios.use", AT(scenario_mode), WORD, 0, 2, {"days", "mean", "none"}},
    {"scenarios.days", AT(scenario_days), WHOLE, 1, 64, {0}},
    {"scenarios.later_days", AT(later_days), WORD, 0, 1, {"false", "true"}},
};

int32_t policy_key_count(void)
{
    return COUNT_OF(keys);
}

const char *policy_key_name(int32_t key)
{
    return keys[key].name;
}

int32_t policy_key_find(const char *name)
{
    for (int32_t key = 0; key < policy_key_count(); key++)
        if (strcmp(keys[key].name, name) == 0)
            return key;
    return -1;
}

static bool read_word(const struct policy_key *key, const char *text, int32_t *value, layover_error *error)
{
    const char *word = text;
    if (strcasecmp(text, "yes") == 0 || strcasecmp(text, "on") == 0)
        word = "true";
    if (strcasecmp(text, "no") == 0 || strcasecmp(text, "off") == 0)
        word = "false";
    for (*value = 0; *value <= key->high; ++*value)
        if (strcasecmp(key->words[*value], word) == 0)
            return true;
    return refuse(error, "%s is \"%s\"; it takes %s%s%s or %s", key->name, text, key->words[0],
                  key->high > 1 ? ", " : "", key->high > 1 ? key->words[1] : "", key->words[key->high]);
}

static bool read_number(const struct policy_key *key, const char *text, int32_t *value, layover_error *error)
{
    if (key->words[0] && strcasecmp(key->words[0], text) == 0) {
        *value = -1;
        return true;
    }
    char *end;
    double scale = key->unit == MINUTES ? 60 : 1, number = strtod(text, &end) * scale;
    if (end == text || *end || !(round(number) >= key->low && round(number) <= key->high) ||
        (key->unit == WHOLE && number != floor(number)))
        return refuse(error, "%s is \"%s\"; it takes %s from %.10g to %.10g", key->name, text,
                      key->unit == MINUTES ? "minutes" : "a whole number", key->low / scale, key->high / scale);
    *value = (int32_t)round(number);
    return true;
}

bool policy_key_set(struct policy *policy, int32_t key, const char *value, layover_error *error)
{
    int32_t read;
    if (!(keys[key].unit == WORD ? read_word : read_number)(&keys[key], value, &read, error))
        return false;
    memcpy((char *)policy + keys[key].offset, &read, sizeof read);
    return true;
}

struct short_text policy_key_get(const struct policy *policy, int32_t key)
{
    struct short_text out;
    int32_t value;
    memcpy(&value, (const char *)policy + keys[key].offset, sizeof value);
    if (keys[key].unit == WORD || value < 0)
        snprintf(out.text, sizeof out.text, "%s", keys[key].words[max32(value, 0)]);
    else
        snprintf(out.text, sizeof out.text, "%.10g", keys[key].unit == MINUTES ? value / 60.0 : value);
    return out;
}
