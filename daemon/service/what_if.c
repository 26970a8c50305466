#include <stdlib.h>

#include "dispatch/memory.h"
#include "dispatch/replan.h"
#include "service/deadline.h"
#include "service/questions.h"
#include "service/service.h"
#include "service/updates.h"

enum {
    MAX_WHAT_IFS = 16
};

struct what_if {
    struct job job;
    struct call *call;
    struct day_view day; /* with a clone */
    int32_t allowed_ms;
    const atomic_bool *stopping;
    struct writer reply;
};

static void try_on_a_copy(struct job *job)
{
    struct what_if *own = (struct what_if *)job;
    struct call *call = own->call;
    struct deadline deadline;
    layover_budget budget =
        deadline_budget(&deadline, own->allowed_ms, own->stopping, dispatch_policy(own->day.dispatch)->seed);
    /* What is due anyway is no effect of the question. */
    replan_now(own->day.dispatch, &budget);
    struct day_view after = {own->day.date, own->day.start_posix_s, dispatch_clone(own->day.dispatch)};
    call->results = NEW(struct update_result, call->request.update_count);
    for (int32_t u = 0; u < call->request.update_count; u++) {
        const struct update *update = &call->request.updates[u];
        struct event event;
        call->results[u] =
            update->fault ? update_failure(CODE_INVALID, update->fault) : update_try(call, update, &after, &event);
    }
    replan_now(after.dispatch, &budget);
    reply_open_updates(&own->reply, &call->request, call->results);
    put_what_if(&own->reply, &own->day, after.dispatch);
    dispatch_free(after.dispatch);
    dispatch_free(own->day.dispatch);
}

static void answer(struct job *job, struct service *service)
{
    struct what_if *own = (struct what_if *)job;
    service->tally.what_ifs++;
    if (service->stopping) {
        free(own->reply.text);
        call_refuse(service, own->call, CODE_BUSY, "the daemon is stopping");
    } else {
        call_reply(service, own->call, &own->reply);
    }
    free(own);
}

static void submit(struct service *service, struct call *call, const struct day *day)
{
    struct what_if *job = NEW(struct what_if, 1);
    *job = (struct what_if){.job = {.run = try_on_a_copy, .done = answer},
                            .call = call,
                            .day = {day->date, day->start_posix_s, dispatch_clone(day->working)},
                            .allowed_ms = service->settings->service.solve_deadline_ms,
                            .stopping = &service->stopping};
    workers_submit(service->workers, LANE_WHAT_IF, &job->job);
}

void what_if_start(struct service *service, struct call *call)
{
    const struct request *request = &call->request;
    layover_error error;
    /* A question is about one day: that of its first update. */
    const struct day *day = request->update_count && !request->updates[0].fault
                                ? update_day(service, &request->updates[0], &error)
                                : days_asked_for(service, request->date, &error);
    if (!day)
        call_refuse(service, call, CODE_NO_DAY, "%s", error.message);
    else if (workers_load(service->workers, LANE_WHAT_IF) >= MAX_WHAT_IFS ||
             !sockets_have_room(&service->sockets, call))
        call_refuse(service, call, CODE_BUSY, "busy: too many \"what if\" questions are waiting, or unread");
    else
        submit(service, call, day);
}
