/* Makes the operator's blocks and linked trips agree with the deadheads and the rules.
 *
 * The operator runs its connections every day, so a deadhead or a turn time that is too long for one is shortened.
 * Where trips overlap, or a rule keeps them apart, the block is split instead. */
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"

enum {
    MOST_PARTS = 100 /* of one block; further trips are in no block */
};

/* The trips of a block that one bus runs. */
struct part {
    int32_t last_trip;
    bool *depots; /* those that may run them all */
};

/* Of one kind of repair: how many, and the first connection that needed it. */
struct repairs {
    int32_t count, from, to;
};

struct settler {
    struct day *day;
    struct network *network;
    int32_t *successor; /* of each trip on its bus, or NONE */
    bool *is_followed;  /* by a link */
    struct part parts[MOST_PARTS];
    struct repairs overlaps, kept_apart, dropped_links, deadheads, turns;
};

static void count_repair(struct repairs *repairs, int32_t from, int32_t to)
{
    if (!repairs->count++)
        *repairs = (struct repairs){1, from, to};
}

static int32_t gap_s(const struct network *network, int32_t from, int32_t to)
{
    return network->trips[to].departure_s - network->trips[from].arrival_s;
}

static int32_t run_s(const struct network *network, int32_t from, int32_t to)
{
    return network_drive_s(network, network->trips[from].to_stop, network->trips[to].from_stop);
}

static bool can_drive(const struct network *network, int32_t from, int32_t to)
{
    return run_s(network, from, to) != LAYOVER_NO_DRIVE && run_s(network, from, to) <= gap_s(network, from, to);
}

/* A pair without a time needs no repair if the bus can go by way of a depot. */
static bool can_go_by_depot(const struct network *network, const bool *depots, int32_t from, int32_t to)
{
    for (int32_t d = 0; d < network->depot_count; d++) {
        int32_t in_s = network_drive_s(network, network->trips[from].to_stop, network->depots[d].stop);
        int32_t out_s = network_drive_s(network, network->depots[d].stop, network->trips[to].from_stop);
        if (depots[d] &&
            (in_s < 0 || out_s < 0 || in_s + out_s + network->trips[from].turn_s > gap_s(network, from, to)))
            return false;
    }
    return true;
}

static bool shares_a_depot(const struct network *network, const bool *depots, int32_t trip)
{
    for (int32_t d = 0; d < network->depot_count; d++)
        if (depots[d] && network_allows(network, trip, d))
            return true;
    return false;
}

/* With `trusted`, the connection is the operator's own, and the deadhead will be made to fit. */
static bool may_follow(const struct network *network, const struct part *part, int32_t trip, bool trusted)
{
    int32_t last = part->last_trip, gap = gap_s(network, last, trip);
    if (gap < 0 || !shares_a_depot(network, part->depots, trip))
        return false;
    if (network->trips[last].linked_to != trip && can_go_by_depot(network, part->depots, last, trip))
        return true;
    int32_t drive_s = can_drive(network, last, trip) ? run_s(network, last, trip) : gap;
    if (network->trips[last].group != network->trips[trip].group ||
        (network->longest_empty_run_s && drive_s > network->longest_empty_run_s))
        return false;
    return trusted || (can_drive(network, last, trip) && drive_s + network->trips[last].turn_s <= gap);
}

/* For the other stops of the two terminals too, so that each terminal stays one place. */
static void shorten_deadhead(struct settler *settler, int32_t from_trip, int32_t to_trip)
{
    struct network *network = settler->network;
    const int32_t *terminal = settler->day->terminal;
    int32_t old_s = run_s(network, from_trip, to_trip);
    int32_t origin = terminal[network->trips[from_trip].to_stop], end = terminal[network->trips[to_trip].from_stop];
    for (int32_t from = origin; from < network->stop_count; from++)
        for (int32_t to = end; terminal[from] == origin && to < network->stop_count; to++)
            if (terminal[to] == end && network_drive_s(network, from, to) == old_s)
                network->drive_s[from * network->place_count + to] =
                    min32(gap_s(network, from_trip, to_trip), LAYOVER_MAX_TIME_S);
    count_repair(&settler->deadheads, from_trip, to_trip);
}

