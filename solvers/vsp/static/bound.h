/* Lagrangian bounds. With a price on each shared job and on the fleet, the depots fall apart into flows. The flows are
 * solved in whole numbers, so the bound is true however rough the prices are. */
#pragma once

#include "vsp/static/program.h"

/* No schedule costs less than this. NO_COST means that there is none. */
int64_t bound_from_prices(const struct program *program, const double *prices, struct effort *effort);
/* Whether the prices show that there is no schedule, whatever the costs. */
bool prices_prove_infeasible(const struct program *program, const double *prices, struct effort *effort);
