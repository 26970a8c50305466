#include "formats/files/export_tables.h"

#include <stdlib.h>

#include "base/error.h"
#include "dispatch/memory.h"

struct csv_writer *export_add(struct table_set *set, const char *name, const char *header, layover_error *error)
{
    char *path = must_format("%s/%s", set->folder, name);
    struct csv_writer *writer = &set->writers[set->count];
    bool created = make_folder(set->folder, error) && csv_create(writer, path, header, error);
    free(path);
    if (created)
        set->names[set->count++] = name;
    return created ? writer : NULL;
}

bool export_tables(struct table_set *set, const struct export_table *tables, size_t count, layover_error *error)
{
    for (size_t n = 0; n < count; n++) {
        struct csv_writer *writer = export_add(set, tables[n].name, tables[n].header, error);
        if (!writer)
            return false;
        tables[n].write_rows(writer, &set->what);
    }
    return true;
}

bool export_finish(struct table_set *set, bool written, layover_error *error)
{
    for (int32_t n = 0; written && n < set->count; n++) {
        const struct new_file *file = &set->writers[n].file;
        written =
            (fflush(file->stream) == 0 && !ferror(file->stream)) || refuse(error, "cannot write %s: %m", file->path);
    }
    for (int32_t n = 0; n < set->count; n++) {
        written = written && csv_commit(&set->writers[n], error);
        csv_abandon(&set->writers[n]);
    }
    return written;
}

struct short_text gtfs_date_text(int32_t date)
{
    struct short_text dashed = date_text(date), plain;
    snprintf(plain.text, sizeof plain.text, "%.4s%.2s%.2s", dashed.text, dashed.text + 5, dashed.text + 8);
    return plain;
}