static void extend(struct settler *settler, struct part *part, int32_t trip)
{
    struct network *network = settler->network;
    int32_t last = part->last_trip;
    for (int32_t d = 0; d < network->depot_count; d++)
        part->depots[d] = (last == NONE || part->depots[d]) && network_allows(network, trip, d);
    part->last_trip = trip;
    if (last == NONE || (network->trips[last].linked_to != trip && can_go_by_depot(network, part->depots, last, trip)))
        return;
    settler->successor[last] = trip;
    if (!can_drive(network, last, trip))
        shorten_deadhead(settler, last, trip);
}

/* The part that `trip` continues, or NONE. `previous` is the trip before it in the block. */
static int32_t choose_part(struct settler *settler, int32_t count, int32_t previous, int32_t trip)
{
    struct network *network = settler->network;
    bool trust = settler->day->source->settings->deadheads.trust_blocks;
    for (int32_t p = 0; settler->is_followed[trip] && p < count; p++) {
        struct trip *last = &network->trips[settler->parts[p].last_trip];
        if (last->linked_to != trip)
            continue;
        if (may_follow(network, &settler->parts[p], trip, true))
            return p;
        count_repair(&settler->dropped_links, settler->parts[p].last_trip, trip);
        last->linked_to = NONE;
    }
    /* The operator's own connection if it works as it is, else any other that does, else the former with a repair. */
    int32_t own = NONE, other = NONE;
    for (int32_t p = count - 1; p >= 0; p--) {
        int32_t last = settler->parts[p].last_trip;
        if (network->trips[last].linked_to != NONE)
            continue;
        bool works = may_follow(network, &settler->parts[p], trip, false);
        if (works && last == previous)
            return p;
        if (works)
            other = p;
        else if (trust && last == previous && may_follow(network, &settler->parts[p], trip, true))
            own = p;
    }
    return other == NONE ? own : other;
}

static int32_t name_part(struct network *network, int32_t block, int32_t part)
{
    if (block == NONE || part == 0)
        return block;
    for (int32_t number = part + 1;; number++) {
        char *id = must_format("%s~%d", network->block_ids.text[block], number);
        int32_t known = network->block_ids.count, named = names_add(&network->block_ids, id);
        free(id);
        if (named == known)
            return named;
    }
}

/* Settles the trips of one block, or one chain of links outside any block. `next` threads them together. */
static void settle_block(struct settler *settler, int32_t first, const int32_t *next)
{
    struct network *network = settler->network;
    int32_t block = network->trips[first].block, block_of_part[MOST_PARTS], count = 0;
    for (int32_t previous = NONE, trip = first; trip != NONE; previous = trip, trip = next[trip]) {
        int32_t part = choose_part(settler, count, previous, trip);
        if (part == NONE && previous != NONE && block != NONE)
            count_repair(gap_s(network, previous, trip) < 0 ? &settler->overlaps : &settler->kept_apart, previous,
                         trip);
        if (part == NONE && count == MOST_PARTS) {
            network->trips[trip].block = network->trips[trip].linked_to = NONE;
            continue;
        }
        if (part == NONE) {
            part = count++;
            settler->parts[part].last_trip = NONE;
            block_of_part[part] = name_part(network, block, part);
        }
        extend(settler, &settler->parts[part], trip);
        network->trips[trip].block = block_of_part[part];
    }
}

/* A link overrides block_id: a chain of links goes into the first block that any of its trips has. */
static void put_chains_in_blocks(struct settler *settler)
{
    struct trip *trips = settler->network->trips;
    for (int32_t t = settler->network->trip_count - 1; t >= 0; t--)
        if (trips[t].linked_to != NONE && trips[t].block == NONE)
            trips[t].block = trips[trips[t].linked_to].block;
    for (int32_t t = 0; t < settler->network->trip_count; t++) {
        if (trips[t].linked_to != NONE) {
            trips[trips[t].linked_to].block = trips[t].block;
            settler->is_followed[trips[t].linked_to] = true;
        }
    }
}

