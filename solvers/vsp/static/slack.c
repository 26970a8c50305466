#include "vsp/static/slack.h"

#include <stdlib.h>

#include "base/numbers.h"

enum {
    NEIGHBOURS = 12,
    MAX_ROUNDS = 6,
    TYPICAL_DELAY_S = 180,
};

/* A bus's way from one job to the next. Either may be NO_JOB. */
struct turn {
    int32_t depot, from, to;
    int64_t cost, risk;
    int64_t sort_key;
};

/* Turns that could trade are near one another in one of these orders. */
enum order {
    BY_DEPARTURE_LINE,
    BY_ARRIVAL_LINE,
    BY_DEPARTURE,
    BY_ARRIVAL,
    ORDER_COUNT,
};

/* Convex and falling, so that two middling slacks beat a tight and a loose one. */
static int64_t risk_of(int32_t slack_s)
{
    return (INT64_C(1) << 44) / ((int64_t)slack_s + TYPICAL_DELAY_S);
}

static struct turn make_turn(const struct jobs *jobs, int32_t depot, int32_t from, int32_t to)
{
    struct connection connection = jobs_connect(jobs, depot, from, to);
    return (struct turn){depot, from, to, connection.cost, risk_of(connection.slack_s), 0};
}

static bool in_time_order(const struct jobs *jobs, int32_t from, int32_t to)
{
    if (from == NO_JOB || to == NO_JOB)
        return from != to;
    return jobs->all[from].finish.moment <= jobs->all[to].start.moment;
}

static bool try_trade(const struct jobs *jobs, struct turn *a, struct turn *b)
{
    if (!in_time_order(jobs, a->from, b->to) || !in_time_order(jobs, b->from, a->to))
        return false;
    struct turn new_a = make_turn(jobs, a->depot, a->from, b->to);
    if (new_a.cost > a->cost + b->cost || new_a.risk >= a->risk + b->risk)
        return false;
    struct turn new_b = make_turn(jobs, a->depot, b->from, a->to);
    if (new_b.cost != a->cost + b->cost - new_a.cost || new_a.risk + new_b.risk >= a->risk + b->risk)
        return false;
    *a = new_a;
    *b = new_b;
    return true;
}

static int64_t sort_key(const struct jobs *jobs, const struct turn *turn, enum order order)
{
    bool by_departure = order == BY_DEPARTURE_LINE || order == BY_DEPARTURE;
    int32_t job = by_departure ? turn->to : turn->from;
    if (job == NO_JOB)
        return INT64_MAX;
    const struct job_end *end = by_departure ? &jobs->all[job].start : &jobs->all[job].finish;
    int64_t line = order == BY_DEPARTURE_LINE || order == BY_ARRIVAL_LINE ? end->place : 0;
    return ((int64_t)turn->depot * LAYOVER_MAX_PLACES + line) * 4 * LAYOVER_MAX_TIME_S + end->time_s;
}

static int compare_turns(const void *left, const void *right)
{
    const struct turn *a = left, *b = right;
    int order = compare64(a->sort_key, b->sort_key);
    order = order ? order : compare64(a->from, b->from);
    return order ? order : compare64(a->to, b->to);
}

static int32_t trade_in_order(const struct jobs *jobs, struct turn *turns, int32_t count, enum order order)
{
    for (int32_t t = 0; t < count; t++)
        turns[t].sort_key = sort_key(jobs, &turns[t], order);
    qsort(turns, (size_t)count, sizeof *turns, compare_turns);
    int32_t trades = 0;
    for (int32_t a = 0; a < count; a++)
        for (int32_t b = a + 1; b < min32(a + 1 + NEIGHBOURS, count); b++)
            trades += turns[a].depot == turns[b].depot && try_trade(jobs, &turns[a], &turns[b]);
    return trades;
}

bool even_out_slack(const struct jobs *jobs, const int32_t *depot_of_job, int32_t *next_job)
{
    SCOPED_ARENA(scratch);
    struct turn *turns = ARENA_NEW(&scratch, struct turn, 2 * jobs->count);
    bool *follows = ARENA_NEW(&scratch, bool, jobs->count);
    if (scratch.failed)
        return false;
    int32_t count = 0;
    for (int32_t j = 0; j < jobs->count; j++) {
        if (!follows[j])
            turns[count++] = make_turn(jobs, depot_of_job[j], NO_JOB, j);
        turns[count++] = make_turn(jobs, depot_of_job[j], j, next_job[j]);
        if (next_job[j] != NO_JOB)
            follows[next_job[j]] = true;
    }
    for (int32_t round = 0, trades = 1; round < MAX_ROUNDS && trades; round++) {
        trades = 0;
        for (enum order order = 0; order < ORDER_COUNT; order++)
            trades += trade_in_order(jobs, turns, count, order);
    }
    for (int32_t t = 0; t < count; t++)
        if (turns[t].from != NO_JOB)
            next_job[turns[t].from] = turns[t].to;
    return true;
}
