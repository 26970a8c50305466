#include "vsp/static/dive.h"

#include <layover/timetable.h>
#include <math.h>

#include "base/random.h"

#define FIRST_DOUBT 0.2 /* the share of a job outside its leading choice that the first attempt lets pass */
#define LATER_DOUBT 0.03
#define LEAD_NOISE 0.3 /* so that the lead changes hands between near equals */
#define PATIENT_GROWTH 1.1
#define HASTY_GROWTH 1.3

/* As multiples of a typical link's cost. */
#define FIRST_PUSH 0.01
#define TIE_BREAK 0.001
#define SHAKE 0.05
#define PULL 0.1
#define KICK 0.5
#define LEAST_WEIGHT 0.3

enum {
    STEPS_PER_ROUND = 150,
    PATIENT_ROUNDS = 70,
    MOST_ROUNDS = 130,
    ROUNDS_AFTER_A_JOLT = 4,
    MOST_KICKS = 4,
    MOST_REHEATS = 3,
    COOLING_ROUNDS = 40,
};

struct diver {
    struct estimate estimate;
    struct random random;
    double link_cost, doubt;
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

static void penalise_other_choices(struct estimate *estimate, int32_t job, int32_t depot, double penalty)
{
    const struct instance *instance = estimate->program->instance;
    for (int32_t c = instance->first_choice[job]; c < instance->first_choice[job + 1]; c++)
        if (instance->choice_depots[c] != depot)
            estimate->bonuses[c] -= penalty;
}

/* Returns whether the job is still unclear. */
static bool push_job(struct diver *diver, int32_t job, double push)
{
    const struct instance *instance = diver->estimate.program->instance;
    const double *values = diver->estimate.choice_values;
    int32_t first = instance->first_choice[job], end = instance->first_choice[job + 1], leader = first;
    double most = 0, lead = 0;
    for (int32_t c = first; c < end; c++)
        most = fmax(most, values[c]);
    if (most > 1 - diver->doubt / 6)
        return false;
    for (int32_t c = first; c < end; c++) {
        double value = values[c] * (1 + LEAD_NOISE * random_unit(&diver->random));
        leader = value > lead ? c : leader;
        lead = fmax(lead, value);
    }
    penalise_other_choices(&diver->estimate, job, instance->choice_depots[leader], push * most * most);
    return most < 1 - diver->doubt;
}

static void push_until_clear(struct diver *diver, struct effort *effort)
{
    double push = FIRST_PUSH * diver->link_cost;
    for (int32_t round = 0; round < MOST_ROUNDS && !estimate_diverges(&diver->estimate); round++) {
        int32_t unclear = 0;
        for (int32_t j = 0; j < diver->estimate.program->instance->job_count; j++)
            unclear += push_job(diver, j, push);
        if (!unclear || !estimate_round(&diver->estimate, STEPS_PER_ROUND, effort))
            return;
        push *= round < PATIENT_ROUNDS ? PATIENT_GROWTH : HASTY_GROWTH;
    }
}

static void shake(struct diver *diver, double strength)
{
    for (int32_t c = 0; c < instance_choice_count(diver->estimate.program->instance); c++)
        diver->estimate.bonuses[c] += strength * diver->link_cost * random_unit(&diver->random);
}

/* Draws the jobs of some depots, or else some jobs of all, to where they are in `best`. */
static void lean_towards(struct diver *diver, const struct schedule *best)
{
    double pull = PULL * diver->link_cost * (0.3 + random_unit(&diver->random));
    double share = 0.2 + 0.4 * random_unit(&diver->random);
    bool by_depot = random_below(&diver->random, 2);
    uint64_t salt = random_next(&diver->random);
    for (int32_t j = 0; j < diver->estimate.program->instance->job_count; j++) {
        struct random lot = {salt + (uint64_t)(by_depot ? best->depot_of_job[j] : j)};
        if (random_unit(&lot) < share)
            penalise_other_choices(&diver->estimate, j, best->depot_of_job[j], pull);
    }
}

/* Sends a few jobs to a depot that the estimate favours and `best` does not give them. */
static void kick(struct diver *diver, const struct schedule *best)
{
    const struct instance *instance = diver->estimate.program->instance;
    int32_t kicks = random_between(&diver->random, 1, MOST_KICKS);
    for (int32_t attempt = 0; attempt < instance->job_count && kicks; attempt++) {
        int32_t job = random_below(&diver->random, instance->job_count);
        int32_t choice = instance->first_choice[job] + random_below(&diver->random, job_choice_count(instance, job));
        int32_t depot = instance->choice_depots[choice];
        if (depot == best->depot_of_job[job] || random_unit(&diver->random) >= diver->estimate.choice_values[choice])
            continue;
        penalise_other_choices(&diver->estimate, job, depot, KICK * diver->link_cost);
        kicks--;
    }
}

/* Left alone, every dive would end in much the same schedule. */
static void jolt(struct diver *diver, const struct schedule *best, struct effort *effort)
{
    shake(diver, SHAKE * random_unit(&diver->random));
    if (best->cost != NO_COST) {
        if (random_below(&diver->random, 4))
            lean_towards(diver, best);
        kick(diver, best);
    }
    for (int32_t round = 0; round < ROUNDS_AFTER_A_JOLT; round++)
        estimate_round(&diver->estimate, STEPS_PER_ROUND, effort);
}

/* At a low weight the estimate can hide a missing bus as a small error in many rows. A high one brings it to light. */
static void reheat(struct diver *diver, struct effort *effort)
{
    struct estimate *estimate = &diver->estimate;
    estimate->weight = estimate->program->largest_cost;
    for (int32_t round = 0; round < COOLING_ROUNDS && estimate->weight > diver->link_cost; round++)
        if (!estimate_round(estimate, STEPS_PER_ROUND, effort))
            return;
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
    for (int32_t d = 0; d < instance->depot_count; d++) {
        const struct block *block = &program->blocks[d];
        limits[d] = (int32_t)fmin(roundf(estimate->values[block->first_column]), block->vehicle_limit);
    }
    schedule_guess(best, instance, (struct wishes){estimate->choice_values, limits}, effort);
}

/* An estimate that has not settled may be off by a part of a bus either way. */
static int32_t expected_fleet(const struct estimate *root)
{
    return (int32_t)(root->settled ? ceil(root->fleet - 0.15) : round(root->fleet));
}

static bool has_too_many_buses(const struct schedule *best, const struct estimate *root)
{
    return best->cost == NO_COST || schedule_vehicle_count(best, root->program->instance) > expected_fleet(root);
}

void dive(const struct estimate *root, int32_t number, struct schedule *best, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    struct diver diver = {
        .estimate = estimate_fork(root, &scratch, effort),
        .random = {effort->meter.budget.seed * 1000003 + (uint64_t)number},
        .doubt = FIRST_DOUBT,
    };
    if (effort->failed)
        return;
    diver.link_cost = typical_link_cost(&diver.estimate);
    diver.estimate.least_weight = LEAST_WEIGHT * diver.link_cost;
    /* A fraction of a bus is a saving that no schedule can have, and would only mislead the dive. */
    if (root->settled && number % 3 != 2 && expected_fleet(root) > root->fleet + 0.15)
        diver.estimate.least_fleet = (int32_t)fmin(expected_fleet(root), root->program->fleet_limit);
    shake(&diver, TIE_BREAK);
    if (diver.estimate.least_fleet)
        reheat(&diver, effort);
    if (number > 0)
        jolt(&diver, best, effort);
    for (int32_t reheats = 0; !effort->failed; reheats++) {
        push_until_clear(&diver, effort);
        round_off(&diver.estimate, best, effort);
        if (!has_too_many_buses(best, root) || reheats == (number ? 1 : MOST_REHEATS) || !effort_spend(effort, 0))
            break;
        diver.doubt = LATER_DOUBT;
        reheat(&diver, effort);
    }
}
