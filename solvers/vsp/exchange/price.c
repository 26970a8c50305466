/* What a list of trips costs a bus, with each scenario's delays followed down the list. */
#include <string.h>

#include "vsp/exchange/roster.h"

enum {
    /* Lateness is priced up to here, which keeps its weighted square within 32 bits. */
    MOST_PRICED_LATE_S = 4 * 3600,
    LATEST_S = 8 * LAYOVER_MAX_TIME_S,
};

/* Getting from a node to the start of a trip. */
struct link {
    int32_t turn_s, drive_s;
    int32_t not_before_s;
    int64_t cost;
};

/* A link costs a change unless it is the block's own. One that was not there at the start costs a call besides. */
static int64_t change_cost(const struct roster *roster, int32_t node, int32_t trip)
{
    int32_t block_before = roster->input.problem.trips[trip].block_before;
    bool in_block = block_before == LAYOVER_BLOCK_START || (block_before >= 0 && block_before == trip_at(roster, node));
    return (in_block ? 0 : roster->input.costs.change) +
           (roster->nodes[trip].first_previous == node ? 0 : roster->new_link_cost);
}

static struct link link_between(const struct roster *roster, int32_t bus, int32_t node, int32_t trip)
{
    const layover_costs *costs = &roster->input.costs;
    const layover_exchange_problem *problem = &roster->input.problem;
    const layover_trip *next = &roster->trips[trip];
    int32_t place = place_at(roster, bus, node), home = depot_place(roster, bus), last = trip_at(roster, node);
    int32_t direct_s = drive_s(roster, place, next->from), free_s = problem->now_s;
    struct link link = {.drive_s = direct_s, .not_before_s = problem->now_s, .cost = change_cost(roster, node, trip)};
    if (roster->nodes[trip].first_previous != node)
        link.not_before_s += problem->notice_s;
    if (stance_at(roster, node) == LAYOVER_IN_DEPOT) {
        link.cost += costs->drive_per_s * direct_s + (roster->buses[bus].unused ? costs->vehicle : 0);
        return link;
    }
    if (stance_at(roster, node) == LAYOVER_AT_TRIP_END) {
        const layover_trip *before = &roster->trips[last];
        link.turn_s = before->turn_s;
        free_s = max32(free_s, before->arrival_s);
        if (before->linked_to == trip + 1 ||
            (problem->trips[trip].operators_link && problem->trips[trip].block_before == last))
            link.turn_s = max32(0, min32(link.turn_s, next->departure_s - before->arrival_s - direct_s));
        else if (!may_follow(roster, last, trip, direct_s))
            direct_s = NO_WAY_S;
    }
    if (stance_at(roster, node) == LAYOVER_ELSEWHERE && last != END && !roster->buses[bus].been_home &&
        !may_follow(roster, last, trip, direct_s))
        direct_s = NO_WAY_S;
    int32_t round_s = drive_s(roster, place, home) + drive_s(roster, home, next->from);
    int32_t gap_s = next->departure_s - free_s;
    int64_t direct_cost = costs->drive_per_s * direct_s + costs->wait_per_s * max32(0, gap_s - direct_s);
    int64_t round_cost = costs->drive_per_s * round_s;
    link.drive_s = min32(direct_s, round_s);
    link.cost += round_s <= max32(gap_s - link.turn_s, link.drive_s) ? min64(direct_cost, round_cost) : direct_cost;
    return link;
}

static int64_t pull_in_cost(const struct roster *roster, int32_t bus, int32_t node)
{
    return roster->input.costs.drive_per_s * drive_s(roster, place_at(roster, bus, node), depot_place(roster, bus));
}

int32_t earliest_start_s(const struct roster *roster, int32_t node, int32_t trip)
{
    struct link link = link_between(roster, roster->nodes[node].bus, node, trip);
    return max32(roster->nodes[node].earliest_free_s + link.turn_s, link.not_before_s) + link.drive_s;
}

int32_t set_off_s(const struct roster *roster, int32_t node, int32_t trip, int32_t grace_s)
{
    const struct node *at = &roster->nodes[node];
    bool at_home = stance_at(roster, node) == LAYOVER_IN_DEPOT;
    /* A bus that can be held on standby is not lost by going home. */
    at_home |= roster->buses[at->bus].may_stand_by;
    if (!is_real(roster, at->bus) || (trip == END && at_home))
        return INT32_MAX;
    if (trip == END)
        return at->earliest_free_s;
    int32_t place = place_at(roster, at->bus, node), home = depot_place(roster, at->bus);
    const layover_trip *next = &roster->trips[trip];
    int32_t direct_s = drive_s(roster, place, next->from), gap_s = next->departure_s - at->earliest_free_s;
    int32_t round_s = drive_s(roster, place, home) + drive_s(roster, home, next->from);
    const layover_costs *costs = &roster->input.costs;
    if (!at_home && at->next == trip && round_s <= gap_s &&
        costs->drive_per_s * (round_s - direct_s) < costs->wait_per_s * (gap_s - direct_s))
        return at->earliest_free_s;
    return max32(at->earliest_free_s, next->departure_s + grace_s - link_between(roster, at->bus, node, trip).drive_s);
}

