/* Secrets that are kept in files of their own, so that only the program which needs them can read them. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/settings_keys.h"

enum {
    LARGEST_FILE_BYTES = 1 << 18
};

typedef bool line_reader(struct settings *settings, char *line, const char *where, layover_error *error);

static char *trimmed(char *text)
{
    char *end = text + strlen(text);
    while (end > text && (end[-1] == ' ' || end[-1] == '\t'))
        *--end = '\0';
    return text + strspn(text, " \t");
}

static bool read_lines(struct settings *settings, const char *path, line_reader *read_line, layover_error *error)
{
    struct text text = {0};
    bool read = !path || text_read(path, LARGEST_FILE_BYTES, &text, error);
    char *rest = text.bytes;
    for (int32_t number = 1; read && rest; number++) {
        char *line = trimmed(strsep(&rest, "\n")), *where = must_format("%s:%d", path, number);
        layover_error cause;
        read = !*line || *line == '#' || read_line(settings, line, where, &cause) ||
               refuse(error, "%s: %s", where, cause.message);
        free(where);
    }
    text_free(&text);
    return read;
}

static bool read_token(struct settings *settings, char *line, const char *where, layover_error *error)
{
    char *token = line + strlen(line);
    while (token > line && token[-1] != ' ' && token[-1] != '\t')
        token--;
    if (token == line)
        return refuse(error, "a line holds a name, a space and a token");
    token[-1] = '\0';
    struct dispatcher_setting read = {.where = names_keep(&settings->texts, where)};
    if (!settings_value_read(settings, &(struct key){.type = KEY_TEXT}, trimmed(line), NULL, &read.name, error))
        return refuse(error, "a name %s", error->message);
    if (!settings_value_read(settings, &(struct key){.type = KEY_TOKEN}, token, NULL, &read.token, error))
        return refuse(error, "a token %s", error->message);
    struct dispatcher_setting *added = APPEND(settings->console.dispatchers.items, settings->console.dispatchers.count,
                                              settings->console.dispatchers.capacity);
    *added = read;
    return dispatcher_record.check(settings, added, error);
}

static bool read_header(struct settings *settings, char *line, const char *where, layover_error *error)
{
    (void)where;
    struct text_list *headers = &settings->realtime.headers;
    const char **added = APPEND(headers->items, headers->count, headers->capacity);
    return settings_value_read(settings, &(struct key){.type = KEY_HEADER}, line, NULL, added, error) ||
           refuse(error, "this file %s", error->message);
}

bool settings_read_tokens(struct settings *settings, layover_error *error)
{
    return read_lines(settings, settings->console.tokens_file, read_token, error);
}

bool settings_read_headers(struct settings *settings, layover_error *error)
{
    return read_lines(settings, settings->realtime.headers_file, read_header, error);
}
