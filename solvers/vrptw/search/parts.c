/* One annealing run over a large problem. Each round cuts the routes into groups of neighbours and anneals each group
 * as a problem of its own, which is small enough for the cache and independent of the others. */
#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "base/parallel.h"
#include "vrptw/search/anneal.h"
#include "vrptw/search/search.h"

enum {
    PART_CUSTOMERS = 330,
    PART_ROUTES = 9,
    LINKED_NEIGHBOURS = 10,
    MOST_STEPS_PER_CUSTOMER = 64,
};
static const double HOT = 1.5, COLD = 0.04;
/* From here on, each part hands back its best routes rather than its last. */
static const double SETTLING_PROGRESS = 0.97;
/* A round takes longer only while it is less than this share of the run. */
static const double SHORT_ROUND = 0.004;

struct part {
    int32_t customer_count;
    int16_t *customers; /* route by route */
    uint64_t seed;
    int64_t steps;
    struct arena arena;
    struct instance instance;
    struct annealer annealer;
};

struct round {
    struct tours tours;
    const struct stint *stint;
    double temperature, unit;
    int32_t steps_per_customer, part_count;
    struct part *parts;
    int16_t *customers;
    int32_t *part_of_route, *links; /* links: by route, to the part being gathered */
};

static void add_to_part(struct round *round, int32_t route)
{
    const struct tours *tours = &round->tours;
    struct part *part = &round->parts[round->part_count];
    int16_t *added = part->customers + part->customer_count;
    int32_t count = tours_read_route(tours, route, added);
    part->customer_count += count;
    round->part_of_route[route] = round->part_count;
    for (int32_t i = 0; i < count; i++) {
        const int16_t *near = neighbours_of(tours->instance, added[i]);
        for (int32_t k = 0; k < LINKED_NEIGHBOURS && near[k] != NOBODY; k++)
            round->links[tours->visits[near[k]].route]++;
    }
}

/* A free route with many links to the part, for its length. */
static int32_t closest_free_route(const struct round *round, struct random *random)
{
    int32_t closest = NOBODY;
    double most = -1;
    for (int32_t route = 0; route < round->tours.route_count; route++) {
        if (round->part_of_route[route] != NOBODY)
            continue;
        double closeness =
            (0.01 + (double)round->links[route] / route_length(&round->tours, route)) * (0.5 + random_unit(random));
        if (closeness > most) {
            most = closeness;
            closest = route;
        }
    }
    return closest;
}

static void cut_into_parts(struct round *round, struct random *random)
{
    const struct tours *tours = &round->tours;
    int32_t total = tours->instance->customer_count, taken = 0;
    int32_t wanted = min32(total / PART_CUSTOMERS, tours->route_count / PART_ROUTES);
    wanted = max32(1, wanted + random_below(random, 2));
    for (int32_t route = 0; route < tours->route_count; route++)
        round->part_of_route[route] = NOBODY;
    for (round->part_count = 0; taken < total; round->part_count++) {
        struct part *part = &round->parts[round->part_count];
        part->customers = round->customers + taken;
        part->customer_count = 0;
        part->seed = random_next(random);
        memset(round->links, 0, tours->route_count * sizeof *round->links);
        do
            add_to_part(round, closest_free_route(round, random));
        while ((taken + part->customer_count) * wanted < total * (round->part_count + 1));
        taken += part->customer_count;
    }
}

/* Each part keeps its vehicles and gets a share of the spare ones. */
static void share_fleet(const struct round *round, int32_t index, const struct tours *own)
{
    for (int32_t type = 0; type < own->instance->type_count; type++) {
        int32_t spare = round->tours.instance->types[type].count - round->tours.used[type];
        own->instance->types[type].count = own->used[type] + (spare + index) / round->part_count;
    }
}

static void load_part(const struct round *round, struct part *part, struct tours *own, int16_t *numbers)
{
    for (int32_t i = 0; i < part->customer_count; i++)
        numbers[i] = (int16_t)i;
    for (int32_t first = 0; first < part->customer_count;) {
        int32_t route = round->tours.visits[part->customers[first]].route, count = route_length(&round->tours, route);
        tours_add_route(own, type_of(&round->tours, route), numbers + first, count);
        first += count;
    }
    tours_list_absent(own);
}

