/* The search's judgement, as shares of the caller's costs and times. docs/dispatching.md says how it was chosen. */
#pragma once

/* Of a late start: the most that a change counts in the next two shares, which only break ties. */
#define CALL_SHARE 0.2
/* Of a change: any new link is a call to a driver, even where it does not count as a change. */
#define NEW_LINK_SHARE 0.1
/* Of a change: a bus that does not finish the block that it began. */
#define AWAY_SHARE 0.25
/* Of a change: the least that a trip and the next must have at stake to be worth a search. */
#define STAKE_SHARE 0.5

/* Later lateness is less sure, and can often be mended later for less. Its weight falls towards FAR_WEIGHT, half-way
 * in HALF_WEIGHT_S. A bus's next trip keeps more, since there may be no later chance to help it. */
#define FAR_WEIGHT 0.05
#define HALF_WEIGHT_S 200
#define NEXT_TRIP_WEIGHT 0.5

/* A standby bus removes COVER_SHARE of a risk at its own terminal, half as much HALF_COVER_S away, and none beyond
 * REACH_S: the further off it is, the less is known when it must leave. */
#define COVER_SHARE 0.9
#define HALF_COVER_S 300
#define REACH_S 720
/* Of a late start: the most that one trip's risk counts, so that buses do not chase single trips. */
#define RISK_CAP_SHARE 0.3
/* A rescue also spares the trips that follow, and leaves the late bus on standby in its turn. */
#define RISK_WEIGHT 4.0
/* Of a late start: what moving a standby bus must gain. */
#define STANDBY_CALL_SHARE 0.25
