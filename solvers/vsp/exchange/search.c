/* For each trip in trouble, the best exchange that relieves it: of two buses' remaining work, of three buses' in a
 * ring, or of a few trips after which both buses go back to their own. */
#include <stdlib.h>

#include "base/error.h"
#include "vsp/exchange/roster.h"

enum {
    MAX_PASSES = 8,
    CUTS_TRIED = 2, /* on each other bus */
    SHORT_RUN = 2,  /* trips lent, besides the rest of a block */
    MAX_RUN_ENDS = SHORT_RUN + 2,
    RING_STARTS = 4, /* the most promising takers, which are tried in rings of three */
};

struct move {
    struct recipe recipes[3];
    int32_t count;
    int32_t uncovered; /* how many more trips it leaves without a bus */
    int64_t gain;
};

struct search {
    struct roster *roster;
    int32_t trip, cut; /* the trip in trouble, and the node before it */
    bool has_bus;
    int64_t uncovered_price;
    struct move best;
    struct move takers[RING_STARTS]; /* first recipes, the best first */
    int32_t taker_count;
};

static void consider(struct search *search, const struct move *move)
{
    if (move->gain > search->best.gain && (search->has_bus || move->uncovered < 0))
        search->best = *move;
}

static struct move with_recipe(const struct search *search, struct move move, struct recipe recipe)
{
    move.recipes[move.count++] = recipe;
    if (move.gain > -IMPOSSIBLE / 2)
        move.gain += recipe_gain(search->roster, &recipe, search->uncovered_price, &move.uncovered);
    return move;
}

static struct recipe tail_recipe(int32_t cut, int32_t tail)
{
    return (struct recipe){cut, END, END, tail};
}

/* The last nodes of `bus` after which it could start `trip` by latest_s, the latest first. */
static int32_t find_cuts(const struct roster *roster, int32_t bus, int32_t trip, int32_t latest_s, int32_t *cuts)
{
    int32_t node = head_of(roster, bus), count = 0;
    if (!is_real(roster, bus) || roster->nodes[node].earliest_free_s > latest_s || !may_take(roster, bus, trip))
        return 0;
    while (roster->nodes[node].next != END && roster->nodes[roster->nodes[node].next].earliest_free_s <= latest_s)
        node = roster->nodes[node].next;
    for (int32_t looked = 0; node != END && count < CUTS_TRIED && looked <= 2 * CUTS_TRIED; looked++) {
        if (!roster->nodes[node].fixed && earliest_start_s(roster, node, trip) <= latest_s)
            cuts[count++] = node;
        node = roster->nodes[node].previous;
    }
    return count;
}

/* One idle bus stands for the like ones next to it. */
static bool repeats_previous(const struct roster *roster, int32_t bus, int32_t trip)
{
    if (bus == 0 || roster->nodes[trip].banned)
        return false;
    const layover_exchange_bus *a = &roster->buses[bus - 1], *b = &roster->buses[bus];
    const struct node *one = &roster->nodes[head_of(roster, bus - 1)], *other = one + 1;
    return a->stance == LAYOVER_IN_DEPOT && b->stance == LAYOVER_IN_DEPOT && a->depot == b->depot &&
           a->unused == b->unused && b->last_trip < 0 && one->next == END && other->next == END && !one->fixed &&
           one->earliest_free_s == other->earliest_free_s;
}

/* Where a run of trips that `taker` borrows, from `first` on, may end: soon, with its block, or where it must. */
static int32_t find_run_ends(const struct roster *roster, int32_t first, int32_t taker, int32_t *ends)
{
    int32_t count = 0, length = 0;
    bool block_over = false;
    for (int32_t trip = first; trip != END && may_take(roster, taker, trip); trip = roster->nodes[trip].next) {
        int32_t next = roster->nodes[trip].next;
        if (next == END || roster->nodes[trip].fixed)
            continue;
        bool ends_block = !block_over && roster->input.problem.trips[next].block_before != trip;
        if (++length <= SHORT_RUN || ends_block || !may_take(roster, taker, next))
            ends[count++] = trip;
        block_over |= ends_block;
    }
    return count;
}

