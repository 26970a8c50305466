/* How a command finds its database. */
#pragma once

#include "cli/command.h"
#include "formats/files/settings.h"
#include "store/store.h"

// clang-format off
#define DATABASE_OPTION {"db", "FILE", "the database (default: the settings' database)"}
// clang-format on

/* Opens --db, or the settings' database. NULL on failure. */
struct store *open_database(const struct arguments *arguments, const struct settings *settings, enum store_mode mode,
                            layover_error *error);
/* The same, for a command that needs no other setting. */
struct store *open_database_alone(const struct arguments *arguments, enum store_mode mode, layover_error *error);
