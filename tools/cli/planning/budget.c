#include "cli/planning/budget.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "cli/output.h"

enum {
    MAX_THREADS = 256,
    MAX_MEMORY_MIB = 1 << 20,
    MAX_TIME_LIMIT_S = 7 * 86400,
};

static atomic_bool interrupted;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    interrupted = true;
}

static bool was_interrupted(void *context)
{
    (void)context;
    return interrupted;
}

void show_search_progress(void *context, const char *phase, double cost, double lower_bound)
{
    (void)context;
    if (isfinite(cost) && isfinite(lower_bound))
        print_progress("%s: cost %.2f, lower bound %.2f", phase, cost, lower_bound);
    else if (isfinite(cost))
        print_progress("%s: cost %.2f", phase, cost);
    else
        print_progress("%s", phase);
}

bool option_budget(const struct arguments *arguments, layover_budget *budget, layover_error *error)
{
    double time_limit_s = 0;
    int32_t seed = 0, memory_mib = 0;
    *budget = LAYOVER_INIT(layover_budget, .threads = parallel_processors(), .should_stop = was_interrupted,
                           .on_progress = show_search_progress);
    if (!option_number(arguments, "time-limit", 0.001, MAX_TIME_LIMIT_S, &time_limit_s, error) ||
        !option_whole(arguments, "seed", 0, INT32_MAX, &seed, error) ||
        !option_whole(arguments, "threads", 1, MAX_THREADS, &budget->threads, error) ||
        !option_whole(arguments, "memory", 1, MAX_MEMORY_MIB, &memory_mib, error))
        return false;
    budget->time_limit_ms = llround(time_limit_s * 1000);
    budget->seed = (uint64_t)seed;
    budget->memory_bytes = (int64_t)memory_mib << 20;
    return true;
}

void begin_search(layover_budget *budget, double started_s)
{
    if (budget->time_limit_ms)
        budget->time_limit_ms = max64(budget->time_limit_ms - llround((monotonic_seconds() - started_s) * 1000), 1);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, NULL);
}
