#include <stdlib.h>

#include "base/error.h"
#include "cli/dispatching/describe.h"
#include "cli/dispatching/session.h"
#include "cli/output.h"
#include "dispatch/memory.h"

enum {
    MAX_FILE_BYTES = 256 << 20
};

static bool set_assignment(json_t *message, const char *word, layover_error *error)
{
    const char *equals = strchr(word, '=');
    if (!equals || equals == word)
        return refuse(error, "\"%s\" is not FIELD=TEXT or FIELD:=JSON", word);
    bool is_json = equals[-1] == ':';
    char *field = must_format("%.*s", (int)(equals - word) - is_json, word);
    json_t *value = is_json ? json_loads(equals + 1, JSON_DECODE_ANY, NULL) : json_string(equals + 1);
    bool set = json_object_set_new(message, field, value) == 0;
    free(field);
    return set || refuse(error, "\"%s\": the value is not %s", word, is_json ? "JSON" : "UTF-8 text");
}

/* The caller frees it. JSON goes as it is, so that the daemon is the one judge of it. */
static char *message_of_operands(const struct arguments *arguments, layover_error *error)
{
    const char *first = arguments->operands[0];
    if (strpbrk(first, "{[\"") && arguments->operand_count == 1)
        return must_strdup(first);
    json_t *message = json_object();
    bool built = message_set(message, "type", first, error);
    for (int n = 1; built && n < arguments->operand_count; n++)
        built = set_assignment(message, arguments->operands[n], error);
    char *text = built ? json_dumps(message, JSON_COMPACT) : NULL;
    json_decref(message);
    return text;
}

static void print_reply(const json_t *reply, const struct arguments *arguments)
{
    if (option_given(arguments, "json")) {
        print_json(json_incref((json_t *)reply));
    } else if (flag_at(reply, "what_if")) {
        print_what_if(reply);
    } else {
        char *text = json_dumps(reply, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
        print_text("%s\n", text);
        free(text);
    }
}

static bool send_one(const struct session *session, const struct arguments *arguments, layover_error *error)
{
    char *text = message_of_operands(arguments, error);
    json_t *reply = text ? client_exchange(session->client, text, strlen(text), session->timeout_ms, error) : NULL;
    bool ok = reply && reply_is_ok(reply, error);
    if (ok || (reply && option_given(arguments, "json")))
        print_reply(reply, arguments);
    json_decref(reply);
    free(text);
    return ok;
}

struct progress {
    const char *path;
    json_int_t sent, failed;
};

/* A refusal is noted and counted. Only a daemon that does not answer ends the file. */
static bool send_line(const struct session *session, const char *line, int number, struct progress *progress,
                      layover_error *error)
{
    json_t *reply = client_exchange(session->client, line, strlen(line), session->timeout_ms, error);
    if (!reply)
        return refuse(error, "%s:%d: %s", progress->path, number, error->message);
    progress->sent++;
    if (!reply_is_ok(reply, error)) {
        progress->failed++;
        print_note("%s:%d: %s", progress->path, number, error->message);
    }
    json_decref(reply);
    print_progress("sent %lld messages", progress->sent);
    return true;
}

static bool send_lines(const struct session *session, char *rest, struct progress *progress, layover_error *error)
{
    for (int number = 1; rest; number++) {
        const char *line = strsep(&rest, "\n");
        if (line[strspn(line, " \t")] && !send_line(session, line, number, progress, error))
            return false;
    }
    return true;
}

static bool send_file(const struct session *session, const struct arguments *arguments, layover_error *error)
{
    struct progress progress = {.path = option_text(arguments, "file")};
    struct text text;
    if (!text_read(strcmp(progress.path, "-") == 0 ? "/dev/stdin" : progress.path, MAX_FILE_BYTES, &text, error))
        return false;
    /* One message may be spread over many lines. */
    json_t *whole = json_loads(text.bytes, 0, NULL);
    bool sent =
        whole ? send_line(session, text.bytes, 1, &progress, error) : send_lines(session, text.bytes, &progress, error);
    json_decref(whole);
    text_free(&text);
    if (!sent)
        return false;
    if (option_given(arguments, "json"))
        print_json(json_pack("{sb sI sI}", "ok", !progress.failed, "sent", progress.sent, "failed", progress.failed));
    else
        print_text("Sent %lld messages; %lld failed.\n", progress.sent, progress.failed);
    return !progress.failed || refuse(error, "%lld of %lld messages failed", progress.failed, progress.sent);
}

static bool run_send(const struct arguments *arguments, layover_error *error)
{
    bool from_file = option_given(arguments, "file");
    if (from_file == (arguments->operand_count > 0))
        return refuse(error, "send needs either a message or --file; see layover send --help");
    struct session session;
    bool sent =
        session_open(&session, arguments, error) && (from_file ? send_file : send_one)(&session, arguments, error);
    session_close(&session);
    return sent;
}

static const struct option_spec send_options[] = {
    {"file", "FILE", "send each line of this file, or of - for standard input"},
    TIMEOUT_OPTION,
    {0},
};

const struct command send_command = {
    .name = "send",
    .group = GROUP_LIVE,
    .operands = "[JSON | TYPE FIELD=TEXT FIELD:=JSON...]",
    .max_operands = 64,
    .summary = "Send any message to the daemon, and print its reply",
    .details = "Give the message as JSON, or as its type and its fields. FIELD=TEXT is a string, and FIELD:=JSON is a\n"
               "number or any other value. The types are in docs/messages.md.",
    .example = "layover send trip.delay trip_id=4-0730 delay_s:=900 --config layover.yaml",
    .options = send_options,
    .run = run_send,
};
