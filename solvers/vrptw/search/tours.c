#include "vrptw/search/tours.h"

#include <string.h>

#include "base/numbers.h"

bool tours_init(struct tours *tours, const struct instance *instance, struct arena *arena)
{
    /* A route for each customer, and one that is still empty. */
    int32_t most_routes = instance->customer_count + 1;
    *tours = (struct tours){
        .instance = instance,
        .route_limit = most_routes,
        .visits = ARENA_NEW(arena, struct visit, instance->customer_count + most_routes),
        .absent = ARENA_NEW(arena, int16_t, instance->customer_count),
        .used = ARENA_NEW(arena, int32_t, instance->type_count),
    };
    if (!arena->failed)
        tours_clear(tours);
    return !arena->failed;
}

void tours_clear(struct tours *tours)
{
    tours->route_count = 0;
    tours->cost = 0;
    memset(tours->used, 0, tours->instance->type_count * sizeof *tours->used);
    for (int32_t customer = 0; customer < tours->instance->customer_count; customer++)
        tours->visits[customer] = (struct visit){.route = NOBODY, .site = (int16_t)customer};
    tours_list_absent(tours);
}

void tours_copy(struct tours *to, const struct tours *from)
{
    to->route_count = from->route_count;
    to->absent_count = from->absent_count;
    to->route_limit = from->route_limit;
    to->cost = from->cost;
    memcpy(to->visits, from->visits, head_of(from, from->route_count) * sizeof *to->visits);
    memcpy(to->absent, from->absent, from->absent_count * sizeof *to->absent);
    memcpy(to->used, from->used, from->instance->type_count * sizeof *to->used);
}

bool tours_better(const struct tours *a, const struct tours *b)
{
    return a->absent_count != b->absent_count ? a->absent_count < b->absent_count : a->cost < b->cost;
}

static void join(struct tours *tours, int32_t from, int32_t to)
{
    struct visit *visits = tours->visits;
    int32_t leg_cost = leg_between(tours->instance, visits[from].site, visits[to].site).cost;
    tours->cost += leg_cost - visits[from].leg_cost;
    visits[from].leg_cost = leg_cost;
    visits[from].next = (int16_t)to;
    visits[to].previous = (int16_t)from;
}

/* Departures, loads and positions from the visit after `last_fresh` to the end. Returns whether all are feasible. */
static bool refresh_forward(struct tours *tours, int32_t last_fresh)
{
    const struct instance *instance = tours->instance;
    struct visit *visits = tours->visits, *from = &visits[last_fresh];
    int32_t route = from->route, head = head_of(tours, route);
    int32_t position = last_fresh == head ? 0 : from->position;
    int64_t load = last_fresh == head ? 0 : from->load, time = from->departure;
    bool late = false;
    while (from->next != head) {
        struct visit *to = &visits[from->next];
        const struct site *site = &instance->sites[to->site];
        time = max64(time + leg_between(instance, from->site, to->site).time, site->earliest);
        late |= time > site->latest;
        time += site->service;
        load += site->demand;
        to->departure = (int32_t)time;
        to->load = (int32_t)load;
        to->position = ++position;
        to->route = (int16_t)route;
        from = to;
    }
    visits[head].position = position;
    visits[head].load = (int32_t)load;
    time += leg_between(instance, from->site, visits[head].site).time;
    return !late && time <= visits[head].latest_arrival && load <= instance->types[type_of(tours, route)].capacity;
}

/* Latest arrivals from the visit before `first_fresh` to the start. */
static void refresh_backward(struct tours *tours, int32_t first_fresh)
{
    const struct instance *instance = tours->instance;
    struct visit *to = &tours->visits[first_fresh];
    while (to->previous < instance->customer_count) {
        struct visit *from = &tours->visits[to->previous];
        const struct site *site = &instance->sites[from->site];
        int32_t travel = leg_between(instance, from->site, to->site).time;
        from->latest_arrival = min32(site->latest, to->latest_arrival - travel - site->service);
        to = from;
    }
}

bool tours_refresh(struct tours *tours, int32_t route)
{
    if (!refresh_forward(tours, head_of(tours, route)))
        return false;
    refresh_backward(tours, head_of(tours, route));
    return true;
}

bool tours_can_open(const struct tours *tours, int32_t type)
{
    return tours->route_count < tours->route_limit && tours->used[type] < tours->instance->types[type].count;
}

