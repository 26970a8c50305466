/* A YAML document as a tree of texts. It bounds the depth, and refuses aliases. */
#pragma once

#include "formats/files/text.h"

enum node_kind {
    NODE_SCALAR,
    NODE_LIST,
    NODE_MAP,
};

struct node {
    enum node_kind kind;
    int32_t line;
    char *key;  /* in a map */
    char *text; /* a scalar's; NULL if it is null */
    struct node *children;
    int32_t count, capacity;
};

/* An empty document is a null scalar. Errors start with `name`, and never quote the text. Call node_free either way. */
bool yaml_tree_parse(const char *name, const struct text *yaml, struct node *root, layover_error *error);
void node_free(struct node *node);
