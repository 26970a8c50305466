#include "formats/files/settings.h"

#include <libgen.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/settings_keys.h"
#include "formats/files/suggest.h"
#include "formats/files/yaml_tree.h"
#include "formats/policy_keys.h"

enum {
    LARGEST_FILE_BYTES = 1 << 20,
    MOST_RECORDS = 1000
};

/* The layout of every SETTINGS_LIST. */
struct record_list {
    char *items;
    int32_t count, capacity;
};

/* One file, or one --set. */
struct origin {
    struct settings *settings;
    const char *file; /* NULL for --set */
    const char *folder;
    struct names seen;
    layover_error *error;
};

static const char *where(const struct origin *origin, const struct node *node)
{
    char *text = origin->file ? must_format("%s:%d", origin->file, node->line) : must_strdup("--set");
    const char *kept = names_keep(&origin->settings->texts, text);
    free(text);
    return kept;
}

#define refuse_at(origin, node, format, ...) refuse((origin)->error, "%s: " format, where(origin, node), __VA_ARGS__)

static const struct key *find_key(const struct key *keys, const char *name)
{
    for (; keys->name; keys++)
        if (strcmp(keys->name, name) == 0)
            return keys;
    return NULL;
}

static bool first_mention(struct names *seen, const char *name)
{
    int32_t count = seen->count;
    return names_add(seen, name) == count;
}

static bool read_scalar(struct origin *origin, const struct key *key, const struct node *node, void *field)
{
    if (node->kind != NODE_SCALAR)
        return refuse_at(origin, node, "%s takes a single value", key->name);
    if (!node->text || !*node->text)
        return refuse_at(origin, node, "%s has no value", key->name);
    layover_error cause;
    return settings_value_read(origin->settings, key, node->text, origin->folder, field, &cause) ||
           refuse_at(origin, node, "%s %s", key->name, cause.message);
}

/* One value stands for a list of one. Headers may also be written as a map. */
static bool add_texts(struct origin *origin, const struct key *key, const struct node *node, struct text_list *list)
{
    if (node->kind == NODE_SCALAR)
        return read_scalar(origin, key, node, APPEND(list->items, list->count, list->capacity));
    if (node->kind == NODE_MAP && key->type != KEY_HEADER)
        return refuse_at(origin, node, "%s takes a list of values, such as [a, b]", key->name);
    bool read = true;
    for (int32_t n = 0; read && n < node->count; n++) {
        struct node item = node->children[n];
        char *header = item.key && item.text ? must_format("%s: %s", item.key, item.text) : NULL;
        item.text = header ? header : item.text;
        read = add_texts(origin, key, &item, list);
        free(header);
    }
    return read;
}

static bool read_field(struct origin *origin, const struct key *key, const struct node *node, void *owner);

static bool refuse_field(struct origin *origin, const struct key *list, const struct node *node)
{
    struct suggestion suggestion = {.given = node->key};
    for (const struct key *key = list->record->keys; key->name; key++)
        suggestion_consider(&suggestion, key->name, strlen(key->name));
    if (suggestion.best)
        return refuse_at(origin, node, "unknown setting \"%s\" in %s; did you mean \"%s\"?", node->key, list->name,
                         suggestion.best);
    if (list->record->secret)
        return refuse_at(origin, node, "unknown setting in %s", list->name);
    return refuse_at(origin, node, "unknown setting \"%.80s\" in %s", node->key, list->name);
}

static bool read_record(struct origin *origin, const struct key *list, const struct node *node, void *record)
{
    const struct record_type *type = list->record;
    if (node->kind != NODE_MAP)
        return refuse_at(origin, node, "each item of %s looks like \"- %s: ...\"", list->name, type->keys->name);
    memcpy(record, type->defaults, type->size);
    *(const char **)record = where(origin, node);
    uint32_t given = 0;
    for (int32_t n = 0; n < node->count; n++) {
        const struct node *field = &node->children[n];
        const struct key *key = find_key(type->keys, field->key);
        if (!key)
            return refuse_field(origin, list, field);
        if (given & 1U << (key - type->keys))
            return refuse_at(origin, field, "%s is given twice", key->name);
        given |= 1U << (key - type->keys);
        if (!read_field(origin, key, field, record))
            return false;
    }
    for (const struct key *key = type->keys; key->name; key++)
        if (key->required && !(given & 1U << (key - type->keys)))
            return refuse_at(origin, node, "this item of %s has no %s", list->name, key->name);
    layover_error cause;
    return !type->check || type->check(origin->settings, record, &cause) ||
           refuse_at(origin, node, "%s", cause.message);
}

