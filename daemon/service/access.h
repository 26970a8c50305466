/* Who may connect: where the daemon may listen without keys, and which keys it admits. */
#pragma once

#include "formats/files/settings.h"

/* The ZAP domains of the three sockets. */
#define UPDATES_DOMAIN "updates"
#define SCHEDULE_DOMAIN "schedule"
#define CONTROL_DOMAIN "control"

static inline bool uses_keys(const struct settings *settings)
{
    return settings->security.server_key_file != NULL;
}

/* Refuses settings that would let strangers in by accident, and endpoints that cannot work. It binds nothing. */
bool access_check(const struct settings *settings, layover_error *error);
const struct client_setting *access_find_client(const struct settings *settings, const char *public_key); /* or NULL */

struct service;

/* Answers the handshakes that wait on the ZAP socket. An admitted connection's User-Id is its public key. */
void access_answer_handshakes(struct service *service);
