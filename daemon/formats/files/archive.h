/* The files of a network, in a folder or in a zip. They may sit in a sub-folder, and their names' case is free. */
#pragma once

#include "formats/files/csv_reader.h"

struct archive;

struct archive *archive_open(const char *path, layover_error *error);
void archive_close(struct archive *archive);
bool archive_has(const struct archive *archive, const char *name);
/* A zip's entry is refused as soon as it unpacks to more than it could plausibly hold. */
bool archive_stream(struct archive *archive, const char *name, struct byte_stream *stream, layover_error *error);
/* A table that may be blank may also be absent. */
bool archive_read(struct archive *archive, const char *name, const struct csv_table *table, layover_error *error);
