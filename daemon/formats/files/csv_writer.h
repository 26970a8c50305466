/* Writes CSV that is safe to open in a spreadsheet, and that csv_reader reads back to the same text. */
#pragma once

#include <layover/base.h>
#include <stdio.h>

/* A file that takes the place of `path` only when it is complete. "-", a pipe or a device is written directly. */
struct new_file {
    FILE *stream;
    char *path, *draft_path;
};

bool new_file_open(struct new_file *file, const char *path, layover_error *error);
/* Each closes the file. If anything failed, the old file stays. */
bool new_file_commit(struct new_file *file, layover_error *error);
void new_file_abandon(struct new_file *file);
/* Makes a folder and its parents, unless they are there. */
bool make_folder(const char *path, layover_error *error);

struct csv_writer {
    struct new_file file;
    bool in_row;
};

/* `header` is the first line as it is written: "vehicle_id,depot_id,trip_id". With NULL the caller writes it. */
bool csv_create(struct csv_writer *writer, const char *path, const char *header, layover_error *error);
/* Text that would run as a formula gets an apostrophe in front. NULL is an empty cell. */
void csv_put(struct csv_writer *writer, const char *text);
void csv_put_whole(struct csv_writer *writer, int64_t number);
void csv_put_decimal(struct csv_writer *writer, double number); /* NaN is empty */
void csv_put_time(struct csv_writer *writer, int32_t time_s);   /* NO_TIME is empty */
void csv_put_date(struct csv_writer *writer, int32_t date);     /* NO_DATE is empty */
void csv_end_row(struct csv_writer *writer);
bool csv_commit(struct csv_writer *writer, layover_error *error);
void csv_abandon(struct csv_writer *writer);
