/* Allocation for the programs. Inputs are bounded before they are stored, so running out is fatal: the journal has
 * everything, and systemd starts the daemon again. The library does not use this. */
#pragma once

#include <stddef.h>
#include <stdint.h>

void *must_alloc(size_t count, size_t item_size) __attribute__((returns_nonnull)); /* zeroed */
void *must_copy(const void *items, size_t count, size_t item_size) __attribute__((returns_nonnull));
char *must_strdup(const char *text); /* NULL stays NULL */
char *must_format(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
/* Makes room for `wanted` items; the new ones are zeroed. */
void *must_grow(void *items, int32_t *capacity, int32_t wanted, size_t item_size) __attribute__((returns_nonnull));

#define NEW(type, count) ((type *)must_alloc((size_t)(count), sizeof(type)))
#define COPY(items, count) must_copy(items, (size_t)(count), sizeof *(items))
/* Adds a slot to a growing array and gives its address. */
#define APPEND(items, count, capacity)                                                                                 \
    ((items) = must_grow(items, &(capacity), (count) + 1, sizeof *(items)), &(items)[(count)++])
