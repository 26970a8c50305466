/* Independent tasks on a few threads. */
#pragma once

#include <stdint.h>

/* Calls task(context, 0 .. count-1), handing out the indices in order, and returns when all are done. The caller's
 * thread works too, so the tasks still run if no thread can be started. */
void parallel_for(int32_t threads, int32_t count, void (*task)(void *context, int32_t index), void *context);

/* The processors that this process may use. */
int32_t parallel_processors(void);
