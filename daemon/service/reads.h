/* `snapshot` and `decisions`. Each shows all that came before it, with the re-plans that this set off. */
#pragma once

#include "service/call.h"

void reads_add(struct service *service, struct call *call);
/* Answers the first that need wait no longer. */
void reads_tend(struct service *service);
