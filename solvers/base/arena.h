/* Allocations that are freed together. A failure is remembered, so a run of them needs one check. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct arena {
    struct arena_block *blocks;
    size_t used_bytes;
    size_t limit_bytes; /* 0 = none */
    bool failed;
};

/* Zeroed memory, or NULL with `failed` set. A count of zero gives a valid pointer. */
void *arena_alloc(struct arena *arena, size_t count, size_t item_size);
void arena_free(struct arena *arena);

#define ARENA_NEW(arena, type, count) ((type *)arena_alloc(arena, (size_t)(count), sizeof(type)))
/* SCOPED_ARENA(scratch); is freed when it goes out of scope. */
#define SCOPED_ARENA(name) struct arena name __attribute__((cleanup(arena_free))) = {0}
