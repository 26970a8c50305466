/* Where idle buses wait. A bus at the right terminal can take over a trip once its own bus is plainly late, where one
 * in the depot must be sent on a guess. Each idle bus in turn takes the place where it adds most to the others' cover.
 */
#include <stdlib.h>

#include "vsp/exchange/roster.h"

enum {
    PLACES_TRIED = 12,
    MOST_RISKS = 400,
};

/* A trip that may start late, and what a bus at its first stop would save. */
struct risk {
    int32_t trip;
    int64_t worth;
    double open; /* the share that no idle bus covers */
};

struct reserve {
    const struct roster *roster;
    struct risk *risks; /* the greatest first */
    int32_t risk_count;
    int32_t until_s;
};

/* An idle bus at one place. */
struct post {
    int32_t bus, place;
    int32_t from_s, until_s;
};

static int greatest_first(const void *left, const void *right)
{
    const struct risk *a = left, *b = right;
    return a->worth != b->worth ? compare64(b->worth, a->worth) : compare64(a->trip, b->trip);
}

static void list_risks(struct reserve *reserve)
{
    const struct roster *roster = reserve->roster;
    const layover_costs *costs = &roster->input.costs;
    int64_t most = (int64_t)(RISK_CAP_SHARE * (double)late_start_cost(costs));
    for (int32_t trip = 0; trip < roster->trip_count; trip++) {
        const struct node *node = &roster->nodes[trip];
        if (node->bus == END || !is_real(roster, node->bus) || !node->lateness.late_weight ||
            roster->nodes[node->previous].fixed || roster->trips[trip].departure_s >= reserve->until_s)
            continue;
        /* A rescue costs a change, but so would mending the knock-on. Certain lateness has had its chance of a bus. */
        int64_t worth = node->late_cost * FULL_WEIGHT / node->discount -
                        costs->change * node->lateness.late_weight / WEIGHT_SUM / 2;
        if (worth > 0 && node->lateness.least_s <= costs->tolerance_s)
            reserve->risks[reserve->risk_count++] =
                (struct risk){trip, (int64_t)(RISK_WEIGHT * (double)min64(worth, most)), 1};
    }
    qsort(reserve->risks, (size_t)reserve->risk_count, sizeof *reserve->risks, greatest_first);
    reserve->risk_count = min32(reserve->risk_count, MOST_RISKS);
}

/* The share of a risk that the post removes. */
static double cover(const struct roster *roster, const struct post *post, int32_t trip)
{
    const layover_trip *own = &roster->trips[trip];
    const layover_exchange_bus *bus = &roster->buses[post->bus];
    int32_t way_s = drive_s(roster, post->place, own->from), reach_s = REACH_S + roster->input.problem.notice_s;
    int32_t warning_s = way_s + roster->input.problem.notice_s;
    if (warning_s >= reach_s || post->from_s + way_s > own->departure_s + roster->input.costs.tolerance_s ||
        post->until_s < own->departure_s || !may_take(roster, post->bus, trip))
        return 0;
    if (bus->last_trip != END && bus->stance != LAYOVER_IN_DEPOT && !bus->been_home &&
        !may_follow(roster, bus->last_trip, trip, way_s))
        return 0;
    return COVER_SHARE * (reach_s - warning_s) / reach_s * HALF_COVER_S / (HALF_COVER_S + warning_s);
}

static struct post post_at(const struct reserve *reserve, int32_t bus, int32_t place)
{
    const struct roster *roster = reserve->roster;
    const layover_exchange_problem *problem = &roster->input.problem;
    int32_t head = head_of(roster, bus), next = roster->nodes[head].next, here = place_at(roster, bus, head);
    int32_t free_s =
        max32(roster->nodes[head].earliest_free_s, problem->now_s + (place == here ? 0 : problem->notice_s));
    struct post post = {bus, place, free_s + drive_s(roster, here, place), INT32_MAX};
    if (next != END)
        post.until_s = roster->trips[next].departure_s - drive_s(roster, place, roster->trips[next].from);
    return post;
}

/* Getting there, waiting as far ahead as we look, and going on to its next trip or home. */
static int64_t price_of(const struct reserve *reserve, const struct post *post)
{
    const struct roster *roster = reserve->roster;
    const layover_costs *costs = &roster->input.costs;
    int32_t head = head_of(roster, post->bus), next = roster->nodes[head].next, home = depot_place(roster, post->bus);
    int32_t way_s = drive_s(roster, place_at(roster, post->bus, head), post->place) +
                    drive_s(roster, post->place, next == END ? home : roster->trips[next].from);
    int32_t wait_s = post->place == home ? 0 : max32(0, min32(post->until_s, reserve->until_s) - post->from_s);
    return costs->drive_per_s * way_s + costs->wait_per_s * wait_s;
}

/* Where the bus waits if it is told nothing. */
static struct post usual_post(const struct reserve *reserve, int32_t bus)
{
    const struct roster *roster = reserve->roster;
    struct post home = post_at(reserve, bus, depot_place(roster, bus));
    struct post here = post_at(reserve, bus, place_at(roster, bus, head_of(roster, bus)));
    bool has_work = roster->nodes[head_of(roster, bus)].next != END;
    return has_work && (home.from_s > home.until_s || price_of(reserve, &here) <= price_of(reserve, &home)) ? here
                                                                                                            : home;
}

