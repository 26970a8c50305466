/* Numbers distinct strings in the order of their arrival. A zeroed struct is an empty table. */
#pragma once

#include <stdint.h>

#define NONE (-1)

struct names {
    char **text; /* each string stays where it is until names_free */
    int32_t count, capacity;
    int32_t *slots;
    uint32_t slot_count;
};

int32_t names_find(const struct names *names, const char *text); /* or NONE */
int32_t names_add(struct names *names, const char *text);        /* the old number, if it is there already */
/* The table's own copy of `text`. NULL stays NULL. */
const char *names_keep(struct names *names, const char *text);
struct names names_copy(const struct names *names);
void names_free(struct names *names);
