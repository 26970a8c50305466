/* The cluster step: S-MDVSP puts trips, or the operator's whole blocks, on buses and depots. */
#include "dispatch/first_plan.h"

#include <layover/mdvsp.h>
#include <stdlib.h>

#include "dispatch/state.h"

int32_t *operators_predecessors(const struct network *network)
{
    int32_t *before = NEW(int32_t, network->trip_count), *latest = NEW(int32_t, network->block_ids.count);
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        int32_t block = network->trips[trip].block, last = block == NONE ? NONE : latest[block] - 1;
        before[trip] = last != NONE && network->trips[last].linked_to == NONE ? last : NONE;
        if (block != NONE)
            latest[block] = trip + 1;
    }
    /* A link overrides the blocks. */
    for (int32_t trip = 0; trip < network->trip_count; trip++)
        if (network->trips[trip].linked_to > trip)
            before[network->trips[trip].linked_to] = trip;
    free(latest);
    return before;
}

static int32_t round_trip_s(const struct network *network, int32_t depot, int32_t from, int32_t to)
{
    int32_t out_s = network_drive_s(network, depot_place(network, depot), from);
    int32_t in_s = network_drive_s(network, to, depot_place(network, depot));
    return (out_s < 0 ? UNREACHABLE_S : out_s) + (in_s < 0 ? UNREACHABLE_S : in_s);
}

static int32_t nearest_of(const struct network *network, const layover_trip *work)
{
    int32_t best = 0, best_s = INT32_MAX;
    for (int32_t n = 0; n < (work->depot_count ? work->depot_count : network->depot_count); n++) {
        int32_t depot = work->depot_count ? work->depots[n] : n,
                drive_s = round_trip_s(network, depot, work->from, work->to);
        if (drive_s < best_s) {
            best = depot;
            best_s = drive_s;
        }
    }
    return best;
}

int32_t nearest_depot(const struct network *network, int32_t trip)
{
    layover_trip work = solver_trip(network, trip);
    work.depot_count = network->trips[trip].depot_count;
    work.depots = work.depot_count ? network->allowed_depots + network->trips[trip].first_depot : NULL;
    return nearest_of(network, &work);
}

/* What the solver schedules: pieces of work, each one trip or a block. */
struct pieces {
    struct solver_view view;
    int32_t *first_trip, *next_trip;
    int32_t *allowed; /* room for the blocks' lists of depots, which only shrink */
};

/* Keeps the piece's depots that may also run `trip`. False, with nothing changed, if none may. */
static bool narrow_depots(const struct network *network, layover_trip *piece, int32_t trip, int32_t *allowed)
{
    const struct trip *own = &network->trips[trip];
    if (!piece->depot_count) {
        piece->depot_count = own->depot_count;
        piece->depots = allowed + own->first_depot;
        return true;
    }
    int32_t *kept = NEW(int32_t, piece->depot_count), count = 0;
    for (int32_t n = 0; n < piece->depot_count; n++)
        if (network_allows(network, trip, piece->depots[n]))
            kept[count++] = piece->depots[n];
    for (int32_t n = 0; n < count; n++)
        ((int32_t *)piece->depots)[n] = kept[n];
    piece->depot_count = count ? count : piece->depot_count;
    free(kept);
    return count > 0;
}

/* Trips may share one run of the network's list, so each gets a run of its own. */
static struct network with_own_lists(const struct network *network, int32_t **allowed)
{
    struct network own = *network;
    int32_t count = 0, capacity = 0;
    own.trips = COPY(network->trips, network->trip_count);
    *allowed = must_grow(NULL, &capacity, 1, sizeof **allowed);
    for (struct trip *trip = own.trips; trip < own.trips + own.trip_count; trip++) {
        for (int32_t n = 0; n < trip->depot_count; n++)
            *APPEND(*allowed, count, capacity) = network->allowed_depots[trip->first_depot + n];
        trip->first_depot = count - trip->depot_count;
    }
    own.allowed_depots = *allowed;
    return own;
}

/* Turns the view's trips into the operator's blocks. A block that no one depot may run is cut where it must be. */
static void join_blocks(const struct network *shared, struct pieces *pieces)
{
    struct network network = with_own_lists(shared, &pieces->allowed);
    int32_t *before = operators_predecessors(&network), *piece_of = NEW(int32_t, network.trip_count), count = 0;
    for (int32_t trip = 0; trip < network.trip_count; trip++) {
        layover_trip own = pieces->view.trips[trip];
        layover_trip *piece = before[trip] == NONE ? NULL : &pieces->view.trips[piece_of[before[trip]]];
        if (piece && narrow_depots(&network, piece, trip, pieces->allowed)) {
            piece_of[trip] = piece_of[before[trip]];
            pieces->next_trip[before[trip]] = trip;
            piece->to = own.to;
            piece->arrival_s = max32(piece->arrival_s, own.arrival_s);
            piece->turn_s = own.turn_s;
            /* A block that mixes groups is in a group of its own. */
            piece->group = piece->group == own.group ? own.group : INT32_MAX - piece_of[trip];
            continue;
        }
        own.linked_to = 0;
        own.depots = pieces->allowed + network.trips[trip].first_depot;
        pieces->first_trip[count] = trip;
        pieces->view.trips[piece_of[trip] = count++] = own;
    }
    pieces->view.timetable.trip_count = count;
    free(network.trips);
    free(before);
    free(piece_of);
}

