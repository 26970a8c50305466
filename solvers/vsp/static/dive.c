#include "vsp/static/dive.h"

#include <layover/timetable.h>
#include <math.h>

#include "base/random.h"

#define DECIDED 0.97     /* a job is pushed until its leading choice has this much of it */
#define CLEAR_ENOUGH 0.8 /* the dive ends when all have this much */
#define LEAD_NOISE 0.3   /* so that the lead changes hands between near equals */
#define FIRST_PUSH 0.01  /* of a typical link's cost */
#define TIE_BREAK 0.001  /* likewise */
#define HASTY_GROWTH 1.3

enum {
    STEPS_PER_ROUND = 150,
    PATIENT_ROUNDS = 70,
    MOST_ROUNDS = 130,
};

static double typical_link_cost(const struct estimate *estimate)
{
    const struct program *program = estimate->program;
    double sum = 0;
    for (int32_t d = 0; d < program->instance->depot_count; d++) {
        struct column_list candidates = estimate->candidates[d];
        for (int32_t k = 0; k < candidates.count; k++)
            if (candidates.items[k] >= program->blocks[d].first_link)
                sum += program->columns[candidates.items[k]].cost * estimate->values[candidates.items[k]];
    }
    return fmax(sum / program->instance->job_count, 1e-4 * program->largest_cost);
}

/* Returns whether the job is still unclear. */
static bool push_job(struct estimate *estimate, int32_t job, double push, struct random *random)
{
    const int32_t *first_choice = estimate->program->instance->first_choice;
    double most = 0, lead = -1;
    for (int32_t c = first_choice[job]; c < first_choice[job + 1]; c++)
        most = fmax(most, estimate->choice_values[c]);
    if (most > DECIDED)
        return false;
    int32_t leader = 0;
    for (int32_t c = first_choice[job]; c < first_choice[job + 1]; c++) {
        double value = estimate->choice_values[c] * (1 + LEAD_NOISE * random_unit(random));
        leader = value > lead ? c : leader;
        lead = fmax(lead, value);
    }
    for (int32_t c = first_choice[job]; c < first_choice[job + 1]; c++)
        if (c != leader)
            estimate->bonuses[c] -= push * most * most;
    return most < CLEAR_ENOUGH;
}

/* Draws a random share of the buses to the depots that they have in `best`. */
static void lean_towards(struct estimate *estimate, const struct schedule *best, double pull, struct random *random)
{
    const struct instance *instance = estimate->program->instance;
    double share = 0.3 + 0.3 * random_unit(random);
    uint64_t salt = random_next(random);
    for (int32_t j = 0; j < instance->job_count; j++) {
        struct random lot = {salt + (uint64_t)j};
        if (random_unit(&lot) > share)
            continue;
        for (int32_t c = instance->first_choice[j]; c < instance->first_choice[j + 1]; c++)
            if (instance->choice_depots[c] != best->depot_of_job[j])
                estimate->bonuses[c] -= pull;
    }
}

/* A fraction of a bus is a saving that no schedule can have, and would only mislead the dive. */
static void round_fleet_up(struct estimate *estimate, const struct schedule *best)
{
    int32_t vehicle_count = schedule_vehicle_count(best, estimate->program->instance);
    if (vehicle_count > estimate->fleet + 0.1 && vehicle_count < estimate->fleet + 0.9)
        estimate->least_fleet = vehicle_count;
}

void round_off(const struct estimate *estimate, struct schedule *best, struct effort *effort)
{
    const struct program *program = estimate->program;
    const struct instance *instance = program->instance;
    schedule_guess(best, instance, (struct wishes){.liking = estimate->choice_values}, effort);
    if (instance->fleet_limit == LAYOVER_NO_LIMIT || estimate->fleet < instance->fleet_limit - 1)
        return;
    /* Left to itself, each depot might take buses that the fleet does not have. */
    int32_t limits[LAYOVER_MAX_DEPOTS + 1];
    for (int32_t d = 0; d < instance->depot_count; d++)
        limits[d] =
            (int32_t)fmin(round(estimate->values[program->blocks[d].first_column]), program->blocks[d].vehicle_limit);
    schedule_guess(best, instance, (struct wishes){estimate->choice_values, limits}, effort);
}

void dive(const struct estimate *root, int32_t number, struct schedule *best, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    const struct instance *instance = root->program->instance;
    struct estimate estimate = estimate_fork(root, &scratch, effort);
    if (effort->failed)
        return;
    struct random random = {effort->meter.budget.seed * 1000003 + (uint64_t)number};
    double link_cost = typical_link_cost(&estimate), push = FIRST_PUSH * link_cost, growth = 1.1;
    for (int32_t c = 0; c < instance_choice_count(instance); c++)
        estimate.bonuses[c] = TIE_BREAK * link_cost * random_unit(&random);
    if (number > 0) {
        push *= 0.5;
        growth = 1.05;
    }
    if (number > 0 && best->cost != NO_COST) {
        round_fleet_up(&estimate, best);
        if (random_unit(&random) < 0.5) {
            lean_towards(&estimate, best, link_cost * 0.1 * (0.3 + random_unit(&random)), &random);
            for (int k = 0; k < 3; k++)
                estimate_round(&estimate, STEPS_PER_ROUND, effort);
        }
    }
    int32_t round = 0;
    for (; round < MOST_ROUNDS && !estimate_diverges(&estimate); round++) {
        int32_t unclear = 0;
        for (int32_t j = 0; j < instance->job_count; j++)
            unclear += push_job(&estimate, j, push, &random);
        if (!unclear || !estimate_round(&estimate, STEPS_PER_ROUND, effort))
            break;
        push *= round < PATIENT_ROUNDS ? growth : HASTY_GROWTH;
    }
    if (!effort->failed)
        round_off(&estimate, best, effort);
}
