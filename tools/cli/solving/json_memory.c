#include "cli/solving/json_memory.h"

#include <jansson.h>
#include <stddef.h>
#include <sys/mman.h>

#include "base/numbers.h"

enum {
    FIRST_BLOCK_BYTES = 1 << 20,
    BLOCK_BYTES = 32 << 20,
};

static char *unused;
static size_t unused_bytes;

static void *allocate(size_t bytes)
{
    bytes = (bytes + sizeof(void *) - 1) & ~(sizeof(void *) - 1);
    if (bytes > unused_bytes) {
        size_t block_bytes = (size_t)max64((int64_t)bytes, unused ? BLOCK_BYTES : FIRST_BLOCK_BYTES);
        char *block = mmap(NULL, block_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (block == MAP_FAILED)
            return NULL;
        madvise(block, block_bytes, MADV_HUGEPAGE);
        unused = block;
        unused_bytes = block_bytes;
    }
    unused += bytes;
    unused_bytes -= bytes;
    return unused - bytes;
}

static void keep(void *allocation)
{
    (void)allocation;
}

void allocate_json_in_blocks(void)
{
    json_set_alloc_funcs(allocate, keep);
}
