/* Requests that change nothing and need a search: "what if", and `solve`. Each kind has its own workers. */
#pragma once

#include "service/call.h"

void what_if_start(struct service *service, struct call *call);
void solve_start(struct service *service, struct call *call);
