#include "vrptw/dual/grouping.h"

#include <math.h>
#include <string.h>

/* An arc that enters or leaves a central path. */
struct evidence {
    int32_t centre, end, other; /* `other` may be the depot's site */
    bool leaves;
    double selection, budget;
};

static const struct membership UNTIED = {TIE_NONE, NOBODY, NOBODY, NOBODY, 0};

bool grouping_init(struct grouping *grouping, int32_t customer_count, struct arena *arena)
{
    *grouping = (struct grouping){
        .customer_count = customer_count,
        .centres = ARENA_NEW(arena, int16_t, customer_count),
        .members = ARENA_NEW(arena, struct membership, customer_count),
        .flow = ARENA_NEW(arena, double, customer_count + 1),
    };
    for (int32_t customer = 0; customer < customer_count && !arena->failed; customer++)
        grouping->members[customer] = UNTIED;
    return !arena->failed;
}

/* The site at a position of the route, or the depot just outside it. */
static int32_t site_at(const struct grouping *grouping, const struct column *column, int32_t position)
{
    return position < 0 || position >= column->count ? grouping->customer_count : column->customers[position];
}

static bool respects(const struct grouping *grouping, const struct column *column)
{
    int32_t tied = 0;
    bool past_centre = false;
    for (int32_t i = 0; i < column->count; i++) {
        const struct membership *member = &grouping->members[column->customers[i]];
        past_centre |= column->customers[i] == column->centre;
        if (member->tie == TIE_NONE)
            continue;
        if (member->centre != column->centre || member->tie == (past_centre ? TIE_BEFORE : TIE_AFTER) ||
            (member->previous != NOBODY && member->previous != site_at(grouping, column, i - 1)) ||
            (member->next != NOBODY && member->next != site_at(grouping, column, i + 1)))
            return false;
        tied++;
    }
    return tied == grouping->members[column->centre].group_size;
}

static void drop_ruled_out(const struct grouping *grouping, struct master *master, bool only_selected)
{
    for (struct column *column = master->columns; column < master->columns + master->column_count; column++)
        if (!column->dropped && (column->selection || !only_selected))
            column->dropped = !respects(grouping, column);
}

static void place_centre(struct grouping *grouping, int32_t index, int32_t customer)
{
    grouping->centres[index] = (int16_t)customer;
    grouping->members[customer] = (struct membership){TIE_FIXED, (int16_t)customer, NOBODY, NOBODY, 1};
}

void grouping_add_centre(struct grouping *grouping, int32_t customer, struct master *master)
{
    place_centre(grouping, grouping->centre_count++, customer);
    drop_ruled_out(grouping, master, false);
}

void grouping_move_centre(struct grouping *grouping, int32_t index, int32_t customer)
{
    grouping->members[grouping->centres[index]] = UNTIED;
    place_centre(grouping, index, customer);
}

void grouping_adopt_columns(const struct grouping *grouping, struct master *master)
{
    for (struct column *column = master->columns; column < master->columns + master->column_count; column++) {
        int32_t centres_visited = 0;
        for (int32_t i = 0; i < column->count; i++)
            if (grouping->members[column->customers[i]].tie != TIE_NONE) {
                column->centre = column->customers[i];
                centres_visited++;
            }
        column->dropped |= centres_visited != 1;
    }
}

int32_t central_path_end(const struct grouping *grouping, int32_t centre, bool last)
{
    for (int32_t end = centre;;) {
        int32_t beyond = last ? grouping->members[end].next : grouping->members[end].previous;
        if (beyond == NOBODY || beyond == grouping->customer_count)
            return end;
        end = beyond;
    }
}

/* The most selected arc at one end of a central path. Its selection is 0 if that end is closed. */
static struct evidence strongest_arc(struct grouping *grouping, const struct master *master, int32_t centre,
                                     bool leaves)
{
    int32_t end = central_path_end(grouping, centre, leaves);
    struct evidence best = {.centre = centre, .end = end, .leaves = leaves, .budget = master->budget[end]};
    if ((leaves ? grouping->members[end].next : grouping->members[end].previous) != NOBODY)
        return best;
    memset(grouping->flow, 0, (grouping->customer_count + 1) * sizeof *grouping->flow);
    for (const struct column *column = master->columns; column < master->columns + master->column_count; column++) {
        if (column->centre != centre || !column->selection || column->dropped)
            continue;
        int32_t position = 0;
        while (column->customers[position] != end)
            position++;
        int32_t other = site_at(grouping, column, leaves ? position + 1 : position - 1);
        grouping->flow[other] += column->selection;
        if (grouping->flow[other] > best.selection) {
            best.selection = grouping->flow[other];
            best.other = other;
        }
    }
    return best;
}

static void fix_arc(struct grouping *grouping, int32_t from, int32_t to)
{
    if (from < grouping->customer_count) {
        grouping->members[from].next = (int16_t)to;
        grouping->members[from].tie = TIE_FIXED;
    }
    if (to < grouping->customer_count) {
        grouping->members[to].previous = (int16_t)from;
        grouping->members[to].tie = TIE_FIXED;
    }
}

static void decide(struct grouping *grouping, struct master *master, struct evidence arc)
{
    struct membership *members = grouping->members;
    enum tie tie = arc.other < grouping->customer_count ? members[arc.other].tie : TIE_FIXED;
    if (tie == TIE_NONE) {
        members[arc.other].tie = TIE_LINKED;
        members[arc.other].centre = (int16_t)arc.centre;
        members[arc.centre].group_size++;
    } else if (tie == TIE_LINKED) {
        members[arc.other].tie = arc.leaves ? TIE_AFTER : TIE_BEFORE;
    } else {
        fix_arc(grouping, arc.leaves ? arc.end : arc.other, arc.leaves ? arc.other : arc.end);
    }
    drop_ruled_out(grouping, master, true);
}

/* Among equals, the path with the lowest budget has seen the least competition (Observation 3). */
static bool is_stronger(struct evidence a, struct evidence b)
{
    return fabs(a.selection - b.selection) > MASTER_TOLERANCE ? a.selection > b.selection : a.budget < b.budget;
}

bool grouping_advance(struct grouping *grouping, struct master *master)
{
    struct evidence best = {0};
    for (int32_t i = 0; i < 2 * grouping->centre_count; i++) {
        struct evidence arc = strongest_arc(grouping, master, grouping->centres[i / 2], i % 2);
        if (arc.selection && (!best.selection || is_stronger(arc, best)))
            best = arc;
    }
    if (!best.selection)
        return false;
    decide(grouping, master, best);
    for (int32_t i = 0; i < 2 * grouping->centre_count; i++) {
        struct evidence arc = strongest_arc(grouping, master, grouping->centres[i / 2], i % 2);
        if (arc.selection > 1 - MASTER_TOLERANCE && (arc.centre != best.centre || arc.leaves != best.leaves))
            decide(grouping, master, arc);
    }
    drop_ruled_out(grouping, master, false);
    return true;
}
