#include "vsp/static/tree.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "lp/lp.h"

#define WHOLE_WITHIN 1e-6
#define NO_COUNTER (-1)

struct branch {
    int32_t counter;     /* or NO_COUNTER, for a branch on... */
    int32_t job, choice; /* ...this */
    double value;        /* that it had at the parent */
    struct range range;  /* likewise */
    double parent_bound;
    struct lp_basis *basis; /* the parent's */
    bool up, is_second;
};

/* How much the bound rose for each unit that a choice was moved down, and up. */
struct experience {
    double gain[2], count[2];
};

struct tree tree_new(const struct estimate *estimate, struct effort *effort)
{
    struct tree tree = {.abandoned_bound = NO_COST, .cutoff_at_root = NO_COST};
    tree.experience = ARENA_NEW(&tree.arena, struct experience, instance_choice_count(estimate->program->instance) + 1);
    tree.relaxation = relaxation_new(estimate, &tree.arena, effort);
    return tree;
}

void tree_free(struct tree *tree)
{
    for (int32_t level = 0; level < tree->depth; level++)
        free(tree->path[level].basis);
    free(tree->path);
    relaxation_free(&tree->relaxation);
    arena_free(&tree->arena);
}

/* `change` is 1 to impose the branch, and -1 to lift it. */
static void impose(struct relaxation *relaxation, const struct branch *branch, int32_t change)
{
    if (branch->counter != NO_COUNTER) {
        struct range *range = &relaxation->counter_ranges[branch->counter];
        *range = branch->range;
        if (change > 0 && branch->up)
            range->least = (int32_t)ceil(branch->value);
        else if (change > 0)
            range->most = (int32_t)floor(branch->value);
        return;
    }
    const int32_t *first_choice = relaxation->program->instance->first_choice;
    for (int32_t c = first_choice[branch->job]; c < first_choice[branch->job + 1]; c++)
        if ((c == branch->choice) != branch->up)
            relaxation->closures[c] += change;
}

static double distance_from_whole(double value)
{
    return fabs(value - round(value));
}

static double expected_gain(const struct tree *tree, int32_t choice, bool up)
{
    const struct experience *own = &tree->experience[choice];
    const struct experience *all = &tree->experience[instance_choice_count(tree->relaxation.program->instance)];
    double usual = (all->gain[up] + 1e-3) / (all->count[up] + 1), value = tree->relaxation.choice_values[choice];
    return (own->gain[up] + 0.2 * usual) / (own->count[up] + 0.2) * (up ? 1 - value : value);
}

static void learn(struct tree *tree, int64_t cutoff)
{
    const struct program *program = tree->relaxation.program;
    const struct branch *branch = tree->depth ? &tree->path[tree->depth - 1] : NULL;
    if (!branch || branch->counter != NO_COUNTER)
        return;
    double bound = fmin(tree->relaxation.bound, (double)cutoff / program->cost_scale);
    double gain = fmax(bound - branch->parent_bound, 0) / fmax(branch->up ? 1 - branch->value : branch->value, 0.05);
    int32_t records[] = {branch->choice, instance_choice_count(program->instance)};
    for (size_t r = 0; r < COUNT_OF(records); r++) {
        tree->experience[records[r]].gain[branch->up] += gain;
        tree->experience[records[r]].count[branch->up]++;
    }
}

static bool choose_counter(const struct relaxation *relaxation, struct branch *branch)
{
    double farthest = WHOLE_WITHIN;
    for (int32_t k = 0; k <= relaxation->program->instance->depot_count && branch->counter != 0; k++) {
        double value = relaxation->counter_values[k];
        if (distance_from_whole(value) <= farthest)
            continue;
        farthest = distance_from_whole(value);
        *branch = (struct branch){.counter = k, .value = value, .range = relaxation->counter_ranges[k]};
        branch->up = k == 0 || round(value) > value;
    }
    return branch->counter != NO_COUNTER;
}

static bool choose_choice(const struct tree *tree, struct branch *branch)
{
    const struct instance *instance = tree->relaxation.program->instance;
    double best_score = -1;
    for (int32_t j = 0; j < instance->job_count; j++) {
        for (int32_t c = instance->first_choice[j]; c < instance->first_choice[j + 1]; c++) {
            double value = tree->relaxation.choice_values[c];
            if (distance_from_whole(value) <= WHOLE_WITHIN)
                continue;
            double score = expected_gain(tree, c, false) * expected_gain(tree, c, true);
            if (score > best_score)
                *branch =
                    (struct branch){.counter = NO_COUNTER, .job = j, .choice = c, .value = value, .up = value > 0.4};
            best_score = fmax(best_score, score);
        }
    }
    return best_score >= 0;
}

static void descend(struct tree *tree, struct branch branch, struct effort *effort)
{
    if (tree->depth == tree->path_capacity) {
        int32_t capacity = 2 * tree->path_capacity + 32;
        struct branch *path = realloc(tree->path, (size_t)capacity * sizeof *path);
        if (!path) {
            effort->failed = true;
            return;
        }
        tree->path = path;
        tree->path_capacity = capacity;
    }
    branch.parent_bound = tree->relaxation.bound;
    branch.basis = lp_save_basis(tree->relaxation.lp);
    tree->path[tree->depth++] = branch;
    impose(&tree->relaxation, &branch, 1);
}

