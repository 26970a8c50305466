/* Threads that do the slow work, so that the loop never waits. Only the loop's thread calls these functions. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

struct service;

/* The first member of a larger struct, which belongs to the worker from workers_submit until `done`. */
struct job {
    void (*run)(struct job *job);                           /* on a worker */
    void (*done)(struct job *job, struct service *service); /* then on the loop; it frees the job */
    STAILQ_ENTRY(job) link;
};

/* Each has its own threads, so one kind of work never queues behind another. From LANE_ROUTINE on, they have less
 * priority than the loop. */
enum lane {
    LANE_DISK,    /* commits */
    LANE_URGENT,  /* re-plans after an order or a disruption */
    LANE_ROUTINE, /* other re-plans */
    LANE_WHAT_IF,
    LANE_FILES, /* opening days, scenarios and reloads */
    LANE_SOLVE,
    LANE_COUNT,
};

struct workers;

struct workers *workers_new(void); /* NULL on failure, with errno set */
bool workers_add_thread(struct workers *workers, enum lane lane);
void workers_submit(struct workers *workers, enum lane lane, struct job *job);
/* Takes a job back, unless a worker has begun it. */
bool workers_withdraw(struct workers *workers, enum lane lane, struct job *job);
/* Readable while a finished job waits for workers_collect. */
int workers_fd(const struct workers *workers);
void workers_collect(struct workers *workers, struct service *service);
/* Submitted, and not yet collected. */
int32_t workers_load(const struct workers *workers, enum lane lane);
int32_t workers_total_load(const struct workers *workers);
/* Every lane's load must be 0. */
void workers_free(struct workers *workers);
