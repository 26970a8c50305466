/* Any bytes are a request or a fault. Either way the reply is JSON, and a sound update can be written out again. */
#include "fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

#include "formats/messages/records.h"
#include "formats/messages/reply.h"

static void check_failure_reply(const json_t *id, const char *cause)
{
    struct writer out = {0};
    reply_open_failure(&out, id, CODE_INVALID, cause);
    close_object(&out);
    json_t *reply = json_loadb(out.text, out.length, JSON_REJECT_DUPLICATES, NULL);
    if (!reply || !*cause)
        abort();
    json_decref(reply);
    free(out.text);
}

static void check_update(const struct update *update)
{
    struct event event;
    if (update->fault)
        check_failure_reply(NULL, update->fault);
    if (update->fault || !update_resolve(update, 1772496000, &event, NULL))
        return;
    json_t *message = event_to_json(&event);
    char *text = json_dumps(message, 0);
    struct request again;
    layover_error error;
    if (!request_parse(&again, text, strlen(text), &error) || again.updates[0].event.kind != event.kind)
        abort();
    request_free(&again);
    free(text);
    json_decref(message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct request request;
    layover_error error = {0};
    if (request_parse(&request, data, size, &error))
        for (int32_t n = 0; n < request.update_count; n++)
            check_update(&request.updates[n]);
    else
        check_failure_reply(request.id, error.message);
    request_free(&request);
    return 0;
}
