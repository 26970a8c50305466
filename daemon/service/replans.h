/* Re-plans on the workers: beginning those that are due, and adopting or dropping their results. */
#pragma once

#include <sys/queue.h>

#include "service/day.h"
#include "service/workers.h"

struct replans {
    TAILQ_HEAD(, replan_job) under_way;  /* in the order in which they began */
    int32_t stuck, stuck_in[LANE_COUNT]; /* given up on, and still on a thread */
    int32_t spare_threads[LANE_COUNT];   /* started in their place */
    int32_t failed_depot;                /* whose next success ends the alarm */
};

void replans_init(struct replans *replans);
/* Says whether one was due. */
bool replans_begin_one(struct service *service);
/* After an order or a disruption in that depot, or with NONE in several: its next re-plan goes ahead of the others, and
 * one that is under way, and now useless, is cut short. */
void replans_hurry(struct service *service, struct day *day, int32_t depot);
bool replans_are_under_way(const struct service *service);
/* Gives up on any that has run far past its deadline. */
void replans_watch(struct service *service);
/* So many are stuck that only a restart helps. */
bool replans_are_hopeless(const struct service *service);
/* They fall due again in their next period. */
void replans_skip_those_due(struct day *day);
/* Forgets the day's re-plans, and makes them due again. */
void replans_abandon(struct service *service, struct day *day);
