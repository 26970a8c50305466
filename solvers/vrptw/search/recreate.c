#include "vrptw/search/recreate.h"

#include "base/numbers.h"

enum {
    /* One in so many of the best places is overlooked, so that the same removal can end differently. */
    BLINK_ODDS = 100,
    /* Longer lists are only shuffled. */
    LONGEST_SORTED = 128,
};

enum order {
    AT_RANDOM,
    HEAVY_FIRST,
    FAR_FIRST,
    NEAR_FIRST,
    NARROW_FIRST,
    EARLY_FIRST,
    LATE_FIRST,
};

struct place {
    int64_t cost;
    int32_t after;    /* a visit, or NOBODY */
    int32_t new_type; /* or NOBODY */
};

static int32_t sort_key(const struct instance *instance, enum order order, int32_t customer)
{
    const struct site *site = &instance->sites[customer];
    switch (order) {
    case HEAVY_FIRST:
        return -site->demand;
    case FAR_FIRST:
        return -leg_between(instance, depot_site(instance, 0), customer).cost;
    case NEAR_FIRST:
        return leg_between(instance, depot_site(instance, 0), customer).cost;
    case NARROW_FIRST:
        return site->latest - site->earliest;
    case EARLY_FIRST:
        return site->earliest;
    default:
        return -site->latest;
    }
}

static void order_absent(struct tours *tours, struct random *random)
{
    static const enum order orders[] = {AT_RANDOM,    AT_RANDOM,   AT_RANDOM, AT_RANDOM,  HEAVY_FIRST,
                                        HEAVY_FIRST,  FAR_FIRST,   FAR_FIRST, NEAR_FIRST, NARROW_FIRST,
                                        NARROW_FIRST, EARLY_FIRST, LATE_FIRST};
    int16_t *absent = tours->absent;
    for (int32_t i = 1; i < tours->absent_count; i++) {
        int32_t other = random_below(random, i + 1);
        int16_t customer = absent[i];
        absent[i] = absent[other];
        absent[other] = customer;
    }
    enum order order = orders[random_below(random, COUNT_OF(orders))];
    if (order == AT_RANDOM || tours->absent_count > LONGEST_SORTED)
        return;
    int32_t keys[LONGEST_SORTED];
    for (int32_t i = 0; i < tours->absent_count; i++) {
        int16_t customer = absent[i];
        int32_t key = sort_key(tours->instance, order, customer), at = i;
        for (; at > 0 && keys[at - 1] > key; at--) {
            keys[at] = keys[at - 1];
            absent[at] = absent[at - 1];
        }
        keys[at] = key;
        absent[at] = customer;
    }
}

static struct place cheapest_new_route(const struct tours *tours, int32_t customer)
{
    const struct instance *instance = tours->instance;
    const struct site *site = &instance->sites[customer];
    struct place best = {INT64_MAX / 2, NOBODY, NOBODY};
    for (int32_t type = 0; type < instance->type_count; type++) {
        if (!tours_can_open(tours, type) || site->demand > instance->types[type].capacity)
            continue;
        int32_t depot = depot_site(instance, type);
        struct leg out = leg_between(instance, depot, customer), back = leg_between(instance, customer, depot);
        int32_t start = max32(instance->sites[depot].earliest + out.time, site->earliest);
        int64_t cost = instance->types[type].opening_cost + out.cost + back.cost;
        if (cost < best.cost && start <= site->latest &&
            start + site->service + back.time <= instance->sites[depot].latest)
            best = (struct place){cost, NOBODY, type};
    }
    return best;
}

/* The search spends most of its time here. */
static struct place cheapest_place(const struct tours *tours, int32_t customer, struct random *random)
{
    const struct instance *instance = tours->instance;
    const struct visit *visits = tours->visits;
    const struct site site = instance->sites[customer];
    const struct leg *arriving = &instance->incoming[(size_t)customer * instance->site_count];
    const struct leg *leaving = &instance->outgoing[(size_t)customer * instance->site_count];
    struct place best = cheapest_new_route(tours, customer);
    for (int32_t route = 0; route < tours->route_count; route++) {
        const struct visit *head = &visits[head_of(tours, route)], *from = head;
        if (head->load + site.demand > instance->types[type_of(tours, route)].capacity)
            continue;
        do {
            const struct visit *to = &visits[from->next];
            struct leg in = arriving[from->site], out = leaving[to->site];
            int32_t cost = in.cost + out.cost - from->leg_cost;
            int32_t start = max32(from->departure + in.time, site.earliest);
            int32_t slack = min32(site.latest, to->latest_arrival - out.time - site.service) - start;
            /* One test that is seldom true is much faster than two that are hard to predict. */
            if (((cost - best.cost) & ~(int64_t)slack) < 0 && random_below(random, BLINK_ODDS))
                best = (struct place){cost, (int32_t)(from - visits), NOBODY};
            from = to;
        } while (from != head && from->departure <= site.latest);
    }
    return best;
}

bool recreate(struct tours *tours, const int64_t *absence_price, int64_t limit, struct random *random)
{
    order_absent(tours, random);
    int32_t count = tours->absent_count;
    int64_t prices = 0;
    tours->absent_count = 0;
    for (int32_t i = 0; i < count; i++) {
        int16_t customer = tours->absent[i];
        struct place place = cheapest_place(tours, customer, random);
        if (place.new_type != NOBODY)
            place.after = tours_open(tours, place.new_type);
        if (place.after != NOBODY) {
            tours_insert(tours, customer, place.after);
        } else {
            tours->absent[tours->absent_count++] = customer;
            prices += absence_price ? absence_price[customer] : 0;
        }
        if (tours->cost + prices > limit)
            return false;
    }
    return tours->cost + prices <= limit;
}

int64_t priced_cost(const struct tours *tours, const int64_t *absence_price)
{
    int64_t cost = tours->cost;
    for (int32_t i = 0; i < tours->absent_count; i++)
        cost += absence_price[tours->absent[i]];
    return cost;
}