static void clear_field(const struct key *key, void *owner)
{
    void *field = (char *)owner + key->offset;
    if (key->list) {
        free(((struct text_list *)field)->items);
        *(struct text_list *)field = (struct text_list){0};
    } else if (key->type == KEY_RECORDS) {
        struct record_list list;
        memcpy(&list, field, sizeof list);
        for (int32_t n = 0; n < list.count; n++)
            for (const struct key *inner = key->record->keys; inner->name; inner++)
                clear_field(inner, list.items + (size_t)n * key->record->size);
        free(list.items);
        memset(field, 0, sizeof list);
    }
}

static bool read_records(struct origin *origin, const struct key *key, const struct node *node, void *field)
{
    if (node->kind != NODE_LIST)
        return refuse_at(origin, node, "%s takes a list, with items like \"- %s: ...\"", key->name,
                         key->record->keys->name);
    if (node->count > MOST_RECORDS)
        return refuse_at(origin, node, "%s has more than the limit of %d items", key->name, MOST_RECORDS);
    struct record_list list = {must_alloc((size_t)node->count, key->record->size), node->count, node->count};
    memcpy(field, &list, sizeof list);
    for (int32_t n = 0; n < node->count; n++)
        if (!read_record(origin, key, &node->children[n], list.items + (size_t)n * key->record->size))
            return false;
    return true;
}

static bool is_null(const struct node *node)
{
    return node->kind == NODE_SCALAR && !node->text;
}

static bool read_field(struct origin *origin, const struct key *key, const struct node *node, void *owner)
{
    void *field = (char *)owner + key->offset;
    clear_field(key, owner);
    if (key->list)
        return is_null(node) || add_texts(origin, key, node, field);
    if (key->type == KEY_RECORDS)
        return is_null(node) || read_records(origin, key, node, field);
    return read_scalar(origin, key, node, field);
}

/* Our keys, then the policy's; NULL past the last. */
static const char *key_name(int32_t number)
{
    int32_t own = 0;
    while (settings_keys[own].name)
        own++;
    if (number < own)
        return settings_keys[number].name;
    return number - own < policy_key_count() ? policy_key_name(number - own) : NULL;
}

/* The first key in the section, or NULL if there is no such section. */
static const char *key_in_section(const char *section)
{
    size_t length = strlen(section);
    const char *name;
    for (int32_t n = 0; (name = key_name(n)); n++)
        if (strncmp(name, section, length) == 0 && name[length] == '.')
            break;
    return name;
}

static bool refuse_unknown(struct origin *origin, const char *given, const struct node *node)
{
    struct suggestion suggestion = {.given = given};
    const char *name;
    for (int32_t n = 0; (name = key_name(n)); n++) {
        suggestion_consider(&suggestion, name, strcspn(name, "."));
        suggestion_consider(&suggestion, name, strlen(name));
    }
    if (!suggestion.best)
        return refuse_at(origin, node, "unknown setting \"%.80s\"", given);
    return refuse_at(origin, node, "unknown setting \"%s\"; did you mean \"%.*s\"?", given, suggestion.best_length,
                     suggestion.best);
}

static bool read_section(struct origin *origin, const char *section, const struct node *node);

static bool read_setting(struct origin *origin, const char *name, const struct node *node)
{
    if (!first_mention(&origin->seen, name))
        return refuse_at(origin, node, "%s is given twice", name);
    const struct key *key = find_key(settings_keys, name);
    if (key)
        return read_field(origin, key, node, origin->settings);
    int32_t policy_key = policy_key_find(name);
    if (policy_key < 0)
        return key_in_section(name) ? read_section(origin, name, node) : refuse_unknown(origin, name, node);
    const char *text = NULL;
    layover_error cause;
    return read_scalar(origin, &(struct key){.name = name}, node, &text) &&
           (policy_key_set(&origin->settings->policy, policy_key, text, &cause) ||
            refuse_at(origin, node, "%s", cause.message));
}

static bool read_section(struct origin *origin, const char *section, const struct node *node)
{
    if (node->kind != NODE_MAP && !is_null(node))
        return section ? refuse_at(origin, node, "%s is a section, with settings such as %s", section,
                                   key_in_section(section))
                       : refuse_at(origin, node, "%s", "settings are lines such as \"network: feed.zip\"");
    bool read = true;
    for (int32_t n = 0; read && n < node->count; n++) {
        const struct node *child = &node->children[n];
        char *name = section ? must_format("%s.%s", section, child->key) : must_strdup(child->key);
        read = read_setting(origin, name, child);
        free(name);
    }
    return read;
}

