/* Solving an instance: a first schedule, and then each of its independent parts in turn. */
#pragma once

#include "vsp/static/standing.h"

/* What a search gets when the caller sets neither work nor time. */
int64_t search_default_work(const struct instance *instance);
/* Every job must have a choice, and `standing` no schedule yet. */
void search(const struct instance *instance, struct standing *standing, struct effort *effort);
