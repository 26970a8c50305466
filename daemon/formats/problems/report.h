/* The parts that the answers of all routing kinds share. */
#pragma once

#include <jansson.h>
#include <layover/base.h>
#include <stdio.h>

struct report {
    layover_outcome outcome;
    double cost, lower_bound; /* NaN = none */
    int32_t route_count;
    const int32_t *route_start; /* route r is stops[route_start[r]] up to, not including, stops[route_start[r + 1]] */
    const int32_t *stops;       /* depots left out */
    int32_t numbering;          /* added to each stop, to number them from 1 */
};

/* A whole value becomes an integer, and one that is not finite becomes null. */
json_t *json_amount(double value);

/* status, feasible, optimal, cost, lower_bound (if there is one), vehicles and routes. Add the kind's own fields. */
json_t *report_json(const struct report *report);
/* One line with the cost, the vehicles and the gap. It does not look at the stops. */
void report_headline(const struct report *report, FILE *out);
/* The headline, then the first routes. */
void report_summary(const struct report *report, FILE *out);
/* CVRPLIB's solution format: "Route #1: 3 5 2", then "Cost 784". */
void report_solution(const struct report *report, FILE *out);
