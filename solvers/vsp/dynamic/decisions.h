/* A step's first stage as yes-or-no decisions, each whether one node takes one way, and their surcharges. */
#pragma once

#include "vsp/dynamic/scenario.h"

struct decision {
    int32_t node;
    enum way way;
    bool reference;   /* the answer from which a scenario may dissent */
    bool disputed;    /* at the last poll */
    unsigned blocked; /* the ways that fixing it has blocked, a bit each; 0 while it is free */
    int64_t residue;  /* the weighted sum of its surcharges, which only rounding keeps from being 0 */
};

struct decisions {
    struct graph *graph;
    struct scenario *scenarios;
    struct decision *list; /* those of one node are together */
    int32_t count;
    int32_t *dissents; /* [scenario * count + k], from the last poll */
    int32_t *dissent_counts;
};

/* The reference answers are those of scenario `first`. */
void decisions_list(struct decisions *decisions, int32_t first, struct arena *arena);
/* Reads balanced flows. Returns whether they all agree. */
bool decisions_poll(struct decisions *decisions);
/* The price of the polled scenario at `index`, without its surcharges. */
int64_t decisions_bare_price(const struct decisions *decisions, int32_t index);
/* Sets what dissent costs a scenario, on the decisions marked in `chosen`. `costs` is by decision. */
void decisions_surcharge(struct decisions *decisions, int32_t scenario, const bool *chosen, const double *costs);
/* Forces the answer of a free decision in every scenario. Decisions are freed in the reverse order. */
void decision_fix(struct decisions *decisions, int32_t index, bool dissent);
void decision_free(struct decisions *decisions, int32_t index);
