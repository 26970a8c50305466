#include "vrptw/dual/route_sets.h"

#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "base/random.h"

enum {
    ROUTES_PER_LENGTH = 16,
    EXTENSIONS_PER_ROUTE = 6,
    LONGEST_STRING = 5, /* that a revision takes out */
    MOST_PAIRS = 128,   /* routes of two customers: all of them, on the paper's instances */
    LONGEST_ROUTE = 250,
    INSERTIONS_PER_STEP = 400,
};

struct draft {
    uint64_t key; /* a hash of the set of customers */
    int64_t cost;
    double prices;
    int32_t count, load, transition_quality;
    int16_t sites[LONGEST_ROUTE + 2]; /* with the depot at both ends */
};

struct extension {
    double score;
    uint64_t key;
    int32_t parent, customer, gap; /* the customer goes after sites[gap] */
};

/* The best few, in order, with one for each set of customers. */
struct shortlist {
    int32_t count, capacity;
    struct extension items[MOST_PAIRS];
};

struct route_builder {
    const struct instance *instance;
    const struct ranks *ranks;
    const struct grouping *grouping;
    struct master *master;
    int32_t centre;
    enum criterion criterion;
    int64_t insertions_tried;
    struct draft *drafts, *longer;
    int32_t draft_count;
    /* Of the draft being extended: */
    int32_t parent, centre_position;
    int32_t departure[LONGEST_ROUTE + 2], latest_arrival[LONGEST_ROUTE + 2];
    bool *on_route;
    double *price; /* by site */
    struct shortlist own, level;
};

struct route_builder *route_builder_new(const struct instance *instance, const struct ranks *ranks,
                                        const struct grouping *grouping, struct arena *arena)
{
    struct route_builder *builder = ARENA_NEW(arena, struct route_builder, 1);
    if (builder)
        *builder = (struct route_builder){
            .instance = instance,
            .ranks = ranks,
            .grouping = grouping,
            .drafts = ARENA_NEW(arena, struct draft, MOST_PAIRS),
            .longer = ARENA_NEW(arena, struct draft, MOST_PAIRS),
            .price = ARENA_NEW(arena, double, instance->site_count),
            .on_route = ARENA_NEW(arena, bool, instance->site_count),
        };
    return arena->failed ? NULL : builder;
}

static void shortlist_offer(struct shortlist *list, struct extension offered)
{
    if (list->count == list->capacity && offered.score >= list->items[list->count - 1].score)
        return;
    int32_t at = 0;
    while (at < list->count && list->items[at].key != offered.key)
        at++;
    if (at < list->count && list->items[at].score <= offered.score)
        return;
    if (at == list->capacity)
        at--;
    list->count = max32(list->count, at + 1);
    for (; at > 0 && list->items[at - 1].score > offered.score; at--)
        list->items[at] = list->items[at - 1];
    list->items[at] = offered;
}

/* An arc's share of (6): its head ranking before the centre, and its tail ranking after. */
static int32_t arc_rank(const struct route_builder *builder, int32_t from, int32_t to, bool before_centre)
{
    if (max32(from, to) >= builder->instance->customer_count)
        return 0;
    return before_centre ? rank_in(builder->ranks->predecessors, to, from)
                         : rank_in(builder->ranks->successors, from, to);
}

static uint64_t customer_key(int32_t customer)
{
    return random_next(&(struct random){(uint64_t)customer});
}

/* Works out a draft's totals from its sites. */
static void total_up(const struct route_builder *builder, struct draft *draft)
{
    draft->key = draft->cost = draft->load = draft->transition_quality = 0;
    draft->prices = 0;
    bool before_centre = true;
    for (int32_t i = 0; i <= draft->count; i++) {
        int32_t site = draft->sites[i], next = draft->sites[i + 1];
        before_centre &= site != builder->centre;
        draft->cost += leg_between(builder->instance, site, next).cost;
        draft->transition_quality += arc_rank(builder, site, next, before_centre);
        draft->load += builder->instance->sites[site].demand;
        draft->key += customer_key(site);
        draft->prices += builder->price[site];
    }
}

/* Finds the slack of a draft, and returns whether it is on time. */
static bool schedule(struct route_builder *builder, const struct draft *draft)
{
    const struct instance *instance = builder->instance;
    const struct site *sites = instance->sites;
    const int16_t *route = draft->sites;
    builder->departure[0] = sites[route[0]].earliest;
    for (int32_t i = 1; i <= draft->count + 1; i++) {
        int32_t arrival = builder->departure[i - 1] + leg_between(instance, route[i - 1], route[i]).time;
        if (arrival > sites[route[i]].latest)
            return false;
        builder->departure[i] = max32(arrival, sites[route[i]].earliest) + sites[route[i]].service;
        if (route[i] == builder->centre)
            builder->centre_position = i;
    }
    builder->latest_arrival[draft->count + 1] = sites[route[0]].latest;
    for (int32_t i = draft->count; i > 0; i--) {
        int32_t needed = sites[route[i]].service + leg_between(instance, route[i], route[i + 1]).time;
        builder->latest_arrival[i] = min32(sites[route[i]].latest, builder->latest_arrival[i + 1] - needed);
    }
    return true;
}

