/* The SQL of schema/, built in. Migration n takes a database from version n to n + 1. */
#pragma once

extern const char *const migrations[];
extern const int migration_count;