static bool read_assignment(struct origin *origin, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return refuse(origin->error, "--set takes KEY=VALUE");
    char *name = must_format("%.*s", (int)(equals - assignment), assignment);
    struct text value = {must_strdup(equals + 1), strlen(equals + 1)};
    const struct key *key = find_key(settings_keys, name);
    bool structured = (*value.bytes == '[' || *value.bytes == '{') && (!key || key->list || key->record);
    struct node node = {.text = structured || !value.length ? NULL : must_strdup(value.bytes)};
    names_free(&origin->seen);
    bool read =
        (!structured || yaml_tree_parse("--set", &value, &node, origin->error)) && read_setting(origin, name, &node);
    node_free(&node);
    text_free(&value);
    free(name);
    return read;
}

/* The preset is what every other setting changes, so it is read first wherever it stands. */
static const char *choose_preset(struct origin *origin, const struct settings_request *request, const struct node *root)
{
    const char *preset = "default", *given_at = "--preset";
    for (int32_t n = 0; root->kind == NODE_MAP && n < root->count; n++) {
        if (strcmp(root->children[n].key, "preset") == 0 && root->children[n].text && !request->preset) {
            preset = root->children[n].text;
            given_at = where(origin, &root->children[n]);
        }
    }
    preset = request->preset ? request->preset : preset;
    for (int32_t n = 0; n < request->assignment_count; n++) {
        if (strncmp(request->assignments[n], "preset=", strlen("preset=")) == 0) {
            preset = request->assignments[n] + strlen("preset=");
            given_at = "--set";
        }
    }
    bool paper = strcmp(preset, "paper") == 0;
    origin->settings->policy = paper ? policy_paper() : policy_default();
    if (paper || strcmp(preset, "default") == 0)
        return paper ? "paper" : "default";
    error_set(origin->error, LAYOVER_ERROR_INPUT, "%s: preset is \"%.60s\"; it takes default or paper", given_at,
              preset);
    return NULL;
}

static const char *real_folder(struct settings *settings, const char *file)
{
    char *copy = must_strdup(file), *folder = realpath(dirname(copy), NULL);
    const char *kept = names_keep(&settings->texts, folder ? folder : ".");
    free(copy);
    free(folder);
    return kept;
}

static bool read_all(struct origin *origin, const struct settings_request *request, const struct node *root)
{
    struct settings *settings = origin->settings;
    const char *preset = choose_preset(origin, request, root), *file = origin->file;
    origin->folder = real_folder(settings, file);
    if (!preset || !read_section(origin, NULL, root))
        return false;
    origin->file = NULL;
    origin->folder = real_folder(settings, "./-");
    for (int32_t n = 0; n < request->assignment_count; n++)
        if (!read_assignment(origin, request->assignments[n]))
            return false;
    settings->preset = preset;
    layover_error cause;
    return policy_check(&settings->policy, &cause) || refuse(origin->error, "%s: %s", file, cause.message);
}

struct settings *settings_parse(const struct settings_request *request, const struct text *yaml, layover_error *error)
{
    static const struct settings_request nothing = {0};
    request = request ? request : &nothing;
    struct settings *settings = COPY(&default_settings, 1);
    settings->path = names_keep(&settings->texts, request->path);
    struct origin origin = {.settings = settings, .file = request->path ? request->path : "settings", .error = error};
    struct node root = {0};
    bool read = (!yaml || yaml_tree_parse(origin.file, yaml, &root, error)) && read_all(&origin, request, &root);
    node_free(&root);
    names_free(&origin.seen);
    if (!read)
        settings_free(settings);
    return read ? settings : NULL;
}

struct settings *settings_load(const struct settings_request *request, layover_error *error)
{
    if (!request || !request->path)
        return settings_parse(request, NULL, error);
    struct text yaml;
    if (!text_read(request->path, LARGEST_FILE_BYTES, &yaml, error))
        return NULL;
    struct settings *settings = settings_parse(request, &yaml, error);
    text_free(&yaml);
    return settings;
}

void settings_free(struct settings *settings)
{
    if (!settings)
        return;
    for (const struct key *key = settings_keys; key->name; key++)
        clear_field(key, settings);
    names_free(&settings->texts);
    free(settings);
}