static void ascend(struct tree *tree)
{
    struct branch *branch = &tree->path[--tree->depth];
    impose(&tree->relaxation, branch, -1);
    free(branch->basis);
}

static int64_t parent_bound(const struct tree *tree, int32_t level)
{
    return program_whole_bound(tree->relaxation.program, tree->path[level].parent_bound);
}

/* Moves on to the next node that may hold something better. */
static void backtrack(struct tree *tree, int64_t cutoff)
{
    while (tree->depth && (tree->path[tree->depth - 1].is_second || parent_bound(tree, tree->depth - 1) >= cutoff))
        ascend(tree);
    tree->finished = tree->depth == 0;
    if (tree->finished)
        return;
    struct branch *branch = &tree->path[tree->depth - 1];
    impose(&tree->relaxation, branch, -1);
    branch->up = !branch->up;
    branch->is_second = true;
    impose(&tree->relaxation, branch, 1);
    lp_restore_basis(tree->relaxation.lp, branch->basis);
}

static void abandon_node(struct tree *tree, int64_t bound)
{
    tree->abandoned_bound = min64(tree->abandoned_bound, bound);
}

static void take_schedule(struct tree *tree, struct standing *standing, struct effort *effort)
{
    const struct relaxation *relaxation = &tree->relaxation;
    const struct instance *instance = relaxation->program->instance;
    SCOPED_ARENA(scratch);
    int32_t *limits = ARENA_NEW(&scratch, int32_t, instance->depot_count);
    if (!effort_require(effort, limits))
        return;
    for (int32_t d = 0; d < instance->depot_count; d++)
        limits[d] = (int32_t)round(relaxation->counter_values[1 + d]);
    schedule_guess(&standing->best, instance, (struct wishes){relaxation->choice_values, limits}, effort);
    int64_t bound = program_whole_bound(relaxation->program, relaxation->bound);
    if (bound < standing->best.cost) /* only where costs are too large for floating point */
        abandon_node(tree, bound);
}

static void expand(struct tree *tree, struct standing *standing, struct effort *effort)
{
    struct branch branch = {.counter = NO_COUNTER};
    if (tree->depth == 0) {
        tree->root_bound = program_whole_bound(tree->relaxation.program, tree->relaxation.bound);
        tree->cutoff_at_root = standing->best.cost;
    }
    if (!choose_counter(&tree->relaxation, &branch) && !choose_choice(tree, &branch)) {
        take_schedule(tree, standing, effort);
        backtrack(tree, standing->best.cost);
        return;
    }
    if (tree->depth == 0 && standing->best.cost != NO_COST)
        relaxation_discard_columns(&tree->relaxation, standing->best.cost, effort);
    descend(tree, branch, effort);
}

/* With the gap halved, so many more columns can be discarded that it pays to start again. */
static bool is_worth_restarting(const struct tree *tree, int64_t cutoff)
{
    return tree->depth > 0 && cutoff != NO_COST &&
           cutoff - tree->root_bound < (tree->cutoff_at_root - tree->root_bound) / 2;
}

static void restart(struct tree *tree)
{
    lp_restore_basis(tree->relaxation.lp, tree->path[0].basis);
    while (tree->depth)
        ascend(tree);
    tree->abandoned_bound = NO_COST;
}

static int64_t open_bound(const struct tree *tree)
{
    int64_t bound = tree->finished ? NO_COST : tree->depth ? parent_bound(tree, tree->depth - 1) : tree->root_bound;
    for (int32_t level = 0; level < tree->depth; level++)
        if (!tree->path[level].is_second)
            bound = min64(bound, parent_bound(tree, level));
    return min64(bound, tree->abandoned_bound);
}

void tree_search(struct tree *tree, struct standing *standing, struct effort *effort)
{
    while (!tree->finished && !effort->failed) {
        if (is_worth_restarting(tree, standing->best.cost))
            restart(tree);
        enum relaxation_status status = relaxation_solve(&tree->relaxation, standing->best.cost, effort);
        if (status == RELAXATION_STOPPED)
            break;
        if (status == RELAXATION_FAILED)
            abandon_node(tree, tree->depth ? parent_bound(tree, tree->depth - 1) : tree->root_bound);
        else
            learn(tree, standing->best.cost);
        if (status == RELAXATION_SOLVED)
            expand(tree, standing, effort);
        else
            backtrack(tree, standing->best.cost);
    }
    standing->lower_bound = max64(standing->lower_bound, min64(open_bound(tree), standing->best.cost));
}

double tree_progress(const struct tree *tree)
{
    double done = tree->finished;
    for (int32_t level = 0; level < tree->depth; level++)
        done += tree->path[level].is_second ? ldexp(1, -1 - level) : 0;
    return done;
}
