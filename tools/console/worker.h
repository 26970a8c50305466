/* A thread for work that blocks, so that the server's loop never waits for the daemon or the database. */
#pragma once

#include <event2/event.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    MAX_WORKER_JOBS = 32,
    MAX_JOB_WAIT_S = 10,
};

struct job_steps {
    /* On the worker's thread. It is skipped if the job has waited too long, or the worker is closing. */
    void (*run)(void *job);
    /* Then on the loop's thread, always. */
    void (*finish)(void *job);
};

struct worker;

struct worker *worker_open(struct event_base *base);
/* Interrupts the job that is under way with a signal, and finishes them all. */
void worker_close(struct worker *worker);
/* Jobs run in order. When the worker is full or closing, this returns false and calls neither step. */
bool worker_add(struct worker *worker, const struct job_steps *steps, void *job);
