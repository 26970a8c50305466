/* Runs opening.h on LANE_FILES, and takes in the results. */
#pragma once

#include "service/day.h"

/* Opens the first of the wanted dates. */
void start_opening(struct service *service);
void start_renewing_scenarios(struct service *service, struct day *day);
