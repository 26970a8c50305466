/* Replies. Open one, add members with the functions here or in views.h and writer.h, then close_object. */
#pragma once

#include "formats/messages/views.h"

enum error_code {
    CODE_OK,
    CODE_INVALID,   /* not a message that the protocol allows */
    CODE_REFUSED,   /* it does not fit the day: an unknown trip, an impossible order */
    CODE_NO_DAY,    /* no such service day is open */
    CODE_FORBIDDEN, /* the client's role may not send it */
    CODE_TOO_LARGE,
    CODE_BUSY,    /* try again later */
    CODE_STORAGE, /* it could not be stored, so it did not happen */
    CODE_PARTIAL, /* some items of a batch failed */
    CODE_INTERNAL,
    CODE_COUNT,
};

const char *error_code_name(enum error_code code);

/* `id` is the request's, or NULL. */
void reply_open(struct writer *out, const json_t *id);
void reply_open_failure(struct writer *out, const json_t *id, enum error_code code, const char *message);

struct update_result {
    enum error_code code;
    char *error;      /* unless CODE_OK */
    bool ignored;     /* EVENT_IGNORED */
    int32_t date;     /* the day that it went to, or NO_DATE */
    int32_t decision; /* the number of the decision that it added, or 0 */
};

/* For REQUEST_UPDATE and REQUEST_BATCH, with one result for each of the request's updates. */
void reply_open_updates(struct writer *out, const struct request *request, const struct update_result *results);
