/* Finds the name that a misspelt one was probably meant to be. */
#pragma once

#include <stddef.h>

struct suggestion {
    const char *given;
    const char *best; /* NULL until a name is near enough; not NUL-terminated at best_length */
    int best_length, distance;
};

/* Considers the first `length` bytes of `name`, a dotted path. */
void suggestion_consider(struct suggestion *suggestion, const char *name, size_t length);
