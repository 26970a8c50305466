/* The search for an instance that does not fall apart: an estimate of its program, a bound from the prices, a dive for
 * a schedule, and then more dives beside branch and bound. */
#pragma once

#include "vsp/static/standing.h"

/* `asked` holds the limits that apply once there is a schedule; until then the effort's own do. `closing_s` is about
 * the time that the flows of one schedule take. */
void optimise(const struct instance *instance, struct standing *standing, const layover_budget *asked, double closing_s,
              struct effort *effort);
