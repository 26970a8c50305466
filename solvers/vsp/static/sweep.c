#include "vsp/static/sweep.h"

/* ThreadSanitizer cannot run the loader's choice between clones. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define WIDEST_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

struct sweep sweep_new(struct arena *arena, int32_t capacity)
{
    return (struct sweep){
        .columns = ARENA_NEW(arena, int32_t, capacity),
        .tails = ARENA_NEW(arena, int32_t, capacity),
        .heads = ARENA_NEW(arena, int32_t, capacity),
        .slots = ARENA_NEW(arena, int32_t, capacity),
        .costs = ARENA_NEW(arena, float, capacity),
        .values = ARENA_NEW(arena, float, capacity),
        .anchors = ARENA_NEW(arena, float, capacity),
        .steps = ARENA_NEW(arena, float, capacity),
        .reflected = ARENA_NEW(arena, float, capacity),
    };
}

static inline void gather_price_changes(const struct sweep *sweep, const float *restrict change, float *restrict sums)
{
    const int32_t *tails = sweep->tails, *heads = sweep->heads, *slots = sweep->slots;
    for (int32_t k = 0; k < sweep->slotted_count; k++)
        sums[k] = change[tails[k]] - change[heads[k]] - change[slots[k]];
    for (int32_t k = sweep->slotted_count; k < sweep->count; k++)
        sums[k] = change[tails[k]] - change[heads[k]];
}

/* `reflected` comes in as the sums of price changes. */
static inline void move_values(const struct sweep *sweep, float *restrict values, float *restrict reflected,
                               struct stride stride)
{
    const float *costs = sweep->costs, *steps = sweep->steps, *anchors = sweep->anchors;
    float unlimited = values[0] - steps[0] * (costs[0] + reflected[0]);
    if (unlimited > sweep->vehicle_limit)
        reflected[0] += (unlimited - sweep->vehicle_limit) / steps[0];
    for (int32_t k = 0; k < sweep->count; k++) {
        float wanted = values[k] - steps[k] * (costs[k] + reflected[k]);
        float move = (wanted > 0 ? wanted : 0) - values[k];
        reflected[k] = values[k] + 2 * move;
        values[k] = stride.keep * (values[k] + stride.reach * move) + (1 - stride.keep) * anchors[k];
    }
}

static inline void scatter_activity(const struct sweep *sweep, float *restrict activity)
{
    const int32_t *tails = sweep->tails, *heads = sweep->heads, *slots = sweep->slots;
    const float *reflected = sweep->reflected;
    for (int32_t k = 0; k < sweep->slotted_count; k++) {
        activity[tails[k]] -= reflected[k];
        activity[heads[k]] += reflected[k];
        activity[slots[k]] += reflected[k];
    }
    for (int32_t k = sweep->slotted_count; k < sweep->count; k++) {
        activity[tails[k]] -= reflected[k];
        activity[heads[k]] += reflected[k];
    }
}

static inline void move_prices(const struct sweep *sweep, const struct row_arrays *rows, float *restrict change,
                               float *restrict activity, struct stride stride)
{
    const float *right_side = rows->right_side, *step = rows->step, *coupling = rows->coupling;
    for (int32_t r = sweep->first_row; r < sweep->first_line_row; r++) {
        change[r] = stride.keep * (change[r] + stride.reach * step[r] * (right_side[r] - activity[r]));
        activity[r] = 0;
    }
    /* The line's rows move together, by a tridiagonal solve. */
    float carried = 0, move = 0;
    for (int32_t r = sweep->first_line_row; r < sweep->end_row; r++) {
        activity[r] = right_side[r] - activity[r] + carried;
        carried = coupling[r] * activity[r];
    }
    for (int32_t r = sweep->end_row - 1; r >= sweep->first_line_row; r--) {
        move = step[r] * activity[r] + coupling[r] * move;
        change[r] = stride.keep * (change[r] + stride.reach * move);
        activity[r] = 0;
    }
}

WIDEST_VECTORS static void run(const struct sweep *sweep, const struct row_arrays *rows, struct stride stride)
{
    const struct sweep own = *sweep; /* so that no store can be taken to change a count */
    gather_price_changes(&own, rows->change, own.reflected);
    move_values(&own, own.values, own.reflected, stride);
    scatter_activity(&own, rows->activity);
    move_prices(&own, rows, rows->change, rows->activity, stride);
}

void sweep_run(const struct sweep *sweep, const struct row_arrays *rows, struct stride stride)
{
    run(sweep, rows, stride);
}
