/* A set of tables that take their places in a folder together, once all are written. */
#pragma once

#include "dispatch/network.h"
#include "formats/files/csv_writer.h"

enum {
    MOST_EXPORTED_TABLES = 12
};

struct exported {
    const struct network *network;
    const char *const *vehicle_of_trip;
};

struct export_table {
    const char *name, *header;
    void (*write_rows)(struct csv_writer *out, const struct exported *what);
};

struct table_set {
    struct exported what;
    const char *folder;
    struct csv_writer writers[MOST_EXPORTED_TABLES];
    const char *names[MOST_EXPORTED_TABLES];
    int32_t count;
};

/* Starts one more table. NULL on failure. */
struct csv_writer *export_add(struct table_set *set, const char *name, const char *header, layover_error *error);
bool export_tables(struct table_set *set, const struct export_table *tables, size_t count, layover_error *error);
/* Commits the tables if `written`, and otherwise abandons them. */
bool export_finish(struct table_set *set, bool written, layover_error *error);

/* 20260302 */
struct short_text gtfs_date_text(int32_t date);

/* The tables that a CSV network and its GTFS share. */
#define STOPS_HEADER "stop_id,stop_name,stop_lat,stop_lon"
#define DEPOTS_HEADER "depot_id,vehicles"
#define DEADHEADS_HEADER "from,to,seconds"
void write_depots(struct csv_writer *out, const struct exported *what);
void write_deadheads(struct csv_writer *out, const struct exported *what);
void write_stops(struct csv_writer *out, const struct exported *what);
