#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "base/numbers.h"

enum {
    MAX_THREADS = 256
};

struct task_queue {
    atomic_int next;
    int32_t count;
    void (*task)(void *context, int32_t index);
    void *context;
};

static void *drain(void *argument)
{
    struct task_queue *queue = argument;
    for (int32_t index; (index = atomic_fetch_add(&queue->next, 1)) < queue->count;)
        queue->task(queue->context, index);
    return NULL;
}

void parallel_for(int32_t threads, int32_t count, void (*task)(void *context, int32_t index), void *context)
{
    struct task_queue queue = {.count = count, .task = task, .context = context};
    pthread_t others[MAX_THREADS];
    int32_t started = 0, wanted = min32(min32(threads, count), MAX_THREADS) - 1;
    while (started < wanted && pthread_create(&others[started], NULL, drain, &queue) == 0)
        started++;
    drain(&queue);
    while (started > 0)
        pthread_join(others[--started], NULL);
}

int32_t parallel_processors(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}
