/* A depot's network for a timetable, with a number of arcs near linear in the trips.
 *
 * Each place has a line of arrivals and a line of departures, in time order, along which buses wait. An empty run joins
 * an arrival to the first departure that it can reach, unless a later arrival reaches the same one or going home is no
 * dearer. No run leads on to another, so the driving times need not obey the triangle inequality. The depot is one more
 * line, along which standing is free.
 */
#pragma once

#include "vsp/static/instance.h"

/* `source` is that of a struct jobs. */
void time_space_draw(const struct source *source, int32_t depot, const int32_t *job_ids, int32_t job_count,
                     struct layer *layer);
