#include "vrptw/search/anneal.h"

#include <math.h>

#include "base/numbers.h"
#include "vrptw/search/recreate.h"
#include "vrptw/search/ruin.h"

enum {
    STEPS_PER_BATCH = 64,
    ABSENT_SEED_PERCENT = 30, /* of steps cut round someone absent, if there is one */
};

/* Prices and temperatures are in units. A price rises with each step that its customer is absent, and decays with each
 * batch that ends with nobody absent. */
static const double FIRST_PRICE = 10, LOWEST_PRICE = 3, PRICE_RISE = 0.02, PRICE_DECAY = 0.98;
static const double SEATING_TEMPERATURE = 1;
/* Routes are pooled below this temperature, from solutions that are within this much of the run's best. */
static const double POOLING_TEMPERATURE = 0.6, POOLED_EXCESS = 4;
static const int64_t HIGHEST_PRICE = INT64_C(1) << 46;

bool annealer_init(struct annealer *annealer, const struct instance *instance, struct arena *arena)
{
    *annealer = (struct annealer){.absence_price = ARENA_NEW(arena, int64_t, instance->customer_count)};
    return tours_init(&annealer->current, instance, arena) && tours_init(&annealer->best, instance, arena) &&
           tours_init(&annealer->trial, instance, arena);
}

void annealer_start(struct annealer *annealer, const struct tours *tours, double unit, uint64_t seed)
{
    tours_copy(&annealer->current, tours);
    tours_copy(&annealer->best, tours);
    annealer->unit = unit;
    annealer->random = (struct random){seed};
    for (int32_t customer = 0; customer < tours->instance->customer_count; customer++)
        annealer->absence_price[customer] = (int64_t)ceil(FIRST_PRICE * unit);
}

void annealer_start_afresh(struct annealer *annealer)
{
    tours_clear(&annealer->current);
    recreate(&annealer->current, NULL, INT64_MAX, &annealer->random);
    tours_copy(&annealer->best, &annealer->current);
}

static int32_t choose_seed(struct annealer *annealer)
{
    const struct tours *current = &annealer->current;
    struct random *random = &annealer->random;
    if (current->absent_count && random_below(random, 100) < ABSENT_SEED_PERCENT)
        return current->absent[random_below(random, current->absent_count)];
    return random_below(random, current->instance->customer_count);
}

/* Returns whether the cost changed. */
static bool step(struct annealer *annealer, double temperature)
{
    struct random *random = &annealer->random;
    double allowance = -temperature * annealer->unit * log(1 - random_unit(random));
    int64_t limit = priced_cost(&annealer->current, annealer->absence_price) + (int64_t)allowance;
    tours_copy(&annealer->trial, &annealer->current);
    if (!ruin(&annealer->trial, choose_seed(annealer), random) ||
        !recreate(&annealer->trial, annealer->absence_price, limit, random))
        return false;
    struct tours left = annealer->current;
    annealer->current = annealer->trial;
    annealer->trial = left;
    if (tours_better(&annealer->current, &annealer->best))
        tours_copy(&annealer->best, &annealer->current);
    return annealer->current.cost != left.cost;
}

static void raise_prices(struct annealer *annealer)
{
    int64_t amount = 1 + (int64_t)(PRICE_RISE * annealer->unit);
    for (int32_t i = 0; i < annealer->current.absent_count; i++) {
        int64_t *price = &annealer->absence_price[annealer->current.absent[i]];
        *price = min64(*price + amount, HIGHEST_PRICE);
    }
}

static void lower_prices(struct annealer *annealer)
{
    int64_t lowest = (int64_t)ceil(LOWEST_PRICE * annealer->unit), *prices = annealer->absence_price;
    for (int32_t customer = 0; customer < annealer->current.instance->customer_count; customer++)
        prices[customer] = max64(lowest, (int64_t)((double)prices[customer] * PRICE_DECAY));
}

static bool worth_pooling(const struct annealer *annealer)
{
    return annealer->pool && !annealer->current.absent_count &&
           (double)(annealer->current.cost - annealer->best.cost) <= POOLED_EXCESS * annealer->unit;
}

void anneal(struct annealer *annealer, double hot, double cold, struct stint *stint)
{
    do {
        double temperature = hot * pow(cold / hot, stint_progress(stint));
        for (int32_t i = 0; i < STEPS_PER_BATCH; i++) {
            if (step(annealer, temperature) && temperature < POOLING_TEMPERATURE && worth_pooling(annealer))
                pool_add_tours(annealer->pool, &annealer->current);
            raise_prices(annealer);
        }
        if (!annealer->current.absent_count)
            lower_prices(annealer);
    } while (stint_spend(stint, STEPS_PER_BATCH));
}

bool seat_everyone(struct annealer *annealer, struct stint *stint)
{
    while (annealer->current.absent_count && stint_spend(stint, STEPS_PER_BATCH))
        for (int32_t i = 0; i < STEPS_PER_BATCH && annealer->current.absent_count; i++) {
            step(annealer, SEATING_TEMPERATURE);
            raise_prices(annealer);
        }
    return !annealer->current.absent_count;
}

double typical_leg_cost(const struct tours *tours)
{
    int64_t sum = 0, count = 0;
    for (int32_t i = 0; i < head_of(tours, tours->route_count); i++)
        if (tours->visits[i].route != NOBODY) {
            sum += tours->visits[i].leg_cost;
            count++;
        }
    return sum ? (double)sum / (double)count : 1;
}
