#include "vrptw/search/ruin.h"

#include "base/numbers.h"

enum {
    MEAN_REMOVED = 11,
    LONGEST_STRING = 12,
    MOST_CUTS = 16,
    TAIL_SWAP_PERCENT = 20,
    SPLIT_PERCENT = 3,
    RETYPE_PERCENT = 20,
};

/* Where strings were cut out: the visit before each gap, one a route. */
struct cuts {
    int32_t count;
    int32_t before[MOST_CUTS];
};

static bool chance(struct random *random, int32_t percent)
{
    return random_below(random, 100) < percent;
}

/* Removes `length` customers round `customer`, sparing a run of `spared` in their midst. Returns the visit before. */
static int32_t cut_string(struct tours *tours, int32_t customer, int32_t length, int32_t spared, struct random *random)
{
    const struct visit *visits = tours->visits;
    int32_t span = length + spared, position = visits[customer].position;
    int32_t last_start = route_length(tours, visits[customer].route) - span + 1;
    int32_t start = random_between(random, max32(1, position - span + 1), min32(position, last_start));
    int32_t at = customer;
    for (; position > start; position--)
        at = visits[at].previous;
    int32_t before = visits[at].previous, spared_from = spared ? random_between(random, 1, length - 1) : 0;
    for (int32_t i = 0; i < span; i++) {
        int32_t next = visits[at].next;
        if (i < spared_from || i >= spared_from + spared)
            tours_remove(tours, at);
        at = next;
    }
    return before;
}

static int32_t cut_route(struct tours *tours, int32_t customer, int32_t longest, struct random *random)
{
    int32_t size = route_length(tours, tours->visits[customer].route);
    int32_t length = random_between(random, 1, min32(size, longest)), spared = 0;
    if (length > 1 && length < size && chance(random, 50))
        spared = random_between(random, 1, chance(random, 50) ? size - length : min32(size - length, 3));
    return cut_string(tours, customer, length, spared, random);
}

static bool is_cut(const struct tours *tours, const struct cuts *cuts, int32_t route)
{
    for (int32_t i = 0; i < cuts->count; i++)
        if (tours->visits[cuts->before[i]].route == route)
            return true;
    return false;
}

static void cut_strings(struct tours *tours, int32_t seed, struct cuts *cuts, struct random *random)
{
    int32_t served = tours->instance->customer_count - tours->absent_count;
    int32_t longest = min32(LONGEST_STRING, served / tours->route_count + 1);
    double most = 4.0 * MEAN_REMOVED / (1 + longest) - 1;
    int32_t wanted = min32(min32(1 + (int32_t)(random_unit(random) * most), MOST_CUTS), tours->route_count);
    const int16_t *near = neighbours_of(tours->instance, seed);
    for (int32_t customer = seed; customer != NOBODY && cuts->count < wanted; customer = *near++) {
        int32_t route = tours->visits[customer].route;
        if (route != NOBODY && !is_cut(tours, cuts, route)) {
            int32_t before = cut_route(tours, customer, longest, random);
            cuts->before[cuts->count++] = before;
        }
    }
}

/* Whether the route of visit `a` could end with what follows visit `b`, which has the same type of vehicle. */
static bool takes_tail(const struct tours *tours, int32_t a, int32_t b)
{
    const struct instance *instance = tours->instance;
    const struct visit *visits = tours->visits, *tail = &visits[visits[b].next];
    int32_t kept_load = a < instance->customer_count ? visits[a].load : 0;
    int32_t left_load = b < instance->customer_count ? visits[b].load : 0;
    int32_t load = kept_load + visits[head_of(tours, visits[b].route)].load - left_load;
    return load <= instance->types[type_of(tours, visits[a].route)].capacity &&
           visits[a].departure + leg_between(instance, visits[a].site, tail->site).time <= tail->latest_arrival;
}

static bool try_tail_swap(struct tours *tours, int32_t a, int32_t b)
{
    int32_t route_a = tours->visits[a].route, route_b = tours->visits[b].route;
    if (type_of(tours, route_a) != type_of(tours, route_b) || !takes_tail(tours, a, b) || !takes_tail(tours, b, a))
        return true;
    tours_swap_tails(tours, a, b);
    return tours_refresh(tours, route_a) && tours_refresh(tours, route_b);
}

static bool retype(struct tours *tours, int32_t route, int32_t type)
{
    const struct visit *head = &tours->visits[head_of(tours, route)];
    tours_set_type(tours, route, type);
    for (int32_t load = head->load; load > tours->instance->types[type].capacity;) {
        load -= tours->instance->sites[head->previous].demand;
        tours_remove(tours, head->previous);
    }
    return tours_refresh(tours, route);
}

/* Gives the route a spare vehicle of a random type, or else trades vehicles with a random route. */
static bool change_vehicle(struct tours *tours, int32_t route, struct random *random)
{
    int32_t type = random_below(random, tours->instance->type_count);
    if (tours->used[type] < tours->instance->types[type].count)
        return retype(tours, route, type);
    int32_t other = random_below(random, tours->route_count), own_type = type_of(tours, route);
    return retype(tours, route, type_of(tours, other)) && retype(tours, other, own_type);
}

static bool reshape(struct tours *tours, const struct cuts *cuts, struct random *random)
{
    int32_t first = cuts->before[0], route = tours->visits[first].route, type = type_of(tours, route);
    if (cuts->count > 1 && chance(random, TAIL_SWAP_PERCENT))
        return try_tail_swap(tours, first, cuts->before[random_between(random, 1, cuts->count - 1)]);
    if (chance(random, SPLIT_PERCENT) && tours_can_open(tours, type))
        return try_tail_swap(tours, first, tours_open(tours, type));
    if (tours->instance->type_count > 1 && chance(random, RETYPE_PERCENT))
        return change_vehicle(tours, route, random);
    return true;
}

bool ruin(struct tours *tours, int32_t seed, struct random *random)
{
    struct cuts cuts = {0};
    if (tours->route_count)
        cut_strings(tours, seed, &cuts, random);
    for (int32_t i = 0; i < cuts.count; i++)
        if (!tours_refresh(tours, tours->visits[cuts.before[i]].route))
            return false;
    if (cuts.count && !reshape(tours, &cuts, random))
        return false;
    tours_close_empty(tours);
    return true;
}
