#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "cli/replaying/replaying.h"
#include "formats/policy_keys.h"

static const struct {
    const char *flag, *key;
    bool may_be_list;
} policy_flags[] = {
    {"scenarios", "scenarios.use", false},
    {"period", "dispatch.period_min", false},
    {"horizon", "dispatch.horizon_min", false},
    {"foresight", "dispatch.foresight_min", false},
    {"fleet", "dispatch.fleet", true},
    {"change-cost", "costs.change", true},
    {"lead-time", "dispatch.lead_time_min", true},
    {"lending", "dispatch.lending", false},
    {"seed", "dispatch.seed", false},
};

bool apply_policy_flags(const struct arguments *arguments, bool lists, struct policy *policy, layover_error *error)
{
    for (size_t n = 0; n < COUNT_OF(policy_flags); n++) {
        const char *value = option_text(arguments, policy_flags[n].flag);
        if (!value || (lists && policy_flags[n].may_be_list))
            continue;
        bool switched_on = strcmp(policy_flags[n].flag, "lending") == 0;
        if (!policy_key_set(policy, policy_key_find(policy_flags[n].key), switched_on ? "true" : value, error))
            return refuse(error, "--%s: %s", policy_flags[n].flag, error->message);
    }
    /* The paper has k = l, so either flag alone sets both. */
    if (policy->planner == PLANNER_TWO_STAGE && policy->horizon_s && option_given(arguments, "horizon") &&
        !option_given(arguments, "period"))
        policy->period_s = policy->horizon_s;
    return policy_check(policy, error);
}

bool changes_policy(const struct arguments *arguments)
{
    bool changes =
        option_given(arguments, "preset") || option_given(arguments, "set") || option_given(arguments, "noise");
    for (size_t n = 0; n < COUNT_OF(policy_flags); n++)
        changes |= option_given(arguments, policy_flags[n].flag);
    return changes;
}

const char *replay_kind_name(enum replay_kind kind)
{
    static const char *const names[] = {
        [REPLAY_FEED] = "feed",           [REPLAY_STATIC] = "static",
        [REPLAY_BUFFER] = "buffer",       [REPLAY_DYNAMIC] = "dynamic",
        [REPLAY_HINDSIGHT] = "hindsight", [REPLAY_HINDSIGHT_CLUSTERED] = "hindsight:clustered",
    };
    return names[kind];
}

bool read_replay_kind(const struct arguments *arguments, struct replay *replay, layover_error *error)
{
    const char *text = option_text(arguments, "policy"), *buffer = "buffer:";
    double noise_min = 0;
    if (!option_number(arguments, "noise", 0, 120, &noise_min, error))
        return false;
    replay->noise_s = (int32_t)(noise_min * 60);
    if (!text)
        return true;
    if (strncmp(text, buffer, strlen(buffer)) == 0) {
        replay->kind = REPLAY_BUFFER;
        return policy_key_set(&replay->policy, policy_key_find("dispatch.buffer_min"), text + strlen(buffer), error) ||
               refuse(error, "--policy %s: %s", text, error->message);
    }
    for (enum replay_kind kind = REPLAY_FEED; kind <= REPLAY_HINDSIGHT_CLUSTERED; kind++)
        if (kind != REPLAY_BUFFER && strcmp(text, replay_kind_name(kind)) == 0) {
            replay->kind = kind;
            return true;
        }
    return refuse(error,
                  "--policy is \"%s\"; it takes feed, static, buffer:MIN, dynamic, hindsight or hindsight:clustered",
                  text);
}
