#include "vsp/dynamic/bundle.h"

#include <math.h>
#include <string.h>

#define MIXING_ACCURACY 0.1 /* as a share of the promise */
#define AGREED_SPREAD 1e-3  /* a variance of the mixtures that counts as none */
/* The stride grows after a step that gains this share of its promise, and shrinks after one that loses that share. */
#define GOOD_GAIN 0.3
#define BAD_LOSS 0.3
#define STRIDE_GROWTH 3
#define STRIDE_SHRINKAGE 0.5
/* As multiples of the gap. A shorter stride crawls, and with a longer one the mixtures are slow to move together. */
#define LEAST_STRIDE 0.03
#define MOST_STRIDE 20

enum {
    MOST_SWEEPS = 15,
    MOVES_PER_SWEEP = 6, /* for each voter */
};

void bundle_allocate(struct bundle *bundle, int32_t voter_count, int32_t decision_count, struct arena *arena)
{
    *bundle = (struct bundle){.voters = ARENA_NEW(arena, struct voter, voter_count),
                              .voter_count = voter_count,
                              .contested = ARENA_NEW(arena, int32_t, decision_count),
                              .is_contested = ARENA_NEW(arena, bool, decision_count),
                              .marked = ARENA_NEW(arena, bool, decision_count),
                              .mean_dissent = ARENA_NEW(arena, double, decision_count)};
    for (int32_t v = 0; v < voter_count && !arena->failed; v++) {
        struct voter *voter = &bundle->voters[v];
        voter->centre = ARENA_NEW(arena, double, decision_count);
        voter->multipliers = ARENA_NEW(arena, double, decision_count);
        voter->dissent = ARENA_NEW(arena, double, decision_count);
        int32_t *dissents = ARENA_NEW(arena, int32_t, (int64_t)MOST_BALLOTS * decision_count);
        for (size_t b = 0; b < MOST_BALLOTS && dissents; b++)
            voter->ballots[b].dissents = dissents + b * (size_t)decision_count;
    }
}

bool ballot_dissents(const struct ballot *ballot, int32_t decision)
{
    for (int32_t k = 0; k < ballot->dissent_count; k++)
        if (ballot->dissents[k] == decision)
            return true;
    return false;
}

/* A free place, or else that of the ballot that has counted least and longest ago. */
static struct ballot *make_room(struct voter *voter)
{
    if (voter->ballot_count < MOST_BALLOTS)
        return &voter->ballots[voter->ballot_count++];
    struct ballot *least = voter->ballots;
    for (struct ballot *ballot = least; ballot < voter->ballots + MOST_BALLOTS; ballot++)
        if (ballot->share < least->share || (ballot->share == least->share && ballot->last_used < least->last_used))
            least = ballot;
    return least;
}

static void count_overlaps(struct bundle *bundle, struct voter *voter, const struct ballot *ballot)
{
    for (int32_t k = 0; k < ballot->dissent_count; k++)
        bundle->marked[ballot->dissents[k]] = true;
    for (int32_t own = (int32_t)(ballot - voter->ballots), b = 0; b < voter->ballot_count; b++) {
        int32_t shared = 0;
        for (int32_t k = 0; k < voter->ballots[b].dissent_count; k++)
            shared += bundle->marked[voter->ballots[b].dissents[k]];
        voter->overlaps[own][b] = voter->overlaps[b][own] = shared;
    }
    for (int32_t k = 0; k < ballot->dissent_count; k++)
        bundle->marked[ballot->dissents[k]] = false;
}

struct ballot *bundle_add(struct bundle *bundle, int32_t index, const int32_t *dissents, int32_t count, double cost)
{
    struct voter *voter = &bundle->voters[index];
    size_t bytes = (size_t)count * sizeof *dissents;
    for (struct ballot *ballot = voter->ballots; ballot < voter->ballots + voter->ballot_count; ballot++)
        if (ballot->dissent_count == count && memcmp(ballot->dissents, dissents, bytes) == 0) {
            ballot->last_used = ++bundle->clock;
            return ballot;
        }
    struct ballot *ballot = make_room(voter);
    *ballot = (struct ballot){
        .dissents = ballot->dissents, .dissent_count = count, .last_used = ++bundle->clock, .cost = cost};
    memcpy(ballot->dissents, dissents, bytes);
    count_overlaps(bundle, voter, ballot);
    for (int32_t k = 0; k < count; k++) {
        if (!bundle->is_contested[dissents[k]])
            bundle->contested[bundle->contested_count++] = dissents[k];
        bundle->is_contested[dissents[k]] = true;
    }
    return ballot;
}

/* Branches are lifted in the reverse order, so a ballot that is newer than a branch is barred by none when it goes. */
void bundle_branch(struct bundle *bundle, int32_t decision, bool dissent, bool in_force)
{
    for (struct voter *voter = bundle->voters; voter < bundle->voters + bundle->voter_count; voter++)
        for (struct ballot *ballot = voter->ballots; ballot < voter->ballots + voter->ballot_count; ballot++)
            if (ballot_dissents(ballot, decision) != dissent) {
                ballot->barred += in_force ? 1 : -1;
                ballot->share = 0;
            }
}