static struct pieces pieces_of(const struct network *network, const struct policy *policy)
{
    struct pieces pieces = {network_solver_view(network), NEW(int32_t, network->trip_count),
                            NEW(int32_t, network->trip_count), NULL};
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        pieces.first_trip[trip] = trip;
        pieces.next_trip[trip] = NONE;
        pieces.view.trips[trip].turn_s += policy->buffer_s;
    }
    if (policy->baseline != BASELINE_SOLVED && network->block_ids.count)
        join_blocks(network, &pieces);
    return pieces;
}

static void add_duty(struct change *all, int32_t *capacity, const struct pieces *pieces, int32_t depot,
                     const int32_t *work, int32_t count)
{
    struct duty *duty = APPEND(all->duties, all->duty_count, *capacity);
    int32_t task_capacity = 0;
    *duty = (struct duty){.depot = depot};
    for (int32_t n = 0; n < count; n++)
        for (int32_t trip = pieces->first_trip[work[n]]; trip != NONE; trip = pieces->next_trip[trip])
            *APPEND(duty->tasks, duty->task_count, task_capacity) = (struct task){trip, 0};
}

/* With too few buses there is still a plan: the fewest that could do, from which the caller drops some. */
static layover_mdvsp_result *solve_pieces(struct pieces *pieces, const struct policy *policy,
                                          const layover_budget *budget, layover_error *error)
{
    layover_costs costs = policy_costs(policy);
    layover_mdvsp_problem problem = LAYOVER_INIT(layover_mdvsp_problem, .timetable = &pieces->view.timetable,
                                                 .costs = &costs, .fleet_limit = policy->fleet);
    for (bool limited = true;; limited = false) {
        layover_mdvsp_result *result;
        if (layover_mdvsp_solve(&problem, budget, &result, error) != LAYOVER_OK)
            return NULL;
        if (result->outcome == LAYOVER_OPTIMAL || result->outcome == LAYOVER_FEASIBLE)
            return result;
        bool stopped = result->cut_short;
        error_set(error, LAYOVER_ERROR_INPUT, "there is no first plan: %s", result->reason);
        layover_mdvsp_result_free(result);
        if (!limited || stopped)
            return NULL;
        problem.fleet_limit = 0;
        for (int32_t depot = 0; depot < pieces->view.timetable.depot_count; depot++)
            pieces->view.depots[depot].vehicle_limit = LAYOVER_NO_LIMIT;
    }
}

/* Drops the duty with the fewest trips, of `depot` or with NONE of any, until at most `limit` are left. */
static void trim(struct change *all, int32_t depot, int32_t limit)
{
    for (;;) {
        int32_t count = 0, least = NONE;
        for (int32_t n = 0; n < all->duty_count; n++) {
            if (depot != NONE && all->duties[n].depot != depot)
                continue;
            count++;
            least = least == NONE || all->duties[n].task_count <= all->duties[least].task_count ? n : least;
        }
        if (count <= limit || least == NONE)
            return;
        free(all->duties[least].tasks);
        for (all->duty_count--; least < all->duty_count; least++)
            all->duties[least] = all->duties[least + 1];
    }
}

static bool fill_plan(struct plan *plan, const struct network *network, const struct policy *policy,
                      struct pieces *pieces, const layover_budget *budget, layover_error *error)
{
    struct change *all = plan->changes;
    int32_t capacity = 0;
    if (policy->baseline == BASELINE_FEED) {
        for (int32_t piece = 0; piece < pieces->view.timetable.trip_count; piece++)
            add_duty(all, &capacity, pieces, nearest_of(network, &pieces->view.trips[piece]), &piece, 1);
        return network->block_ids.count || refuse(error, "the network has no blocks of the operator's to run");
    }
    layover_mdvsp_result *result = solve_pieces(pieces, policy, budget, error);
    if (!result)
        return false;
    for (const layover_mdvsp_vehicle *bus = result->vehicles; bus < result->vehicles + result->vehicle_count; bus++)
        add_duty(all, &capacity, pieces, bus->depot, bus->trips, bus->trip_count);
    plan->cost = result->cost;
    plan->lower_bound = result->lower_bound;
    plan->cut = result->cut_short;
    layover_mdvsp_result_free(result);
    return true;
}

static void number_buses(struct change *all)
{
    for (int32_t n = 0; n < all->duty_count; n++)
        all->duties[n].bus = n;
}

struct plan *whole_plan(const struct network *network, const struct policy *policy, const layover_budget *budget,
                        layover_error *error)
{
    struct plan *plan = NEW(struct plan, 1);
    *plan = (struct plan){.depot = NONE, .change_count = 1, .changes = NEW(struct change, 1), .lower_bound = -1};
    plan->changes->saved_trip = NONE;
    struct pieces pieces = pieces_of(network, policy);
    bool made = !network->trip_count || fill_plan(plan, network, policy, &pieces, budget, error);
    solver_view_free(&pieces.view);
    free(pieces.first_trip);
    free(pieces.next_trip);
    free(pieces.allowed);
    if (!made) {
        plan_free(plan);
        return NULL;
    }
    number_buses(plan->changes);
    return plan;
}

struct plan *first_plan(const struct network *network, const struct policy *policy, const layover_budget *budget,
                        layover_error *error)
{
    struct plan *plan = whole_plan(network, policy, budget, error);
    if (!plan)
        return NULL;
    /* The operator's blocks, each on a bus of its own, say nothing of the fleet. */
    for (int32_t depot = 0; depot < network->depot_count && policy->baseline != BASELINE_FEED; depot++)
        if (network->depots[depot].vehicle_limit != LAYOVER_NO_LIMIT)
            trim(plan->changes, depot, network->depots[depot].vehicle_limit);
    if (policy->fleet && policy->baseline != BASELINE_FEED)
        trim(plan->changes, NONE, policy->fleet);
    number_buses(plan->changes);
    return plan;
}
