/* The two faces of `layover watch`. */
#pragma once

#include "cli/dispatching/mirror.h"
#include "cli/dispatching/subscription.h"

/* Prints what the notice says that `mirror` does not hold yet. `brief` leaves out the trips. */
void print_news(const struct mirror *mirror, const struct notice *notice, bool brief);

/* Takes over the terminal, until screen_leave. */
void screen_enter(void);
void screen_draw(const struct mirror *mirror, const char *depot_id);
void screen_leave(void);
