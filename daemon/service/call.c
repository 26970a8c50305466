#include "service/call.h"

#include <stdarg.h>
#include <stdlib.h>

#include "service/service.h"

struct call *call_queue_take(struct call_queue *queue)
{
    struct call *call = STAILQ_FIRST(queue);
    if (call)
        STAILQ_REMOVE_HEAD(queue, link);
    return call;
}

void call_forget_results(struct call *call)
{
    for (int32_t u = 0; call->results && u < call->request.update_count; u++)
        free(call->results[u].error);
    free(call->results);
    call->results = NULL;
}

void call_free(struct service *service, struct call *call)
{
    service->inbox.held_calls--;
    service->inbox.held_bytes -= call->bytes;
    for (int f = 0; f < call->envelope_count; f++)
        zmq_msg_close(&call->envelope[f]);
    call_forget_results(call);
    request_free(&call->request);
    names_free(&call->texts);
    free(call->client);
    free(call);
}

void call_reply(struct service *service, struct call *call, struct writer *reply)
{
    close_object(reply);
    if (call_was_pushed(call))
        free(reply->text);
    else if (!sockets_reply(&service->sockets, call, reply->text, reply->length))
        service->tally.dropped_replies++;
    call_free(service, call);
}

void call_refuse(struct service *service, struct call *call, enum error_code code, const char *format, ...)
{
    char message[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    tally_refusal(service, call, code, message);
    struct writer reply = {0};
    reply_open_failure(&reply, call->request.id, code, message);
    call_reply(service, call, &reply);
}
