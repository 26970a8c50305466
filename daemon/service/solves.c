#include <stdlib.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/problems/solve.h"
#include "service/questions.h"
#include "service/service.h"

struct solve_job {
    struct job job;
    struct call *call;
    struct solve_options options;
    double deadline_s; /* counted from its arrival, as monotonic_seconds */
    enum error_code code;
    layover_error error;
    struct writer reply;
};

static bool is_stopping(void *stopping)
{
    return *(atomic_bool *)stopping;
}

static enum error_code code_of(layover_status status)
{
    if (status == LAYOVER_ERROR_INPUT)
        return CODE_INVALID;
    return status == LAYOVER_ERROR_INTERNAL ? CODE_INTERNAL : CODE_TOO_LARGE;
}

static void solve(struct job *job)
{
    struct solve_job *own = (struct solve_job *)job;
    const struct request *request = &own->call->request;
    struct answer answer;
    own->options.deadline_ms = (int64_t)((own->deadline_s - monotonic_seconds()) * 1000);
    if (own->options.deadline_ms <= 0 || is_stopping(own->options.budget.context)) {
        own->code = CODE_BUSY;
        own->error = (layover_error){.message = "busy: no worker became free within limits.solve_seconds"};
        return;
    }
    if (!solve_json(request->solve.kind, request->solve.problem, &own->options, &answer, &own->error)) {
        own->code = code_of(own->error.status);
        return;
    }
    reply_open(&own->reply, request->id);
    put_members(&own->reply, answer.json);
    if (answer.solution)
        put_text(&own->reply, "solution", answer.solution);
    if (answer.drawing)
        put_text(&own->reply, "drawing", answer.drawing);
    answer_free(&answer);
}

static void answer(struct job *job, struct service *service)
{
    struct solve_job *own = (struct solve_job *)job;
    service->tally.solves += own->code == CODE_OK;
    if (own->code == CODE_OK)
        call_reply(service, own->call, &own->reply);
    else
        call_refuse(service, own->call, own->code, "%s", own->error.message);
    free(own);
}

static struct solve_options options_of(struct service *service, const struct request *request)
{
    return (struct solve_options){
        .method = request->solve.method,
        .objective = request->solve.objective,
        .vehicles = request->solve.vehicles,
        .budget = LAYOVER_INIT(layover_budget, .seed = (uint64_t)request->solve.seed, .work = request->solve.work,
                               .time_limit_ms = request->solve.time_limit_ms,
                               .memory_bytes = (int64_t)service->settings->limits.solve_megabytes << 20,
                               .should_stop = is_stopping, .context = &service->stopping),
        .want_solution = request->solve.want_solution,
        .want_drawing = request->solve.want_drawing};
}

void solve_start(struct service *service, struct call *call)
{
    const struct settings *settings = service->settings;
    struct solve_options options = options_of(service, &call->request);
    layover_error error;
    if (!solve_options_check(call->request.solve.kind, &options, &error)) {
        call_refuse(service, call, CODE_INVALID, "%s", error.message);
    } else if (workers_load(service->workers, LANE_SOLVE) >= settings->limits.solve_requests) {
        call_refuse(service, call, CODE_BUSY, "busy: limits.solve_requests (%d) are under way",
                    settings->limits.solve_requests);
    } else if (!sockets_have_room(&service->sockets, call)) {
        call_refuse(service, call, CODE_BUSY, "busy: too many replies are still unread");
    } else {
        struct solve_job *job = NEW(struct solve_job, 1);
        *job = (struct solve_job){.job = {.run = solve, .done = answer},
                                  .call = call,
                                  .options = options,
                                  .deadline_s = monotonic_seconds() + settings->limits.solve_seconds};
        /* They have a limit of their own, and must not use up the room that updates need. */
        service->inbox.held_bytes -= call->bytes;
        call->bytes = 0;
        workers_submit(service->workers, LANE_SOLVE, &job->job);
    }
}
