/* The optimum of a tiny step, from every plan of every scenario. It knows nothing of flows. */
#pragma once

#include <layover/dynamic.h>

#define ENUMERATE_MOST_TRIPS 7
#define NO_PLAN INT64_MAX

struct optimum {
    int64_t shared; /* the least weighted cost, or NO_PLAN */
    int64_t apart;  /* the same, were each scenario free to choose its own first stage */
};

struct optimum enumerate_step(const layover_dynamic_problem *problem, const layover_step *step);
/* The same with every depot of the timetable, each trip open, and no bus out or parked. */
struct optimum enumerate_depots(const layover_dynamic_problem *problem, const layover_step *step);
