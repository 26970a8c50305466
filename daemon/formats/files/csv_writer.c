#include "formats/files/csv_writer.h"

#include <csv.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "dispatch/calendar.h"
#include "dispatch/memory.h"
#include "formats/files/csv_reader.h"

bool new_file_open(struct new_file *file, const char *path, layover_error *error)
{
    struct stat old;
    bool exists = stat(path, &old) == 0;
    /* A link stays a link: what it points to is replaced. */
    char *target = exists ? realpath(path, NULL) : NULL;
    *file = (struct new_file){.path = target ? target : must_strdup(path)};
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0) {
        file->stream = stdout;
    } else if (exists && !S_ISREG(old.st_mode)) {
        file->stream = fopen(path, "we");
    } else {
        file->draft_path = must_format("%s.%d.part", file->path, (int)gettid());
        unlink(file->draft_path);
        file->stream = fopen(file->draft_path, "wxe");
        if (file->stream && exists)
            fchmod(fileno(file->stream), old.st_mode & 0777);
    }
    if (file->stream)
        return true;
    error_set(error, LAYOVER_ERROR_INPUT, "cannot write %s: %m", path);
    new_file_abandon(file);
    return false;
}

bool new_file_commit(struct new_file *file, layover_error *error)
{
    bool written = fflush(file->stream) == 0 && !ferror(file->stream);
    if (written && file->draft_path)
        written = fsync(fileno(file->stream)) == 0 && rename(file->draft_path, file->path) == 0;
    if (!written)
        error_set(error, LAYOVER_ERROR_INPUT, "cannot write %s: %m", file->path);
    new_file_abandon(file);
    return written;
}

void new_file_abandon(struct new_file *file)
{
    if (file->stream && file->stream != stdout)
        fclose(file->stream);
    if (file->draft_path)
        unlink(file->draft_path);
    free(file->draft_path);
    free(file->path);
    *file = (struct new_file){0};
}

bool make_folder(const char *path, layover_error *error)
{
    if (!*path)
        return refuse(error, "the name of the folder is empty");
    char *partial = must_format("%s/", path);
    bool made = true;
    for (char *slash = strchr(partial + 1, '/'); slash && made; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        made = mkdir(partial, 0777) == 0 || errno == EEXIST || refuse(error, "cannot make the folder %s: %m", partial);
        *slash = '/';
    }
    free(partial);
    return made;
}

bool csv_create(struct csv_writer *writer, const char *path, const char *header, layover_error *error)
{
    writer->in_row = false;
    if (!new_file_open(&writer->file, path, error))
        return false;
    if (header)
        fprintf(writer->file.stream, "%s\n", header);
    return true;
}

static FILE *start_cell(struct csv_writer *writer)
{
    if (writer->in_row)
        putc(',', writer->file.stream);
    writer->in_row = true;
    return writer->file.stream;
}

void csv_put(struct csv_writer *writer, const char *text)
{
    FILE *stream = start_cell(writer);
    if (!text)
        return;
    char *guarded = csv_needs_guard(text) ? must_format("'%s", text) : NULL;
    const char *cell = guarded ? guarded : text;
    /* Semicolons and tabs too, since some spreadsheets would start a cell there. */
    if (strpbrk(cell, ",\";\t\r\n"))
        csv_fwrite(stream, cell, strlen(cell));
    else
        fputs(cell, stream);
    free(guarded);
}

void csv_put_whole(struct csv_writer *writer, int64_t number)
{
    fprintf(start_cell(writer), "%" PRId64, number);
}

void csv_put_decimal(struct csv_writer *writer, double number)
{
    FILE *stream = start_cell(writer);
    if (!isnan(number))
        fprintf(stream, "%.15g", number);
}

void csv_put_time(struct csv_writer *writer, int32_t time_s)
{
    csv_put(writer, time_text(time_s).text);
}

void csv_put_date(struct csv_writer *writer, int32_t date)
{
    csv_put(writer, date_text(date).text);
}

void csv_end_row(struct csv_writer *writer)
{
    putc('\n', writer->file.stream);
    writer->in_row = false;
}

bool csv_commit(struct csv_writer *writer, layover_error *error)
{
    return new_file_commit(&writer->file, error);
}

void csv_abandon(struct csv_writer *writer)
{
    new_file_abandon(&writer->file);
}
