/* A search's budget on the command line: its options, its progress, and Ctrl-C. */
#pragma once

#include "cli/command.h"

/* From --time-limit, --seed, --threads and --memory. */
bool option_budget(const struct arguments *arguments, layover_budget *budget, layover_error *error);
/* Takes the time since started_s off the limit. From here on the first Ctrl-C ends the search, not the program. */
void begin_search(layover_budget *budget, double started_s);
void show_search_progress(void *context, const char *phase, double cost, double lower_bound);
