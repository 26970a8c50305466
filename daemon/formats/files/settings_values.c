/* Checks and converts a setting's text. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/settings_keys.h"
#include "formats/files/times.h"

#define ALPHANUMERICS "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum {
    CURVE_KEY_LENGTH = 40,
    SHORTEST_TOKEN = 8,
    LONGEST_TEXT = 4096
};

static char *absolute_path(const char *path, const char *folder)
{
    while (strncmp(path, "./", 2) == 0)
        path += 2;
    return *path == '/' ? must_strdup(path) : must_format("%s/%s", strcmp(folder, "/") == 0 ? "" : folder, path);
}

/* A socket's path has little room. One that is too long may still fit as seen from the working folder. */
static char *ipc_endpoint(const char *name, const char *folder)
{
    char *path = absolute_path(name, folder), *here = getcwd(NULL, 0);
    const char *shown = path;
    size_t length = here ? strlen(here) : 0;
    if (strlen(path) >= sizeof(struct sockaddr_un){0}.sun_path && here && strncmp(path, here, length) == 0 &&
        path[length] == '/')
        shown += length + 1;
    char *endpoint = must_format("ipc://%s", shown);
    free(path);
    free(here);
    return endpoint;
}

static bool check_text(const struct key *key, const char *text, layover_error *error)
{
    size_t length = strlen(text);
    if (length > LONGEST_TEXT || has_control_character(text) || !text_is_utf8(text))
        return refuse(error, "takes one line of text, of at most %d bytes", LONGEST_TEXT);
    if (key->type == KEY_ENDPOINT &&
        (length <= 6 || (strncmp(text, "ipc://", 6) != 0 && strncmp(text, "tcp://", 6) != 0)))
        return refuse(error, "is \"%.80s\"; it takes ipc://PATH or tcp://ADDRESS:PORT", text);
    if (key->type == KEY_TIMEZONE && !timezone_known(text))
        return refuse(error, "is \"%.80s\"; it takes a time zone such as Europe/Berlin", text);
    if (key->type == KEY_CURVE &&
        (length != CURVE_KEY_LENGTH || strspn(text, ALPHANUMERICS ".-:+=^!/*?&<>()[]{}@%$#") != length))
        return refuse(error, "takes a CURVE key of %d characters, in quotes", CURVE_KEY_LENGTH);
    if (key->type == KEY_TOKEN && (length < SHORTEST_TOKEN || strchr(text, ' ')))
        return refuse(error, "takes at least %d characters, and no spaces", SHORTEST_TOKEN);
    if (key->type == KEY_HEADER && (*text == ':' || text[strspn(text, ALPHANUMERICS "-_.")] != ':'))
        return refuse(error, "takes headers of the form \"Name: value\"");
    return true;
}

static bool read_text(struct settings *settings, const struct key *key, const char *text, const char *folder,
                      const char **field, layover_error *error)
{
    if (!check_text(key, text, error))
        return false;
    char *resolved = NULL;
    if (key->type == KEY_PATH)
        resolved = absolute_path(text, folder);
    if (key->type == KEY_ENDPOINT && *text == 'i' && text[6] != '@')
        resolved = ipc_endpoint(text + 6, folder);
    *field = names_keep(&settings->texts, resolved ? resolved : text);
    free(resolved);
    return true;
}

static bool read_word(const struct key *key, const char *text, int32_t *field, layover_error *error)
{
    const char *word = text;
    if (strcasecmp(text, "yes") == 0 || strcasecmp(text, "on") == 0)
        word = "true";
    if (strcasecmp(text, "no") == 0 || strcasecmp(text, "off") == 0)
        word = "false";
    for (*field = 0; key->words[*field]; ++*field)
        if (strcasecmp(key->words[*field], word) == 0)
            return true;
    bool three = key->words[2];
    /* Short enough to hide most of a key that landed in the wrong field. */
    return refuse(error, "is \"%.16s\"; it takes %s%s%s or %s", text, key->words[0], three ? ", " : "",
                  three ? key->words[1] : "", key->words[three ? 2 : 1]);
}

static bool read_number(const struct key *key, const char *text, void *field, layover_error *error)
{
    double number = 0;
    int64_t whole;
    bool is_whole = key->type == KEY_WHOLE;
    bool read = parse_decimal(text, &number) && number >= key->low && number <= key->high;
    if (!read || (is_whole && !parse_whole(text, 0, INT32_MAX, &whole)))
        return refuse(error, "is \"%.60s\"; it takes %s from %.10g to %.10g", text,
                      is_whole                   ? "a whole number"
                      : key->type == KEY_MINUTES ? "minutes"
                                                 : "a number",
                      key->low, key->high);
    if (key->type == KEY_DECIMAL)
        *(double *)field = number;
    else
        *(int32_t *)field = (int32_t)round(is_whole ? number : number * 60);
    return true;
}

bool settings_value_read(struct settings *settings, const struct key *key, const char *text, const char *folder,
                         void *field, layover_error *error)
{
    switch (key->type) {
    case KEY_WHOLE:
    case KEY_MINUTES:
    case KEY_DECIMAL:
        return read_number(key, text, field, error);
    case KEY_WORD:
        return read_word(key, text, field, error);
    case KEY_DATE:
        return parse_date(text, field, error) || refuse(error, "is wrong: %s", error->message);
    case KEY_TIME:
        return parse_time(text, field, error) || refuse(error, "is wrong: %s", error->message);
    default:
        return read_text(settings, key, text, folder, field, error);
    }
}
