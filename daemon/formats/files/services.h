/* The days on which each GTFS service runs. */
#pragma once

#include "dispatch/names.h"
#include "formats/files/archive.h"

struct service {
    int32_t first, last;
    int32_t weekdays; /* bit 0 is Monday */
    int32_t trip_count;
};

struct service_exception {
    int32_t date, service;
    bool runs;
};

struct services {
    struct names ids;
    struct service *items;
    struct service_exception *exceptions; /* by date */
    int32_t count, capacity, exception_count, exception_capacity;
};

bool services_read(struct services *services, struct archive *archive, const char *path, const struct notes *notes,
                   layover_error *error);
void services_free(struct services *services);

bool service_runs(const struct services *services, int32_t service, int32_t date);
/* Fills runs[service], and gives the number of trips on that day. */
int64_t services_on(const struct services *services, int32_t date, bool *runs);
/* The first and the last day with trips, or NO_DATE. */
void services_range(const struct services *services, int32_t *first, int32_t *last);
/* The first weekday with the median number of trips, of the first 366 with any. Without weekday service, `first`. */
int32_t services_typical_day(const struct services *services, int32_t first, int32_t last);