static void try_insertion(struct route_builder *builder, int32_t customer, int32_t gap)
{
    const struct instance *instance = builder->instance;
    const struct draft *draft = &builder->drafts[builder->parent];
    const struct site *site = &instance->sites[customer];
    int32_t from = draft->sites[gap], to = draft->sites[gap + 1];
    struct leg in = leg_between(instance, from, customer), out = leg_between(instance, customer, to);
    int32_t start = max32(builder->departure[gap] + in.time, site->earliest);
    builder->insertions_tried++;
    if (start > min32(site->latest, builder->latest_arrival[gap + 1] - out.time - site->service) ||
        draft->load + site->demand > instance->types[0].capacity)
        return;
    double score = (double)(draft->cost + in.cost + out.cost - leg_between(instance, from, to).cost);
    score += draft->prices + builder->price[customer];
    if (builder->criterion == BY_TRANSITION_QUALITY) {
        bool before = gap < builder->centre_position;
        score +=
            builder->master->reward * (draft->transition_quality + arc_rank(builder, from, customer, before) +
                                       arc_rank(builder, customer, to, before) - arc_rank(builder, from, to, before));
    }
    shortlist_offer(&builder->own,
                    (struct extension){score, draft->key + customer_key(customer), builder->parent, customer, gap});
}

static bool gap_is_open(const struct route_builder *builder, const struct draft *draft, int32_t gap)
{
    const struct membership *members = builder->grouping->members;
    return gap ? members[draft->sites[gap]].next == NOBODY : members[draft->sites[1]].previous == NOBODY;
}

static void try_if_free(struct route_builder *builder, int32_t customer, int32_t gap)
{
    if (customer != NOBODY && !builder->on_route[customer] && builder->grouping->members[customer].tie == TIE_NONE)
        try_insertion(builder, customer, gap);
}

/* Tries the best-ranked arcs first, and all customers only if those give too little. */
static void try_free_customers(struct route_builder *builder, const struct draft *draft)
{
    for (int32_t gap = 0; gap <= draft->count; gap++)
        for (int32_t rank = 0; rank < RANKED_ARCS && gap_is_open(builder, draft, gap); rank++) {
            if (gap > 0)
                try_if_free(builder, builder->ranks->successors[draft->sites[gap] * RANKED_ARCS + rank], gap);
            if (gap < draft->count)
                try_if_free(builder, builder->ranks->predecessors[draft->sites[gap + 1] * RANKED_ARCS + rank], gap);
        }
    if (builder->own.count == builder->own.capacity)
        return;
    for (int32_t gap = 0; gap <= draft->count; gap++)
        if (gap_is_open(builder, draft, gap))
            for (int32_t customer = 0; customer < builder->instance->customer_count; customer++)
                try_if_free(builder, customer, gap);
}

static void try_tied_customer(struct route_builder *builder, const struct draft *draft, int32_t customer)
{
    enum tie tie = builder->grouping->members[customer].tie;
    for (int32_t gap = 0; gap <= draft->count; gap++)
        if (gap_is_open(builder, draft, gap) && tie != (gap < builder->centre_position ? TIE_AFTER : TIE_BEFORE))
            try_insertion(builder, customer, gap);
}

static void mark_route(struct route_builder *builder, const struct draft *draft, bool on_route)
{
    for (int32_t i = 1; i <= draft->count; i++)
        builder->on_route[draft->sites[i]] = on_route;
}

static void make_longer_drafts(struct route_builder *builder)
{
    for (int32_t i = 0; i < builder->level.count; i++) {
        struct extension extension = builder->level.items[i];
        const struct draft *parent = &builder->drafts[extension.parent];
        struct draft *draft = &builder->longer[i];
        int32_t head = extension.gap + 1;
        memcpy(draft->sites, parent->sites, head * sizeof *draft->sites);
        draft->sites[head] = (int16_t)extension.customer;
        memcpy(draft->sites + head + 1, parent->sites + head, (parent->count + 2 - head) * sizeof *draft->sites);
        draft->count = parent->count + 1;
        total_up(builder, draft);
    }
    struct draft *shorter = builder->drafts;
    builder->drafts = builder->longer;
    builder->longer = shorter;
    builder->draft_count = builder->level.count;
}

