#include "service/workers.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "dispatch/memory.h"

enum {
    STACK_BYTES = 8 << 20,
};

static const struct {
    const char *thread_name;
    int niceness;
} lanes[LANE_COUNT] = {
    [LANE_DISK] = {"disk", 0},       [LANE_URGENT] = {"urgent", 0}, [LANE_ROUTINE] = {"routine", 5},
    [LANE_WHAT_IF] = {"what-if", 2}, [LANE_FILES] = {"files", 2},   [LANE_SOLVE] = {"solve", 10},
};

STAILQ_HEAD(job_queue, job);

struct crew {
    struct workers *workers;
    pthread_cond_t wake;
    struct job_queue waiting, finished; /* under the lock */
    int32_t load;
};

struct workers {
    pthread_mutex_t lock;
    bool closing;
    int finished_fd;
    struct crew crews[LANE_COUNT];
    pthread_t *threads;
    int32_t thread_count, thread_capacity;
};

struct workers *workers_new(void)
{
    int finished_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (finished_fd < 0)
        return NULL;
    struct workers *workers = NEW(struct workers, 1);
    workers->finished_fd = finished_fd;
    pthread_mutex_init(&workers->lock, NULL);
    for (struct crew *crew = workers->crews; crew < workers->crews + LANE_COUNT; crew++) {
        crew->workers = workers;
        pthread_cond_init(&crew->wake, NULL);
        STAILQ_INIT(&crew->waiting);
        STAILQ_INIT(&crew->finished);
    }
    return workers;
}

/* NULL when it is time to stop. */
static struct job *await_job(struct crew *crew)
{
    pthread_mutex_lock(&crew->workers->lock);
    while (STAILQ_EMPTY(&crew->waiting) && !crew->workers->closing)
        pthread_cond_wait(&crew->wake, &crew->workers->lock);
    struct job *job = STAILQ_FIRST(&crew->waiting);
    if (job)
        STAILQ_REMOVE_HEAD(&crew->waiting, link);
    pthread_mutex_unlock(&crew->workers->lock);
    return job;
}

static void *work(void *context)
{
    struct crew *crew = context;
    struct workers *workers = crew->workers;
    ptrdiff_t lane = crew - workers->crews;
    pthread_setname_np(pthread_self(), lanes[lane].thread_name);
    /* On Linux this reaches the calling thread alone, and those that it starts. */
    if (lanes[lane].niceness)
        setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + lanes[lane].niceness);
    for (struct job *job; (job = await_job(crew));) {
        job->run(job);
        pthread_mutex_lock(&workers->lock);
        STAILQ_INSERT_TAIL(&crew->finished, job, link);
        pthread_mutex_unlock(&workers->lock);
        eventfd_write(workers->finished_fd, 1);
    }
    return NULL;
}

bool workers_add_thread(struct workers *workers, enum lane lane)
{
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    bool started = pthread_create(&thread, &attributes, work, &workers->crews[lane]) == 0;
    pthread_attr_destroy(&attributes);
    if (started)
        *APPEND(workers->threads, workers->thread_count, workers->thread_capacity) = thread;
    return started;
}

void workers_submit(struct workers *workers, enum lane lane, struct job *job)
{
    struct crew *crew = &workers->crews[lane];
    crew->load++;
    pthread_mutex_lock(&workers->lock);
    STAILQ_INSERT_TAIL(&crew->waiting, job, link);
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&crew->wake);
}

bool workers_withdraw(struct workers *workers, enum lane lane, struct job *job)
{
    struct crew *crew = &workers->crews[lane];
    pthread_mutex_lock(&workers->lock);
    struct job *waiting = STAILQ_FIRST(&crew->waiting);
    while (waiting && waiting != job)
        waiting = STAILQ_NEXT(waiting, link);
    if (waiting)
        STAILQ_REMOVE(&crew->waiting, job, job, link);
    pthread_mutex_unlock(&workers->lock);
    crew->load -= waiting != NULL;
    return waiting != NULL;
}

int workers_fd(const struct workers *workers)
{
    return workers->finished_fd;
}

static struct job *take_finished(struct crew *crew)
{
    pthread_mutex_lock(&crew->workers->lock);
    struct job *job = STAILQ_FIRST(&crew->finished);
    if (job)
        STAILQ_REMOVE_HEAD(&crew->finished, link);
    pthread_mutex_unlock(&crew->workers->lock);
    return job;
}

void workers_collect(struct workers *workers, struct service *service)
{
    eventfd_t count;
    if (eventfd_read(workers->finished_fd, &count) != 0)
        return;
    for (struct crew *crew = workers->crews; crew < workers->crews + LANE_COUNT; crew++)
        for (struct job *job; (job = take_finished(crew));) {
            crew->load--;
            job->done(job, service);
        }
}

int32_t workers_load(const struct workers *workers, enum lane lane)
{
    return workers->crews[lane].load;
}

int32_t workers_total_load(const struct workers *workers)
{
    int32_t load = 0;
    for (int lane = 0; lane < LANE_COUNT; lane++)
        load += workers->crews[lane].load;
    return load;
}

void workers_free(struct workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->closing = true;
    pthread_mutex_unlock(&workers->lock);
    for (int lane = 0; lane < LANE_COUNT; lane++)
        pthread_cond_broadcast(&workers->crews[lane].wake);
    for (int32_t t = 0; t < workers->thread_count; t++)
        pthread_join(workers->threads[t], NULL);
    for (int lane = 0; lane < LANE_COUNT; lane++)
        pthread_cond_destroy(&workers->crews[lane].wake);
    pthread_mutex_destroy(&workers->lock);
    close(workers->finished_fd);
    free(workers->threads);
    free(workers);
}
