/* Which of a day's stops are one terminal, and which are one place to the solvers. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"

#define EARTH_RADIUS_M 6371000.0
#define RADIANS (M_PI / 180)

double distance_m(const struct stop *a, const struct stop *b)
{
    double north = sin((b->latitude - a->latitude) * RADIANS / 2),
           east = sin((b->longitude - a->longitude) * RADIANS / 2);
    double haversine = north * north + cos(a->latitude * RADIANS) * cos(b->latitude * RADIANS) * east * east;
    return 2 * EARTH_RADIUS_M * asin(sqrt(haversine > 1 ? 1 : haversine));
}

/* Sets of stops. Each has its first stop for a root, and the corners of the box around it. */
struct clusters {
    int32_t *parent;
    struct stop *south_west, *north_east;
};

static int32_t root_of(const struct clusters *clusters, int32_t stop)
{
    while (clusters->parent[stop] != stop)
        stop = clusters->parent[stop] = clusters->parent[clusters->parent[stop]];
    return stop;
}

static void join(struct clusters *clusters, int32_t a, int32_t b, double widest_m)
{
    a = root_of(clusters, a);
    b = root_of(clusters, b);
    if (a == b)
        return;
    const struct stop *low = clusters->south_west, *high = clusters->north_east;
    struct stop south_west = {.latitude = fmin(low[a].latitude, low[b].latitude),
                              .longitude = fmin(low[a].longitude, low[b].longitude)};
    struct stop north_east = {.latitude = fmax(high[a].latitude, high[b].latitude),
                              .longitude = fmax(high[a].longitude, high[b].longitude)};
    if (distance_m(&south_west, &north_east) > widest_m)
        return;
    int32_t root = clusters->parent[max32(a, b)] = min32(a, b);
    clusters->south_west[root] = south_west;
    clusters->north_east[root] = north_east;
}

static void join_stations_and_depots(const struct day *day, struct clusters *clusters)
{
    const struct source *source = day->source;
    int32_t *member = COPY(day->stop_of, source->all->stop_count);
    for (int32_t s = 0; s < source->all->stop_count; s++) {
        int32_t station = source->station_of_stop[s];
        if (day->stop_of[s] == NONE || station == NONE)
            continue;
        if (member[station] == NONE)
            member[station] = day->stop_of[s];
        join(clusters, member[station], day->stop_of[s], INFINITY);
    }
    free(member);
    for (int32_t d = 0; d < day->network->depot_count; d++)
        if (source->twin_of_depot[d] != NONE)
            join(clusters, day->network->depots[d].stop, day->stop_of[source->twin_of_depot[d]], INFINITY);
}

void find_terminals(struct day *day)
{
    const struct stop *stops = day->network->stops;
    int32_t count = day->network->stop_count;
    struct clusters clusters = {NEW(int32_t, count), COPY(stops, count), COPY(stops, count)};
    for (int32_t s = 0; s < count; s++)
        clusters.parent[s] = s;
    join_stations_and_depots(day, &clusters);
    /* A terminal is at most two walks wide, or a street of close stops would chain into one. */
    double walk_m = day->source->settings->deadheads.same_terminal_m, walk_degrees = walk_m / EARTH_RADIUS_M / RADIANS;
    for (int32_t a = 0; a < count; a++)
        for (int32_t b = a + 1; b < count; b++)
            if (fabs(stops[a].latitude - stops[b].latitude) <= walk_degrees &&
                distance_m(&stops[a], &stops[b]) <= walk_m)
                join(&clusters, a, b, 2 * walk_m);
    for (int32_t s = 0; s < count; s++)
        clusters.parent[s] = root_of(&clusters, s);
    day->terminal = clusters.parent;
    free(clusters.south_west);
    free(clusters.north_east);
}

static bool same_drives(const struct network *network, int32_t a, int32_t b)
{
    for (int32_t other = 0; other < network->place_count; other++)
        if (network_drive_s(network, a, other) != network_drive_s(network, b, other) ||
            network_drive_s(network, other, a) != network_drive_s(network, other, b))
            return false;
    return true;
}

void merge_places(struct network *network)
{
    int32_t *first_stop = NEW(int32_t, network->stop_count), count = 0;
    for (int32_t s = 0; s < network->stop_count; s++) {
        int32_t place = 0;
        while (place < count &&
               (network_drive_s(network, s, first_stop[place]) != 0 || !same_drives(network, s, first_stop[place])))
            place++;
        if (place == count)
            first_stop[count++] = s;
        network->stops[s].place = place;
    }
    if (count < network->place_count) {
        int32_t *merged = NEW(int32_t, count * count);
        for (int32_t from = 0; from < count; from++)
            for (int32_t to = 0; to < count; to++)
                merged[from * count + to] = network_drive_s(network, first_stop[from], first_stop[to]);
        free(network->drive_s);
        network->drive_s = merged;
        network->place_count = count;
    }
    free(first_stop);
}
