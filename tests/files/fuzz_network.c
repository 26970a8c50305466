/* A whole network with its settings and history. In the input, a line "@@NAME" starts each file. Whatever is accepted
 * must be a timetable that the solvers accept too. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/calls.h"
#include "formats/files/times.h"
#include "fuzz/fuzz.h"

static const char *const file_names[] = {
    "settings.yaml", "agency.txt",    "stops.txt",       "routes.txt",         "trips.txt",  "stop_times.txt",
    "calendar.txt",  "transfers.txt", "frequencies.txt", "calendar_dates.txt", "trips.csv",  "depots.csv",
    "deadheads.csv", "stops.csv",     "routes.csv",      "network.csv",        "history.csv"};

static void write_section(const char *path, const char *name, const uint8_t *data, size_t size)
{
    char *marker = must_format("@@%s\n", name);
    const uint8_t *start = memmem(data, size, marker, strlen(marker));
    FILE *file = start ? fopen(path, "w") : NULL;
    if (file) {
        start += strlen(marker);
        const uint8_t *end = memmem(start, (size_t)(data + size - start), "@@", 2);
        fwrite(start, 1, (size_t)((end ? end : data + size) - start), file);
        fclose(file);
    }
    free(marker);
}

static void check_network(const struct network *network, const struct calls *calls)
{
    struct solver_view view = network_solver_view(network);
    layover_error error;
    if (layover_timetable_check(&view.timetable, &error) != LAYOVER_OK) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
    solver_view_free(&view);
    int32_t *last_of_block = NEW(int32_t, network->block_ids.count);
    for (int32_t t = 0; t < network->trip_count; t++) {
        const struct trip *trip = &network->trips[t];
        int32_t before = trip->block == NONE ? 0 : last_of_block[trip->block];
        if ((before && network->trips[before - 1].arrival_s > trip->departure_s) ||
            (calls && calls_of(calls, trip).count < 2))
            abort();
        if (trip->block != NONE)
            last_of_block[trip->block] = t + 1;
    }
    free(last_of_block);
}

static void read_everything(const char *folder, const struct settings *settings)
{
    layover_error error;
    struct source *source = source_open(folder, settings, NULL, &error);
    if (!source)
        return;
    struct network *network = source_network(source, NO_DATE, &error);
    struct calls *calls = calls_read(source, &error);
    if (network)
        check_network(network, calls);
    struct history history = {0};
    timezone_use("Europe/Berlin", NULL);
    source_history(source, &history, &error);
    history_free(&history);
    calls_free(calls);
    network_free(network);
    source_close(source);
}

static bool names_other_files(const struct settings *settings)
{
    bool names = settings->deadheads.file || settings->history.count;
    for (int32_t n = 0; n < settings->scenarios.count; n++)
        names |= settings->scenarios.items[n].file != NULL;
    return names;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char folder[] = "/tmp/layover-fuzz-XXXXXX", *paths[COUNT_OF(file_names)];
    if (!mkdtemp(folder))
        abort();
    for (size_t n = 0; n < COUNT_OF(file_names); n++) {
        paths[n] = must_format("%s/%s", folder, file_names[n]);
        write_section(paths[n], file_names[n], data, size);
    }
    struct settings *settings =
        settings_load(&(struct settings_request){.path = access(paths[0], F_OK) ? NULL : paths[0]}, NULL);
    if (settings && !names_other_files(settings))
        read_everything(folder, settings);
    settings_free(settings);
    for (size_t n = 0; n < COUNT_OF(file_names); n++) {
        unlink(paths[n]);
        free(paths[n]);
    }
    rmdir(folder);
    return 0;
}
