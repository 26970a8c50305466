#include "cli/dispatching/session.h"

#include "base/error.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"

bool session_open(struct session *session, const struct arguments *arguments, layover_error *error)
{
    *session = (struct session){0};
    double timeout_s = 30;
    if (!option_number(arguments, "timeout", 0.01, 86400, &timeout_s, error))
        return false;
    session->timeout_ms = (int)(timeout_s * 1000);
    session->settings = command_settings(arguments, error);
    session->client = session->settings ? client_open(session->settings, error) : NULL;
    return session->client != NULL;
}

void session_close(struct session *session)
{
    client_close(session->client);
    settings_free(session->settings);
    *session = (struct session){0};
}

bool message_set(json_t *message, const char *field, const char *text, layover_error *error)
{
    return !text || json_object_set_new(message, field, json_string(text)) == 0 ||
           refuse(error, "the %s is not UTF-8 text", field);
}

json_t *session_ask(const struct session *session, const struct arguments *arguments, json_t *message,
                    layover_error *error)
{
    json_t *reply = NULL;
    if (message_set(message, "service_date", option_text(arguments, "date"), error) &&
        message_set(message, "depot_id", option_text(arguments, "depot"), error))
        reply = client_request(session->client, message, session->timeout_ms, error);
    json_decref(message);
    if (!reply || reply_is_ok(reply, error))
        return reply;
    (option_given(arguments, "json") ? print_json : json_decref)(reply);
    return NULL;
}

bool ask_and_print(const struct arguments *arguments, json_t *message,
                   void (*print)(const json_t *reply, const struct arguments *arguments), layover_error *error)
{
    struct session session;
    json_t *reply = NULL;
    if (session_open(&session, arguments, error))
        reply = session_ask(&session, arguments, json_incref(message), error);
    bool answered = reply != NULL;
    if (answered && option_given(arguments, "json"))
        print_json(json_incref(reply));
    else if (answered)
        print(reply, arguments);
    json_decref(reply);
    json_decref(message);
    session_close(&session);
    return answered;
}
