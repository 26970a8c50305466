#include "base/arena.h"

#include <stdlib.h>

struct arena_block {
    struct arena_block *next;
    max_align_t data[];
};

void *arena_alloc(struct arena *arena, size_t count, size_t item_size)
{
    size_t bytes = 0;
    bool too_large = __builtin_mul_overflow(count, item_size, &bytes) || bytes > ((size_t)1 << 40) ||
                     (arena->limit_bytes && arena->used_bytes + bytes > arena->limit_bytes);
    struct arena_block *block = too_large ? NULL : calloc(1, sizeof *block + bytes);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    arena->used_bytes += bytes;
    return block->data;
}

void arena_free(struct arena *arena)
{
    while (arena->blocks) {
        struct arena_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    arena->used_bytes = 0;
    arena->failed = false;
}