static void settle_all(struct settler *settler)
{
    struct network *network = settler->network;
    int32_t block_count = network->block_ids.count;
    int32_t *next = NEW(int32_t, network->trip_count), *first = NEW(int32_t, block_count);
    memset(first, NONE, (size_t)block_count * sizeof *first);
    for (int32_t t = network->trip_count - 1; t >= 0; t--) {
        int32_t block = network->trips[t].block;
        next[t] = block == NONE ? network->trips[t].linked_to : first[block];
        if (block != NONE)
            first[block] = t;
    }
    for (int32_t t = 0; t < network->trip_count; t++)
        if (network->trips[t].block == NONE && next[t] != NONE && !settler->is_followed[t])
            settle_block(settler, t, next);
    for (int32_t block = 0; block < block_count; block++)
        if (first[block] != NONE)
            settle_block(settler, first[block], next);
    free(next);
    free(first);
}

static void shorten_turns(struct settler *settler)
{
    struct network *network = settler->network;
    for (int32_t t = 0; t < network->trip_count; t++) {
        int32_t next = settler->successor[t];
        int32_t spare_s = next == NONE ? INT32_MAX : gap_s(network, t, next) - run_s(network, t, next);
        if (network->trips[t].turn_s > spare_s) {
            network->trips[t].turn_s = spare_s;
            count_repair(&settler->turns, t, next);
        }
    }
}

/* Numbers the blocks by their first trips again, and forgets those that are left empty. */
static void renumber_blocks(struct network *network)
{
    struct names old = network->block_ids;
    network->block_ids = (struct names){0};
    for (int32_t t = 0; t < network->trip_count; t++)
        if (network->trips[t].block != NONE)
            network->trips[t].block = names_add(&network->block_ids, old.text[network->trips[t].block]);
    names_free(&old);
}

static void note_repairs(const struct settler *settler, const struct repairs *repairs, const char *what)
{
    const struct network *network = settler->network;
    if (!repairs->count)
        return;
    const struct trip *from = &network->trips[repairs->from];
    notes_say(&settler->day->source->notes, "warning: trips %s and %s%s%s %s (%d such %s)", from->id,
              network->trips[repairs->to].id, from->block == NONE ? "" : " of block ",
              from->block == NONE ? "" : network->block_ids.text[from->block], what, repairs->count,
              repairs->count == 1 ? "case" : "cases");
}

void settle_blocks(struct day *day)
{
    struct network *network = day->network;
    struct settler settler = {.day = day,
                              .network = network,
                              .successor = NEW(int32_t, network->trip_count),
                              .is_followed = NEW(bool, network->trip_count)};
    bool *depots = NEW(bool, MOST_PARTS * network->depot_count);
    for (int32_t p = 0; p < MOST_PARTS; p++)
        settler.parts[p].depots = depots + p * network->depot_count;
    memset(settler.successor, NONE, (size_t)network->trip_count * sizeof *settler.successor);
    put_chains_in_blocks(&settler);
    settle_all(&settler);
    shorten_turns(&settler);
    renumber_blocks(network);
    note_repairs(&settler, &settler.overlaps, "overlap; both are kept, on two buses");
    note_repairs(&settler, &settler.kept_apart, "cannot share a bus under the rules; the block is split");
    note_repairs(&settler, &settler.dropped_links, "are linked but cannot share a bus; the link is dropped");
    note_repairs(&settler, &settler.deadheads, "leave too little time for the deadhead, which is shortened to fit");
    note_repairs(&settler, &settler.turns, "leave too little time to turn; the turn is shortened to fit");
    free(depots);
    free(settler.successor);
    free(settler.is_followed);
}
