#include "formats/messages/reply.h"

#include <stdlib.h>

#include "dispatch/memory.h"

const char *error_code_name(enum error_code code)
{
    static const char *const names[CODE_COUNT] = {
        [CODE_OK] = "ok",
        [CODE_INVALID] = "invalid",
        [CODE_REFUSED] = "refused",
        [CODE_NO_DAY] = "no_day",
        [CODE_FORBIDDEN] = "forbidden",
        [CODE_TOO_LARGE] = "too_large",
        [CODE_BUSY] = "busy",
        [CODE_STORAGE] = "storage",
        [CODE_PARTIAL] = "partial",
        [CODE_INTERNAL] = "internal",
    };
    return names[code];
}

static void open_with(struct writer *out, bool ok, const json_t *id)
{
    open_object(out, NULL);
    put_flag(out, "ok", ok);
    if (id)
        put_json(out, "id", id);
}

void reply_open(struct writer *out, const json_t *id)
{
    open_with(out, true, id);
}

void reply_open_failure(struct writer *out, const json_t *id, enum error_code code, const char *message)
{
    open_with(out, false, id);
    put_text(out, "code", error_code_name(code));
    put_text(out, "error", message);
}

static void open_result(struct writer *out, const json_t *id, const struct update_result *result)
{
    if (result->code != CODE_OK) {
        reply_open_failure(out, id, result->code, result->error);
        return;
    }
    reply_open(out, id);
    put_text(out, "outcome", result->ignored ? "ignored" : "applied");
    put_date(out, "service_date", result->date);
    if (result->decision)
        put_whole(out, "decision", result->decision);
}

struct tally {
    int32_t ignored, failed;
    int32_t first_failure;
    int32_t like_first; /* failures with the first one's code */
};

static struct tally count_results(const struct update_result *results, int32_t count)
{
    struct tally tally = {0};
    for (int32_t n = 0; n < count; n++) {
        if (results[n].code == CODE_OK) {
            tally.ignored += results[n].ignored;
            continue;
        }
        if (tally.failed++ == 0)
            tally.first_failure = n;
        tally.like_first += results[n].code == results[tally.first_failure].code;
    }
    return tally;
}

static void open_batch(struct writer *out, const json_t *id, const struct update_result *results, int32_t count)
{
    struct tally tally = count_results(results, count);
    if (tally.failed) {
        const struct update_result *first = &results[tally.first_failure];
        char *message = must_format("%d of %d updates failed; updates[%d]: %s", tally.failed, count,
                                    tally.first_failure, first->error);
        reply_open_failure(out, id, tally.like_first == count ? first->code : CODE_PARTIAL, message);
        free(message);
    } else {
        reply_open(out, id);
    }
    put_whole(out, "applied", count - tally.ignored - tally.failed);
    put_whole(out, "ignored", tally.ignored);
    put_whole(out, "failed", tally.failed);
    open_array(out, "results");
    for (int32_t n = 0; n < count; n++) {
        open_result(out, NULL, &results[n]);
        close_object(out);
    }
    close_array(out);
}

void reply_open_updates(struct writer *out, const struct request *request, const struct update_result *results)
{
    if (request->kind == REQUEST_BATCH)
        open_batch(out, request->id, results, request->update_count);
    else
        open_result(out, request->id, &results[0]);
}