/* Runs `trip` in every scenario: free_s goes in as the end of the node before, and comes out as the trip's end. */
__attribute__((always_inline)) static inline int64_t run_lanes(const struct roster *roster, const struct link *link,
                                                               int32_t trip, int32_t *restrict free_s,
                                                               struct lateness *lateness)
{
    const layover_costs *costs = &roster->input.costs;
    const int32_t *restrict extra_s = roster->nodes[trip].extra_s;
    int32_t running_s = roster->input.problem.trips[trip].running_s;
    const int32_t *restrict weights = roster->weights;
    int32_t departure_s = roster->trips[trip].departure_s, tolerance_s = costs->tolerance_s;
    int32_t earliest_s = max32(departure_s, link->not_before_s + link->drive_s), way_s = link->turn_s + link->drive_s;
    int32_t earliest_end_s = roster->input.problem.trips[trip].earliest_end_s;
    int32_t least_s = INT32_MAX, late_weight = 0, sum = 0, squares = 0, lanes = roster->lanes & -LANE_GROUP;
    for (int32_t lane = 0; lane < lanes; lane++) {
        int32_t start_s = min32(max32(free_s[lane] + way_s, earliest_s), LATEST_S);
        int32_t late_s = start_s - departure_s, priced_s = min32(late_s, MOST_PRICED_LATE_S);
        least_s = min32(least_s, late_s);
        late_weight += weights[lane] & -(late_s > tolerance_s);
        sum += priced_s * weights[lane];
        squares += (priced_s * priced_s >> 8) * weights[lane];
        free_s[lane] = max32(start_s + running_s + extra_s[lane], earliest_end_s);
    }
    *lateness = (struct lateness){least_s, sum / WEIGHT_SUM, late_weight};
    int64_t cost = (costs->late_start * late_weight + costs->late_square * squares * 256 / 3600) / WEIGHT_SUM;
    int32_t limit_s = roster->input.problem.uncovered_after_s;
    bool hopeless = least_s > (limit_s ? limit_s : NO_WAY_S / 2);
    /* What is late in every scenario will not mend by itself, however far ahead it is. */
    int64_t sure_s = min32(least_s, MOST_PRICED_LATE_S);
    int64_t sure =
        least_s > tolerance_s ? min64(cost, costs->late_start + costs->late_square * sure_s * sure_s / 3600) : 0;
    return sure + (cost - sure) * roster->nodes[trip].discount / FULL_WEIGHT +
           (hopeless ? 2 * roster->uncovered_cost : 0);
}

#ifdef __x86_64__
/* Plain x86-64 has no vector minimum or multiplication of 32-bit numbers, and this loop is most of the search. */
__attribute__((target("avx2"))) static int64_t run_lanes_avx2(const struct roster *roster, const struct link *link,
                                                              int32_t trip, int32_t *restrict free_s,
                                                              struct lateness *lateness)
{
    return run_lanes(roster, link, trip, free_s, lateness);
}
#endif

static int64_t run_trip(const struct roster *roster, const struct link *link, int32_t trip, int32_t *restrict free_s,
                        struct lateness *lateness)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        return run_lanes_avx2(roster, link, trip, free_s, lateness);
#endif
    return run_lanes(roster, link, trip, free_s, lateness);
}

bool may_take(const struct roster *roster, int32_t bus, int32_t trip)
{
    const layover_exchange_problem *problem = &roster->input.problem;
    const struct node *node = &roster->nodes[trip];
    if (node->first_bus == bus)
        return true;
    if (problem->trips[trip].pinned)
        return false;
    for (int32_t n = 0; node->banned && n < problem->ban_count; n++)
        if (problem->bans[n].trip == trip && problem->bans[n].bus == bus)
            return false;
    const layover_trip *own = &roster->trips[trip];
    for (int32_t d = 0; d < own->depot_count; d++)
        if (own->depots[d] == roster->buses[bus].depot)
            return true;
    return !own->depot_count || !is_real(roster, bus);
}

static int64_t away_cost(const struct roster *roster, int32_t bus, int32_t trip)
{
    int32_t own_bus = roster->input.problem.trips[trip].own_bus;
    return own_bus >= 0 && own_bus != bus ? roster->away_cost : 0;
}

