/* Back to the blocks. After a shortage they may be so interwoven that no exchange of two or three buses parts them, so
 * all the work from some moment on is dealt out again, block by block. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "vsp/exchange/roster.h"

enum {
    MOMENTS_TRIED = 12,
    MOMENTS_APART_S = 600,
};

struct loose_trip {
    int32_t departure_s, arrival_s, trip;
    int32_t after; /* the trip that it should follow, or a negative number */
    bool linked;   /* it must */
};

struct deal {
    struct roster *roster;
    struct loose_trip *loose;
    int32_t loose_count;
    int32_t *last_node; /* for each bus */
    bool *awaited;      /* for each trip: a loose one should follow it */
};

static int by_time(const void *left, const void *right)
{
    const struct loose_trip *a = left, *b = right;
    if (a->departure_s != b->departure_s)
        return compare64(a->departure_s, b->departure_s);
    return a->arrival_s != b->arrival_s ? compare64(a->arrival_s, b->arrival_s) : compare64(a->trip, b->trip);
}

/* The bus keeps what is fixed, and what leaves before from_s. */
static void loosen(struct deal *deal, int32_t bus, int32_t from_s)
{
    struct roster *roster = deal->roster;
    struct node *nodes = roster->nodes;
    int32_t kept = head_of(roster, bus);
    while (nodes[kept].next != END && (nodes[kept].fixed || roster->trips[nodes[kept].next].departure_s < from_s))
        kept = nodes[kept].next;
    for (int32_t node = kept, trip; (trip = nodes[node].next) != END; node = trip) {
        int32_t after = nodes[node].fixed ? node : roster->input.problem.trips[trip].block_before;
        deal->loose[deal->loose_count++] = (struct loose_trip){
            roster->trips[trip].departure_s, roster->trips[trip].arrival_s, trip, after, nodes[node].fixed};
        if (after >= 0)
            deal->awaited[after] = true;
    }
    nodes[kept].next = END;
    deal->last_node[bus] = kept;
    reprice_bus(roster, bus);
}

/* The bus that ends with the trip before it. Else a free one: the least late, in use, and with least time to spare. */
static int32_t choose_bus(const struct deal *deal, const struct loose_trip *loose)
{
    const struct roster *roster = deal->roster;
    int32_t best = END;
    int64_t best_rank = INT64_MAX;
    for (int32_t bus = 0; bus < roster->bus_count; bus++) {
        if (!is_real(roster, bus) || !may_take(roster, bus, loose->trip))
            continue;
        int32_t node = deal->last_node[bus], last = trip_at(roster, node);
        if (last >= 0 && last == loose->after)
            return bus;
        if (loose->linked || (last >= 0 && deal->awaited[last]))
            continue;
        int64_t spare_s = loose->departure_s - earliest_start_s(roster, node, loose->trip);
        bool is_new = roster->buses[bus].unused && node == head_of(roster, bus);
        int64_t rank = spare_s < 0 ? INT32_MAX - spare_s : spare_s + (is_new ? INT32_MAX / 2 : 0);
        if (rank < best_rank) {
            best = bus;
            best_rank = rank;
        }
    }
    return best;
}

/* False if some trip finds no bus, which leaves the roster in pieces. */
static bool deal_from(struct deal *deal, int32_t from_s)
{
    struct roster *roster = deal->roster;
    deal->loose_count = 0;
    memset(deal->awaited, 0, (size_t)roster->trip_count * sizeof *deal->awaited);
    for (int32_t bus = 0; bus < roster->bus_count; bus++)
        loosen(deal, bus, from_s);
    qsort(deal->loose, (size_t)deal->loose_count, sizeof *deal->loose, by_time);
    for (const struct loose_trip *loose = deal->loose; loose < deal->loose + deal->loose_count; loose++) {
        int32_t bus = choose_bus(deal, loose);
        if (bus == END)
            return false;
        if (loose->after >= 0)
            deal->awaited[loose->after] = false;
        roster->nodes[deal->last_node[bus]].next = loose->trip;
        roster->nodes[loose->trip].next = END;
        deal->last_node[bus] = loose->trip;
        reprice_bus(roster, bus);
    }
    return true;
}

static void save_links(const struct roster *roster, int32_t *next)
{
    for (int32_t node = 0; node < roster->trip_count + roster->bus_count; node++)
        next[node] = roster->nodes[node].next;
}

static void load_links(struct roster *roster, const int32_t *next)
{
    for (int32_t node = 0; node < roster->trip_count + roster->bus_count; node++)
        roster->nodes[node].next = next[node];
    for (int32_t bus = 0; bus < roster->bus_count; bus++)
        reprice_bus(roster, bus);
}

layover_status restore_blocks(struct roster *roster, layover_error *error)
{
    SCOPED_ARENA(scratch);
    size_t node_count = (size_t)roster->trip_count + (size_t)roster->bus_count;
    int32_t *found = ARENA_NEW(&scratch, int32_t, node_count), *best = ARENA_NEW(&scratch, int32_t, node_count);
    struct deal deal = {.roster = roster};
    deal.loose = ARENA_NEW(&scratch, struct loose_trip, roster->trip_count);
    deal.last_node = ARENA_NEW(&scratch, int32_t, roster->bus_count);
    deal.awaited = ARENA_NEW(&scratch, bool, roster->trip_count);
    if (scratch.failed)
        return fail_memory(error);
    save_links(roster, found);
    /* Advice is not taken back for less than a change. */
    int64_t worthwhile = roster_cost(roster) - roster->input.costs.change, least = worthwhile;
    int32_t from_s = roster->input.problem.now_s + roster->input.problem.notice_s;
    for (int32_t n = 0; n < MOMENTS_TRIED && meter_spend(&roster->meter, roster->trip_count); n++) {
        if (deal_from(&deal, from_s + n * MOMENTS_APART_S) && roster_cost(roster) < least) {
            least = roster_cost(roster);
            save_links(roster, best);
        }
        load_links(roster, found);
    }
    if (least == worthwhile)
        return LAYOVER_OK;
    load_links(roster, best);
    roster->exchange_count++;
    return improve_roster(roster, error);
}
