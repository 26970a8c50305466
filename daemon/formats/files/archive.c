#include "formats/files/archive.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <zip.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"

/* Real feeds pack to between a fifth and a thirtieth of their size. */
#define LARGEST_RATIO 100
#define ALWAYS_ALLOWED_BYTES (16 << 20)

struct archive {
    char *path;
    zip_t *zip; /* NULL for a folder */
    int64_t zip_bytes;
    char *prefix; /* the zip's sub-folder, with its slash */
};

static bool is_trips_file(const char *name)
{
    return strcasecmp(name, "trips.txt") == 0 || strcasecmp(name, "trips.csv") == 0;
}

static char *shallowest_network(zip_t *zip)
{
    const char *best = NULL;
    size_t best_length = 0;
    for (zip_int64_t n = 0; n < zip_get_num_entries(zip, 0); n++) {
        const char *name = zip_get_name(zip, (zip_uint64_t)n, 0), *file = name;
        if (!name || strstr(name, "__MACOSX"))
            continue;
        for (const char *at = name; *at; at++)
            if (*at == '/' || *at == '\\')
                file = at + 1;
        if (is_trips_file(file) && (!best || (size_t)(file - name) < best_length)) {
            best = name;
            best_length = (size_t)(file - name);
        }
    }
    return must_format("%.*s", (int)best_length, best ? best : "");
}

static bool open_zip(struct archive *archive, layover_error *error)
{
    int code = 0;
    archive->zip = zip_open(archive->path, ZIP_RDONLY, &code);
    if (archive->zip) {
        archive->prefix = shallowest_network(archive->zip);
        return true;
    }
    zip_error_t cause;
    zip_error_init_with_code(&cause, code);
    error_set(error, LAYOVER_ERROR_INPUT, "%s: %s; a network is a whole GTFS zip or a folder", archive->path,
              zip_error_strerror(&cause));
    zip_error_fini(&cause);
    return false;
}

/* The path of the folder's file of that name in any case, or NULL. */
static char *find_in_folder(const char *folder, const char *name)
{
    char *path = must_format("%s/%s", folder, name);
    struct stat file;
    if (stat(path, &file) == 0)
        return path;
    free(path);
    path = NULL;
    DIR *listing = opendir(folder);
    if (!listing)
        return NULL;
    for (struct dirent *entry; !path && (entry = readdir(listing));)
        if (strcasecmp(entry->d_name, name) == 0)
            path = must_format("%s/%s", folder, entry->d_name);
    closedir(listing);
    return path;
}

struct archive *archive_open(const char *path, layover_error *error)
{
    struct stat file;
    DIR *listing = NULL;
    if (stat(path, &file) != 0 || (S_ISDIR(file.st_mode) && !(listing = opendir(path)))) {
        error_set(error, LAYOVER_ERROR_INPUT, "%s: %m", path);
        return NULL;
    }
    size_t length = strlen(path);
    struct archive *archive = NEW(struct archive, 1);
    archive->path = must_format("%.*s", (int)length - (length > 1 && path[length - 1] == '/'), path);
    archive->zip_bytes = file.st_size;
    if (listing)
        closedir(listing);
    if (listing || open_zip(archive, error))
        return archive;
    archive_close(archive);
    return NULL;
}

void archive_close(struct archive *archive)
{
    if (!archive)
        return;
    if (archive->zip)
        zip_discard(archive->zip);
    free(archive->path);
    free(archive->prefix);
    free(archive);
}

static zip_int64_t find_in_zip(const struct archive *archive, const char *name)
{
    char *entry = must_format("%s%s", archive->prefix, name);
    zip_int64_t index = zip_name_locate(archive->zip, entry, ZIP_FL_NOCASE);
    free(entry);
    return index;
}

bool archive_has(const struct archive *archive, const char *name)
{
    if (archive->zip)
        return find_in_zip(archive, name) >= 0;
    char *path = find_in_folder(archive->path, name);
    bool found = path != NULL;
    free(path);
    return found;
}

/* libzip goes on past the size that an entry declares, so the bytes are counted here. */
static ssize_t read_entry(struct byte_stream *stream, char *bytes, size_t room, layover_error *error)
{
    zip_int64_t count = zip_fread(stream->handle, bytes, room);
    if (count < 0)
        error_set(error, LAYOVER_ERROR_INPUT, "the zip is damaged: %s", zip_file_strerror(stream->handle));
    else if (stream->offset + (size_t)count > stream->limit_bytes)
        error_set(error, LAYOVER_ERROR_LIMIT, "it unpacks past the limit of the %zu bytes that the zip declares",
                  stream->limit_bytes);
    else
        return count;
    return -1;
}

static void close_entry(void *handle)
{
    zip_fclose(handle);
}

static bool open_entry(struct archive *archive, const char *name, struct byte_stream *stream, layover_error *error)
{
    zip_uint64_t index = (zip_uint64_t)find_in_zip(archive, name);
    zip_stat_t entry;
    if (zip_stat_index(archive->zip, index, 0, &entry) != 0)
        return refuse(error, "%s/%s: %s", archive->path, name, zip_strerror(archive->zip));
    int64_t packed = entry.comp_size < (uint64_t)archive->zip_bytes ? (int64_t)entry.comp_size : archive->zip_bytes;
    if (entry.size > CSV_MAX_FILE_BYTES || (int64_t)entry.size > max64(ALWAYS_ALLOWED_BYTES, packed * LARGEST_RATIO)) {
        error_set(error, LAYOVER_ERROR_LIMIT,
                  "%s/%s: too large: it unpacks to %.0f MiB; the limit is %d times its packed size, and %zu GiB",
                  archive->path, name, (double)entry.size / (1 << 20), LARGEST_RATIO, CSV_MAX_FILE_BYTES >> 30);
        return false;
    }
    zip_file_t *file = zip_fopen_index(archive->zip, index, 0);
    if (!file)
        return refuse(error, "%s/%s: %s", archive->path, name, zip_strerror(archive->zip));
    *stream = (struct byte_stream){.name = must_format("%s/%s", archive->path, name),
                                   .read = read_entry,
                                   .close = close_entry,
                                   .handle = file,
                                   .limit_bytes = entry.size};
    return true;
}

bool archive_stream(struct archive *archive, const char *name, struct byte_stream *stream, layover_error *error)
{
    if (archive->zip && archive_has(archive, name))
        return open_entry(archive, name, stream, error);
    char *path = archive->zip ? NULL : find_in_folder(archive->path, name);
    if (!path)
        return refuse(error, "%s: %s is missing", archive->path, name);
    bool opened = stream_open_file(stream, path, CSV_MAX_FILE_BYTES, error);
    free(path);
    return opened;
}

bool archive_read(struct archive *archive, const char *name, const struct csv_table *table, layover_error *error)
{
    if (table->may_be_blank && !archive_has(archive, name))
        return true;
    struct byte_stream stream;
    return archive_stream(archive, name, &stream, error) && csv_read(&stream, table, error);
}
