#include "tree/rounds.h"

#include <math.h>

#include "base/numbers.h"

/* A strategy lists its vehicles, parted by spaces, and for each the leaves that it loads from, in order, until it is
 * full. Leaves are numbered from the longest; those on a stem come first.
 *
 * Below, a is the depth, b the stem, w1 >= w2 >= ... the leaves, W their sum and r = (sqrt(41) - 1) / 4. */
static const char *const strategies[][9] = {
    [CASE_ONE_LEAF] = {"1"},
    /* (2a + W) / (a + W) <= 4/3, since W >= 2a. */
    [CASE_TWO_LONG_LEAVES] = {"1 2"},
    /* (3a + W) / (2a + W) <= 4/3 if a <= W; otherwise (a + w1 + w3) / (a + w1) <= 4/3. */
    [CASE_THREE_LEAVES] = {"1 2 3", "13"},
    /* The paper's two strategies, which meet at r. */
    [CASE_FOUR_LEAVES] = {"13 234", "14 24 3"},
    /* The first three all exceed r only if the stem is short, w4 > w3 and r w3 < a < 1.85 w3. Then either leaf 4 fits
     * beside another (the next three), or leaves 4, 1 and 2 hold two loads (the next), or this is the case of four
     * leaves with leaf 3 the shortest (the last). */
    [CASE_STEM_AND_LEAF] = {"13 23 4", "13 234", "13", "14 2 3", "24 1 3", "34 1 2", "4 1 2", "42 123"},
};

/* Lengths are one way. */
struct account {
    double cost;
    double bound_fall; /* on the edges below the round's vertex */
    int64_t delivered;
};

/* Every edge on the way to the depot loses at least the whole loads that were delivered. */
static double ratio_of(struct account account, double depth, int64_t capacity)
{
    int64_t whole_loads = account.delivered / capacity;
    double fall = account.bound_fall + depth * (double)whole_loads;
    return account.cost <= fall ? 1 : fall > 0 ? account.cost / fall : INFINITY;
}

void sort_longest_first(struct leaf *leaves, int32_t count)
{
    for (int32_t n = 1; n < count; n++) {
        struct leaf leaf = leaves[n];
        int32_t at = n;
        for (; at > 0 && leaves[at - 1].length < leaf.length; at--)
            leaves[at] = leaves[at - 1];
        leaves[at] = leaf;
    }
}

static double bound_below(const struct selection *selection, int64_t capacity)
{
    double bound = 0;
    int64_t stem_demand = 0;
    for (int32_t n = 0; n < selection->count; n++) {
        bound += selection->leaves[n].demand ? selection->leaves[n].length : 0;
        stem_demand += n < selection->stem_leaves ? selection->leaves[n].demand : 0;
    }
    return bound + selection->stem_length * (double)traffic_of(stem_demand, capacity);
}

/* What a strategy would do, on a copy of the selection. */
static struct account try_strategy(const char *strategy, struct selection selection, int64_t capacity)
{
    struct account account = {.bound_fall = bound_below(&selection, capacity)};
    for (const char *at = strategy; *at; at += *at == ' ') {
        int64_t room = capacity;
        bool uses_stem = false;
        for (; *at && *at != ' '; at++) {
            struct leaf *leaf = &selection.leaves[*at - '1'];
            int64_t amount = min64(leaf->demand, room);
            account.cost += amount ? leaf->length : 0;
            uses_stem |= amount && *at - '1' < selection.stem_leaves;
            leaf->demand -= amount;
            room -= amount;
        }
        account.cost += selection.depth + (uses_stem ? selection.stem_length : 0);
        account.delivered += capacity - room;
    }
    account.bound_fall -= bound_below(&selection, capacity);
    return account;
}

void round_play(struct rounds *rounds, enum round_case which, struct selection *selection)
{
    int64_t capacity = rounds->tours->tree->capacity;
    sort_longest_first(selection->leaves, selection->stem_leaves ? selection->stem_leaves : selection->count);
    const char *best = strategies[which][0];
    double best_ratio = INFINITY;
    for (const char *const *strategy = strategies[which]; *strategy; strategy++) {
        double ratio = ratio_of(try_strategy(*strategy, *selection, capacity), selection->depth, capacity);
        if (ratio < best_ratio) {
            best = *strategy;
            best_ratio = ratio;
        }
    }
    for (const char *at = best; *at; at++) {
        if (*at == ' ')
            tours_send(rounds->tours);
        else
            tours_load(rounds->tours, &selection->leaves[*at - '1']);
    }
    tours_send(rounds->tours);
    rounds->worst_ratio = fmax(rounds->worst_ratio, best_ratio);
}

static void load_counted(struct tours *tours, struct leaf *leaf, struct account *account)
{
    int64_t before = leaf->demand;
    tours_load(tours, leaf);
    account->delivered += before - leaf->demand;
    account->cost += leaf->demand < before ? leaf->length : 0;
    account->bound_fall += before && !leaf->demand ? leaf->length : 0;
}

static struct leaf *filler_of(struct chain *level)
{
    return &level->leaves[level->leaf_count - 1];
}

/* The shortest leaf of each level is filler. Every other leaf, from the deepest, gets a vehicle, which tops up with its
 * level's filler and then with that of the level above. So each filler is visited twice, and nothing else is wasted. */
static void serve_chain(struct tours *tours, struct chain *top, double depth, struct account *account)
{
    struct chain *level = top;
    for (top->above = NULL;; level = level->below) {
        sort_longest_first(level->leaves, level->leaf_count);
        if (!level->below)
            break;
        level->below->above = level;
    }
    /* Close to the depot, a third vehicle costs less than a second visit to the filler. */
    bool filler_goes_alone = level == top && level->depth < filler_of(level)->length;
    if (filler_goes_alone) {
        load_counted(tours, filler_of(level), account);
        tours_send(tours);
        account->cost += level->depth;
    }
    for (; level; level = level->above) {
        for (int32_t n = 0; n < level->leaf_count - 1; n++) {
            load_counted(tours, &level->leaves[n], account);
            load_counted(tours, filler_of(level), account);
            if (level->above)
                load_counted(tours, filler_of(level->above), account);
            tours_send(tours);
            account->cost += level->depth;
            account->bound_fall += level->depth - depth;
        }
    }
}

void round_of_chains(struct rounds *rounds, double depth, struct chain *first, struct chain *second)
{
    struct account account = {0};
    serve_chain(rounds->tours, first, depth, &account);
    if (second)
        serve_chain(rounds->tours, second, depth, &account);
    bool emptied = account.delivered == first->demand + (second ? second->demand : 0);
    double ratio = emptied ? ratio_of(account, depth, rounds->tours->tree->capacity) : INFINITY;
    rounds->worst_ratio = fmax(rounds->worst_ratio, ratio);
}