/* The other bus runs trip..last and goes back to its own work. Meanwhile this bus runs what that displaces. */
static void try_loan(struct search *search, int32_t cut, int32_t last)
{
    const struct roster *roster = search->roster;
    int32_t first_given = roster->nodes[cut].next, last_given = END, resumed = first_given;
    int32_t grace_s = roster->input.costs.tolerance_s, free_s = roster->trips[last].arrival_s;
    for (int32_t tried = 0; resumed != END && tried < CUTS_TRIED;) {
        bool may_cut = last_given == END || !roster->nodes[last_given].fixed;
        /* Trips that only make room are worth running late, but a trip with no bus is worth more. */
        if (may_cut &&
            (roster->trips[resumed].departure_s + grace_s >= free_s || (!search->has_bus && last_given == END))) {
            struct recipe lender = {search->cut, last_given == END ? END : first_given, last_given,
                                    roster->nodes[last].next};
            struct move move = with_recipe(search, (struct move){0}, (struct recipe){cut, search->trip, last, resumed});
            move = with_recipe(search, move, lender);
            consider(search, &move);
            tried++;
        }
        if (!search->has_bus || !may_take(roster, roster->nodes[search->cut].bus, resumed))
            return;
        last_given = resumed;
        resumed = roster->nodes[resumed].next;
    }
    if (resumed == END) {
        struct move move = with_recipe(search, (struct move){0}, (struct recipe){cut, search->trip, last, END});
        move =
            with_recipe(search, move, (struct recipe){search->cut, first_given, last_given, roster->nodes[last].next});
        consider(search, &move);
    }
}

static void note_taker(struct search *search, struct move taker, int64_t promise)
{
    taker.gain = promise;
    int32_t at = min32(search->taker_count, RING_STARTS - 1);
    if (search->taker_count == RING_STARTS && search->takers[at].gain >= promise)
        return;
    for (; at > 0 && search->takers[at - 1].gain < promise; at--)
        search->takers[at] = search->takers[at - 1];
    search->takers[at] = taker;
    search->taker_count = min32(search->taker_count + 1, RING_STARTS);
}

static void try_cut(struct search *search, int32_t cut)
{
    const struct roster *roster = search->roster;
    const struct node *at = &roster->nodes[cut];
    struct move taker = with_recipe(search, (struct move){0}, tail_recipe(cut, search->trip));
    struct move swap = with_recipe(search, taker, tail_recipe(search->cut, at->next));
    consider(search, &swap);
    if (at->next != END && taker.gain > -IMPOSSIBLE / 2)
        note_taker(search, taker, taker.gain - at->rest);
    int32_t ends[MAX_RUN_ENDS], end_count = find_run_ends(roster, search->trip, at->bus, ends);
    for (int32_t n = 0; n < end_count; n++)
        try_loan(search, cut, ends[n]);
    /* An uncovered last trip is a run too. */
    int32_t last = search->trip;
    while (!search->has_bus && roster->nodes[last].fixed && roster->nodes[last].next != END)
        last = roster->nodes[last].next;
    if (!search->has_bus && roster->nodes[last].next == END && at->next != END)
        try_loan(search, cut, last);
}

/* A second bus takes the trip's work, a third takes the second's, and the first bus the third's. */
static void try_rings(struct search *search, struct recipe first)
{
    const struct roster *roster = search->roster;
    struct move taker = with_recipe(search, (struct move){0}, first);
    int32_t displaced = roster->nodes[first.cut].next, cuts[CUTS_TRIED];
    int32_t slack_s = search->has_bus ? roster->input.costs.tolerance_s : roster->input.problem.horizon_s;
    int32_t latest_s = roster->trips[displaced].departure_s + roster->nodes[displaced].lateness.mean_s + slack_s;
    for (int32_t bus = 0; bus < roster->bus_count; bus++) {
        if (bus == roster->nodes[first.cut].bus || bus == roster->nodes[search->cut].bus ||
            repeats_previous(roster, bus, displaced) || !find_cuts(roster, bus, displaced, latest_s, cuts))
            continue;
        struct move move = with_recipe(search, taker, tail_recipe(cuts[0], displaced));
        move = with_recipe(search, move, tail_recipe(search->cut, roster->nodes[cuts[0]].next));
        consider(search, &move);
    }
}

