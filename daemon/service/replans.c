#include "service/replans.h"

#include <stdlib.h>

#include "base/meter.h"
#include "dispatch/memory.h"
#include "dispatch/replan.h"
#include "service/deadline.h"
#include "service/service.h"

enum {
    MAX_STUCK = 4,
    GRACE_S = 1, /* beyond twice the deadline */
};

struct replan_job {
    struct job job;
    TAILQ_ENTRY(replan_job) link;
    struct day *day;
    struct replan *replan;
    int32_t depot;
    int64_t snapshot_position;
    int32_t snapshot_s;
    int32_t allowed_ms, seed;
    _Atomic double started_s; /* 0 while it is queued */
    double seconds;
    enum lane lane;
    atomic_bool useless; /* its search may stop */
    bool abandoned;      /* it is off the list, and frees itself */
    bool solved, stuck;
};

void replans_init(struct replans *replans)
{
    TAILQ_INIT(&replans->under_way);
}

static void solve(struct job *job)
{
    struct replan_job *own = (struct replan_job *)job;
    struct deadline deadline;
    layover_budget budget = deadline_budget(&deadline, own->allowed_ms, &own->useless, own->seed);
    own->started_s = monotonic_seconds();
    if (!own->useless)
        replan_solve(own->replan, &budget);
    own->seconds = monotonic_seconds() - own->started_s;
}

static void raise_failure(struct service *service, const struct day *day, int32_t depot, const char *cause)
{
    service->replans.failed_depot = depot;
    alarm_raise(&service->alarms, ALARM_REPLAN_FAILED, "a re-plan of %s failed, so its last plan stands: %s",
                depot == NONE ? "the depots" : dispatch_network(day->working)->depots[depot].id, cause);
}

static void adopt(struct service *service, struct replan_job *job)
{
    struct day *day = job->day;
    struct replan_report report;
    struct plan *plan = replan_finish(day->working, job->replan, &report);
    if (plan && dispatch_adopt(day->working, plan, &report.error)) {
        day_journal(service, day,
                    (struct journal_entry){.kind = ENTRY_PLAN,
                                           .plan = plan,
                                           .snapshot_position = job->snapshot_position,
                                           .snapshot_s = job->snapshot_s});
    } else if (plan) {
        report.outcome = REPLAN_FAILED;
        plan_free(plan);
    }
    report.cut = report.cut && !job->useless;
    tally_replan(&service->tally, &report, job->seconds);
    if (report.outcome == REPLAN_FAILED)
        raise_failure(service, day, job->depot, report.error.message);
    else if (report.outcome != REPLAN_STALE && (job->depot == service->replans.failed_depot || job->depot == NONE))
        alarm_clear(&service->alarms, ALARM_REPLAN_FAILED);
}

/* With an external clock, results are taken in the order in which they began, whichever thread was quicker. */
static void adopt_solved(struct service *service)
{
    struct replans *replans = &service->replans;
    for (struct replan_job *job = TAILQ_FIRST(&replans->under_way), *next; job; job = next) {
        next = TAILQ_NEXT(job, link);
        if (job->solved) {
            TAILQ_REMOVE(&replans->under_way, job, link);
            adopt(service, job);
            free(job);
        } else if (has_external_clock(service)) {
            return;
        }
    }
}

static void discard(struct replan_job *job)
{
    replan_discard(job->replan);
    free(job);
}

static void solve_done(struct job *job, struct service *service)
{
    struct replan_job *own = (struct replan_job *)job;
    own->solved = true;
    service->replans.stuck -= own->stuck;
    service->replans.stuck_in[own->lane] -= own->stuck;
    if (own->abandoned)
        discard(own);
    else
        adopt_solved(service);
}

static bool take_hurry(struct day *day, int32_t depot)
{
    bool hurried = false;
    for (int32_t d = 0; d < dispatch_network(day->working)->depot_count; d++) {
        if (depot == NONE || d == depot) {
            hurried |= day->hurried[d];
            day->hurried[d] = false;
        }
    }
    return hurried;
}

