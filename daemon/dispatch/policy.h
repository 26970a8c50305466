/* The settings that shape decisions. Costs are in the model's units, not sixtieths. */
#pragma once

#include <layover/timetable.h>

enum planner {
    PLANNER_EXCHANGE,  /* few changes to the blocks, with knock-on delays */
    PLANNER_TWO_STAGE, /* D-SDVSP-T */
    PLANNER_NONE,      /* the first plan runs unchanged */
};

enum baseline {
    BASELINE_OPERATOR, /* the operator's blocks where there are any, put on buses and depots by S-MDVSP */
    BASELINE_SOLVED,   /* S-MDVSP's own blocks */
    BASELINE_FEED,     /* the operator's blocks, each on a bus of its own */
};

enum scenario_mode {
    SCENARIOS_DAYS,
    SCENARIOS_MEAN,
    SCENARIOS_NONE,
};

/* Every field is an int32_t, so that one table can read and write them all. */
struct policy {
    int32_t planner, baseline;
    int32_t vehicle_cost, drive_cost, wait_cost; /* the last two by the minute */
    int32_t late_cost, late_square_cost, change_cost;
    int32_t tolerance_s;
    int32_t period_s, horizon_s; /* a horizon of 0 follows the planner: see policy_horizon_s */
    int32_t first_period_end_s;  /* 0 = like any other period */
    int32_t lead_time_s;
    int32_t buffer_s;
    int32_t fleet;             /* 0 = the depots' limits */
    int32_t uncovered_after_s; /* 0 = never */
    int32_t arrival_timeout_s; /* how long past its expected end a trip is still taken to be on the road */
    int32_t stale_after_s;     /* the age at which a reported delay is marked stale */
    int32_t foresight_s;       /* replay only; FORESIGHT_HORIZON follows the horizon */
    int32_t scenario_mode, scenario_days;
    int32_t later_days; /* the paper's scenarios: every other day, the same weekday twice, gaps not filled */
    int32_t lending;
    int32_t standby; /* idle buses may wait where late starts are likely */
    int32_t ask_first, proposal_life_s;
    int32_t seed;
};

#define FORESIGHT_HORIZON (-1)

struct policy policy_default(void);
struct policy policy_paper(void);
/* Refuses settings that contradict one another. */
bool policy_check(const struct policy *policy, layover_error *error);
layover_costs policy_costs(const struct policy *policy);
int32_t policy_horizon_s(const struct policy *policy);
int32_t policy_foresight_s(const struct policy *policy);
