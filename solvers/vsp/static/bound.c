#include "vsp/static/bound.h"

#include <layover/timetable.h>
#include <math.h>

#include "base/numbers.h"
#include "vsp/static/schedule.h"

#define FINEST_FRACTION 1024 /* of a cost, to which prices are rounded */
#define SAFE_SUM 0x1p56

struct priced_flows {
    const struct program *program;
    const double *prices;
    int64_t cost_factor; /* on the arcs' own costs */
    double price_factor;
    int64_t *depot_costs; /* NO_COST if it cannot run even the jobs that are its alone */
};

/* The largest number of which one for each node, or several for each job, can be added up safely. */
static double largest_term(const struct program *program)
{
    return SAFE_SUM / (4 * ((double)instance_choice_count(program->instance) + program->instance->depot_count + 1));
}

static int64_t whole_price(const struct priced_flows *flows, int32_t row)
{
    double limit = largest_term(flows->program);
    return llround(fmin(fmax(flows->prices[row] * flows->price_factor, -limit), limit));
}

/* What each bus pays for the limit on the fleet. */
static int64_t fleet_charge(const struct priced_flows *flows)
{
    bool limited = flows->program->instance->fleet_limit != LAYOVER_NO_LIMIT;
    return limited ? max64(-whole_price(flows, program_fleet_row(flows->program)), 0) : 0;
}

static void solve_priced_depot(void *context, int32_t depot, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    const struct priced_flows *flows = context;
    const struct program *program = flows->program;
    const struct options *options = &program->options[depot];
    int64_t *prizes = ARENA_NEW(&scratch, int64_t, options->count);
    struct layer layer = instance_draw(program->instance, depot, options->jobs, options->count, effort);
    if (effort_require(effort, prizes && !layer.failed)) {
        for (int32_t j = 0; j < options->count; j++) {
            int32_t row = program->cover_rows[options->jobs[j]];
            prizes[j] = row == program->row_count ? MUST_RUN : whole_price(flows, row);
        }
        for (int32_t a = 0; a < layer.arc_count; a++)
            layer.arcs[a].cost *= flows->cost_factor;
        layer.arcs[layer.job_count].cost += fleet_charge(flows);
        struct layer_flow flow = {0};
        layer_solve(&layer, (struct layer_terms){program->blocks[depot].vehicle_limit, prizes}, &flow, effort);
        flows->depot_costs[depot] = flow.feasible ? flow.cost : NO_COST;
    }
    layer_free(&layer);
}

/* 0 after a failure. */
static int64_t lagrangian(struct priced_flows flows, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    const struct program *program = flows.program;
    const struct instance *instance = program->instance;
    flows.depot_costs = ARENA_NEW(&scratch, int64_t, instance->depot_count);
    if (effort_require(effort, flows.depot_costs))
        effort_run_tasks(effort, effort->meter.budget.threads, instance->depot_count, solve_priced_depot, &flows);
    if (!flows.depot_costs || effort->failed)
        return 0;
    int64_t sum = -fleet_charge(&flows) * program->fleet_limit;
    for (int32_t j = 0; j < instance->job_count; j++)
        sum += whole_price(&flows, program->cover_rows[j]);
    for (int32_t d = 0; d < instance->depot_count && sum != NO_COST; d++)
        sum = flows.depot_costs[d] == NO_COST ? NO_COST : sum + flows.depot_costs[d];
    return sum;
}

int64_t bound_from_prices(const struct program *program, const double *prices, struct effort *effort)
{
    double room = largest_term(program) / (8 * program->largest_cost * program->cost_scale);
    int64_t fraction = (int64_t)fmin(fmax(room, 1), FINEST_FRACTION);
    struct priced_flows flows = {program, prices, fraction, (double)fraction * program->cost_scale, NULL};
    int64_t sum = lagrangian(flows, effort), step = fraction * program->cost_step;
    return sum == NO_COST ? NO_COST : (max64(sum, 0) + step - 1) / step * program->cost_step;
}

bool prices_prove_infeasible(const struct program *program, const double *prices, struct effort *effort)
{
    double largest = 1;
    for (int32_t r = 0; r < program->row_count; r++)
        largest = fmax(largest, fabs(prices[r]));
    return lagrangian((struct priced_flows){program, prices, 0, largest_term(program) / largest, NULL}, effort) > 0;
}