static void move_centre(struct bundle *bundle, double value)
{
    bundle->centre_value = value;
    for (struct voter *voter = bundle->voters; voter < bundle->voters + bundle->voter_count; voter++)
        for (int32_t k = 0; k < bundle->contested_count; k++)
            voter->centre[bundle->contested[k]] = voter->multipliers[bundle->contested[k]];
}

void bundle_restart(struct bundle *bundle, double value)
{
    move_centre(bundle, value);
    bundle->stride = bundle->first_stride;
}

void bundle_observe(struct bundle *bundle, double value)
{
    double gain = value - bundle->centre_value;
    if (gain > 0)
        move_centre(bundle, value);
    if (gain > GOOD_GAIN * bundle->promise)
        bundle->stride = fmin(bundle->largest_multiplier, STRIDE_GROWTH * bundle->stride);
    else if (gain < -BAD_LOSS * bundle->promise)
        bundle->stride *= STRIDE_SHRINKAGE;
}

void bundle_suit_gap(struct bundle *bundle, double gap)
{
    double stride = fmax(LEAST_STRIDE * gap, fmin(MOST_STRIDE * gap, bundle->stride));
    bundle->stride = fmin(bundle->largest_multiplier, stride);
}

static void add_share(struct bundle *bundle, struct voter *voter, const struct ballot *ballot, double share)
{
    for (int32_t k = 0; k < ballot->dissent_count; k++) {
        voter->dissent[ballot->dissents[k]] += share;
        bundle->mean_dissent[ballot->dissents[k]] += voter->probability * share;
    }
}

/* Sums the mixtures afresh. The share of ballots that are barred or gone passes to the voter's latest. */
static void sum_mixtures(struct bundle *bundle)
{
    for (int32_t k = 0; k < bundle->contested_count; k++)
        bundle->mean_dissent[bundle->contested[k]] = 0;
    for (struct voter *voter = bundle->voters; voter < bundle->voters + bundle->voter_count; voter++) {
        for (int32_t k = 0; k < bundle->contested_count; k++)
            voter->dissent[bundle->contested[k]] = 0;
        struct ballot *latest = voter->ballots, *end = voter->ballots + voter->ballot_count;
        double missing = 1;
        for (struct ballot *ballot = voter->ballots; ballot < end; ballot++) {
            missing -= ballot->share;
            if (!ballot->barred && (latest->barred || ballot->last_used > latest->last_used))
                latest = ballot;
        }
        latest->share += fmax(0, missing);
        for (struct ballot *ballot = voter->ballots; ballot < end; ballot++)
            if (ballot->share > 0)
                add_share(bundle, voter, ballot, ballot->share);
    }
}

static void set_multipliers(const struct bundle *bundle, struct voter *voter, double stride)
{
    for (int32_t k = 0; k < bundle->contested_count; k++) {
        int32_t d = bundle->contested[k];
        voter->multipliers[d] = voter->centre[d] + stride * (voter->dissent[d] - bundle->mean_dissent[d]);
    }
}

/* At the multipliers that the mixtures imply: their value, and that of each voter's best ballot. */
struct mixing {
    double mixed, best;
};

/* Some of a voter's ballots, with their values at its multipliers. */
struct shortlist {
    int32_t count;
    int32_t indices[MOST_BALLOTS];
    double values[MOST_BALLOTS];
    double shares[MOST_BALLOTS]; /* when they were listed */
};

/* Lists the ballots in the mixture and, if `thorough`, those that could improve it. */
static void list_ballots(const struct voter *voter, bool thorough, struct shortlist *list, struct mixing *mixing)
{
    double least = INFINITY;
    list->count = 0;
    for (int32_t b = 0; b < voter->ballot_count; b++) {
        const struct ballot *ballot = &voter->ballots[b];
        if (ballot->barred || (!thorough && ballot->share == 0))
            continue;
        double value = ballot->cost;
        for (int32_t k = 0; k < ballot->dissent_count; k++)
            value += voter->multipliers[ballot->dissents[k]];
        mixing->mixed += voter->probability * ballot->share * value;
        if (ballot->share > 0 || value < least) {
            list->indices[list->count] = b;
            list->shares[list->count] = ballot->share;
            list->values[list->count++] = value;
        }
        least = value < least ? value : least;
    }
    mixing->best += voter->probability * least;
}

