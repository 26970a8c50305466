#include "dispatch/kinship.h"

#include <stdio.h>
#include <stdlib.h>

#include "dispatch/memory.h"

struct key {
    char text[40];
};

static struct key key_of(const struct network *network, int32_t route, int32_t from_stop, int32_t to_stop)
{
    struct key key;
    snprintf(key.text, sizeof key.text, "%d %d %d", route, network->stops[from_stop].place,
             network->stops[to_stop].place);
    return key;
}

struct kinship kinship_of(const struct network *network)
{
    int32_t trip_count = network->trip_count;
    struct kinship kinship = {.kin_of = NEW(int32_t, trip_count),
                              .members = NEW(int32_t, trip_count),
                              .first = NEW(int32_t, trip_count + 2),
                              .position = NEW(int32_t, trip_count)};
    for (int32_t t = 0; t < trip_count; t++) {
        const struct trip *trip = &network->trips[t];
        kinship.kin_of[t] = names_add(&kinship.keys, key_of(network, trip->route, trip->from_stop, trip->to_stop).text);
        kinship.first[kinship.kin_of[t] + 2]++;
    }
    kinship.count = kinship.keys.count;
    for (int32_t kin = 0; kin < kinship.count; kin++)
        kinship.first[kin + 2] += kinship.first[kin + 1];
    for (int32_t t = 0; t < trip_count; t++) {
        kinship.position[t] = kinship.first[kinship.kin_of[t] + 1]++;
        kinship.members[kinship.position[t]] = t;
    }
    return kinship;
}

void kinship_free(struct kinship *kinship)
{
    free(kinship->kin_of);
    free(kinship->members);
    free(kinship->first);
    free(kinship->position);
    names_free(&kinship->keys);
}

int32_t kinship_nearest(const struct kinship *kinship, const struct network *network, const struct past_trip *record,
                        int32_t departure_s)
{
    int32_t from = names_find(&network->stop_ids, record->from_stop),
            to = names_find(&network->stop_ids, record->to_stop);
    if (from == NONE || to == NONE)
        return NONE;
    int32_t route = names_find(&network->route_ids, record->route_id), best = NONE, best_s = INT32_MAX;
    int32_t kin = names_find(&kinship->keys, key_of(network, route, from, to).text);
    for (int32_t at = kin == NONE ? 0 : kinship->first[kin]; kin != NONE && at < kinship->first[kin + 1]; at++) {
        int32_t apart_s = abs(network->trips[kinship->members[at]].departure_s - departure_s);
        if (apart_s < best_s) {
            best = kinship->members[at];
            best_s = apart_s;
        }
    }
    return best;
}