/* What it costs that the trips first..last go to `bus`, leaving times aside. Counts them. */
static int64_t handover_cost(const struct roster *roster, int32_t bus, int32_t first, int32_t last, int32_t *count)
{
    int64_t cost = 0;
    if (first == END || roster->nodes[first].bus == bus)
        return 0;
    for (int32_t trip = first; trip != END; trip = trip == last ? END : roster->nodes[trip].next) {
        if (!may_take(roster, bus, trip))
            return IMPOSSIBLE;
        cost += away_cost(roster, bus, trip) - away_cost(roster, roster->nodes[trip].bus, trip);
        *count += is_real(roster, roster->nodes[trip].bus) - is_real(roster, bus);
    }
    return cost;
}

static int64_t running_cost(struct roster *roster, int32_t bus, const struct recipe *recipe)
{
    size_t lanes = (size_t)roster->lanes;
    int32_t free_s[LAYOVER_EXCHANGE_MAX_SCENARIOS], node = recipe->cut;
    memcpy(free_s, roster->free_s + (size_t)node * lanes, lanes * sizeof *free_s);
    /* Once the times meet those of the tail's present bus, the rest costs what it costs there. */
    int32_t tail_bus = recipe->tail == END ? bus : roster->nodes[recipe->tail].bus;
    bool may_rejoin = is_real(roster, tail_bus) && roster->buses[tail_bus].depot == roster->buses[bus].depot;
    bool in_tail = recipe->first == END;
    int64_t cost = 0;
    for (int32_t trip = in_tail ? recipe->tail : recipe->first; trip != END;) {
        struct link link = link_between(roster, bus, node, trip);
        struct lateness lateness;
        cost += link.cost + run_trip(roster, &link, trip, free_s, &lateness);
        roster->priced++;
        if (in_tail && may_rejoin && memcmp(free_s, roster->free_s + (size_t)trip * lanes, lanes * sizeof *free_s) == 0)
            return cost + roster->nodes[trip].rest;
        node = trip;
        trip = !in_tail && trip == recipe->last ? recipe->tail : roster->nodes[trip].next;
        in_tail |= node == recipe->last;
    }
    return cost + pull_in_cost(roster, bus, node);
}

int64_t recipe_gain(struct roster *roster, const struct recipe *recipe, int64_t uncovered_price, int32_t *uncovered)
{
    const struct node *cut = &roster->nodes[recipe->cut];
    int32_t more_uncovered = 0;
    int64_t cost = handover_cost(roster, cut->bus, recipe->first, recipe->last, &more_uncovered) +
                   handover_cost(roster, cut->bus, recipe->tail, END, &more_uncovered);
    if (cost >= IMPOSSIBLE / 2)
        return -IMPOSSIBLE;
    *uncovered += more_uncovered;
    cost += uncovered_price * more_uncovered;
    return is_real(roster, cut->bus) ? cut->rest - running_cost(roster, cut->bus, recipe) - cost : -cost;
}

void reprice_bus(struct roster *roster, int32_t bus)
{
    size_t lanes = (size_t)roster->lanes;
    int32_t head = head_of(roster, bus), node = head;
    bool real = is_real(roster, bus);
    roster->nodes[head].earliest_free_s = least_of(roster->free_s + (size_t)head * lanes, roster->lanes);
    for (int32_t trip; (trip = roster->nodes[node].next) != END; node = trip) {
        struct node *own = &roster->nodes[trip];
        own->previous = node;
        own->bus = bus;
        own->late_cost = roster->nodes[node].rest = 0;
        if (!real)
            continue;
        int32_t *free_s = memcpy(roster->free_s + (size_t)trip * lanes, roster->free_s + (size_t)node * lanes,
                                 lanes * sizeof *free_s);
        struct link link = link_between(roster, bus, node, trip);
        own->late_cost = run_trip(roster, &link, trip, free_s, &own->lateness);
        own->earliest_free_s = least_of(free_s, roster->lanes);
        roster->nodes[node].rest = link.cost + own->late_cost;
    }
    roster->nodes[node].rest = real ? pull_in_cost(roster, bus, node) : 0;
    for (; node != head; node = roster->nodes[node].previous)
        roster->nodes[roster->nodes[node].previous].rest += roster->nodes[node].rest;
}

int64_t roster_cost(const struct roster *roster)
{
    int64_t cost = 0;
    for (int32_t bus = 0; bus < roster->bus_count; bus++) {
        const struct node *head = &roster->nodes[head_of(roster, bus)];
        cost += head->rest;
        for (int32_t trip = head->next; trip != END; trip = roster->nodes[trip].next)
            cost += away_cost(roster, bus, trip) + (is_real(roster, bus) ? 0 : roster->uncovered_cost);
    }
    return cost;
}
