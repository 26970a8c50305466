/* From an estimate to a schedule.
 *
 * Nothing is ever fixed. Each round, a job that is still shared finds all but its leading choice a little dearer, and
 * the estimate moves on. Ties give way at once, and choices that would cost a bus only much later, by when the rest has
 * made room for them.
 */
#pragma once

#include "vsp/static/estimate.h"
#include "vsp/static/schedule.h"

/* Replaces `best` if it finds better. Dive 0 starts from the estimate as it is, and later ones with a random jolt. */
void dive(const struct estimate *root, int32_t number, struct schedule *best, struct effort *effort);
/* Gives each job its leading choice as the estimate stands. */
void round_off(const struct estimate *estimate, struct schedule *best, struct effort *effort);
