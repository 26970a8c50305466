#include "tree/reform.h"

#include "tree/rounds.h"

/* Three that wait, and three that a round leaves over. */
enum {
    MAX_LOOSE_LEAVES = 6
};

/* What hangs from a vertex once it is reshaped. */
struct branch {
    int32_t vertex, leaf_count;
    double depth;
    struct leaf leaves[MAX_LOOSE_LEAVES];
    struct chain *chain;
};

struct climb {
    struct rounds rounds;
    layover_tree_method method;
    int64_t capacity;
    struct chain *unused_chains, *freed_chains;
};

static struct leaf take_leaf(struct branch *branch, int32_t index)
{
    struct leaf leaf = branch->leaves[index];
    branch->leaves[index] = branch->leaves[--branch->leaf_count];
    return leaf;
}

static void put_leaf(struct branch *branch, struct leaf leaf)
{
    if (leaf.demand)
        branch->leaves[branch->leaf_count++] = leaf;
}

static void sort_lightest_first(struct branch *branch)
{
    for (int32_t n = 1; n < branch->leaf_count; n++) {
        for (struct leaf *at = &branch->leaves[n]; at > branch->leaves && at[-1].demand > at->demand; at--) {
            struct leaf heavier = at[-1];
            at[-1] = *at;
            *at = heavier;
        }
    }
}

static int64_t demand_of_last(const struct branch *branch, int32_t count)
{
    int64_t demand = 0;
    for (int32_t n = branch->leaf_count - count; n < branch->leaf_count; n++)
        demand += branch->leaves[n].demand;
    return demand;
}

static void serve_last_leaves(struct climb *climb, struct branch *branch, enum round_case which, int32_t count)
{
    struct selection selection = {.depth = branch->depth, .count = count};
    for (int32_t n = 0; n < count; n++)
        selection.leaves[n] = branch->leaves[--branch->leaf_count];
    round_play(&climb->rounds, which, &selection);
    for (int32_t n = 0; n < count; n++)
        put_leaf(branch, selection.leaves[n]);
}

/* A level made of the branch's last leaves: three of them, or two on top of `below`. */
static struct chain *new_level(struct climb *climb, struct branch *branch, struct chain *below)
{
    struct chain *level = climb->freed_chains ? climb->freed_chains : climb->unused_chains++;
    climb->freed_chains = level->below;
    *level = (struct chain){
        .leaf_count = below ? 2 : 3, .traffic = below ? below->traffic + 1 : 2, .depth = branch->depth, .below = below};
    level->demand = demand_of_last(branch, level->leaf_count) + (below ? below->demand : 0);
    for (int32_t n = 0; n < level->leaf_count; n++)
        level->leaves[n] = branch->leaves[--branch->leaf_count];
    return level;
}

/* Gives the level below. */
static struct chain *free_level(struct climb *climb, struct chain *level)
{
    struct chain *below = level->below;
    level->below = climb->freed_chains;
    climb->freed_chains = level;
    return below;
}

static void put_chain(struct climb *climb, struct branch *branch, struct chain *chain)
{
    if (!branch->chain && branch->depth > 0) {
        branch->chain = chain;
        return;
    }
    round_of_chains(&climb->rounds, branch->depth, chain, branch->chain);
    while (chain)
        chain = free_level(climb, chain);
    while (branch->chain)
        branch->chain = free_level(climb, branch->chain);
}

/* Filler that is longer than the way to the depot is not worth a second visit, so such a level is served at once. */
static void serve_top_if_short(struct climb *climb, struct branch *branch)
{
    struct chain *top = branch->chain;
    if (!top->below || top->leaves[0].length < top->depth || top->leaves[1].length < top->depth)
        return;
    struct selection selection = {.depth = top->depth, .count = 2, .leaves = {top->leaves[0], top->leaves[1]}};
    round_play(&climb->rounds, CASE_TWO_LONG_LEAVES, &selection);
    branch->chain = free_level(climb, top);
}

/* R4: the lightest leaf joins the heaviest that it fits beside. */
static bool join_leaves(struct climb *climb, struct branch *branch)
{
    for (int32_t n = branch->leaf_count - 1; n > 0; n--) {
        if (branch->leaves[0].demand + branch->leaves[n].demand <= climb->capacity) {
            tours_join_leaves(climb->rounds.tours, &branch->leaves[n], branch->leaves[0]);
            take_leaf(branch, 0);
            return true;
        }
    }
    return false;
}

/* R6: a leaf moves under the chain if that adds no traffic. A chain has under half a load of room, so the leaf always
 * fits beside one of the top level's. */
static bool slide_leaf(struct climb *climb, struct branch *branch)
{
    struct chain *top = branch->chain;
    if (!top || top->demand + branch->leaves[0].demand > top->traffic * climb->capacity)
        return false;
    struct leaf leaf = take_leaf(branch, 0), *host = top->leaves;
    sort_longest_first(top->leaves, top->leaf_count);
    while (host->demand + leaf.demand > climb->capacity)
        host++;
    tours_join_leaves(climb->rounds.tours, host, leaf);
    top->demand += leaf.demand;
    serve_top_if_short(climb, branch);
    return true;
}

