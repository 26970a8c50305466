/* What every solver shares: errors and budgets.
 *
 * The library opens no files, prints nothing and keeps no global state, so calls on different objects may run in
 * different threads. Its structs are shaped to grow:
 *
 *  - An input struct starts with `size`. Set it with LAYOVER_INIT; a field left at zero takes its default.
 *  - A struct that is passed in arrays ends in `reserved` fields. Leave them zero.
 *  - A result is allocated by the library and freed by its own `_free` function, which accepts NULL.
 */
#ifndef LAYOVER_BASE_H
#define LAYOVER_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAYOVER_API __attribute__((visibility("default")))

/* layover_budget budget = LAYOVER_INIT(layover_budget, .seed = 7); */
#define LAYOVER_INIT(type, ...) ((type){.size = sizeof(type), __VA_ARGS__})

/* How a call ended. An infeasible problem is an answer, not a failure: see layover_outcome. */
typedef enum layover_status {
    LAYOVER_OK = 0,
    LAYOVER_ERROR_INPUT = 1,
    LAYOVER_ERROR_MEMORY = 2,
    LAYOVER_ERROR_LIMIT = 3, /* the input is larger than a stated limit */
    LAYOVER_ERROR_INTERNAL = 4,
} layover_status;

typedef enum layover_outcome {
    LAYOVER_OPTIMAL = 0,    /* proven best */
    LAYOVER_FEASIBLE = 1,   /* valid, not proven best */
    LAYOVER_INFEASIBLE = 2, /* proven to have no solution */
    LAYOVER_UNKNOWN = 3,    /* the budget ended with neither a solution nor a proof */
} layover_outcome;

/* Filled in when a call fails. Callers that do not want the message pass NULL. */
typedef struct layover_error {
    layover_status status;
    char message[1020];
} layover_error;

/* What a search may spend. NULL means every default. A search that ends on `work`, or by itself, gives the same
 * answer for the same input and seed on any number of threads. */
typedef struct layover_budget {
    size_t size;
    uint64_t seed;
    int64_t work;          /* in the solver's own steps; 0 = its default */
    int64_t time_limit_ms; /* wall clock; 0 = none */
    int64_t memory_bytes;  /* 0 = the solver's default */
    int32_t threads;       /* 0 = 1 */
    /* Polled now and then, possibly from several threads. Return true to stop as at a time limit. */
    bool (*should_stop)(void *context);
    /* Told of the best cost and bound so far, in the result's unit; NaN where there is none. One thread at a time. */
    void (*on_progress)(void *context, const char *phase, double cost, double lower_bound);
    void *context;
} layover_budget;

LAYOVER_API const char *layover_version(void);

#ifdef __cplusplus
}
#endif
#endif