static int32_t lateness_limit_s(const struct roster *roster)
{
    return roster->input.problem.uncovered_after_s ? roster->input.problem.uncovered_after_s : NO_WAY_S / 2;
}

/* As a last resort the trip, with those linked to it, loses its bus. */
static void try_dropping(struct search *search)
{
    const struct roster *roster = search->roster;
    int32_t last = search->trip, dropped = head_of(roster, roster->bus_count - 1);
    while (roster->nodes[last].fixed && roster->nodes[last].next != END)
        last = roster->nodes[last].next;
    struct move move = with_recipe(search, (struct move){0}, tail_recipe(search->cut, roster->nodes[last].next));
    move = with_recipe(search, move, (struct recipe){dropped, search->trip, last, roster->nodes[dropped].next});
    consider(search, &move);
}

static void try_buses(struct search *search, int32_t latest_s)
{
    const struct roster *roster = search->roster;
    search->taker_count = 0;
    for (int32_t bus = 0; bus < roster->bus_count; bus++) {
        int32_t cuts[CUTS_TRIED];
        if (bus == roster->nodes[search->trip].bus || repeats_previous(roster, bus, search->trip))
            continue;
        for (int32_t n = find_cuts(roster, bus, search->trip, latest_s, cuts) - 1; n >= 0; n--)
            try_cut(search, cuts[n]);
    }
    for (int32_t n = 0; n < search->taker_count; n++)
        try_rings(search, search->takers[n].recipes[0]);
}

static struct move best_move(struct roster *roster, int32_t trip)
{
    const struct node *node = &roster->nodes[trip];
    const layover_costs *costs = &roster->input.costs;
    int32_t departure_s = roster->trips[trip].departure_s, limit_s = lateness_limit_s(roster);
    struct search search = {.roster = roster,
                            .trip = trip,
                            .cut = node->previous,
                            .has_bus = is_real(roster, node->bus),
                            .uncovered_price = roster->uncovered_cost};
    if (search.has_bus) {
        try_buses(&search, departure_s + min32(node->lateness.mean_s, limit_s));
        if (node->lateness.least_s > limit_s)
            try_dropping(&search);
        return search.best;
    }
    /* The trips after it will find a bus in their turn, so covering them now is worth only about what that costs. */
    search.uncovered_price = 2 * costs->change + costs->late_start + costs->vehicle / 8;
    search.best.gain = -roster->uncovered_cost;
    try_buses(&search, max32(departure_s, roster->input.problem.now_s) + min32(costs->tolerance_s, limit_s));
    if (search.best.gain < 0)
        try_buses(&search, departure_s + limit_s);
    search.best.gain -= (roster->uncovered_cost - search.uncovered_price) * search.best.uncovered;
    return search.best;
}

/* The last moment for a move: when a bus must leave to start its new trip within the tolerance, or would leave for its
 * old one. */
static int32_t last_moment_s(const struct roster *roster, const struct move *move, int32_t trip)
{
    int32_t moment_s = INT32_MAX, grace_s = roster->input.costs.tolerance_s;
    for (const struct recipe *recipe = move->recipes; recipe < move->recipes + move->count; recipe++) {
        int32_t given = recipe->first == END ? recipe->tail : recipe->first;
        if (given != END)
            moment_s = min32(moment_s, set_off_s(roster, recipe->cut, given, grace_s));
        int32_t old = roster->nodes[recipe->cut].next;
        /* If the late bus turns up and leaves with the trip after all, nothing is lost. */
        if (old != trip)
            moment_s = min32(moment_s, set_off_s(roster, recipe->cut, old, 0));
        /* But where drivers get notice, a trip is fixed that long before it is due, whether its bus is there or not. */
        if (old != END && roster->input.problem.notice_s && is_real(roster, roster->nodes[old].bus))
            moment_s = min32(moment_s, roster->trips[old].departure_s -
                                           drive_s(roster, place_at(roster, roster->nodes[old].bus, recipe->cut),
                                                   roster->trips[old].from));
    }
    return moment_s;
}

