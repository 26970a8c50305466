#include "console/worker.h"

#include <err.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/meter.h"
#include "dispatch/memory.h"

struct worker {
    struct slot {
        const struct job_steps *steps;
        void *job;
        double added_s;
    } ring[MAX_WORKER_JOBS];
    int64_t added, ran, finished; /* counts of jobs; the lock guards the first two and `closing` */
    bool closing;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pthread_t thread;
    int ran_fd;
    struct event *on_ran;
};

static void *run_jobs(void *context)
{
    struct worker *worker = context;
    pthread_mutex_lock(&worker->lock);
    while (!worker->closing) {
        if (worker->ran == worker->added) {
            pthread_cond_wait(&worker->wake, &worker->lock);
            continue;
        }
        struct slot slot = worker->ring[worker->ran % MAX_WORKER_JOBS];
        pthread_mutex_unlock(&worker->lock);
        if (monotonic_seconds() - slot.added_s <= MAX_JOB_WAIT_S)
            slot.steps->run(slot.job);
        pthread_mutex_lock(&worker->lock);
        worker->ran++;
        eventfd_write(worker->ran_fd, 1);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

static void finish_jobs(struct worker *worker, int64_t until)
{
    while (worker->finished < until) {
        struct slot slot = worker->ring[worker->finished++ % MAX_WORKER_JOBS];
        slot.steps->finish(slot.job);
    }
}

static void on_ran(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct worker *worker = context;
    eventfd_t count;
    eventfd_read(fd, &count);
    pthread_mutex_lock(&worker->lock);
    int64_t ran = worker->ran;
    pthread_mutex_unlock(&worker->lock);
    finish_jobs(worker, ran);
}

bool worker_add(struct worker *worker, const struct job_steps *steps, void *job)
{
    pthread_mutex_lock(&worker->lock);
    bool taken = !worker->closing && worker->added - worker->finished < MAX_WORKER_JOBS;
    if (taken)
        worker->ring[worker->added++ % MAX_WORKER_JOBS] = (struct slot){steps, job, monotonic_seconds()};
    pthread_cond_signal(&worker->wake);
    pthread_mutex_unlock(&worker->lock);
    return taken;
}

static void on_interruption(int number)
{
    (void)number;
}

struct worker *worker_open(struct event_base *base)
{
    sigaction(SIGUSR2, &(struct sigaction){.sa_handler = on_interruption}, NULL);
    struct worker *worker = NEW(struct worker, 1);
    pthread_mutex_init(&worker->lock, NULL);
    pthread_cond_init(&worker->wake, NULL);
    worker->ran_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (worker->ran_fd < 0 || pthread_create(&worker->thread, NULL, run_jobs, worker) != 0)
        errx(EXIT_FAILURE, "the system has no thread or file descriptor to spare");
    worker->on_ran = event_new(base, worker->ran_fd, EV_READ | EV_PERSIST, on_ran, worker);
    event_add(worker->on_ran, NULL);
    return worker;
}

void worker_close(struct worker *worker)
{
    if (!worker)
        return;
    pthread_mutex_lock(&worker->lock);
    worker->closing = true;
    pthread_cond_signal(&worker->wake);
    pthread_mutex_unlock(&worker->lock);
    /* Again and again, since a signal that comes just before a wait does not end it. */
    while (pthread_tryjoin_np(worker->thread, NULL) != 0) {
        pthread_kill(worker->thread, SIGUSR2);
        usleep(5000);
    }
    finish_jobs(worker, worker->added);
    event_free(worker->on_ran);
    close(worker->ran_fd);
    pthread_cond_destroy(&worker->wake);
    pthread_mutex_destroy(&worker->lock);
    free(worker);
}
