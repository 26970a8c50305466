/* The dial-a-ride test against Bellman-Ford: whether they agree, and how long each takes. Prints one JSON object. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../../tests/darp_tree/random_routes.h"
#include "base/arena.h"
#include "base/numbers.h"

enum {
    LONGEST = 100000,
    TURNS = 7,
};

/* Leaves about half of the routes feasible. */
#define FAULTS 2.0

struct workshop {
    struct random random;
    layover_darp_tester *tester;
    layover_darp_event *events;
    layover_darp_ride *rides;
    layover_darp_route *routes;
    struct difference *arcs;
    double *times;
};

enum method {
    LINEAR,
    BELLMAN_FORD,
    BELLMAN_FORD_WATCHING_ZERO,
};

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static const layover_darp_verdict *test(struct workshop *shop, const layover_darp_route *route)
{
    const layover_darp_verdict *verdict;
    if (layover_darp_test(shop->tester, route, &verdict, NULL) != LAYOVER_OK)
        abort();
    return verdict;
}

static void compare(struct workshop *shop, long count)
{
    long feasible = 0, disagreements = 0;
    for (long n = 0; n < count; n++) {
        layover_darp_route route = random_route(&shop->random, random_between(&shop->random, 2, n % 10 ? 30 : 200),
                                                FAULTS, shop->events, shop->rides, shop->times);
        const layover_darp_verdict *verdict = test(shop, &route);
        layover_status checked =
            verdict->feasible ? layover_darp_check_schedule(&route, verdict->schedule, NULL)
                              : layover_darp_check_conflict(&route, verdict->conflict, verdict->conflict_count, NULL);
        disagreements +=
            checked != LAYOVER_OK || verdict->feasible != bellman_ford(&route, true, shop->arcs, shop->times);
        feasible += verdict->feasible;
    }
    printf("\"feasible\": %ld, \"disagreements\": %ld", feasible, disagreements);
}

/* Routes of LONGEST events in all, so that every length takes the same memory. */
static void fill(struct workshop *shop, int32_t length, double faults)
{
    for (int32_t n = 0; n < LONGEST / length; n++)
        shop->routes[n] = random_route(&shop->random, length, faults, shop->events + n * length,
                                       shop->rides + n * length, shop->times);
}

struct timing {
    const char *name;
    enum method method;
    int32_t length;
    double faults;
    double seconds, feasible; /* a route, in the fastest repeat */
};

static void time_routes(struct workshop *shop, struct timing *timing)
{
    int32_t count = LONGEST / timing->length;
    shop->random = (struct random){2};
    fill(shop, timing->length, timing->faults);
    for (int repeat = 0; repeat < 2; repeat++) {
        double started = cpu_seconds(), feasible = 0;
        for (const layover_darp_route *route = shop->routes; route < shop->routes + count; route++)
            feasible += timing->method == LINEAR
                            ? test(shop, route)->feasible
                            : bellman_ford(route, timing->method != BELLMAN_FORD, shop->arcs, shop->times);
        double seconds = (cpu_seconds() - started) / count;
        timing->seconds = timing->seconds > 0 ? fmin(timing->seconds, seconds) : seconds;
        timing->feasible = feasible / count;
    }
}

/* The cases take turns, so that a busy moment on the machine cannot favour one. */
static void print_timings(struct workshop *shop)
{
    struct timing timings[] = {
        {"linear_100", LINEAR, 100, .faults = FAULTS},
        {"bellman_ford_100", BELLMAN_FORD, 100, .faults = FAULTS},
        {"bellman_ford_watching_100", BELLMAN_FORD_WATCHING_ZERO, 100, .faults = FAULTS},
        {"linear_10000", LINEAR, LONGEST / 10, .faults = 0},
        {"linear_100000", LINEAR, LONGEST, .faults = 0},
    };
    for (size_t turn = 0; turn < TURNS * COUNT_OF(timings); turn++)
        time_routes(shop, &timings[turn % COUNT_OF(timings)]);
    for (const struct timing *timing = timings; timing < timings + COUNT_OF(timings); timing++)
        printf(", \"%s\": {\"seconds\": %g, \"feasible\": %g}", timing->name, timing->seconds, timing->feasible);
}

int main(int argc, char **argv)
{
    SCOPED_ARENA(arena);
    struct workshop shop = {.random = {1},
                            .events = ARENA_NEW(&arena, layover_darp_event, LONGEST),
                            .rides = ARENA_NEW(&arena, layover_darp_ride, LONGEST),
                            .routes = ARENA_NEW(&arena, layover_darp_route, LONGEST / 100),
                            .arcs = ARENA_NEW(&arena, struct difference, 6 * LONGEST),
                            .times = ARENA_NEW(&arena, double, 2 * LONGEST + 1)};
    if (argc != 2 || arena.failed || layover_darp_tester_new(LONGEST, LONGEST, &shop.tester, NULL) != LAYOVER_OK)
        return 2;
    printf("{");
    compare(&shop, strtol(argv[1], NULL, 10));
    print_timings(&shop);
    printf("}\n");
    layover_darp_tester_free(shop.tester);
    return 0;
}
