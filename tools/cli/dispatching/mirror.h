/* A copy of the daemon's open days, kept current from a subscription. A zeroed struct is empty. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Each day is a snapshot whose trips, vehicles and decisions are objects, by trip_id, fleet_id and number. */
struct mirror {
    json_t *days;
    json_t *alarms, *feed;
    bool silent; /* the daemon does not answer */
};

void mirror_load(struct mirror *mirror, const json_t *snapshots);
void mirror_apply(struct mirror *mirror, const json_t *publication);
void mirror_free(struct mirror *mirror);

/* Each gives NULL if there is none. */
json_t *mirror_day(const struct mirror *mirror, const char *date);
json_t *mirror_trip(const json_t *day, const char *trip_id);
json_t *mirror_decision(const json_t *day, long long number);
