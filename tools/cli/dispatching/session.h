/* What the commands that talk to a daemon share. */
#pragma once

#include "cli/command.h"
#include "cli/dispatching/client.h"

// clang-format off
#define TIMEOUT_OPTION {"timeout", "SECONDS", "how long to wait for the daemon's answer (default 30)"}
#define DAY_OPTION {"date", "DATE", "the service day, while two are open"}
#define DEPOT_OPTION {"depot", "ID", "only this depot"}
// clang-format on

struct session {
    struct settings *settings;
    struct client *client;
    int timeout_ms;
};

/* Call session_close whether or not it works. */
bool session_open(struct session *session, const struct arguments *arguments, layover_error *error);
void session_close(struct session *session);

/* Adds `text`, if it is not NULL, as a string. */
bool message_set(json_t *message, const char *field, const char *text, layover_error *error);
/* Adds --date and --depot to `message`, and releases it. Returns the reply, or NULL on failure; with --json, a refusal
 * is printed too. */
json_t *session_ask(const struct session *session, const struct arguments *arguments, json_t *message,
                    layover_error *error);
/* A whole command: asks, and prints the reply as it is with --json, or else through `print`. */
bool ask_and_print(const struct arguments *arguments, json_t *message,
                   void (*print)(const json_t *reply, const struct arguments *arguments), layover_error *error);
