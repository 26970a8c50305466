/* Seeded random numbers (SplitMix64): `struct random random = {seed};`. */
#pragma once

#include <stdint.h>

struct random {
    uint64_t state;
};

static inline uint64_t random_next(struct random *random)
{
    uint64_t z = random->state += UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ (z >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94D049BB133111EB);
    return z ^ (z >> 31);
}

/* 0 <= result < bound, for a positive bound. */
static inline int32_t random_below(struct random *random, int32_t bound)
{
    return (int32_t)(((random_next(random) >> 32) * (uint64_t)bound) >> 32);
}

/* low <= result <= high */
static inline int32_t random_between(struct random *random, int32_t low, int32_t high)
{
    return low + random_below(random, high - low + 1);
}

/* 0 <= result < 1 */
static inline double random_unit(struct random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}
