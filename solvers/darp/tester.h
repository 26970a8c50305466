/* The feasibility test in its steps, for callers whose routes are known to be well formed. */
#pragma once

#include <layover/darp.h>

#include "base/arena.h"

/* How far a test got before it failed. */
enum test_stage {
    FAILED_WINDOWS,
    FAILED_SEATS,
    FAILED_LIMITS, /* on rides, waits or the duration */
    PASSED,
};

/* NULL if the arena fails. */
layover_darp_tester *tester_allocate(struct arena *arena, int32_t max_events, int32_t max_rides);
enum test_stage tester_decide(layover_darp_tester *tester, const layover_darp_route *route);
/* The schedule or the conflict of the route that was just decided. */
const layover_darp_verdict *tester_verdict(layover_darp_tester *tester, const layover_darp_route *route);

/* What rounding may add to a time of this size. It is under 1 at every size allowed, so whole numbers are exact. */
static inline double rounding_at(double magnitude)
{
    return 1e-9 + 2e-14 * magnitude;
}