/* Replaces the drafts by the best that have one more customer: `tied`, or with NOBODY any that is free. */
static void lengthen(struct route_builder *builder, int32_t tied)
{
    bool all_pairs = builder->criterion == BY_DISTANCE && builder->drafts[0].count == 1;
    builder->level.count = 0;
    builder->level.capacity = all_pairs ? MOST_PAIRS : ROUTES_PER_LENGTH;
    builder->own.capacity = all_pairs ? MOST_PAIRS : EXTENSIONS_PER_ROUTE;
    for (builder->parent = 0; builder->parent < min32(builder->draft_count, ROUTES_PER_LENGTH); builder->parent++) {
        const struct draft *draft = &builder->drafts[builder->parent];
        if (draft->count == LONGEST_ROUTE || !schedule(builder, draft))
            continue;
        builder->own.count = 0;
        mark_route(builder, draft, true);
        if (tied == NOBODY)
            try_free_customers(builder, draft);
        else
            try_tied_customer(builder, draft, tied);
        mark_route(builder, draft, false);
        for (int32_t i = 0; i < builder->own.count; i++)
            shortlist_offer(&builder->level, builder->own.items[i]);
    }
    make_longer_drafts(builder);
}

static void start_from_central_path(struct route_builder *builder)
{
    int32_t depot = depot_site(builder->instance, 0);
    struct draft *draft = &builder->drafts[0];
    draft->count = 0;
    for (int32_t at = central_path_end(builder->grouping, builder->centre, false); at != NOBODY && at != depot;
         at = builder->grouping->members[at].next)
        draft->sites[++draft->count] = (int16_t)at;
    draft->sites[0] = draft->sites[draft->count + 1] = (int16_t)depot;
    total_up(builder, draft);
    builder->draft_count = schedule(builder, draft);
}

static void add_drafts(const struct route_builder *builder)
{
    for (const struct draft *draft = builder->drafts; draft < builder->drafts + builder->draft_count; draft++)
        master_add(builder->master, &(struct column){
                                        .centre = builder->centre,
                                        .count = draft->count,
                                        .customers = draft->sites + 1,
                                        .cost = draft->cost,
                                        .key = draft->key,
                                        .transition_quality = draft->transition_quality,
                                        .on_trial = builder->grouping->members[builder->centre].tie == TIE_NONE,
                                    });
}

static void begin(struct route_builder *builder, int32_t centre, enum criterion criterion, struct master *master)
{
    builder->centre = centre;
    builder->criterion = criterion;
    builder->master = master;
    builder->insertions_tried = 0;
    for (int32_t customer = 0; customer < master->customer_count; customer++)
        builder->price[customer] = criterion == BY_BUDGET    ? master->budget[customer]
                                   : criterion == BY_VACANCY ? master->served[customer] * master->reward
                                                             : 0;
}

static void add_longer_and_longer(struct route_builder *builder, int32_t most_insertions)
{
    add_drafts(builder);
    for (int32_t i = 0; i < most_insertions && builder->draft_count; i++) {
        lengthen(builder, NOBODY);
        add_drafts(builder);
    }
}

int64_t build_route_set(struct route_builder *builder, int32_t centre, enum criterion criterion, struct master *master)
{
    begin(builder, centre, criterion, master);
    start_from_central_path(builder);
    for (int32_t customer = 0; customer < builder->instance->customer_count && builder->draft_count; customer++) {
        const struct membership *member = &builder->grouping->members[customer];
        if (member->centre == centre && member->tie != TIE_FIXED)
            lengthen(builder, customer);
    }
    add_longer_and_longer(builder, LONGEST_ROUTE);
    return 1 + builder->insertions_tried / INSERTIONS_PER_STEP;
}

static int cheaper_first(const void *first, const void *second)
{
    const struct draft *a = first, *b = second;
    return a->cost != b->cost ? compare64(a->cost, b->cost) : compare64((int64_t)a->key, (int64_t)b->key);
}

/* Makes a draft for each string of `length` free customers that can be taken out of the route. */
static void start_from_shortened(struct route_builder *builder, const struct column *route, int32_t length)
{
    builder->draft_count = 0;
    for (int32_t end = 0, free_run = 0; end <= route->count && builder->draft_count < MOST_PAIRS; end++) {
        if (end)
            free_run = builder->grouping->members[route->customers[end - 1]].tie == TIE_NONE ? free_run + 1 : 0;
        if (free_run < length || (end && !length))
            continue;
        struct draft *draft = &builder->drafts[builder->draft_count];
        draft->count = route->count - length;
        for (int32_t i = 0; i < draft->count; i++)
            draft->sites[i + 1] = route->customers[i < end - length ? i : i + length];
        draft->sites[0] = draft->sites[draft->count + 1] = (int16_t)depot_site(builder->instance, 0);
        total_up(builder, draft);
        builder->draft_count += schedule(builder, draft);
    }
    qsort(builder->drafts, builder->draft_count, sizeof *builder->drafts, cheaper_first);
}

int64_t revise_route_set(struct route_builder *builder, const struct column *selected, enum criterion criterion,
                         struct master *master)
{
    begin(builder, selected->centre, criterion, master);
    for (int32_t i = 0; criterion == BY_VACANCY && i < selected->count; i++)
        builder->price[selected->customers[i]] = 0;
    for (int32_t length = 0; length <= LONGEST_STRING; length++) {
        start_from_shortened(builder, selected, length);
        add_longer_and_longer(builder, length ? length + 1 : LONGEST_STRING);
    }
    return 1 + builder->insertions_tried / INSERTIONS_PER_STEP;
}