static layover_status make_move(struct roster *roster, const struct move *move, layover_error *error)
{
    int64_t expected = roster_cost(roster) - move->gain;
    int32_t buses[COUNT_OF(move->recipes)];
    for (int32_t n = 0; n < move->count; n++) {
        const struct recipe *recipe = &move->recipes[n];
        buses[n] = roster->nodes[recipe->cut].bus;
        roster->nodes[recipe->cut].next = recipe->first == END ? recipe->tail : recipe->first;
        if (recipe->first != END)
            roster->nodes[recipe->last].next = recipe->tail;
    }
    for (int32_t n = 0; n < move->count; n++)
        reprice_bus(roster, buses[n]);
    roster->exchange_count++;
    if (roster_cost(roster) != expected)
        return fail_with(error, LAYOVER_ERROR_INTERNAL, "an exchange did not gain what it was priced at");
    return LAYOVER_OK;
}

static bool is_certain(const struct roster *roster, int32_t trip)
{
    const struct node *node = &roster->nodes[trip];
    return !is_real(roster, node->bus) || node->lateness.least_s > roster->input.costs.tolerance_s;
}

static bool is_in_trouble(const struct roster *roster, int32_t trip)
{
    const layover_exchange_problem *problem = &roster->input.problem;
    const struct node *node = &roster->nodes[trip];
    if (node->bus == END || roster->nodes[node->previous].fixed)
        return false;
    if (!is_real(roster, node->bus))
        return true;
    if (!node->late_cost || problem->trips[trip].pinned)
        return false;
    if (is_certain(roster, trip))
        return true;
    int64_t stake = node->late_cost + (node->next == END ? 0 : roster->nodes[node->next].late_cost);
    int64_t change = problem->trips[trip].block_before < 0 ? 0 : roster->input.costs.change;
    return is_within_horizon(roster, trip) && stake > roster->new_link_cost + (int64_t)((double)change * STAKE_SHARE);
}

struct queued {
    int32_t departure_s, trip;
};

static int by_departure(const void *left, const void *right)
{
    const struct queued *a = left, *b = right;
    return a->departure_s != b->departure_s ? compare64(a->departure_s, b->departure_s) : compare64(a->trip, b->trip);
}

layover_status improve_roster(struct roster *roster, layover_error *error)
{
    SCOPED_ARENA(scratch);
    struct queued *queue = ARENA_NEW(&scratch, struct queued, roster->trip_count);
    if (!queue)
        return fail_memory(error);
    layover_status status = LAYOVER_OK;
    for (int32_t pass = 0, made = -1; pass < MAX_PASSES && made < roster->exchange_count; pass++) {
        int32_t count = 0;
        made = roster->exchange_count;
        for (int32_t trip = 0; trip < roster->trip_count; trip++)
            if (is_in_trouble(roster, trip))
                queue[count++] = (struct queued){roster->trips[trip].departure_s, trip};
        qsort(queue, (size_t)count, sizeof *queue, by_departure);
        for (int32_t n = 0; n < count && status == LAYOVER_OK; n++) {
            int32_t trip = queue[n].trip;
            if (!is_in_trouble(roster, trip))
                continue;
            struct move move = best_move(roster, trip);
            if (move.count && move.gain > 0 &&
                (is_certain(roster, trip) || last_moment_s(roster, &move, trip) < roster->input.problem.decide_until_s))
                status = make_move(roster, &move, error);
            bool more = meter_spend(&roster->meter, roster->priced + roster->bus_count);
            roster->priced = 0;
            if (!more)
                return status;
        }
    }
    return status;
}
