/* Updates and orders: which day each is about, and applying it there. */
#pragma once

#include "service/call.h"
#include "service/day.h"

/* Applies the call's updates, and has it answered when they are on disk. */
void updates_apply(struct service *service, struct call *call);
void updates_answer(struct service *service, struct call *call);

/* The day that it names, or else the one on which its trip is nearest in time. NULL if that day is not open. */
struct day *update_day(const struct service *service, const struct update *update, layover_error *error);
/* Applies one of the call's updates and says how that went, with no journal entry. Any thread may call it. */
struct update_result update_try(const struct call *call, const struct update *update, const struct day_view *day,
                                struct event *event);
struct update_result update_failure(enum error_code code, const char *message);
