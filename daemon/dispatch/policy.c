#include "dispatch/policy.h"

#include "base/error.h"
#include "base/numbers.h"

enum {
    EXCHANGE_HORIZON_S = 1200
};

struct policy policy_default(void)
{
    return (struct policy){.planner = PLANNER_EXCHANGE,
                           .baseline = BASELINE_OPERATOR,
                           .vehicle_cost = 10000,
                           .drive_cost = 2,
                           .wait_cost = 1,
                           .late_cost = 950,
                           .late_square_cost = 3,
                           .change_cost = 150,
                           .tolerance_s = 300,
                           .period_s = 60,
                           .uncovered_after_s = 3600,
                           .arrival_timeout_s = 3600,
                           .stale_after_s = 600,
                           .scenario_mode = SCENARIOS_DAYS,
                           .scenario_days = 16,
                           .standby = true,
                           .proposal_life_s = 600};
}

struct policy policy_paper(void)
{
    struct policy policy = policy_default();
    policy.planner = PLANNER_TWO_STAGE;
    policy.baseline = BASELINE_SOLVED;
    policy.drive_cost = 1;
    policy.late_cost = 10000;
    policy.late_square_cost = policy.change_cost = policy.tolerance_s = policy.uncovered_after_s = 0;
    policy.period_s = 900;
    policy.first_period_end_s = 7 * 3600;
    policy.foresight_s = FORESIGHT_HORIZON;
    policy.later_days = true;
    return policy;
}

bool policy_check(const struct policy *policy, layover_error *error)
{
    if (policy->period_s > policy_horizon_s(policy))
        return refuse(error, "the period (%g minutes) is longer than the horizon (%g minutes)", policy->period_s / 60.0,
                      policy->horizon_s / 60.0);
    if (policy->planner == PLANNER_TWO_STAGE && (policy->lending || policy->ask_first))
        return refuse(error, "%s needs planner: exchange", policy->lending ? "lending" : "ask_first");
    return true;
}

layover_costs policy_costs(const struct policy *policy)
{
    return LAYOVER_INIT(layover_costs, .vehicle = INT64_C(60) * policy->vehicle_cost, .drive_per_s = policy->drive_cost,
                        .wait_per_s = policy->wait_cost, .late_start = INT64_C(60) * policy->late_cost,
                        .late_square = INT64_C(60) * policy->late_square_cost,
                        .change = INT64_C(60) * policy->change_cost, .tolerance_s = policy->tolerance_s);
}

int32_t policy_horizon_s(const struct policy *policy)
{
    if (policy->horizon_s)
        return policy->horizon_s;
    return policy->planner == PLANNER_TWO_STAGE ? policy->period_s : max32(policy->period_s, EXCHANGE_HORIZON_S);
}

int32_t policy_foresight_s(const struct policy *policy)
{
    return policy->foresight_s == FORESIGHT_HORIZON ? policy_horizon_s(policy) : policy->foresight_s;
}
