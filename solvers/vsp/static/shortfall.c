#include "vsp/static/shortfall.h"

#include <layover/timetable.h>

#include "vsp/static/search.h"

/* The same problem with everything free, and one more depot that runs any job at a cost of 1. One more
 * job, which only that depot may run, keeps its bus from being of use to the others. */
struct lenient_source {
    struct source source;
    const struct source *real;
    int32_t spare_depot;
};

static void draw_lenient(const struct source *source, int32_t depot, const int32_t *jobs, int32_t job_count,
                         struct layer *layer)
{
    const struct lenient_source *lenient = (const struct lenient_source *)source;
    if (depot != lenient->spare_depot) {
        lenient->real->draw(lenient->real, depot, jobs, job_count, layer);
        for (int32_t a = 0; a < layer->arc_count; a++)
            layer->arcs[a].cost = 0;
        return;
    }
    /* A line past all the jobs. It takes one bus however many it runs, so a limit on the fleet can allow for it. */
    layer->node_count = 2 * job_count + 2;
    for (int32_t j = 0; j < job_count; j++)
        layer_add_arc(layer, 2 * j + 1, 2 * j + 2, 0);
    layer_add_arc(layer, 2 * job_count + 1, 0, 0);
    layer_add_arc(layer, 2 * job_count, 2 * job_count + 1, 0);
    for (int32_t j = 0; j < job_count; j++) {
        layer_add_arc(layer, 2 * j, 2 * j + 1, 1);
        layer_add_arc(layer, 2 * j, 2 * j + 2, 0);
    }
    layer->first_link = layer->arc_count;
}

static int64_t lenient_round_trip_cost(const struct source *source, int32_t depot, int32_t job)
{
    const struct lenient_source *lenient = (const struct lenient_source *)source;
    return depot == lenient->spare_depot ? INT64_MAX : lenient->real->round_trip_cost(lenient->real, depot, job);
}

static struct instance lenient_instance(const struct instance *real, const struct lenient_source *source,
                                        struct arena *arena)
{
    struct instance lenient = instance_new(arena, &source->source, real->job_count + 1, real->depot_count + 1,
                                           (int64_t)instance_choice_count(real) + real->job_count + 1);
    if (arena->failed)
        return lenient;
    for (int32_t j = 0, count = 0; j <= real->job_count; j++) {
        for (int32_t c = real->first_choice[j]; j < real->job_count && c < real->first_choice[j + 1]; c++)
            lenient.choice_depots[count++] = real->choice_depots[c];
        lenient.choice_depots[count++] = source->spare_depot;
        lenient.first_choice[j + 1] = count;
    }
    for (int32_t d = 0; d < real->depot_count; d++)
        lenient.vehicle_limits[d] = real->vehicle_limits[d];
    lenient.vehicle_limits[source->spare_depot] = 1;
    lenient.fleet_limit = real->fleet_limit == LAYOVER_NO_LIMIT ? LAYOVER_NO_LIMIT : real->fleet_limit + 1;
    return lenient;
}

struct shortfall find_shortfall(const struct instance *instance, struct arena *arena, struct effort *effort)
{
    struct lenient_source source = {
        .source = {draw_lenient, lenient_round_trip_cost, instance->source->arc_limit},
        .real = instance->source,
        .spare_depot = instance->depot_count,
    };
    struct shortfall shortfall = {
        .left_over = ARENA_NEW(arena, bool, instance->job_count),
        .depot_full = ARENA_NEW(arena, bool, instance->depot_count),
    };
    struct instance lenient = lenient_instance(instance, &source, arena);
    struct standing standing = {.best = schedule_new(arena, &lenient), .lower_bound = 2};
    if (!effort_require(effort, !arena->failed))
        return shortfall;
    search(&lenient, &standing, effort);
    const struct schedule *best = &standing.best;
    for (int32_t j = 0; j < instance->job_count && best->cost != NO_COST; j++) {
        if (best->depot_of_job[j] != source.spare_depot)
            continue;
        shortfall.left_over[j] = true;
        shortfall.job_count++;
        for (int32_t c = instance->first_choice[j]; c < instance->first_choice[j + 1]; c++) {
            int32_t depot = instance->choice_depots[c];
            shortfall.depot_full[depot] = best->depot_vehicles[depot] == instance->vehicle_limits[depot];
        }
    }
    shortfall.fleet_full = shortfall.job_count && schedule_vehicle_count(best, &lenient) == lenient.fleet_limit;
    return shortfall;
}
