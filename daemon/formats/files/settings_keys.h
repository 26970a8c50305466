/* The table of settings. To add one: a field in settings.h, a line in settings_keys.c and a row in docs/settings.md.
 * The keys that shape decisions have their own table, in policy_keys.h. */
#pragma once

#include "formats/files/settings.h"

enum key_type {
    KEY_TEXT,
    KEY_PATH,
    KEY_ENDPOINT,
    KEY_TIMEZONE,
    KEY_CURVE, /* a public key */
    KEY_TOKEN,
    KEY_HEADER,
    KEY_WHOLE,   /* the next five are stored as int32_t */
    KEY_MINUTES, /* in seconds */
    KEY_WORD,    /* its position in `words` */
    KEY_DATE,
    KEY_TIME,
    KEY_DECIMAL,
    KEY_RECORDS, /* a SETTINGS_LIST */
};

struct record_type;

struct key {
    const char *name;
    size_t offset;
    enum key_type type;
    bool list; /* a text_list of that type */
    bool required;
    double low, high;
    const char *words[4];
    const struct record_type *record;
};

struct record_type {
    const struct key *keys; /* ends with a zeroed one */
    const void *defaults;
    size_t size;
    bool secret; /* an unknown key in it might be a misplaced secret */
    bool (*check)(const struct settings *settings, const void *record, layover_error *error);
};

extern const struct key settings_keys[]; /* ends with a zeroed one */
extern const struct settings default_settings;
extern const struct record_type dispatcher_record;

/* Reads one scalar into `field`. A relative path counts from `folder`. The error follows the key's name. */
bool settings_value_read(struct settings *settings, const struct key *key, const char *text, const char *folder,
                         void *field, layover_error *error);