/* Moves share from the dearest listed ballot to the cheapest, as far as that pays. Returns whether it did. */
static bool move_share(struct voter *voter, struct shortlist *list, double curvature)
{
    int32_t cheapest = 0, dearest = 0;
    double least = INFINITY, most = -INFINITY;
    for (int32_t k = 0; k < list->count; k++) {
        double value = list->values[k], held = voter->ballots[list->indices[k]].share > 0 ? value : -INFINITY;
        cheapest = value < least ? list->indices[k] : cheapest;
        least = value < least ? value : least;
        dearest = held > most ? list->indices[k] : dearest;
        most = held > most ? held : most;
    }
    if (most <= least)
        return false;
    const int32_t *gains = voter->overlaps[cheapest], *loses = voter->overlaps[dearest];
    int32_t differences = gains[cheapest] + loses[dearest] - 2 * gains[dearest];
    double moved = (most - least) / (curvature * differences), *share = &voter->ballots[dearest].share;
    moved = moved < *share ? moved : *share;
    *share -= moved;
    voter->ballots[cheapest].share += moved;
    for (int32_t k = 0; k < list->count; k++)
        list->values[k] += curvature * moved * (gains[list->indices[k]] - loses[list->indices[k]]);
    return true;
}

static void improve_mixture(struct bundle *bundle, struct voter *voter, bool thorough, struct mixing *mixing)
{
    set_multipliers(bundle, voter, bundle->stride);
    struct shortlist list;
    list_ballots(voter, thorough, &list, mixing);
    for (int32_t move = 0; move < MOVES_PER_SWEEP; move++)
        if (!move_share(voter, &list, bundle->stride * (1 - voter->probability)))
            break;
    for (int32_t k = 0; k < list.count; k++) {
        struct ballot *ballot = &voter->ballots[list.indices[k]];
        if (ballot->share > list.shares[k])
            ballot->last_used = bundle->clock;
        if (ballot->share != list.shares[k])
            add_share(bundle, voter, ballot, ballot->share - list.shares[k]);
    }
}

static void mix(struct bundle *bundle)
{
    for (int32_t sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        struct mixing mixing = {0};
        bool thorough = sweep % 2 == 0;
        for (int32_t v = 0; v < bundle->voter_count; v++)
            improve_mixture(bundle, &bundle->voters[v], thorough, &mixing);
        if (thorough && mixing.mixed - mixing.best <=
                            MIXING_ACCURACY * fmax(bundle->tolerance, mixing.mixed - bundle->centre_value))
            break;
    }
}

/* Sets the multipliers and the promise. Returns the variance of the mixtures. */
static double conclude_mixing(struct bundle *bundle)
{
    double spread = 0, value = 0;
    for (struct voter *voter = bundle->voters; voter < bundle->voters + bundle->voter_count; voter++) {
        set_multipliers(bundle, voter, bundle->stride);
        for (int32_t b = 0; b < voter->ballot_count; b++)
            value += voter->probability * voter->ballots[b].share * voter->ballots[b].cost;
        for (int32_t k = 0; k < bundle->contested_count; k++) {
            int32_t d = bundle->contested[k];
            double excess = voter->dissent[d] - bundle->mean_dissent[d];
            spread += voter->probability * excess * excess;
            value += voter->probability * voter->dissent[d] * voter->multipliers[d];
        }
    }
    bundle->promise = value - bundle->centre_value;
    return spread;
}

/* Shrinks a decision's multipliers together, so that they still sum to 0. */
static void limit_multipliers(struct bundle *bundle)
{
    for (int32_t k = 0; k < bundle->contested_count; k++) {
        int32_t d = bundle->contested[k];
        double largest = 0;
        for (int32_t v = 0; v < bundle->voter_count; v++)
            largest =
                fabs(bundle->voters[v].multipliers[d]) > largest ? fabs(bundle->voters[v].multipliers[d]) : largest;
        for (int32_t v = 0; v < bundle->voter_count && largest > bundle->largest_multiplier; v++)
            bundle->voters[v].multipliers[d] *= bundle->largest_multiplier / largest;
    }
}

bool bundle_propose(struct bundle *bundle)
{
    sum_mixtures(bundle);
    for (;;) {
        mix(bundle);
        double spread = conclude_mixing(bundle);
        if (bundle->promise > bundle->tolerance) {
            limit_multipliers(bundle);
            return true;
        }
        /* While the mixtures still differ, a small promise only says that the stride is too short. */
        if (spread <= AGREED_SPREAD || bundle->stride >= bundle->largest_multiplier)
            break;
        bundle->stride *= STRIDE_GROWTH;
    }
    for (int32_t v = 0; v < bundle->voter_count; v++)
        set_multipliers(bundle, &bundle->voters[v], 0);
    return false;
}

struct ballot *bundle_nearest(struct bundle *bundle, double *distance)
{
    double from_reference = 0;
    for (int32_t k = 0; k < bundle->contested_count; k++)
        from_reference += bundle->mean_dissent[bundle->contested[k]];
    struct ballot *nearest = NULL;
    *distance = INFINITY;
    for (struct voter *voter = bundle->voters; voter < bundle->voters + bundle->voter_count; voter++)
        for (struct ballot *ballot = voter->ballots; ballot < voter->ballots + voter->ballot_count; ballot++) {
            double sum = from_reference;
            for (int32_t k = 0; k < ballot->dissent_count; k++)
                sum += 1 - 2 * bundle->mean_dissent[ballot->dissents[k]];
            if (!ballot->barred && sum < *distance) {
                *distance = sum;
                nearest = ballot;
            }
        }
    return nearest;
}