static int64_t merit_of(const struct reserve *reserve, const struct post *post)
{
    double saved = 0;
    for (const struct risk *risk = reserve->risks; risk < reserve->risks + reserve->risk_count; risk++)
        saved += (double)risk->worth * risk->open * cover(reserve->roster, post, risk->trip);
    return (int64_t)saved - price_of(reserve, post);
}

static void occupy(struct reserve *reserve, const struct post *post, bool vacate)
{
    for (struct risk *risk = reserve->risks; risk < reserve->risks + reserve->risk_count; risk++) {
        double left = 1 - cover(reserve->roster, post, risk->trip);
        risk->open = vacate ? risk->open / left : risk->open * left;
    }
}

static bool is_idle(const struct roster *roster, int32_t bus)
{
    const struct node *head = &roster->nodes[head_of(roster, bus)];
    const layover_exchange_problem *problem = &roster->input.problem;
    return is_real(roster, bus) && !roster->buses[bus].unused && head->earliest_free_s < problem->decide_until_s &&
           !head->fixed &&
           (head->next == END || set_off_s(roster, head_of(roster, bus), head->next, 0) > problem->decide_until_s ||
            roster->trips[head->next].departure_s > problem->decide_until_s + problem->horizon_s);
}

/* The first stops of the greatest open risks, with the trip for each. */
static int32_t list_places(const struct reserve *reserve, int32_t *trips)
{
    int32_t count = 0;
    for (int32_t n = 0; n < reserve->risk_count && count < PLACES_TRIED; n++) {
        int32_t trip = reserve->risks[n].trip, known = 0;
        while (known < count && reserve->roster->trips[trips[known]].from != reserve->roster->trips[trip].from)
            known++;
        if (known == count)
            trips[count++] = trip;
    }
    return count;
}

static struct post best_post(const struct reserve *reserve, struct post present, int32_t *standby,
                             int32_t *guarded_trip)
{
    const struct roster *roster = reserve->roster;
    const layover_exchange_bus *own = &roster->buses[present.bus];
    int32_t here = place_at(roster, present.bus, head_of(roster, present.bus)), trips[PLACES_TRIED];
    int32_t longest_s = roster->input.timetable.longest_empty_run_s;
    /* Staying where it has arrived takes no thought from the driver, but a move or a recall must be worth the call. */
    int64_t call = 60 + (int64_t)((double)late_start_cost(&roster->input.costs) * STANDBY_CALL_SHARE),
            best = merit_of(reserve, &present);
    struct post chosen = present, usual = usual_post(reserve, present.bus);
    if (*standby && (merit_of(reserve, &usual) - call > best || !reserve->risk_count)) {
        best = merit_of(reserve, &usual);
        chosen = usual;
        *standby = 0;
    }
    for (int32_t n = list_places(reserve, trips) - 1; n >= 0; n--) {
        struct post post = post_at(reserve, present.bus, roster->trips[trips[n]].from);
        if (post.place == present.place || post.place == usual.place || post.from_s > post.until_s ||
            (longest_s && own->stance != LAYOVER_IN_DEPOT && drive_s(roster, here, post.place) > longest_s))
            continue;
        int64_t merit = merit_of(reserve, &post) - (post.place == here && !own->standby ? 0 : call);
        if (merit > best) {
            best = merit;
            chosen = post;
            *standby = post.place + 1;
            *guarded_trip = trips[n];
        }
    }
    return chosen;
}

bool place_standbys(const struct roster *roster, int32_t *standby, int32_t *guarded_trip)
{
    const layover_exchange_problem *problem = &roster->input.problem;
    SCOPED_ARENA(scratch);
    struct reserve reserve = {roster, ARENA_NEW(&scratch, struct risk, roster->trip_count), 0,
                              problem->now_s + problem->notice_s + problem->standby_s};
    struct post *posts = ARENA_NEW(&scratch, struct post, problem->bus_count);
    if (scratch.failed)
        return false;
    list_risks(&reserve);
    int32_t count = 0;
    for (int32_t bus = 0; bus < problem->bus_count; bus++) {
        const layover_exchange_bus *own = &roster->buses[bus];
        bool same_work = roster->nodes[head_of(roster, bus)].next == (own->trip_count ? own->trips[0] : END);
        guarded_trip[bus] = END;
        standby[bus] = own->may_stand_by && (same_work || is_idle(roster, bus)) ? own->standby : 0;
        if (!is_idle(roster, bus) && !standby[bus])
            continue;
        posts[count] = standby[bus] ? post_at(&reserve, bus, standby[bus] - 1) : usual_post(&reserve, bus);
        occupy(&reserve, &posts[count++], false);
    }
    /* Buses that are out already are asked first. */
    for (int in_depot = 0; in_depot < 2; in_depot++)
        for (struct post *post = posts; post < posts + count; post++) {
            const layover_exchange_bus *own = &roster->buses[post->bus];
            if (!own->may_stand_by || !is_idle(roster, post->bus) || (own->stance == LAYOVER_IN_DEPOT) != in_depot)
                continue;
            occupy(&reserve, post, true);
            *post = best_post(&reserve, *post, &standby[post->bus], &guarded_trip[post->bus]);
            occupy(&reserve, post, false);
        }
    return true;
}