static void anneal_part(void *context, int32_t index)
{
    struct round *round = context;
    struct part *part = &round->parts[index];
    struct tours own;
    int16_t *numbers = ARENA_NEW(&part->arena, int16_t, part->customer_count);
    if (!instance_extract(&part->instance, round->tours.instance, part->customers, part->customer_count,
                          &part->arena) ||
        !annealer_init(&part->annealer, &part->instance, &part->arena) ||
        !tours_init(&own, &part->instance, &part->arena))
        return;
    load_part(round, part, &own, numbers);
    share_fleet(round, index, &own);
    annealer_start(&part->annealer, &own, round->unit, part->seed);
    struct stint stint = stint_share(round->stint, 1, (int64_t)round->steps_per_customer * part->customer_count);
    anneal(&part->annealer, round->temperature, round->temperature, &stint);
    part->steps = stint.meter.work_done;
}

/* Returns the steps taken. */
static int64_t gather_parts(struct round *round, bool settle, int16_t *route_customers)
{
    int64_t steps = 0;
    tours_clear(&round->tours);
    for (struct part *part = round->parts; part < round->parts + round->part_count; part++) {
        const struct annealer *annealer = &part->annealer;
        const struct tours *own = settle || annealer->current.absent_count ? &annealer->best : &annealer->current;
        for (int32_t route = 0; route < own->route_count; route++) {
            int32_t count = tours_read_route(own, route, route_customers);
            for (int32_t i = 0; i < count; i++)
                route_customers[i] = part->customers[route_customers[i]];
            tours_add_route(&round->tours, type_of(own, route), route_customers, count);
        }
        steps += part->steps;
    }
    tours_list_absent(&round->tours);
    return steps;
}

static bool run_round(struct round *round, struct search *search, struct stint *stint, int16_t *route_customers)
{
    double progress = stint_progress(stint);
    round->temperature = HOT * pow(COLD / HOT, progress);
    round->unit = typical_leg_cost(search->tours);
    cut_into_parts(round, &search->random);
    for (int32_t i = 0; i < round->part_count; i++)
        round->parts[i].arena.limit_bytes = 1 + search->memory_bytes / round->part_count;
    parallel_for(stint->meter.budget.threads, round->part_count, anneal_part, round);
    bool enough_memory = true;
    for (int32_t i = 0; i < round->part_count; i++)
        enough_memory &= !round->parts[i].arena.failed;
    if (enough_memory) {
        stint_spend(stint, gather_parts(round, progress > SETTLING_PROGRESS, route_customers));
        search_offer(search, "improvement", &round->tours);
    }
    for (int32_t i = 0; i < round->part_count; i++)
        arena_free(&round->parts[i].arena);
    if (stint_progress(stint) - progress < SHORT_ROUND)
        round->steps_per_customer = min32(2 * round->steps_per_customer, MOST_STEPS_PER_CUSTOMER);
    return enough_memory;
}

bool search_by_parts(struct search *search, struct stint *stint)
{
    SCOPED_ARENA(scratch);
    const struct instance *instance = search->tours->instance;
    int16_t *route_customers = ARENA_NEW(&scratch, int16_t, instance->customer_count);
    struct round round = {
        .stint = stint,
        .steps_per_customer = 2,
        .parts = ARENA_NEW(&scratch, struct part, instance->customer_count / PART_CUSTOMERS + 1),
        .customers = ARENA_NEW(&scratch, int16_t, instance->customer_count),
        .part_of_route = ARENA_NEW(&scratch, int32_t, instance->customer_count),
        .links = ARENA_NEW(&scratch, int32_t, instance->customer_count),
    };
    if (!tours_init(&round.tours, instance, &scratch))
        return false;
    tours_copy(&round.tours, search->tours);
    while (stint_spend(stint, 0))
        if (!run_round(&round, search, stint, route_customers))
            return false;
    return true;
}
