/* Putting a dial-a-ride conflict into JSON and into words. */
#pragma once

#include <jansson.h>
#include <layover/darp.h>

/* A constraint in the user's terms. */
struct described {
    layover_darp_rule rule;
    double limit;
    char subject[64]; /* "event 3", "the pickup of request 2" */
    json_t *json;     /* the fields that name the subject */
};

typedef struct described (*describer)(const void *context, layover_darp_constraint constraint);

/* Adds "conflict", "excess" and "reason" to `object`. */
void conflict_add(json_t *object, const layover_darp_constraint *conflict, int32_t count, double excess,
                  describer describe, const void *context);
