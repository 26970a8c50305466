/* Handing a plan to the caller. */
#pragma once

#include "darp/plan.h"

struct owned_result {
    layover_darp_result result;
    struct arena arena;
    const layover_darp_refusal **refusals; /* with room for one a request or a vehicle */
};

/* The runs with their times, the cost and the unserved requests. NULL if memory runs out. */
struct owned_result *result_of_plan(struct planner *planner, const struct plan *plan);
/* Adds the refusal of an insertion that fails. Check the result's arena afterwards. */
void result_add_refusal(struct owned_result *owned, struct planner *planner, const struct plan *plan,
                        const struct insertion *insertion);
/* Gives the result to the caller, or frees it if its arena has failed. */
layover_status result_hand_over(struct owned_result *owned, layover_darp_result **result, layover_error *error);