static void serve_stem_and_leaf(struct climb *climb, struct branch *branch)
{
    struct chain *stem = branch->chain;
    struct selection selection = {
        .depth = branch->depth,
        .stem_length = stem->depth - branch->depth,
        .count = 4,
        .stem_leaves = 3,
        .leaves = {stem->leaves[0], stem->leaves[1], stem->leaves[2], take_leaf(branch, 0)},
    };
    branch->chain = free_level(climb, stem);
    round_play(&climb->rounds, CASE_STEM_AND_LEAF, &selection);
    /* At most two leaves are left on the stem. Once they are joined, if they can be, R3 or R5 removes it. */
    struct branch rest = {0};
    for (int32_t n = 0; n < selection.stem_leaves; n++)
        put_leaf(&rest, selection.leaves[n]);
    join_leaves(climb, &rest);
    for (int32_t n = 0; n < rest.leaf_count; n++) {
        rest.leaves[n].length += selection.stem_length;
        put_leaf(branch, rest.leaves[n]);
    }
    put_leaf(branch, selection.leaves[3]);
}

/* Applies one reform or plays one round, and says whether there was any. */
static bool simplify(struct climb *climb, struct branch *branch)
{
    int32_t count = branch->leaf_count;
    bool is_akk = climb->method == LAYOVER_TREE_AKK;
    sort_lightest_first(branch);
    if (!count)
        return false;
    if (join_leaves(climb, branch) || slide_leaf(climb, branch))
        return true;
    if (demand_of_last(branch, 1) == climb->capacity || (count >= 3 && branch->depth == 0))
        serve_last_leaves(climb, branch, CASE_ONE_LEAF, 1);
    else if (count >= 3 && demand_of_last(branch, 3) >= 2 * climb->capacity)
        serve_last_leaves(climb, branch, CASE_THREE_LEAVES, 3);
    else if (count >= 3 && (!is_akk || branch->chain))
        put_chain(climb, branch, new_level(climb, branch, NULL));
    else if (count >= 4)
        serve_last_leaves(climb, branch, CASE_FOUR_LEAVES, 4);
    else if (is_akk && branch->chain)
        serve_stem_and_leaf(climb, branch);
    else
        return false;
    return true;
}

static void settle(struct climb *climb, struct branch *branch)
{
    while (simplify(climb, branch))
        continue;
}

/* Afterwards the traffic of the branch is the sum of that of its parts, so its vertex can go (R3 and R5). */
static void close_branch(struct climb *climb, struct branch *branch)
{
    if (branch->leaf_count == 3) {
        put_chain(climb, branch, new_level(climb, branch, NULL));
        return;
    }
    const struct chain *top = branch->chain;
    if (top && branch->leaf_count == 2 &&
        top->demand + demand_of_last(branch, 2) <= (top->traffic + 1) * climb->capacity) {
        branch->chain = new_level(climb, branch, branch->chain);
        serve_top_if_short(climb, branch);
    }
}

static void hand_up(struct climb *climb, const struct branch *child, double edge_length, struct branch *parent)
{
    if (child->chain) {
        put_chain(climb, parent, child->chain);
        settle(climb, parent);
    }
    for (int32_t n = 0; n < child->leaf_count; n++) {
        struct leaf leaf = child->leaves[n];
        leaf.length += edge_length;
        put_leaf(parent, leaf);
        settle(climb, parent);
    }
}

double tree_reform_and_serve(struct tours *tours, layover_tree_method method, struct arena *scratch)
{
    const struct rooted_tree *tree = tours->tree;
    struct climb climb = {.rounds = {tours, 1}, .method = method, .capacity = tree->capacity};
    climb.unused_chains = ARENA_NEW(scratch, struct chain, tree->count / 2 + 1);
    /* The ancestors of the current vertex that have had a child. */
    struct branch *open = ARENA_NEW(scratch, struct branch, tree->count / 2 + 1);
    int32_t open_count = 0;
    for (int32_t v = tree->count - 1; v >= 0 && !scratch->failed; v--) {
        const struct vertex *vertex = &tree->vertices[v];
        struct branch branch = {.vertex = v, .depth = vertex->depth};
        if (open_count && open[open_count - 1].vertex == v)
            branch = open[--open_count];
        put_leaf(&branch, tours_leaf_at(tours, v));
        settle(&climb, &branch);
        close_branch(&climb, &branch);
        while (v == 0 && branch.leaf_count)
            serve_last_leaves(&climb, &branch, CASE_ONE_LEAF, 1);
        if (v == 0)
            break;
        if (!open_count || open[open_count - 1].vertex != vertex->parent)
            open[open_count++] =
                (struct branch){.vertex = vertex->parent, .depth = tree->vertices[vertex->parent].depth};
        hand_up(&climb, &branch, vertex->length, &open[open_count - 1]);
    }
    return climb.rounds.worst_ratio;
}