static void take_vehicle(struct tours *tours, int32_t head, int32_t type)
{
    const struct instance *instance = tours->instance;
    struct visit *visit = &tours->visits[head];
    visit->site = (int16_t)depot_site(instance, type);
    visit->departure = instance->sites[visit->site].earliest;
    visit->latest_arrival = instance->sites[visit->site].latest;
    tours->used[type]++;
    tours->cost += instance->types[type].opening_cost;
}

static void return_vehicle(struct tours *tours, int32_t route)
{
    tours->used[type_of(tours, route)]--;
    tours->cost -= tours->instance->types[type_of(tours, route)].opening_cost;
}

int32_t tours_open(struct tours *tours, int32_t type)
{
    int16_t route = (int16_t)tours->route_count++, head = (int16_t)head_of(tours, route);
    tours->visits[head] = (struct visit){.next = head, .previous = head, .route = route};
    take_vehicle(tours, head, type);
    return head;
}

void tours_set_type(struct tours *tours, int32_t route, int32_t type)
{
    int32_t head = head_of(tours, route);
    return_vehicle(tours, route);
    take_vehicle(tours, head, type);
    join(tours, head, tours->visits[head].next);
    join(tours, tours->visits[head].previous, head);
}

/* Moves a route that is not empty to a free number. */
static void renumber(struct tours *tours, int32_t from, int32_t to)
{
    struct visit *visits = tours->visits;
    int16_t head = (int16_t)head_of(tours, to);
    visits[head] = visits[head_of(tours, from)];
    visits[visits[head].next].previous = head;
    visits[visits[head].previous].next = head;
    visits[head].route = (int16_t)to;
    for (int32_t at = visits[head].next; at != head; at = visits[at].next)
        visits[at].route = (int16_t)to;
}

void tours_close_empty(struct tours *tours)
{
    for (int32_t route = tours->route_count - 1; route >= 0; route--) {
        int32_t head = head_of(tours, route);
        if (tours->visits[head].next != head)
            continue;
        return_vehicle(tours, route);
        if (route < --tours->route_count)
            renumber(tours, tours->route_count, route);
    }
}

static void link_after(struct tours *tours, int32_t customer, int32_t after)
{
    tours->visits[customer].leg_cost = 0;
    join(tours, customer, tours->visits[after].next);
    join(tours, after, customer);
}

void tours_insert(struct tours *tours, int32_t customer, int32_t after)
{
    link_after(tours, customer, after);
    refresh_forward(tours, after);
    refresh_backward(tours, tours->visits[customer].next);
}

void tours_remove(struct tours *tours, int32_t customer)
{
    struct visit *visit = &tours->visits[customer];
    tours->cost -= visit->leg_cost;
    join(tours, visit->previous, visit->next);
    visit->route = NOBODY;
    tours->absent[tours->absent_count++] = (int16_t)customer;
}

/* Ends the route of `visit` with the visits from `first` to `last`, or with nothing if `first` is a head. */
static void attach_tail(struct tours *tours, int32_t visit, int32_t first, int32_t last)
{
    int32_t head = head_of(tours, tours->visits[visit].route);
    bool has_tail = first < tours->instance->customer_count;
    if (has_tail)
        join(tours, visit, first);
    join(tours, has_tail ? last : visit, head);
}

void tours_swap_tails(struct tours *tours, int32_t a, int32_t b)
{
    const struct visit *visits = tours->visits;
    int32_t first_a = visits[a].next, last_a = visits[head_of(tours, visits[a].route)].previous;
    int32_t first_b = visits[b].next, last_b = visits[head_of(tours, visits[b].route)].previous;
    attach_tail(tours, a, first_b, last_b);
    attach_tail(tours, b, first_a, last_a);
}

void tours_add_route(struct tours *tours, int32_t type, const int16_t *customers, int32_t count)
{
    int32_t head = tours_open(tours, type);
    for (int32_t i = 0; i < count; i++)
        link_after(tours, customers[i], i ? customers[i - 1] : head);
    tours_refresh(tours, tours->route_count - 1);
}

void tours_list_absent(struct tours *tours)
{
    tours->absent_count = 0;
    for (int32_t customer = 0; customer < tours->instance->customer_count; customer++)
        if (tours->visits[customer].route == NOBODY)
            tours->absent[tours->absent_count++] = (int16_t)customer;
}

int32_t tours_read_route(const struct tours *tours, int32_t route, int16_t *customers)
{
    int32_t head = head_of(tours, route), count = 0;
    for (int32_t at = tours->visits[head].next; at != head; at = tours->visits[at].next)
        customers[count++] = (int16_t)at;
    return count;
}
