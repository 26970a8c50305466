/* The records that have changed since browsers were last told, and the mirror's days in the shape of snapshots. */
#pragma once

#include "cli/dispatching/mirror.h"

/* An array with a snapshot of each day. They share their records with the mirror. */
json_t *list_snapshots(const struct mirror *mirror);

/* `changes` is an object, empty at first. Call this after the mirror has taken the publication. */
void changes_note(json_t *changes, const struct mirror *mirror, const json_t *publication);
/* An array with a `change` for each day that has any, holding whole records, each once. Empties `changes`. */
json_t *changes_take(json_t *changes);
