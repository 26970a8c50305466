#include "formats/problems/json_place.h"

#include <stdlib.h>
#include <string.h>

#include "dispatch/memory.h"
#include "formats/problems/scanner.h"

/* A walk through the values in the order of the text. The parser's depth limit bounds its recursion. */
struct search {
    struct json_place wanted;
    int64_t tokens_before; /* keys, scalars and opening brackets */
    char *path;            /* built from its end, once the place is found */
};

static void prepend_step(struct search *search, const char *key, int32_t index)
{
    char *rest = search->path;
    struct word name = {key, key ? (int)strlen(key) : 0};
    search->path = key ? must_format(".%.*s%s", WORD_ARGUMENTS(name), rest) : must_format("[%d]%s", index, rest);
    free(rest);
}

static bool find_in(struct search *search, const json_t *value);

static bool find_in_child(struct search *search, const json_t *child, struct json_place place)
{
    struct json_place wanted = search->wanted;
    bool is_wanted = place.container == wanted.container &&
                     (place.key ? wanted.key && strcmp(place.key, wanted.key) == 0 : place.index == wanted.index);
    search->tokens_before += place.key != NULL;
    if (!is_wanted && !find_in(search, child))
        return false;
    prepend_step(search, place.key, place.index);
    return true;
}

static bool find_in(struct search *search, const json_t *value)
{
    struct json_place wanted = search->wanted;
    if (value == wanted.container && (wanted.key ? !json_object_get(value, wanted.key) : wanted.index < 0)) {
        if (wanted.key)
            prepend_step(search, wanted.key, -1);
        return true;
    }
    search->tokens_before++;
    for (int32_t index = 0; index < list_length(value); index++)
        if (find_in_child(search, json_array_get(value, index), (struct json_place){value, NULL, index}))
            return true;
    for (void *entry = json_object_iter((json_t *)value); entry; entry = json_object_iter_next((json_t *)value, entry))
        if (find_in_child(search, json_object_iter_value(entry),
                          (struct json_place){value, json_object_iter_key(entry), -1}))
            return true;
    return false;
}

static struct search find(const json_t *root, struct json_place place)
{
    struct search search = {.wanted = place, .path = must_strdup("")};
    if (!find_in(&search, root))
        search.tokens_before = 0;
    return search;
}

char *json_place_path(const json_t *root, struct json_place place)
{
    struct search search = find(root, place);
    char *path = must_strdup(*search.path ? search.path + (*search.path == '.') : "the problem");
    free(search.path);
    return path;
}

static const char *after_token(const char *at)
{
    if (*at == '{' || *at == '[')
        return at + 1;
    if (*at != '"')
        return at + strcspn(at, " \t\r\n,]}");
    for (at++; *at != '"'; at++)
        at += *at == '\\';
    return at + 1;
}

int32_t json_place_line(const json_t *root, struct json_place place, const char *text)
{
    static const char between_tokens[] = " \t\r\n,:]}";
    struct search search = find(root, place);
    free(search.path);
    const char *at = text + strspn(text, between_tokens);
    for (int64_t n = 0; n < search.tokens_before && *at; n++) {
        at = after_token(at);
        at += strspn(at, between_tokens);
    }
    int32_t line = 1;
    for (; text < at; text++)
        line += *text == '\n' || (*text == '\r' && text[1] != '\n');
    return line;
}
