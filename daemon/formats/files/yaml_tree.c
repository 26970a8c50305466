#include "formats/files/yaml_tree.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "base/error.h"
#include "dispatch/memory.h"
#include "formats/files/lines.h"

enum {
    DEEPEST_LEVEL = 8
};

struct builder {
    const char *name;
    struct node *open[DEEPEST_LEVEL + 1]; /* the lists and maps that have not ended */
    int32_t depth;
    struct node *root, *awaiting_value;
    int32_t documents;
};

static bool has_ends(const char *text, size_t length, const char *first, const char *last)
{
    return length >= 6 && memcmp(text, first, 3) == 0 && memcmp(text + length - 3, last, 3) == 0;
}

static char *scalar_text(const yaml_event_t *event)
{
    const char *text = (const char *)event->data.scalar.value;
    size_t length = strlen(text);
    if (event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
        return must_strdup(text);
    if (!length || strcmp(text, "~") == 0 || strcmp(text, "null") == 0)
        return NULL;
    /* A word processor's quotation marks. */
    if (has_ends(text, length, "\u201C", "\u201D") || has_ends(text, length, "\u2018", "\u2019"))
        return must_format("%.*s", (int)length - 6, text + 3);
    return must_strdup(text);
}

static bool add_node(struct builder *builder, const yaml_event_t *event, enum node_kind kind, layover_error *error)
{
    int32_t line = (int32_t)event->start_mark.line + 1;
    struct node *parent = builder->depth ? builder->open[builder->depth - 1] : NULL, *node = builder->awaiting_value;
    bool is_key = !node && parent && parent->kind == NODE_MAP;
    if (!node) {
        node = parent ? APPEND(parent->children, parent->count, parent->capacity) : builder->root;
        node->line = line;
    }
    builder->awaiting_value = is_key ? node : NULL;
    if (is_key) {
        node->key = kind == NODE_SCALAR ? scalar_text(event) : NULL;
        return node->key || refuse(error, "%s:%d: a key must be a word", builder->name, line);
    }
    node->kind = kind;
    if (kind == NODE_SCALAR) {
        node->text = scalar_text(event);
        return true;
    }
    builder->open[builder->depth++] = node;
    return builder->depth <= DEEPEST_LEVEL ||
           refuse(error, "%s:%d: nested deeper than the limit of %d levels", builder->name, line, DEEPEST_LEVEL);
}

static bool take_event(struct builder *builder, const yaml_event_t *event, layover_error *error)
{
    size_t line = event->start_mark.line + 1;
    switch (event->type) {
    case YAML_DOCUMENT_START_EVENT:
        return !builder->documents++ || refuse(error, "%s:%zu: a second document starts here", builder->name, line);
    case YAML_ALIAS_EVENT:
        return refuse(error, "%s:%zu: aliases (*name) are not accepted; write the value out", builder->name, line);
    case YAML_SCALAR_EVENT:
        return add_node(builder, event, NODE_SCALAR, error);
    case YAML_SEQUENCE_START_EVENT:
        return add_node(builder, event, NODE_LIST, error);
    case YAML_MAPPING_START_EVENT:
        return add_node(builder, event, NODE_MAP, error);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        builder->depth--;
        return true;
    default:
        return true;
    }
}

static bool explain_failure(const char *name, const yaml_parser_t *parser, const char *yaml, layover_error *error)
{
    size_t line = parser->problem_mark.line + 1;
    if (parser->error == YAML_READER_ERROR)
        for (size_t at = 0; at < parser->problem_offset && yaml[at]; at++)
            line += yaml[at] == '\n';
    const char *start = yaml;
    for (size_t n = 1; n < line && strchr(start, '\n'); n++)
        start = strchr(start, '\n') + 1;
    if (start[strspn(start, " ")] == '\t')
        return refuse(error, "%s:%zu: the line is indented with a tab; YAML needs spaces", name, line);
    if (parser->context && parser->context_mark.line + 1 < line)
        return refuse(error, "%s:%zu: not valid YAML: %s, %s from line %zu", name, line, parser->problem,
                      parser->context, parser->context_mark.line + 1);
    return refuse(error, "%s:%zu: not valid YAML: %s", name, line, parser->problem ? parser->problem : "out of memory");
}

/* Text pasted from a web page has no-break spaces, which YAML would take for letters. */
static struct buffer with_plain_spaces(const struct text *yaml)
{
    struct buffer plain = {0};
    const char *at = yaml->bytes;
    for (const char *space; (space = strstr(at, "\u00A0")); at = space + 2) {
        buffer_add(&plain, at, (size_t)(space - at));
        buffer_add(&plain, " ", 1);
    }
    buffer_add(&plain, at, strlen(at));
    return plain;
}

bool yaml_tree_parse(const char *name, const struct text *yaml, struct node *root, layover_error *error)
{
    *root = (struct node){.line = 1};
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return refuse(error, "out of memory");
    struct buffer plain = with_plain_spaces(yaml);
    yaml_parser_set_input_string(&parser, (const unsigned char *)plain.bytes, (size_t)plain.length);
    struct builder builder = {.name = name, .root = root};
    bool read = true;
    for (bool ended = false; read && !ended;) {
        yaml_event_t event;
        read = yaml_parser_parse(&parser, &event) ? take_event(&builder, &event, error)
                                                  : explain_failure(name, &parser, plain.bytes, error);
        ended = event.type == YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    free(plain.bytes);
    return read;
}

void node_free(struct node *node)
{
    for (int32_t n = 0; n < node->count; n++)
        node_free(&node->children[n]);
    free(node->children);
    free(node->key);
    free(node->text);
}
