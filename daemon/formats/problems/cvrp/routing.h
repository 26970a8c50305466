/* What the cvrp and vrptw kinds share. */
#pragma once

#include "formats/problems/cvrp/places.h"
#include "formats/problems/kind.h"
#include "formats/problems/report.h"

/* Both kinds' states begin with this, so that the functions below can serve as their steps. */
struct routing {
    struct places places;
    struct report report;
    int32_t *route_start, *stops; /* the report's */
    char note[200];               /* why there is no solution or no proof; may be empty */
};

/* Starts the report, with no routes yet and no cost. */
void routing_start(struct routing *routing, layover_outcome outcome, int32_t customer_count, int32_t numbering);
void routing_add_route(struct routing *routing, const int32_t *customers, int32_t count);
bool routing_has_solution(const struct routing *routing);
json_t *routing_json(const struct routing *routing);
void routing_summarise(const void *state, FILE *out);
void routing_write_solution(const void *state, FILE *out);
void routing_release(struct routing *routing);
void routing_caption(const struct routing *routing, struct drawing *drawing);

/* The caller's budget for a solver that counts in 1/scale of the file's unit. */
struct scaled_budget {
    layover_budget budget;
    const layover_budget *given;
    double scale;
};

/* The time since `started_s`, which went on conversion, is taken off the limit. */
void scale_budget(struct scaled_budget *scaled, const layover_budget *given, double scale, double started_s);

/* Reads "x" and "y". */
struct point field_point(struct fields *fields, const json_t *object);
