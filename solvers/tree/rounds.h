/* Rounds: sending a few vehicles to a small part of the reshaped tree. Each round's cost is held against the fall in
 * the lower bound that it is sure to cause, so the ratio of the worst round bounds the ratio of the whole. */
#pragma once

#include "tree/tours.h"

enum {
    MAX_SELECTED = 4
};

struct rounds {
    struct tours *tours;
    double worst_ratio;
};

/* Leaves at a vertex that is `depth` from the depot. The first `stem_leaves` of them hang from a common stem. */
struct selection {
    double depth, stem_length;
    int32_t count, stem_leaves;
    struct leaf leaves[MAX_SELECTED];
};

enum round_case {
    CASE_ONE_LEAF,        /* that is full, or at the depot */
    CASE_TWO_LONG_LEAVES, /* over one load, and each at least as long as the way to the depot */
    CASE_THREE_LEAVES,    /* of two loads or more */
    CASE_FOUR_LEAVES,     /* any two over one load, any three under two */
    CASE_STEM_AND_LEAF,   /* a stem with three leaves under two loads, and a leaf that takes it over two */
};

/* Plays the case's best strategy. What is not delivered stays in the selection. */
void round_play(struct rounds *rounds, enum round_case which, struct selection *selection);

/* The top level of a chain: a branch that needs `traffic` vehicles. With a traffic of 2 it has three leaves, and is the
 * paper's p-node. Otherwise it has two leaves and the chain `below`, which needs one vehicle fewer. A leaf never fits
 * beside another of its level, nor into the room that the chain below leaves. */
struct chain {
    struct leaf leaves[3];
    int32_t leaf_count, traffic;
    int64_t demand; /* with the levels below */
    double depth;   /* of this level's vertex */
    struct chain *below, *above;
};

/* Empties two chains that meet at `depth`. At the depot one is enough, and `second` may be NULL. */
void round_of_chains(struct rounds *rounds, double depth, struct chain *first, struct chain *second);

void sort_longest_first(struct leaf *leaves, int32_t count);
