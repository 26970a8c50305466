/* Waiting for something to do. It is apart from the rest because libevent, too, has a `struct event`. */
#pragma once

#include <stdbool.h>

/* Takes a step and gives the seconds until the next is needed, or a negative number to end the loop. */
typedef double (*loop_step)(void *context);

/* Steps whenever one of the descriptors is readable, or the time is up. Those below 0 are left out. */
bool loop_run(const int *fds, int fd_count, loop_step step, void *context);
