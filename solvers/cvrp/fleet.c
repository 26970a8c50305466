#include "cvrp/fleet.h"

#include <stdlib.h>

#include "base/numbers.h"

struct group {
    const layover_cvrp_vehicle *vehicle; /* the first of them */
    int32_t count;
};

int32_t vehicle_count(const layover_cvrp_problem *problem, int32_t vehicle)
{
    int32_t count = problem->vehicles[vehicle].count;
    return max32(1, count == LAYOVER_CVRP_ANY_NUMBER ? problem->customer_count : count);
}

static int32_t find_group(const struct group *groups, int32_t group_count, const layover_cvrp_vehicle *vehicle)
{
    int32_t index = 0;
    for (; index < group_count; index++) {
        const layover_cvrp_vehicle *other = groups[index].vehicle;
        if (other->start == vehicle->start && other->finish == vehicle->finish &&
            other->capacity == vehicle->capacity && other->fixed_cost == vehicle->fixed_cost)
            break;
    }
    return index;
}

static int rarer_first(const void *first, const void *second)
{
    const struct group *a = first, *b = second;
    return a->count != b->count ? compare64(a->count, b->count) : compare64(a->vehicle - b->vehicle, 0);
}

static int32_t gather_groups(const layover_cvrp_problem *problem, struct group *groups, int32_t *type_of_vehicle)
{
    int32_t group_count = 0;
    for (int32_t i = 0; i < problem->vehicle_count; i++) {
        int32_t index = find_group(groups, group_count, &problem->vehicles[i]);
        if (index == group_count)
            groups[group_count++].vehicle = &problem->vehicles[i];
        groups[index].count += vehicle_count(problem, i);
    }
    qsort(groups, group_count, sizeof *groups, rarer_first);
    for (int32_t i = 0; i < problem->vehicle_count; i++)
        type_of_vehicle[i] = find_group(groups, group_count, &problem->vehicles[i]);
    return group_count;
}

static void fill_sites(struct instance *instance, const layover_cvrp_problem *problem, const struct group *groups)
{
    int32_t count = instance->customer_count;
    struct leg *leg = instance->outgoing;
    for (int32_t from = 0; from < instance->site_count; from++) {
        int32_t start = from < count ? problem->customers[from].place : groups[from - count].vehicle->start;
        instance->sites[from].demand = from < count ? problem->customers[from].demand : 0;
        for (int32_t to = 0; to < instance->site_count; to++, leg++) {
            int32_t end = to < count ? problem->customers[to].place : groups[to - count].vehicle->finish;
            leg->cost = from == to ? 0 : problem->cost[start * problem->place_count + end];
        }
    }
}

static void fill_types(struct fleet *fleet, const layover_cvrp_problem *problem, const struct group *groups)
{
    struct instance *instance = &fleet->instance;
    int64_t ceiling = instance_cost_ceiling(instance), vehicles = 0;
    for (int32_t type = 0; type < instance->type_count; type++) {
        ceiling += (int64_t)min32(groups[type].count, instance->customer_count) * groups[type].vehicle->fixed_cost;
        vehicles += groups[type].count;
    }
    bool forbidden = problem->idle == LAYOVER_CVRP_IDLE_FORBIDDEN;
    fleet->too_small_or_large = forbidden && vehicles > instance->customer_count;
    for (int32_t type = 0; type < instance->type_count; type++) {
        const layover_cvrp_vehicle *vehicle = groups[type].vehicle;
        int64_t idle = forbidden && !fleet->too_small_or_large ? ceiling : 0;
        if (problem->idle == LAYOVER_CVRP_IDLE_DRIVES && vehicle->start != vehicle->finish)
            idle = problem->cost[vehicle->start * problem->place_count + vehicle->finish];
        fleet->idle_cost += idle * groups[type].count;
        instance->types[type] = (struct vehicle_type){
            vehicle->capacity, min32(groups[type].count, instance->customer_count), vehicle->fixed_cost - idle};
    }
    fleet->cost_ceiling = ceiling - (forbidden ? fleet->idle_cost : 0);
}

/* Loads the largest vehicles first. */
static void count_needed(struct fleet *fleet)
{
    const struct instance *instance = &fleet->instance;
    int64_t demand = 0;
    int32_t heaviest = 0, largest = 0;
    for (int32_t customer = 0; customer < instance->customer_count; customer++) {
        demand += instance->sites[customer].demand;
        heaviest = max32(heaviest, instance->sites[customer].demand);
    }
    for (int32_t below = INT32_MAX, capacity; demand > 0 && below > 0; below = capacity) {
        capacity = 0;
        for (int32_t type = 0; type < instance->type_count; type++)
            if (instance->types[type].capacity < below)
                capacity = max32(capacity, instance->types[type].capacity);
        for (int32_t type = 0; type < instance->type_count; type++)
            for (int32_t i = 0;
                 instance->types[type].capacity == capacity && i < instance->types[type].count && demand > 0; i++) {
                demand -= capacity;
                fleet->fewest_vehicles++;
            }
        largest = max32(largest, capacity);
    }
    fleet->too_small_or_large |= demand > 0 || heaviest > largest;
}

bool fleet_init(struct fleet *fleet, const layover_cvrp_problem *problem, struct arena *arena)
{
    *fleet = (struct fleet){.type_of_vehicle = ARENA_NEW(arena, int32_t, problem->vehicle_count)};
    struct group *groups = ARENA_NEW(arena, struct group, problem->vehicle_count);
    if (arena->failed || !instance_init(&fleet->instance, problem->customer_count,
                                        gather_groups(problem, groups, fleet->type_of_vehicle), arena))
        return false;
    fill_sites(&fleet->instance, problem, groups);
    fill_types(fleet, problem, groups);
    count_needed(fleet);
    return instance_finish(&fleet->instance, arena);
}
