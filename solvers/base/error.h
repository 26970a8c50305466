/* Reporting a failure, and reading a caller's struct of another release's size. */
#pragma once

#include <layover/base.h>

/* Fills `error`, which may be NULL. The arguments may point into its old message. */
void error_set(layover_error *error, layover_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Macros, so that the compiler and the analyser see what is returned. */
#define fail_with(error, status, ...) (error_set(error, status, __VA_ARGS__), status)
#define fail_input(error, ...) fail_with(error, LAYOVER_ERROR_INPUT, __VA_ARGS__)
#define fail_memory(error) fail_with(error, LAYOVER_ERROR_MEMORY, "out of memory")
/* For functions that return whether they worked. */
#define refuse(error, ...) (error_set(error, LAYOVER_ERROR_INPUT, __VA_ARGS__), false)

/* Copies a struct that starts with `size` into `own`, zeroing the fields that the caller's release lacked. */
layover_status read_sized(void *own, size_t own_size, const void *given, const char *what, layover_error *error);
