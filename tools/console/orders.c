/* A dispatcher's orders, passed on to the daemon under the name that goes with the token. */
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "cli/dispatching/values.h"
#include "console/console.h"
#include "dispatch/memory.h"

enum {
    ORDER_TIMEOUT_MS = 15000
};

struct order_job {
    struct http_request *request;
    struct client *client;
    json_t *message, *reply;
    bool sent;
};

static bool is_order(const char *type)
{
    static const char *const orders[] = {
        "trip.pin",      "trip.unpin",      "trip.cancel",     "trip.restore", "trip.add",
        "trip.retime",   "vehicle.swap",    "vehicle.out",     "vehicle.in",   "vehicle.add",
        "decision.undo", "decision.accept", "decision.reject",
    };
    for (size_t n = 0; n < COUNT_OF(orders); n++)
        if (strcmp(type, orders[n]) == 0)
            return true;
    return false;
}

static void send_order(void *context)
{
    struct order_job *job = context;
    layover_error error;
    job->sent = true;
    job->reply = client_request(job->client, job->message, ORDER_TIMEOUT_MS, &error);
}

static int status_of(const json_t *reply)
{
    static const struct {
        const char *code;
        int status;
    } statuses[] = {{"invalid", 400}, {"forbidden", 403}, {"refused", 409}, {"no_day", 409}, {"too_large", 413}};
    const char *code = text_at(reply, "code");
    for (size_t n = 0; n < COUNT_OF(statuses); n++)
        if (strcmp(code, statuses[n].code) == 0)
            return statuses[n].status;
    return flag_at(reply, "ok") ? 200 : 503;
}

static void answer(void *context)
{
    struct order_job *job = context;
    if (job->reply)
        http_reply_json(job->request, status_of(job->reply), job->reply);
    else if (job->sent)
        http_reply_error(job->request, 504,
                         "the daemon did not answer; look at the list of changes before you repeat it");
    else
        http_reply_error(job->request, 503, "the daemon cannot be reached, so nothing was changed");
    json_decref(job->message);
    free(job);
}

void serve_order(void *context, struct http_request *request)
{
    static const struct job_steps steps = {send_order, answer};
    struct console *console = context;
    json_t *message = http_json(request);
    if (!is_order(text_at(message, "type"))) {
        json_decref(message);
        http_reply_error(request, 400, "the body must be a JSON object whose type is a dispatcher's order");
        return;
    }
    json_object_set_new(message, "by", json_string(http_dispatcher(request)));
    json_object_del(message, "from_feed");
    struct order_job *job = NEW(struct order_job, 1);
    *job = (struct order_job){request, console->orders.client, .message = message};
    if (live_is_lost(console->live) || !worker_add(console->orders.worker, &steps, job))
        answer(job);
}
