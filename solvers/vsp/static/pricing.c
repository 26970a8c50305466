#include "vsp/static/pricing.h"

/* For each row a short list, dearest first. */
struct shortlists {
    int32_t length;
    float *costs;
    int32_t *columns;
};

static inline void offer(const struct shortlists *lists, int32_t list, int32_t column, float cost)
{
    float *costs = &lists->costs[(size_t)list * (size_t)lists->length];
    if (cost >= costs[0])
        return;
    int32_t *columns = &lists->columns[(size_t)list * (size_t)lists->length], place = 0;
    for (; place + 1 < lists->length && costs[place + 1] > cost; place++) {
        costs[place] = costs[place + 1];
        columns[place] = columns[place + 1];
    }
    costs[place] = cost;
    columns[place] = column;
}

struct column_list *list_all_columns(const struct program *program, struct arena *arena)
{
    struct column_list *lists = ARENA_NEW(arena, struct column_list, program->instance->depot_count);
    int32_t *items = ARENA_NEW(arena, int32_t, program->column_count);
    if (arena->failed)
        return NULL;
    for (int32_t c = 0; c < program->column_count; c++)
        items[c] = c;
    for (int32_t d = 0; d < program->instance->depot_count; d++) {
        const struct block *block = &program->blocks[d];
        lists[d] = (struct column_list){&items[block->first_column], block[1].first_column - block->first_column};
    }
    return lists;
}

void pick_cheapest(const struct program *program, int32_t depot, struct column_list candidates, const double *prices,
                   struct pick pick, bool *picked, struct effort *effort)
{
    SCOPED_ARENA(scratch);
    int32_t first_row = program->blocks[depot].first_row, row_count = program->blocks[depot + 1].first_row - first_row;
    size_t slot_count = 2 * (size_t)row_count * (size_t)pick.per_row;
    struct shortlists lists = {
        .length = pick.per_row,
        .costs = ARENA_NEW(&scratch, float, slot_count),
        .columns = ARENA_NEW(&scratch, int32_t, slot_count),
    };
    if (!effort_require(effort, !scratch.failed))
        return;
    for (size_t slot = 0; slot < slot_count; slot++) {
        lists.costs[slot] = (float)pick.ceiling;
        lists.columns[slot] = -1;
    }
    for (int32_t k = 0; k < candidates.count; k++) {
        const struct column *column = &program->columns[candidates.items[k]];
        float cost = (float)reduced_cost(column, prices);
        offer(&lists, 2 * (column->tail - first_row), candidates.items[k], cost);
        offer(&lists, 2 * (column->head - first_row) + 1, candidates.items[k], cost);
    }
    for (size_t slot = 0; slot < slot_count; slot++)
        if (lists.columns[slot] >= 0)
            picked[lists.columns[slot]] = true;
    effort_spend(effort, 1 + (candidates.count + (int64_t)slot_count) / 250);
}