static void submit(struct service *service, struct day *day, struct replan *replan)
{
    struct replan_job *job = NEW(struct replan_job, 1);
    *job = (struct replan_job){.job = {.run = solve, .done = solve_done},
                               .day = day,
                               .replan = replan,
                               .depot = replan_depot(replan),
                               .snapshot_position = day->position,
                               .snapshot_s = dispatch_now_s(day->working),
                               .allowed_ms = service->settings->service.solve_deadline_ms,
                               .seed = dispatch_policy(day->working)->seed};
    TAILQ_INSERT_TAIL(&service->replans.under_way, job, link);
    job->lane = take_hurry(day, job->depot) ? LANE_URGENT : LANE_ROUTINE;
    workers_submit(service->workers, job->lane, &job->job);
}

bool replans_begin_one(struct service *service)
{
    /* Their plans could not be stored. */
    if (storage_is_failing(service) || service->stopping)
        return false;
    for (int32_t d = 0; d < service->days.count; d++) {
        struct replan *replan = replan_begin(service->days.open[d]->working);
        if (replan) {
            submit(service, service->days.open[d], replan);
            return true;
        }
    }
    return false;
}

void replans_hurry(struct service *service, struct day *day, int32_t depot)
{
    for (int32_t d = 0; d < dispatch_network(day->working)->depot_count; d++)
        day->hurried[d] |= depot == NONE || d == depot;
    for (struct replan_job *job = TAILQ_FIRST(&service->replans.under_way); job; job = TAILQ_NEXT(job, link)) {
        if (job->day != day || job->solved || (job->depot != depot && job->depot != NONE))
            continue;
        job->useless = true;
        if (job->lane == LANE_ROUTINE && workers_withdraw(service->workers, LANE_ROUTINE, &job->job))
            workers_submit(service->workers, job->lane = LANE_URGENT, &job->job);
    }
}

bool replans_are_under_way(const struct service *service)
{
    return !TAILQ_EMPTY(&service->replans.under_way);
}

void replans_skip_those_due(struct day *day)
{
    for (struct replan *unsolved; (unsolved = replan_begin(day->working));)
        plan_free(replan_finish(day->working, unsolved, &(struct replan_report){0}));
}

void replans_abandon(struct service *service, struct day *day)
{
    bool any = false;
    for (struct replan_job *job = TAILQ_FIRST(&service->replans.under_way), *next; job; job = next) {
        next = TAILQ_NEXT(job, link);
        if (job->day != day)
            continue;
        any = true;
        TAILQ_REMOVE(&service->replans.under_way, job, link);
        job->abandoned = true;
        job->useless = true;
        if (job->solved)
            discard(job);
    }
    if (!any)
        return;
    /* A clone has no re-plan under way. */
    struct dispatch *old = day->working;
    day->working = dispatch_clone(old);
    dispatch_free(old);
}

/* A thread cannot be stopped from outside, so it is left to itself and another takes its place. */
static void give_up_on(struct service *service, struct replan_job *job)
{
    struct replans *replans = &service->replans;
    struct day *day = job->day;
    int32_t depot = job->depot;
    job->stuck = true;
    replans->stuck++;
    if (++replans->stuck_in[job->lane] > replans->spare_threads[job->lane] && replans->stuck <= MAX_STUCK)
        replans->spare_threads[job->lane] += workers_add_thread(service->workers, job->lane);
    tally_replan(&service->tally, &(struct replan_report){.outcome = REPLAN_FAILED},
                 monotonic_seconds() - job->started_s);
    raise_failure(service, day, depot, "it ran far past service.solve_deadline_ms");
    replans_abandon(service, day);
    /* Finishing one unsolved counts as a failure, so the depot waits for its next period. */
    struct replan *unsolved = replan_begin_depot(day->working, depot);
    if (unsolved)
        plan_free(replan_finish(day->working, unsolved, &(struct replan_report){0}));
    adopt_solved(service);
}

void replans_watch(struct service *service)
{
    struct replan_job *job;
    TAILQ_FOREACH(job, &service->replans.under_way, link)
    {
        double started_s = job->started_s, allowed_s = 2 * (double)job->allowed_ms / 1000 + GRACE_S;
        if (!job->solved && started_s > 0 && monotonic_seconds() - started_s > allowed_s) {
            give_up_on(service, job);
            return;
        }
    }
}

bool replans_are_hopeless(const struct service *service)
{
    return service->replans.stuck > MAX_STUCK;
}
